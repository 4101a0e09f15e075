//! Stop, start and reverse.

use polespin_host::Script;
use polespin_host::measure::{frequency, peak};
use polespin_host::signal::{noise, sine};

use super::{between, frames, lag_at, level_range, places, render, speed_at};
use crate::RATE;

fn stop_and_start(stop: f64, start: f64) -> Script {
    (Script::new().at(frames(stop), "stop", true)).at(frames(start), "stop", false)
}

fn assert_speeds(places: &[f64], expected: &[(f64, f64)]) {
    for &(seconds, wanted) in expected {
        let speed = speed_at(places, seconds);
        let is_close = (speed - wanted).abs() < 0.005;
        assert!(is_close, "speed {speed}, not {wanted}, at {seconds} s");
    }
}

#[test]
fn a_stop_ends_in_exact_zeros_and_a_start_at_live() {
    // With an offset, which a standing head would give out for ever.
    let input: Vec<f32> = (noise(1, 0.3, frames(1.5)).iter().map(|x| x + 0.5)).collect();
    let output = render(&[], &input, &stop_and_start(0.1, 1.0));
    assert!(peak(between(&output, 0.55, 0.56)) > 0.1);
    assert_eq!(peak(between(&output, 0.605, 1.0)), 0.0);
    assert!(peak(between(&output, 1.03, 1.04)) > 0.1);
    assert!(between(&output, 1.3, 1.5) == between(&input, 1.3, 1.5));
}

#[test]
fn an_instance_that_begins_stopped_is_silent() {
    let output = render(&[("stop", "on")], &noise(1, 1.0, 5000), &Script::new());
    assert_eq!(peak(&output), 0.0);
}

#[test]
fn stop_and_start_are_straight_lines_of_their_own_lengths_whatever_the_window() {
    let values = [
        ("stop_time", "1 s"),
        ("start_time", "400 ms"),
        ("window", "50 ms"),
    ];
    let places = places(&values, 2.0, &stop_and_start(0.1, 1.3));
    assert_speeds(&places, &[(0.35, 0.75), (0.6, 0.5), (0.9, 0.2)]);
    assert_speeds(&places, &[(1.4, 0.25), (1.6, 0.75), (1.8, 1.0)]);
    assert!((lag_at(&places, 0.9) - 0.32).abs() < 1e-3);
}

#[test]
fn note_values_follow_the_tempo() {
    let values = [("stop_sync", "1/2"), ("start_sync", "1/8")];
    let script = stop_and_start(0.1, 1.0).playing(150.0, RATE);
    let places = places(&values, 1.3, &script);
    assert_speeds(&places, &[(0.5, 0.5), (0.74, 0.2), (1.1, 0.5), (1.18, 0.9)]);
}

#[test]
fn curve_bends_both_ways() {
    for (curve, halfway) in [("100 %", 0.9375), ("50 %", 0.719), ("-50 %", 0.281)] {
        let places = places(&[("curve", curve)], 1.0, &stop_and_start(0.1, 0.7));
        assert_speeds(&places, &[(0.35, halfway), (0.825, halfway)]);
    }
}

#[test]
fn a_stop_or_start_can_be_turned_round_at_any_point() {
    let script =
        stop_and_start(0.1, 0.4)
            .at(frames(0.5), "stop", true)
            .at(frames(0.7), "stop", false);
    let places = places(&[], 1.0, &script);
    assert_speeds(&places, &[(0.39, 0.42), (0.41, 0.44), (0.49, 0.76)]);
    assert_speeds(&places, &[(0.51, 0.78), (0.69, 0.42), (0.8, 0.8)]);
    assert!(lag_at(&places, 0.95).abs() < 1e-6);
}

#[test]
fn without_auto_return_a_start_goes_on_from_where_the_tape_stopped() {
    let places = places(&[("auto_return", "off")], 1.3, &stop_and_start(0.1, 0.8));
    assert!((lag_at(&places, 1.2) - (0.25 + 0.2 + 0.125)).abs() < 2e-3);
}

#[test]
fn reverse_slows_through_zero_over_glide() {
    let script = Script::new().at(frames(1.0), "reverse", true);
    let places = places(&[("glide", "400 ms")], 1.6, &script);
    assert_speeds(
        &places,
        &[(1.05, 0.835), (1.1, 0.473), (1.3, -0.473), (1.41, -1.0)],
    );
}

#[test]
fn reverse_goes_on_for_as_long_as_it_is_held() {
    let values = [("reverse", "on"), ("window", "400 ms")];
    let places = places(&values, 3.0, &Script::new());
    let times = (50..299).map(|step| f64::from(step) / 100.0);
    assert!(times.clone().all(|at| lag_at(&places, at) < 0.47));
    let backwards = times.filter(|&at| (speed_at(&places, at) + 1.0).abs() < 0.01);
    assert!(backwards.count() > 200);

    let output = render(
        &values,
        &sine(440.0, 1.0, RATE, frames(3.0)),
        &Script::new(),
    );
    let held = between(&output, 0.1, 3.0);
    assert!((frequency(held, RATE) - 440.0).abs() < 0.2);
    let (lowest, highest) = level_range(held, 1200, 0.5f64.sqrt());
    assert!(lowest > -0.5 && highest < 0.5, "{lowest} to {highest} dB");
}
