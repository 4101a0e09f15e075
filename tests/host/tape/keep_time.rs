//! The head stays with the song, and plays the same in a bounce as after pressing play.

use polespin_host::measure::{frequency, peak};
use polespin_host::signal::sine;
use polespin_host::{Script, Timeline};

use super::session::SESSIONS;
use super::sounds::{assert_lands, chord, over, ping, pings_in};
use super::{Values, between, frames, lag_at, places, render};
use crate::RATE;

const DOUBLE_TIME: Values = &[("ratio", "2"), ("sync", "1 bar"), ("glide", "1 ms")];
const BACKWARDS: Values = &[("reverse", "on"), ("sync", "1/2"), ("glide", "5 ms")];

#[test]
fn within_three_percent_of_normal_speed_every_hit_is_under_100_ms_late() {
    for (session, ratios) in SESSIONS
        .into_iter()
        .zip([[1.001, 1.02], [0.97, 1.03], [0.98, 0.999]])
    {
        let beats = || (3..40).map(f64::from);
        let bed = chord(session.rate, session.frame(41.0));
        let input = over(
            bed,
            &ping(session.rate),
            beats().map(|beat| session.frame(beat)),
        );
        let expected: Vec<f64> = beats().map(|beat| session.seconds(beat)).collect();
        for ratio in ratios {
            let script = session.script().at(session.frame(2.5), "ratio", ratio);
            let times = pings_in(&session.render(&[], &input, &script), ratio, session.rate);
            assert_lands(&times, &expected, [-0.5, 100.0], &format!("Ratio {ratio}"));
        }
    }
}

#[test]
fn a_dip_and_its_way_back_are_one_piece_of_tape() {
    let dip = |t: f64| 0.8 + 0.2 * (2.0 * t - 1.0).abs();
    let script = Script::new().sweep("ratio", frames(1.0)..frames(3.0), 64, dip);
    let places = places(&[], 3.0, &script);
    let steps = places[frames(1.1)..]
        .windows(2)
        .map(|pair| pair[1] - pair[0]);
    assert!(steps.into_iter().all(|step| (0.7..1.1).contains(&step)));
    assert!((lag_at(&places, 2.999) - 0.2).abs() < 0.002);
}

#[test]
fn a_move_that_begins_between_grid_lines_takes_the_place_that_it_would_have_had() {
    for session in SESSIONS {
        let eighths = (0..24).map(|eighth| session.frame(f64::from(eighth) / 2.0));
        let input = over(
            chord(session.rate, session.frame(11.9)),
            &ping(session.rate),
            eighths,
        );
        let (start, sync) = (session.frame(8.6), ("sync", "1 bar"));
        let heard = |values: Values, script: &Script| {
            let output = session.render(values, &input, script);
            let times = pings_in(&output[start..], 0.5, session.rate).into_iter();
            times
                .map(|time| time + session.seconds(8.6))
                .collect::<Vec<_>>()
        };
        let expected = [9.0, 10.0, 11.0].map(|beat| session.seconds(beat));
        let times = heard(&[sync], &session.script().at(start, "ratio", 0.5));
        assert_lands(&times, &expected, [-2.0, 2.0], "from a step");
    }
}

#[test]
fn playback_that_starts_between_grid_lines_is_on_the_grid() {
    let eighths = (0..16).map(|eighth| frames(0.2 + 0.25 * f64::from(eighth)));
    let input = over(vec![0.0; frames(3.6)], &ping(RATE), eighths);
    let script = Script::new().timeline(|frame| {
        Some(Timeline::playing(
            8.6 + frame as f64 / 24_000.0,
            120.0,
            (4, 4),
        ))
    });
    let output = render(&[("ratio", "0.5"), ("sync", "1 bar")], &input, &script);
    // The tape lacks the bar's start, so the first hit is played live, at its own pitch.
    let mut times = pings_in(&output, 1.0, RATE);
    times.extend(pings_in(&output, 0.5, RATE));
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, first| *later - *first < 0.004);
    let expected = [0.2, 0.7, 1.2, 1.7, 2.2, 2.7, 3.2];
    assert_lands(&times, &expected, [-2.0, 2.0], "from 4.3 s");
}

/// The starts of all that is loud after 50 ms of quiet, in seconds.
fn sounds(samples: &[f32]) -> Vec<f64> {
    let loud = (0..samples.len()).filter(|&frame| samples[frame].abs() > 0.1);
    let mut last = None;
    let starts = loud.filter(|&frame| last.replace(frame).is_none_or(|last| frame > last + 2400));
    starts.map(|frame| frame as f64 / RATE).collect()
}

#[test]
fn a_bounce_and_pressing_play_sound_the_same() {
    let song = over(vec![0.0; frames(5.0)], &ping(RATE), [0]);
    // The plugin has been running, and hearing something else, before play is pressed.
    let wait = frames(1.37);
    let pressed = Script::new().cut(wait).timeline(move |frame| {
        let quarters = frame.saturating_sub(wait) as f64 / 24_000.0;
        let playing = frame >= wait;
        Some(Timeline {
            playing,
            ..Timeline::playing(quarters, 120.0, (4, 4))
        })
    });
    let earlier = over(vec![0.0; wait], &ping(RATE), [frames(0.5), frames(1.0)]);
    for values in [
        DOUBLE_TIME,
        BACKWARDS,
        &[("pattern", "4")],
        &[("pattern", "7")],
    ] {
        for keep_time in ["on", "off"] {
            let values = [values, &[("keep_time", keep_time)]].concat();
            let bounced = sounds(&render(&values, &song, &Script::new().playing(120.0, RATE)));
            assert!(
                matches!(bounced[..], [first] | [first, _] if first < 0.002),
                "{bounced:?}"
            );
            let played = render(&values, &[&earlier[..], &song].concat(), &pressed);
            assert_lands(
                &sounds(&played[wait..]),
                &bounced,
                [-0.1, 0.1],
                &format!("{values:?}"),
            );
        }
    }
}

#[test]
fn double_time_keeps_its_downbeats_through_changes_of_tempo() {
    for (change_beat, bpm) in [(8.0, 131.0), (9.3, 140.0), (10.9, 97.0)] {
        let change = frames(change_beat / 2.0);
        let seconds = move |beat: f64| {
            beat.min(change_beat) / 2.0 + (beat - change_beat).max(0.0) * 60.0 / bpm
        };
        let script = Script::new().cut(change).timeline(move |frame| {
            let (beats, bpm) = match frame.checked_sub(change) {
                None => (frame as f64 / 24_000.0, 120.0),
                Some(since) => (change_beat + since as f64 * bpm / (60.0 * RATE), bpm),
            };
            Some(Timeline::playing(beats, bpm, (4, 4)))
        });
        let bars = (0..6).map(|bar| frames(seconds(4.0 * f64::from(bar))));
        let input = over(vec![0.0; frames(seconds(21.0))], &ping(RATE), bars);
        let mut times = pings_in(&render(DOUBLE_TIME, &input, &script), 2.0, RATE);
        times.retain(|&time| time > seconds(7.0));
        let expected = [8.0, 10.0, 12.0, 14.0, 16.0, 18.0, 20.0].map(seconds);
        assert_lands(&times, &expected, [-3.0, 3.0], &format!("to {bpm} BPM"));
    }
}

#[test]
fn stems_that_are_bounced_from_different_starts_have_the_same_wow_and_flutter() {
    let values = [
        ("wow", "1.4 %"),
        ("wow_rate", "0.556 Hz"),
        ("flutter", "0.2 %"),
    ];
    let from = |start: f64| {
        let script = Script::new().timeline(move |frame| {
            Some(Timeline::playing(
                2.0 * (start + frame as f64 / RATE),
                120.0,
                (4, 4),
            ))
        });
        render(
            &values,
            &sine(2000.0, 0.5, RATE, frames(8.0 - start)),
            &script,
        )
    };
    let (whole, stem) = (from(0.0), from(5.0));
    let pitches = |samples: &'_ [f32]| -> Vec<f32> {
        let pitch = |stretch| frequency(stretch, RATE) / 2000.0;
        (samples.chunks_exact(1200))
            .map(|stretch| 1200.0 * pitch(stretch).log2() as f32)
            .collect()
    };
    let (whole, stem) = (
        pitches(between(&whole, 5.1, 8.0)),
        pitches(between(&stem, 0.1, 3.0)),
    );
    assert!(peak(&whole) > 15.0);
    assert!(whole.iter().zip(stem).all(|(a, b)| (a - b).abs() < 2.0));
}
