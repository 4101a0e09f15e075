//! One speed for each block, without clicks.

use std::f64::consts::TAU;

use polespin_core::{SteadyPlan, Varispeed};

use crate::rejection::noise_beside_tone_db;
use crate::support::*;

/// Plays a block of `frames` towards `speed`, and drops what was read from the front of `input`.
pub fn glide(reader: &mut Varispeed, input: &mut &[f64], speed: f64, frames: usize) -> Vec<f64> {
    let mut output = vec![f64::NAN; frames * reader.channels()];
    let needed = reader.input_frames_towards(speed, frames).unwrap();
    let now = input.split_off(..needed * reader.channels()).unwrap();
    assert_eq!(reader.pull_towards(now, speed, &mut output), Ok(needed));
    output
}

#[test]
fn vibrato_that_is_set_once_a_block_stays_120_db_clean() {
    let cases = [
        (128, 1.0, 1000.0),
        (128, 1.0, 8000.0),
        (128, 1.5, 8000.0),
        (128, 0.6, 15_000.0),
    ];
    for (block, centre, hz) in cases
        .into_iter()
        .chain([(32, 1.0, 8000.0), (512, 1.0, 8000.0)])
    {
        let input = sine(hz / 48_000.0, 80_000);
        let vibrato = |frame: usize| centre * (1.0 + 0.03 * (TAU * frame as f64 / 8000.0).sin());
        let tone_hz: Vec<f64> = (0..32_768).map(|frame| hz * vibrato(frame)).collect();
        for filter in [standard(), fast()] {
            let mut readers = [(); 2].map(|()| (Varispeed::new(&filter, 1).unwrap(), &input[..]));
            let [(smooth, smooth_input), (stepped, stepped_input)] = &mut readers;
            if block != 128 {
                smooth.set_glide(4 * block);
            }
            let (mut glided, mut held) = (Vec::new(), Vec::new());
            for speed in (0..tone_hz.len()).step_by(block).map(vibrato) {
                glided.extend(glide(smooth, smooth_input, speed, block));
                held.extend(play(stepped, stepped_input, &vec![speed; block]));
            }
            let late_hz = [vec![hz * centre; 4 * block + block / 2], tone_hz.clone()].concat();
            let glided_db = noise_beside_tone_db(&glided, &late_hz);
            let held_db = noise_beside_tone_db(&held, &tone_hz);
            println!("{block} frames, {hz} Hz: {glided_db:.1} dB glided, {held_db:.1} dB held");
            assert!(glided_db < -120.0 && held_db > -100.0);
        }
    }
}

#[test]
fn a_constant_stays_constant_through_any_step() {
    for (from, to) in [(1.0, 2.0), (2.0, 1.0), (0.5, 2.0), (1.0, 0.2), (1.0, 0.0)] {
        let (mut reader, mut input) = (Varispeed::new(&standard(), 1).unwrap(), &[1.0; 40_000][..]);
        glide(&mut reader, &mut input, from, 8000);
        let output = glide(&mut reader, &mut input, to, 4000);
        let error_db = 20.0 * worst_error(&output, &[1.0; 4000]).log10();
        println!("from {from} to {to}: {error_db:.1} dB");
        assert!(error_db < -100.0, "from {from} to {to}: {error_db}");
    }
}

#[test]
fn the_speed_lags_by_the_glide_never_overshoots_and_then_takes_a_plan() {
    for frames in [64, 512, 2000] {
        let mut reader = Varispeed::new(&standard(), 1).unwrap();
        let mut input = &[0.0; 40_000][..];
        reader.set_glide(frames);
        glide(&mut reader, &mut input, 1.0, 1);
        let mut ways = vec![0.0];
        for _ in 0..6 * frames {
            glide(&mut reader, &mut input, 2.0, 1);
            ways.push((40_000 - 1 - input.len()) as f64 + reader.position());
        }
        let speeds: Vec<f64> = ways.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert!(
            speeds
                .windows(2)
                .all(|pair| pair[1] > pair[0] - 1e-9 && pair[1] < 2.0 + 1e-9)
        );
        assert!(speeds[2 * frames] > 1.989);
        let lag = 12.0 * frames as f64 - ways[6 * frames];
        assert!((lag - frames as f64).abs() < 1e-3, "{lag}");

        reader.set_plan(&SteadyPlan::new(
            &standard(),
            reader.plan_request().unwrap(),
        ));
        glide(&mut reader, &mut input, 2.0, 100);
        assert_eq!(reader.steady_frames(), 100);
    }
}

#[test]
fn a_glide_does_not_depend_on_block_sizes() {
    let (input, targets) = (noise(60_000, 1), [0.4, 1.9, 0.0, 1.0, 9.0, 0.97]);
    for filter in [standard(), fast()] {
        let mut reader = Varispeed::new(&filter, 2).unwrap();
        reader.set_glide(200);
        let mut rest = &input[..];
        let expected = targets.map(|speed| glide(&mut reader, &mut rest, speed, 1500));
        reader.reset();
        let mut rest = &input[..];
        for (seed, (speed, expected)) in (0..).zip(targets.into_iter().zip(expected)) {
            let blocks = random_blocks(1500, seed).into_iter();
            let found = blocks.flat_map(|block| glide(&mut reader, &mut rest, speed, block.len()));
            assert!(found.collect::<Vec<_>>() == expected, "towards {speed}");
        }
    }
}
