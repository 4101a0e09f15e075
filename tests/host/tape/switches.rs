//! No control of the tape or the mixer clicks.

use polespin_host::Script;
use polespin_host::signal::sine;

use super::session::compensated;
use super::sounds::{click_db, faded_in};
use super::{Values, between, frames, host_with, render};
use crate::RATE;

/// Moves a control there and back on a full-scale tone: slowly, and again before it has arrived.
fn assert_clean(values: Values, id: &str, there: &str, back: &str) {
    let times = [0.2003, 0.3507, 0.4501, 0.4542, 0.4613, 0.4629];
    let moves = times.into_iter().zip([there, back].into_iter().cycle());
    let script = moves.fold(Script::new(), |script, (time, value)| {
        script.at(frames(time), id, value)
    });
    let output = render(values, &sine(440.0, 1.0, RATE, frames(0.6)), &script);
    let click = click_db(&output[frames(0.15)..]);
    assert!(click < -80.0, "{id} to {there} with {values:?}: {click} dB");
}

#[test]
fn the_measure_hears_a_small_click() {
    let mut tone = sine(440.0, 1.0, RATE, 2000);
    assert!(click_db(&tone) < -110.0);
    tone[1000] += 2e-4;
    assert!(click_db(&tone) > -80.0);
}

#[test]
fn ratio_does_not_click() {
    for ratio in ["0.125", "0.5", "1.01", "2", "4"] {
        assert_clean(&[], "ratio", ratio, "1");
    }
    assert_clean(&[("window", "20 ms")], "ratio", "0.5", "3");
    assert_clean(&[("wow", "3 %")], "ratio", "2", "1");
}

#[test]
fn stop_does_not_click() {
    assert_clean(&[], "stop", "on", "off");
    for curve in ["-100 %", "0 %", "100 %"] {
        for ratio in ["1", "2"] {
            let quick = [("stop_time", "10 ms"), ("start_time", "10 ms")];
            let values = [quick[0], quick[1], ("curve", curve), ("ratio", ratio)];
            assert_clean(&values, "stop", "on", "off");
        }
    }
    assert_clean(&[("stop", "on")], "stop", "off", "on");
}

#[test]
fn reverse_does_not_click() {
    for glide in ["1 ms", "20 ms", "100 ms"] {
        assert_clean(&[("glide", glide)], "reverse", "on", "off");
    }
    assert_clean(&[("ratio", "2")], "reverse", "on", "off");
}

#[test]
fn moving_the_head_does_not_click() {
    for ratio in ["0.25", "0.5", "2"] {
        assert_clean(&[("ratio", ratio)], "resync", "on", "off");
        assert_clean(&[("ratio", ratio)], "window", "20 ms", "1 s");
        assert_clean(&[("ratio", ratio)], "sync", "1/16", "off");
        assert_clean(
            &[("ratio", ratio), ("sync", "1/16")],
            "sync",
            "1/8 T",
            "1/16",
        );
    }
    assert_clean(&[("sync", "1/16")], "reverse", "on", "off");
    assert_clean(&[("auto_return", "off")], "ratio", "0.5", "1");
}

#[test]
fn wow_and_flutter_do_not_click() {
    assert_clean(&[], "wow", "5 %", "0 %");
    assert_clean(&[("flutter_rate", "100 Hz")], "flutter", "2 %", "0 %");
    assert_clean(&[("wow", "5 %")], "wow_rate", "6 Hz", "0.1 Hz");
    assert_clean(&[("flutter", "2 %")], "flutter_rate", "100 Hz", "6 Hz");
}

#[test]
fn mix_gain_and_bypass_do_not_click() {
    for values in [&[][..], &[("ratio", "0.5")]] {
        assert_clean(values, "mix", "0 %", "100 %");
        assert_clean(values, "gain", "12 dB", "-24 dB");
        assert_clean(values, "bypass", "on", "off");
    }
}

#[test]
fn the_motions_hand_over_to_each_other_without_a_click_and_come_to_rest() {
    const CHOICES: [(&str, &[&str]); 9] = [
        ("ratio", &["1", "0.5", "1.02", "2"]),
        ("reverse", &["off", "off", "on"]),
        ("stop", &["off", "off", "on"]),
        ("pattern", &["off", "off", "off", "1", "3", "4", "6"]),
        ("pattern_start", &["Song", "Now", "Hit"]),
        ("scrub", &["0 ms", "0 ms", "30 ms", "300 ms"]),
        ("sync", &["off", "1/8", "1 bar"]),
        ("wow", &["0 %", "2 %"]),
        ("keep_time", &["on", "off"]),
    ];
    let input = faded_in(&sine(440.0, 1.0, RATE, frames(6.0)));
    for seed in 0..10 {
        let mut random = fastrand::Rng::with_seed(seed);
        let script = (0..30).fold(Script::new().playing(120.0, RATE), |script, _| {
            let (id, values) = CHOICES[random.usize(..CHOICES.len())];
            let value = values[random.usize(..values.len())];
            script.at(random.usize(frames(1.0)..frames(3.0)), id, value)
        });
        let script = (CHOICES.iter()).fold(script, |script, (id, values)| {
            script.at(frames(3.0), id, values[0])
        });
        let mut host = host_with(RATE, 1, &[("stop_time", "100 ms"), ("start_time", "80 ms")]);
        let output = compensated(host.set("look_ahead", seed % 2 == 1), &input, &script);
        let click = click_db(between(&output, 0.9, 3.5));
        assert!(click < -80.0, "seed {seed}: {click} dB");
        assert!(
            between(&output, 5.5, 6.0) == between(&input, 5.5, 6.0),
            "seed {seed}"
        );
    }
}
