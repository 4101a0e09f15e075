//! The downbeat on which a move ends or begins is whole, and on time.

use polespin_host::Script;
use polespin_host::measure::{db, rms};

use super::Values;
use super::session::{SESSIONS, Session};
use super::sounds::{chord, kick, over};

const DOWNBEAT: f64 = 12.0;

/// The kick's error over its first 30 ms, in dB above the kick: alone, and in a mix.
fn errors(session: Session, values: Values, script: &Script) -> [f64; 2] {
    let (start, kick) = (session.frame(DOWNBEAT), kick(session.rate));
    let (attack, length) = ((0.03 * session.rate) as usize, start + kick.len());
    [vec![0.0; length], chord(session.rate, length)].map(|bed| {
        let input = over(bed, &kick, [start]);
        let output = session.render(values, &input, script);
        let pairs = output[start..][..attack].iter().zip(&input[start..]);
        db(rms(&pairs.map(|(y, x)| y - x).collect::<Vec<_>>()) / rms(&kick[..attack]))
    })
}

/// With Look-Ahead the crossfade is over when the kick comes, so nothing is left of an error.
fn assert_whole(values: Values, moves: impl Fn(Session) -> Script) {
    for session in SESSIONS {
        for (look_ahead, limit) in [("off", -6.0), ("on", -60.0)] {
            let values = [values, &[("look_ahead", look_ahead)]].concat();
            let errors = errors(session, &values, &moves(session));
            println!("{errors:.1?} dB: {values:?}");
            let is_whole = errors.iter().all(|&error| error < limit);
            assert!(is_whole, "{session:?}, {values:?}: {errors:.1?} dB");
        }
    }
}

/// A control that is away from one beat to another.
fn away(session: Session, id: &str, beats: [f64; 2], [there, back]: [&str; 2]) -> Script {
    let [from, to] = beats.map(|beat| session.frame(beat));
    session.script().at(from, id, there).at(to, id, back)
}

fn dip(session: Session) -> Script {
    let bar = session.frame(8.0)..session.frame(DOWNBEAT);
    (session.script()).sweep("ratio", bar, 256, |t| 0.8 + 0.2 * (2.0 * t - 1.0).abs())
}

#[test]
fn after_a_ramp() {
    assert_whole(&[], dip);
    assert_whole(&[("keep_time", "off")], dip);
}

#[test]
fn after_a_step() {
    for ratio in ["0.5", "0.8", "1.5"] {
        assert_whole(&[], |at| away(at, "ratio", [8.0, DOWNBEAT], [ratio, "1"]));
    }
}

#[test]
fn after_a_tape_stop_that_is_released_a_sixteenth_early() {
    let values = [("stop_sync", "1 bar"), ("start_sync", "1/16")];
    for keep_time in ["on", "off"] {
        assert_whole(&[values[0], values[1], ("keep_time", keep_time)], |at| {
            away(at, "stop", [8.0, 11.75], ["on", "off"])
        });
    }
}

#[test]
fn after_a_rewind() {
    assert_whole(&[("glide", "300 ms"), ("window", "8 s")], |at| {
        (away(at, "reverse", [10.0, DOWNBEAT], ["on", "off"]))
            .at(at.frame(10.0), "ratio", 4)
            .at(at.frame(DOWNBEAT), "ratio", 1)
    });
}

#[test]
fn after_half_time_double_time_and_backwards() {
    for keep_time in [("keep_time", "on"), ("keep_time", "off")] {
        for ratio in ["0.5", "2"] {
            assert_whole(&[("sync", "1 bar"), ("glide", "1 ms"), keep_time], |at| {
                away(at, "ratio", [4.0, DOWNBEAT], [ratio, "1"])
            });
        }
        assert_whole(&[("sync", "1/2"), ("glide", "5 ms"), keep_time], |at| {
            away(at, "reverse", [4.0, DOWNBEAT], ["on", "off"])
        });
    }
}

#[test]
fn after_a_pattern() {
    for slot in ["1", "3", "4", "5", "6", "11"] {
        assert_whole(&[], |at| {
            away(at, "pattern", [8.0, DOWNBEAT], [slot, "off"])
        });
    }
}

#[test]
fn before_a_gentle_rise() {
    for (ratio, glide, window) in [("25/24", "20 ms", "120 ms"), ("1.35", "600 ms", "2 s")] {
        for session in SESSIONS {
            let script = session.script().at(session.frame(DOWNBEAT), "ratio", ratio);
            let errors = errors(session, &[("glide", glide), ("window", window)], &script);
            assert!(
                errors.iter().all(|&error| error < -60.0),
                "{session:?}: {errors:?}"
            );
        }
    }
}

#[test]
fn into_half_time() {
    let session = SESSIONS[0];
    let (start, kick) = (session.frame(DOWNBEAT), kick(session.rate));
    let input = over(vec![0.0; start + 4000], &kick, [start]);
    let values = [("sync", "1 bar"), ("glide", "1 ms")];
    let output = session.render(&values, &input, &session.script().at(start, "ratio", 0.5));
    let change = db(rms(&output[start..][..600]) / rms(&kick[..300]));
    assert!(change.abs() < 0.5, "{change} dB");
}
