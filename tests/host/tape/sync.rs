//! Restarts on the beat grid.

use polespin_host::measure::{difference_db, peak};
use polespin_host::signal::{clicks, sine};
use polespin_host::{Script, Timeline};

use super::{DELAY, drums, frames, level_range, places, render};
use crate::RATE;

/// A quarter note at 240 beats a minute, which keeps the renders short.
const BEAT: usize = 12_000;

fn song(quarters: f64, signature: (u16, u16)) -> Option<Timeline> {
    Some(Timeline::playing(quarters, 240.0, signature))
}

fn beats(frame: usize) -> f64 {
    frame as f64 / BEAT as f64
}

/// Checks that the head restarts on these frames, within one, and nowhere between them.
fn assert_restarts(ratio: f64, sync: &str, script: &Script, lines: &[usize]) {
    for keep_time in ["off", "on"] {
        assert_restarts_with(keep_time, ratio, sync, script, lines);
    }
}

fn assert_restarts_with(keep_time: &str, ratio: f64, sync: &str, script: &Script, lines: &[usize]) {
    let seconds = lines[lines.len() - 1] as f64 / RATE;
    let places = places(
        &[
            ("ratio", &ratio.to_string()),
            ("sync", sync),
            ("keep_time", keep_time),
        ],
        seconds,
        script,
    );
    for period in lines.windows(2) {
        let (start, length) = (period[0] as f64, (period[1] - period[0]) as f64);
        let back = (ratio - 1.0).max(0.0) * length;
        for frame in [period[0] + 250, period[1] - 400] {
            let expected = start - back + ratio * (frame as f64 - start);
            let error = (places[frame] - expected) / ratio.max(1.0) + DELAY;
            assert!(error.abs() <= 1.0, "{sync} at {frame}: off by {error}");
        }
    }
}

fn every(frames: f64, periods: std::ops::RangeInclusive<usize>) -> Vec<usize> {
    let line = |period: usize| (period as f64 * frames).round() as usize;
    periods.map(line).collect()
}

#[test]
fn half_time_plays_the_first_half_of_each_bar() {
    let script = Script::new().playing(240.0, RATE);
    assert_restarts(0.5, "1 bar", &script, &every(48_000.0, 0..=3));
}

#[test]
fn above_one_the_head_reaches_live_as_the_period_ends() {
    let script = Script::new().playing(240.0, RATE);
    assert_restarts(2.0, "1 bar", &script, &every(48_000.0, 1..=3));
    assert_restarts(1.5, "1/4", &script, &every(12_000.0, 1..=5));
    assert_restarts(8.0, "1/16", &script, &every(3000.0, 8..=12));
}

#[test]
fn double_time_sounds_from_its_first_bar() {
    let input = sine(480.0, 1.0, RATE, frames(2.0));
    let output = render(&[("ratio", "2"), ("sync", "1 bar")], &input, &Script::new());
    let (lowest, _) = level_range(&output[frames(0.05)..], 1000, 0.5f64.sqrt());
    assert!(lowest > -1.5, "{lowest} dB");
}

#[test]
fn lines_between_frames_are_rounded_and_never_drift() {
    let script = Script::new().playing(133.3, RATE).random_blocks(1, 3000);
    let triplet = 60.0 * RATE / 133.3 / 3.0;
    assert_restarts(0.7, "1/8 T", &script, &every(triplet, 0..=30));
}

#[test]
fn a_restart_keeps_the_whole_attack() {
    let hit = drums(BEAT, 2 * BEAT).split_off(BEAT);
    for hit in [hit, clicks([0], 1.0, BEAT)] {
        // A hit on every beat, so that the head is just reaching another as it restarts.
        let values = [("ratio", "0.5"), ("sync", "1 bar")];
        let script = Script::new().playing(240.0, RATE);
        let output = render(&values, &hit.repeat(5), &script);
        let (unspliced, restarted) = (&output[..2000], &output[4 * BEAT..][..2000]);
        assert!(peak(unspliced) > 0.5);
        let difference = difference_db(unspliced, restarted);
        assert!(difference < -50.0, "{difference} dB");
    }
}

#[test]
fn a_tempo_change_moves_the_lines() {
    let change = BEAT * 3 / 2;
    let script = Script::new().cut(change).timeline(move |frame| {
        Some(match frame.checked_sub(change) {
            None => Timeline::playing(beats(frame), 240.0, (4, 4)),
            Some(since) => Timeline::playing(1.5 + beats(since) / 2.0, 120.0, (4, 4)),
        })
    });
    assert_restarts(0.5, "1/4", &script, &[0, 12_000, 30_000, 54_000, 78_000]);
}

#[test]
fn a_loop_restarts_the_head_once_even_if_the_host_reports_it_late() {
    let looping = |beats_long: usize| {
        Script::new().timeline(move |frame| song(beats(frame % (beats_long * BEAT)), (4, 4)))
    };
    let script = looping(3).cut(3 * BEAT).cut(6 * BEAT);
    assert_restarts(0.5, "1 bar", &script, &every(36_000.0, 0..=3));
    let script = looping(2).blocks(&[1111]);
    assert_restarts(0.5, "1/2", &script, &every(24_000.0, 0..=4));
}

#[test]
fn a_jump_restarts_the_head_and_the_new_grid_holds() {
    let script = Script::new().cut(20_000).timeline(|frame| match frame {
        0..20_000 => song(beats(frame), (4, 4)),
        _ => song(103.0 + beats(frame - 20_000), (4, 4)),
    });
    assert_restarts_with("off", 0.5, "1 bar", &script, &[0, 20_000, 32_000, 80_000]);
    assert_restarts(0.5, "1 bar", &script, &[32_000, 80_000]);
}

#[test]
fn odd_signatures_count_from_each_bar() {
    let seven_eight = Script::new().timeline(|frame| song(beats(frame), (7, 8)));
    assert_restarts(0.5, "1 bar", &seven_eight, &every(42_000.0, 0..=2));
    let halves = [0, 24_000, 42_000, 66_000, 84_000];
    assert_restarts(0.5, "1/2", &seven_eight, &halves);
    let count_in = Script::new().timeline(|frame| song(beats(frame) - 3.0, (3, 4)));
    assert_restarts_with("off", 0.5, "2 bars", &count_in, &[0, 36_000]);
    assert_restarts(0.5, "2 bars", &count_in, &[36_000, 108_000]);
}

#[test]
fn bars_follow_a_change_of_signature_also_where_automation_splits_the_blocks() {
    let script = Script::new().cut(4 * BEAT).timeline(|frame| {
        let Some(since) = frame.checked_sub(4 * BEAT) else {
            return song(beats(frame), (4, 4));
        };
        song(beats(since), (3, 4)).map(|waltz| Timeline {
            position_quarters: Some(beats(frame)),
            bar_start_quarters: waltz.bar_start_quarters + 4.0,
            bar_number: waltz.bar_number + 1,
            ..waltz
        })
    });
    let script = script.sweep("stop_time", 0..10 * BEAT, 333, |t| format!("{} s", 1.0 + t));
    assert_restarts(0.5, "1 bar", &script, &[0, 48_000, 84_000, 120_000]);
}

#[test]
fn the_grid_runs_on_while_the_transport_is_stopped() {
    let script = Script::new().cut(15_000).timeline(|frame| {
        song(0.5 + beats(frame.min(15_000)), (4, 4)).map(|at| Timeline {
            playing: frame < 15_000,
            ..at
        })
    });
    assert_restarts_with("off", 0.5, "1/4", &script, &[0, 6000]);
    assert_restarts(0.5, "1/4", &script, &[6000, 18_000, 30_000, 42_000]);
}

#[test]
fn a_missing_or_absurd_transport_runs_free_at_120() {
    let lines = every(12_000.0, 0..=3);
    assert_restarts(0.5, "1/8", &Script::new(), &lines);
    for (tempo, position) in [
        (f64::NAN, 4e9),
        (0.0, 0.0),
        (-1.0, -4e9),
        (f64::INFINITY, 8.0),
    ] {
        let script = Script::new().timeline(move |_| {
            Some(Timeline {
                playing: true,
                tempo_bpm: Some(tempo),
                position_quarters: Some(position),
                bar_start_quarters: -3e9,
                bar_number: i32::MIN,
                time_signature: Some((0, 0)),
            })
        });
        assert_restarts(0.5, "1/8", &script, &lines);
    }
}
