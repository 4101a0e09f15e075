//! The head is where the drawing says.

use polespin_host::{Script, Timeline};

use super::sounds::{assert_lands, bass, over, ping, pings_in};
use super::{DELAY, drawn, frames, places_in};
use crate::RATE;

/// Half speed, a splice, speed 1.5, a bend that slows down, and reverse.
const ZIGZAG: &str = "1 bar: 0 0; 1/4 1/8; 1/4 1/4; 1/2 1/8 bend 1; 3/4 3/16; 1 11/16";

/// Its lag and its speed, at a phase.
fn zigzag(phase: f64) -> (f64, f64) {
    match phase {
        ..0.25 => (phase / 2.0, 0.5),
        ..0.5 => (0.375 - phase / 2.0, 1.5),
        ..0.75 => (0.125 + (phase - 0.5).powi(2), 2.0 - 2.0 * phase),
        _ => (2.0 * phase - 1.3125, -1.0),
    }
}

/// Checks one pass through [`ZIGZAG`], away from its corners, with the output so many frames late.
fn assert_zigzag(places: &[f64], start: f64, length: f64, latency: usize) {
    for phase in (0..20).map(|step| (f64::from(step) + 0.5) / 20.0) {
        let frame = (start + phase * length).round();
        let (lag, speed) = zigzag((frame - start) / length);
        let delay = DELAY * speed.signum() * speed.abs().max(1.0);
        let error = places[frame as usize + latency] - (frame - lag * length - delay);
        assert!(error.abs() <= 1.0, "{error} frames at {phase} from {start}");
    }
}

#[test]
fn at_any_tempo_and_time_signature_and_with_look_ahead() {
    for (bpm, signature, latency) in [(120.0, (4, 4), 0), (173.3, (7, 8), 0), (91.7, (3, 4), 4800)]
    {
        let bar = 240.0 * RATE / bpm * f64::from(signature.0) / f64::from(signature.1);
        let script = Script::new().random_blocks(2, 3000).timeline(move |frame| {
            Some(Timeline::playing(
                frame as f64 * bpm / (60.0 * RATE),
                bpm,
                signature,
            ))
        });
        let mut host = drawn(2, ZIGZAG, &[("look_ahead", &(latency > 0).to_string())]);
        let places = places_in(&mut host, 3.2 * bar / RATE, &script);
        for number in [0.0, 1.0, 2.0] {
            assert_zigzag(&places, number * bar, bar, latency);
        }
    }
}

#[test]
fn after_an_hour() {
    const BPM: f64 = 133.3;
    let (rate, minute) = (RATE, frames(60.0));
    let song = |played: usize| {
        Script::new().blocks(&[4096]).timeline(move |frame| {
            Some(Timeline::playing(
                (played + frame) as f64 * BPM / (60.0 * rate),
                BPM,
                (4, 4),
            ))
        })
    };
    // Flat for all but a moment of each pass, which keeps the hour short.
    let mut host = drawn(
        2,
        "4 bars: 0 0; 63/64 0; 1 1/128",
        &[("pattern_start", "Now")],
    );
    let silence = vec![vec![0.0; minute]; 2];
    for minutes in 0..60 {
        host.render(&silence, &song(minutes * minute));
    }
    let places = places_in(&mut host, 16.0, &song(60 * minute));
    let length = 16.0 * 60.0 * rate / BPM;
    let end = 2.0 * length - (60 * minute) as f64 % length;
    let frame = (end - length / 128.0).round();
    let error = places[frame as usize] - (frame - (frame - end + length / 64.0) / 2.0 - DELAY);
    assert!(error.abs() <= 1.0, "{error} frames");
}

#[test]
fn through_a_loop_a_jump_a_new_tempo_and_a_stop() {
    let script = [48_000, 96_000, 156_000, 228_000]
        .into_iter()
        .fold(Script::new(), Script::cut);
    let script = script.timeline(|frame| {
        let at = |first: usize, quarters: f64, bpm: f64| {
            let since = (frame - first) as f64 * bpm / (60.0 * RATE);
            Timeline::playing(quarters + since, bpm, (4, 4))
        };
        Some(match frame {
            ..48_000 => at(0, 0.0, 240.0),
            48_000..96_000 => at(48_000, 0.0, 240.0),
            96_000..156_000 => at(96_000, 43.0, 240.0),
            156_000..228_000 => at(156_000, 48.0, 160.0),
            _ => Timeline {
                playing: false,
                ..Timeline::playing(52.0, 160.0, (4, 4))
            },
        })
    });
    let places = places_in(&mut drawn(2, ZIGZAG, &[]), 6.3, &script);
    for (start, length) in [(48e3, 48e3), (108e3, 48e3), (156e3, 72e3), (228e3, 72e3)] {
        assert_zigzag(&places, start, length, 0);
    }
}

#[test]
fn from_the_switch_or_from_the_line_that_it_waits_for() {
    for (start, wait, first) in [
        ("Now", "Off", 7001.0),
        ("Now", "1/4", 12e3),
        ("Song", "1 bar", 48e3),
    ] {
        let mut host = drawn(
            2,
            ZIGZAG,
            &[("pattern_start", start), ("pattern_wait", wait)],
        );
        let script = Script::new().playing(240.0, RATE).at(7001, "pattern", 1);
        let places = places_in(host.set("pattern", "off"), 2.1, &script);
        assert!((places[first as usize - 300] - (first - 300.0)).abs() < 0.1);
        assert_zigzag(&places, first, 48e3, 0);
    }
}

#[test]
fn each_hit_plays_it_once() {
    let hits = [0.61, 1.23, 2.07];
    let input = over(bass(RATE, frames(2.7)), &ping(RATE), hits.map(frames));
    let values = [("pattern_start", "Hit")];
    let output = drawn(1, "1/4: 0 0; 1/2 0; 1/2 1/2; 1 1/2", &values)
        .render_mono(&input, &Script::new().playing(120.0, RATE));
    let expected: Vec<f64> = hits.iter().flat_map(|&hit| [hit, hit + 0.25]).collect();
    assert_lands(
        &pings_in(&output, 1.0, RATE),
        &expected,
        [-1.0, 1.0],
        "echoes",
    );
}
