//! A reader's delay, its start between two frames, and its end.

use std::f64::consts::TAU;

use polespin_core::{Filter, Quality, Varispeed};

use crate::glide::glide;
use crate::support::*;

const SPEEDS: [f64; 6] = [0.25, 0.8, 0.98, 1.0, 1.37, 5.0];

#[test]
fn the_reported_delay_is_the_measured_one() {
    let (filter, ramp) = (
        Filter::preset(Quality::High),
        Vec::from_iter((0..50_000).map(f64::from)),
    );
    for make in [Varispeed::new, Varispeed::hold] {
        for (speed, cutoff) in SPEEDS.into_iter().zip([1.0, 0.5].repeat(3)) {
            let mut reader = make(&filter, 1).unwrap();
            reader.set_cutoff(cutoff, 0).unwrap();
            let output = glide(&mut reader, &mut &ramp[..], speed, 9000);
            // A staircase's ripple averages out over whole periods of the speed.
            let late = (8000..9000).map(|frame| frame as f64 - output[frame] / speed);
            let error = late.sum::<f64>() / 1000.0 - reader.delay(speed);
            assert!(error.abs() < 0.01, "speed {speed}: {error}");
        }
    }
}

#[test]
fn a_start_between_two_frames_moves_a_tone_by_just_that_much() {
    let (filter, cycles) = (Filter::preset(Quality::High), 0.01);
    let input = sine(cycles, 20_000);
    for speed in SPEEDS {
        let frequency = 2.0 * cycles * speed / polespin_core::clock_rate(speed);
        let gain = 10_f64.powf(filter.magnitude_db(frequency) / 20.0);
        // The filter has settled on the frames before the start.
        for start in [15_000.0, 15_000.25, 15_333.999] {
            let mut reader = Varispeed::new(&filter, 1).unwrap();
            reader.start_at(start).unwrap();
            let output = glide(&mut reader, &mut &input[..], speed, 200);
            let place = |frame| start + speed * f64::from(frame);
            let tone = |frame| gain * (TAU * cycles * place(frame) + filter.phase(frequency)).sin();
            let error = worst_error(&output, &Vec::from_iter((0..200).map(tone)));
            assert!(error < 1e-7, "speed {speed}, start {start}: {error:e}");
        }
    }
}

#[test]
fn a_whole_start_leaves_out_the_first_frames() {
    let input = noise(3 * 2000, 1);
    for (filter, limit) in [(standard(), 1e-7), (fast(), 1e-5)] {
        for make in [Varispeed::new, Varispeed::hold] {
            for (speed, channels) in SPEEDS.into_iter().zip([1, 2, 3].repeat(2)) {
                let mut reader = make(&filter, channels).unwrap();
                let whole = glide(&mut reader, &mut &input[..], speed, 300);
                reader.start_at(7.0 * speed).unwrap();
                let late = glide(&mut reader, &mut &input[..], speed, 293);
                assert!(
                    worst_error(&late, &whole[7 * channels..]) < limit,
                    "{speed}"
                );
            }
        }
    }
}

#[test]
fn a_flush_plays_the_rest_and_what_the_delay_holds_back() {
    let input = noise(2 * 1000, 2);
    let padded = [&input[..], &[0.0; 2 * 200]].concat();
    for speed in SPEEDS {
        let mut reader = Varispeed::new(&standard(), 2).unwrap();
        for first_frames in [0, 1, 150] {
            let mut rest = &input[..];
            let mut output = glide(&mut reader, &mut rest, speed, first_frames);
            let mut tail = vec![f64::NAN; 2 * reader.flush_frames(rest.len() / 2, speed).unwrap()];
            assert_eq!(reader.flush(rest, speed, &mut tail), Ok(tail.len() / 2));
            output.extend(tail);

            let frames = output.len() / 2;
            let extra = frames as f64 - (1000.0 / speed + reader.delay(speed));
            assert!((0.0..2.0).contains(&extra), "speed {speed}: {extra}");
            assert!(output == glide(&mut reader, &mut &padded[..], speed, frames));
            reader.reset();
        }
        assert_eq!(reader.flush_frames(0, speed), Ok(0));
    }
}

#[test]
fn a_flush_in_the_middle_of_a_glide_reaches_the_last_frame() {
    for (from, to, frames) in [(0.3, 3.0, 400), (3.0, 0.5, 900), (0.0, 1.0, 5000)] {
        let mut reader = Varispeed::new(&standard(), 1).unwrap();
        glide(&mut reader, &mut &[0.0; 400][..], from, 100);
        let mut input = vec![0.0; frames];
        input[frames - 1] = 1.0;
        let padded = [&input[..], &[0.0; 400]].concat();
        let length = reader.flush_frames(frames, to).unwrap();
        let endless = glide(&mut reader.clone(), &mut &padded[..], to, length + 50);
        let mut tail = [vec![0.0; length]];
        reader.flush_planar(&[input], to, &mut tail).unwrap();
        assert!(tail[0] == endless[..length]);
        let peak = (0..endless.len()).max_by(|&a, &b| endless[a].total_cmp(&endless[b]));
        assert!(
            (length - 8..=length).contains(&peak.unwrap()),
            "{peak:?} of {length}"
        );
    }
}
