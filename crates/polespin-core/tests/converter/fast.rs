//! The preset that computes in `f32` stays 120 dB clean.

use std::f64::consts::{E, SQRT_2};

use polespin_core::{Ratio, Varispeed};

use crate::rejection::{noise_beside_tone_db, sweep_and_wow, total_rejection_db};
use crate::support::*;

#[test]
fn at_fixed_ratios() {
    let usual = [
        441.0 / 480.0,
        480.0 / 441.0,
        960.0 / 441.0,
        441.0 / 960.0,
        1.0 / 6.0,
        1.0,
        2.0,
        3.0,
        4.0,
    ];
    for speed in usual
        .into_iter()
        .chain([1.0 / SQRT_2, E, 6.0, 8.0, 12.0, 24.0, 256.0])
    {
        let found_db = total_rejection_db(&fast(), Ratio::from_speed(speed).unwrap());
        println!("Fast, speed {speed:.4}: {found_db:.1} dB");
        assert!(found_db >= 120.0, "speed {speed}: {found_db}");
    }
}

#[test]
fn at_a_readers_steady_speeds() {
    let slow = [0.05, 0.125, 0.25, 1.0 / 3.0, 0.5, 0.75, 0.93];
    let others = [0.97, 1.0, 1.03, 1.37, 2.0, 3.0, 7.3, 24.0, 40.0];
    let open = slow.into_iter().chain(others).map(|speed| (speed, 1.0));
    for (speed, cutoff) in open.chain([(0.8, 0.05), (1.37, 0.05)]) {
        let tones = (1..=12).map(|step| {
            let frequency = cutoff * 0.9 * (f64::from(step) / 12.0).sqrt();
            let cycles = frequency / 2.0 / f64::max(speed, 1.0);
            let settling = (2000.0 / cutoff / f64::min(speed, 1.0)) as usize;
            let mut reader = Varispeed::new(&fast(), 1).unwrap();
            reader.set_cutoff(cutoff, 0).unwrap();
            let speeds = vec![speed; settling + 2000];
            let input = sine(cycles, reader.input_frames_for(&speeds).unwrap());
            let output = play(&mut reader, &mut &input[..], &speeds);
            level_db(&fit_tone(&output[settling..], cycles * speed).1)
        });
        let noise_db = tones.max_by(f64::total_cmp).unwrap();
        println!("Fast, reading at {speed}: {noise_db:.1} dB");
        assert!(noise_db <= -120.0, "speed {speed}: {noise_db}");
    }
}

#[test]
fn through_a_sweep_and_through_wow() {
    let input = sine(8.0 / 48.0, 200_000);
    for (name, speeds) in sweep_and_wow() {
        let mut reader = Varispeed::new(&fast(), 1).unwrap();
        let output = play(&mut reader, &mut &input[..], &speeds);
        let tone_hz: Vec<f64> = speeds.iter().map(|speed| 8000.0 * speed).collect();
        let noise_db = noise_beside_tone_db(&output, &tone_hz);
        println!("Fast, {name}: {noise_db:.1} dB");
        assert!(noise_db < -120.0, "{name}: {noise_db}");
    }
}

#[test]
fn its_response_is_standards() {
    for step in 0..=100 {
        let frequency = standard().pass_edge() * f64::from(step) / 100.0;
        assert!((fast().magnitude_db(frequency) - standard().magnitude_db(frequency)).abs() < 1e-4);
    }
    assert!(fast().total_rejection_db() > 134.0);
}
