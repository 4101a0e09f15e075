//! A day of audio through one converter.

use std::f64::consts::TAU;

use polespin_core::{Converter, Filter, Quality, Ratio};

use crate::signal::fit_tone;

const TONE_HZ: u64 = 15_001;

/// Converts whole seconds of a tone, and compares the last second with the first settled one.
fn assert_no_wear(quality: Quality, input_hz: u64, ratio: Ratio, seconds: u64) {
    let mut converter = Converter::new(&Filter::preset(quality), ratio, 1).unwrap();
    let input: Vec<f64> = (0..input_hz)
        .map(|n| (TAU * (n * TONE_HZ % input_hz) as f64 / input_hz as f64).sin())
        .collect();
    let mut output = vec![0.0; ratio.output_len(input_hz) as usize + 2];
    let (step, per) = (
        u128::from(ratio.input_frames()),
        u128::from(ratio.output_frames()),
    );
    // The input's phase at an output frame's time, in exact integers.
    let period = per * u128::from(input_hz);
    let cycles = |frame: u128| (frame * step * u128::from(TONE_HZ) % period) as f64 / period as f64;
    let (mut total, mut fits) = (0, Vec::new());
    for second in 0..=seconds {
        let written = converter.push(&input, &mut output).unwrap();
        if second == 1 || second == seconds {
            fits.push(fit_tone(&output[..written], |n| cycles(total + n as u128)));
        }
        total += written as u128;
    }
    let (first, last) = (&fits[0], &fits[1]);
    println!(
        "{quality:?}, {ratio:?}: noise {:.2} then {:.2} dB, phase moved by {:.1e} rad",
        first.residual_db,
        last.residual_db,
        last.phase - first.phase
    );
    assert!((last.residual_db - first.residual_db).abs() < 1.0);
    // One frame's slip would be two radians.
    assert!((last.phase - first.phase).abs() < 1e-9);
    assert_eq!(
        total,
        (u128::from((seconds + 1) * input_hz) * per).div_ceil(step)
    );
}

fn run(seconds: u64) {
    let rates = |input, output| Ratio::from_rates(input, output).unwrap();
    assert_no_wear(
        Quality::Standard,
        44_100,
        rates(44_100.0, 48_000.0),
        seconds,
    );
    assert_no_wear(Quality::Master, 48_000, rates(48_000.0, 44_100.0), seconds);
    let irrational = Ratio::from_speed(0.9_f64.sqrt()).unwrap();
    assert_no_wear(Quality::High, 44_100, irrational, seconds);
}

#[test]
fn a_minute_leaves_no_trace() {
    run(60);
}

#[test]
#[ignore = "converts three days of audio"]
fn a_day_leaves_no_trace() {
    run(24 * 3600);
}
