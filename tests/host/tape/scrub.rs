//! Scrub: a hand on the record.

use std::f64::consts::TAU;

use polespin_host::Script;
use polespin_host::measure::peak;
use polespin_host::signal::{noise, sine};

use super::session::compensated;
use super::sounds::click_db;
use super::{DELAY, between, frames, host_with, lag_at, places, render, speed_at};
use crate::RATE;

fn ms(milliseconds: f64) -> String {
    format!("{milliseconds} ms")
}

#[test]
fn the_lag_is_the_value_and_at_zero_the_plugin_is_at_rest() {
    let script = (Script::new().at(frames(1.0), "scrub", "50 ms"))
        .at(frames(1.5), "scrub", "1.25 s")
        .at(frames(2.0), "scrub", "0 ms");
    let places = places(&[], 2.0, &script);
    for (time, lag) in [(1.3, 0.05), (1.9, 1.25)] {
        assert!(((lag_at(&places, time) - lag) * RATE - DELAY).abs() <= 1.0);
    }
    let input = noise(1, 0.5, frames(2.5));
    for look_ahead in ["off", "on"] {
        let mut host = host_with(RATE, 1, &[("look_ahead", look_ahead)]);
        let output = compensated(&mut host, &input, &script);
        assert!(between(&output, 2.1, 2.5) == between(&input, 2.1, 2.5));
    }
}

#[test]
fn a_drawn_line_is_an_even_speed_however_coarsely_the_host_sends_it() {
    for (speed, step) in [(0.5, 64), (0.5, 2048), (-1.0, 512), (-3.0, 1024)] {
        let line = frames(3.0)..frames(3.5);
        let script = Script::new().sweep("scrub", line, step, |t| ms(500.0 * t * (1.0 - speed)));
        let places = places(&[], 3.5, &script);
        for time in (30..48).map(|step| 3.0 + f64::from(step) / 100.0) {
            let error = speed_at(&places, time) - speed;
            assert!(
                error.abs() < 0.02,
                "speed {speed} in steps of {step}: {error}"
            );
        }
    }
}

fn assert_clean(values: super::Values, script: &Script, case: &str) {
    let output = render(values, &sine(440.0, 1.0, RATE, frames(4.0)), script);
    let click = click_db(&output[frames(1.9)..]);
    assert!(click < -80.0, "{case} with {values:?}: {click} dB");
    assert!(peak(&output[frames(2.0)..]) < 1.42);
}

#[test]
fn steps_do_not_click() {
    for glide in ["1 ms", "20 ms", "200 ms"] {
        for size in [1.0, 8.0, 20.0, 45.0, 70.0, 500.0] {
            let times = [2.0003, 2.3507, 2.7501, 2.7542, 2.7613, 2.7629].into_iter();
            let moves = times.zip([size, 0.0].into_iter().cycle());
            let script = moves.fold(Script::new(), |script, (time, size)| {
                script.at(frames(time), "scrub", ms(size))
            });
            assert_clean(&[("glide", glide)], &script, &ms(size));
        }
    }
}

#[test]
fn scratching_does_not_click() {
    for (hz, depth, step) in [(1.0, 400.0, 256), (4.0, 200.0, 480), (8.0, 100.0, 32)] {
        let hand = |t: f64| ms(depth * (1.0 - (TAU * hz * t).cos()) / 2.0);
        let script = Script::new().sweep("scrub", frames(2.0)..frames(3.0), step, hand);
        for values in [
            &[][..],
            &[("ratio", "0.7")],
            &[("pattern", "10")],
            &[("wow", "2 %")],
        ] {
            assert_clean(values, &script, &format!("{hz} Hz"));
        }
    }
}

#[test]
fn a_jittery_controller_does_not_click() {
    for seed in 0..6 {
        let mut random = fastrand::Rng::with_seed(seed);
        let most = [10.0, 40.0, 1000.0][seed as usize % 3];
        let script = (0..150).fold(Script::new(), |script, _| {
            let frame = random.usize(frames(2.0)..frames(3.8));
            script.at(frame, "scrub", ms(most * random.f64()))
        });
        assert_clean(&[], &script, &format!("seed {seed}"));
    }
}
