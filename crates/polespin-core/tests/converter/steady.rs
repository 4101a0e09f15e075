//! The fixed-ratio converter equals the direct sum within 1e-10.

use std::f64::consts::{PI, SQRT_2};

use polespin_core::{Complex64, Converter, Filter, Ratio};

use crate::oracle;
use crate::support::*;

/// Checks the output frames `checked`, on every instruction set.
fn check(name: &str, filter: &Filter, speed: f64, checked: &[usize], channel_counts: &[usize]) {
    let ratio = Ratio::from_speed(speed).unwrap();
    let matrix = oracle::steady(filter, ratio, checked.iter().copied());
    let frames = checked[checked.len() - 1] + 1;
    for &channels in channel_counts {
        let mut converter = Converter::new(filter, ratio, channels).unwrap();
        let input = noise(converter.input_frames_for(frames) * channels, 1);
        let expected = matrix.apply(&input, channels);
        for level in levels() {
            converter.reset();
            converter.set_simd_level(level);
            let output = push_all(&mut converter, &input);
            let picked = checked.iter().map(|n| &output[n * channels..][..channels]);
            let error = worst_error(&picked.collect::<Vec<_>>().concat(), &expected);
            assert!(
                error < 1e-10,
                "{name}, speed {speed}, {channels} channels, {level:?}: {error:e}"
            );
        }
    }
}

#[test]
fn every_family_and_order_in_both_forms() {
    let checked: Vec<usize> = (0..20).chain(290..300).collect();
    for (name, filter) in filters() {
        for speed in [441.0 / 480.0, 480.0 / 441.0, 1.0 / PI, SQRT_2, 1.0] {
            check(&name, &filter, speed, &checked, &[1, 2, 3]);
        }
    }
}

#[test]
fn the_taps_do_not_drift_between_anchors() {
    for (name, filter) in filters() {
        // The last frames before the taps are computed afresh, and the first ones after.
        check(
            &name,
            &filter,
            0.999_532_8,
            &[16_381, 16_382, 16_383, 16_384],
            &[2],
        );
        check(
            &name,
            &filter,
            SQRT_2,
            &[11_582, 11_583, 11_584, 11_585, 11_586],
            &[2],
        );
    }
}

#[test]
fn both_ends_of_the_ratio_range() {
    for preset in PRESETS {
        let (name, filter) = (format!("{preset:?}"), Filter::preset(preset));
        check(&name, &filter, 256.0, &[0, 1, 2, 7, 30], &[2]);
        check(
            &name,
            &filter,
            1.0 / 256.0,
            &[0, 1, 255, 256, 2047, 9000],
            &[2],
        );
    }
}

#[test]
fn every_channel_count() {
    let counts: Vec<usize> = (1..=64).collect();
    for speed in [0.7, 1.3] {
        check("Standard", &standard(), speed, &[0, 9, 200], &counts);
    }
}

#[test]
fn poles_that_turn_by_a_multiple_of_pi() {
    for turn in [PI, PI - 1e-6, PI + 0.099, PI - 0.101, 2.0 * PI] {
        let pole = Complex64::new(-0.2, turn);
        let poles = [pole, pole.conj(), Complex64::new(-1.0, 0.0)];
        let filter = Filter::from_poles_and_zeros(&poles, &[], pole.norm_sqr()).unwrap();
        for speed in [0.77, 1.23] {
            check(
                &format!("turn {turn}"),
                &filter,
                speed,
                &[3, 50, 13_300, 16_380],
                &[2],
            );
        }
    }
}
