//! A key does what automation of the same control does, on the same frame.

use polespin_host::measure::difference_db;
use polespin_host::{Script, Timeline};

use super::sounds::drums;
use super::{frames, render};
use crate::RATE;

fn song() -> Script {
    Script::new().playing(240.0, RATE)
}

fn assert_same(mode: &str, played: &Script, automated: &Script) {
    let input = drums(5003, frames(1.5));
    for look_ahead in ["off", "on"] {
        let values = [
            ("notes", mode),
            ("look_ahead", look_ahead),
            ("pattern_start", "Now"),
        ];
        let expected = render(&values, &input, automated);
        assert!(expected != render(&values, &input, &song()));
        let difference = difference_db(&render(&values, &input, played), &expected);
        assert!(difference < -130.0, "{values:?}: {difference} dB");
    }
}

#[test]
fn keys_hold_slots_stop_and_reverse() {
    let switches = [(48, "stop", 1), (49, "reverse", 1)];
    for (key, id, value) in [(36, "pattern", 1), (38, "pattern", 3), (47, "pattern", 12)]
        .into_iter()
        .chain(switches)
    {
        let played = song().note_on(20_001, key).note_off(50_003, key);
        let automated = song()
            .at_raw(20_001, id, value.into())
            .at_raw(50_003, id, 0.0);
        assert_same("Patterns", &played, &automated);
    }
}

#[test]
fn the_newest_key_wins_and_an_older_one_takes_over_again() {
    let played = |[first, second]: [u8; 2]| {
        (song().note_on(10_000, first).note_on(20_000, second))
            .note_off(25_000, 99)
            .note_off(30_000, second)
            .note_off(50_000, first)
    };
    let automated = |id, values: [&str; 4]| {
        let moves = [10_000, 20_000, 30_000, 50_000].into_iter().zip(values);
        moves.fold(song(), |script, (frame, value)| script.at(frame, id, value))
    };
    assert_same(
        "Patterns",
        &played([36, 38]),
        &automated("pattern", ["1", "3", "1", "off"]),
    );
    assert_same(
        "Pitch",
        &played([48, 72]),
        &automated("ratio", ["0.5", "2", "0.5", "1"]),
    );
}

#[test]
fn stopping_the_transport_releases_the_keys() {
    let stopping = || {
        Script::new().cut(40_000).timeline(|frame| {
            let at = Timeline::playing(frame.min(40_000) as f64 / 12e3, 240.0, (4, 4));
            Some(Timeline {
                playing: frame < 40_000,
                ..at
            })
        })
    };
    let automated = stopping()
        .at(10_000, "pattern", 3)
        .at(40_000, "pattern", "off");
    assert_same("Patterns", &stopping().note_on(10_000, 38), &automated);
}
