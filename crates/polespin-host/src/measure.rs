//! Measurements on one channel. In dBFS, a sine with a peak of 1 is 0.
//!
//! Spectral ones use a Kaiser window whose sidelobes lie under -190 dB and whose main lobe reaches
//! 8 bins, that is `8 * sample_rate / samples.len()` hertz, to either side. NaN in gives NaN out.

use std::f64::consts::TAU;
use std::ops::Range;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// An amplitude in decibels.
pub fn db(amplitude: f64) -> f64 {
    20.0 * amplitude.log10()
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    // NaN without its sign sorts above infinity.
    values.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The largest magnitude.
pub fn peak(samples: &[f32]) -> f64 {
    largest(samples.iter().copied().map(f64::from))
}

/// The root mean square.
pub fn rms(samples: &[f32]) -> f64 {
    let energy: f64 = samples.iter().map(|&x| f64::from(x).powi(2)).sum();
    (energy / samples.len() as f64).sqrt()
}

/// The largest difference between two signals of one length, in dBFS; minus infinity if equal.
pub fn difference_db(a: &[f32], b: &[f32]) -> f64 {
    assert_eq!(a.len(), b.len(), "the signals differ in length");
    db(largest(
        a.iter().zip(b).map(|(&a, &b)| f64::from(a) - f64::from(b)),
    ))
}

/// The level of the tone at exactly this frequency, in dBFS.
pub fn tone_db(samples: &[f32], hz: f64, sample_rate: f64) -> f64 {
    db(phasor(samples, &window(samples.len()), hz / sample_rate).norm())
}

/// The frequency of the strongest tone.
pub fn frequency(samples: &[f32], sample_rate: f64) -> f64 {
    let power = power_spectrum(samples);
    let strongest = (0..power.len()).max_by(|&a, &b| power[a].total_cmp(&power[b]));
    let cycles = strongest.unwrap_or(0) as f64 / samples.len() as f64;
    refine(samples, cycles) * sample_rate
}

/// What is left when the best-fitting tone within a bin or two of `hz` is taken away, as RMS
/// in dB relative to that tone. So -120 means 120 dB clean.
pub fn residual_db(samples: &[f32], hz: f64, sample_rate: f64) -> f64 {
    let cycles = refine(samples, hz / sample_rate);
    let tone = phasor(samples, &window(samples.len()), cycles);
    let error = |(n, &x): (usize, &f32)| (f64::from(x) - (tone * turn(cycles, n)).re).powi(2);
    let power = samples.iter().enumerate().map(error).sum::<f64>() / samples.len() as f64;
    db((2.0 * power).sqrt() / tone.norm())
}

/// All the power between two frequencies, in dBFS. The window favours the middle of `samples`.
pub fn band_db(samples: &[f32], hz: Range<f64>, sample_rate: f64) -> f64 {
    let bin_hz = sample_rate / samples.len() as f64;
    let bins = power_spectrum(samples).into_iter().enumerate();
    let inside = bins.filter(|(bin, _)| hz.contains(&(*bin as f64 * bin_hz)));
    db(inside.map(|(_, power)| power).sum::<f64>().sqrt())
}

/// The highest [`band_db`] of all stretches of `frames`, which overlap enough to miss no click.
pub fn worst_band_db(samples: &[f32], frames: usize, hz: Range<f64>, sample_rate: f64) -> f64 {
    assert!(samples.len() >= frames, "the signal is too short");
    let stretches = samples.windows(frames).step_by(frames / 8);
    db(largest(stretches.map(|stretch| {
        10f64.powf(band_db(stretch, hz.clone(), sample_rate) / 20.0)
    })))
}

/// The power in each bin from 0 to Nyquist, scaled so that a full-scale sine's bins sum to 1.
pub fn power_spectrum(samples: &[f32]) -> Vec<f64> {
    let window = window(samples.len());
    let mut input: Vec<f64> = samples
        .iter()
        .zip(&window)
        .map(|(&x, w)| f64::from(x) * w)
        .collect();
    let fft = RealFftPlanner::new().plan_fft_forward(input.len());
    let mut bins = fft.make_output_vec();
    fft.process(&mut input, &mut bins).expect("the lengths fit");
    let scale = 4.0 / (samples.len() as f64 * window.iter().map(|w| w * w).sum::<f64>());
    bins.iter().map(|bin| bin.norm_sqr() * scale).collect()
}

fn turn(cycles_per_frame: f64, frame: usize) -> Complex64 {
    Complex64::cis(TAU * (cycles_per_frame * frame as f64).fract())
}

/// The complex amplitude, at frame 0, of the tone with so many cycles a frame.
fn phasor(samples: &[f32], window: &[f64], cycles: f64) -> Complex64 {
    let terms = samples.iter().zip(window).enumerate();
    let sum: Complex64 = terms
        .map(|(n, (&x, w))| turn(-cycles, n) * (f64::from(x) * w))
        .sum();
    sum * (2.0 / window.iter().sum::<f64>())
}

/// Corrects a frequency by the phase that the tone gains between two overlapping stretches.
fn refine(samples: &[f32], cycles: f64) -> f64 {
    let shift = samples.len() / 8;
    let window = window(samples.len() - shift);
    let early = phasor(samples, &window, cycles);
    let late = phasor(&samples[shift..], &window, cycles);
    cycles + (late * (early * turn(cycles, shift)).conj()).arg() / (TAU * shift as f64)
}

fn window(frames: usize) -> Vec<f64> {
    const BETA: f64 = 24.0;
    let bessel_i0 = |x_squared: f64| {
        let horner = |sum: f64, k: i32| 1.0 + sum * (x_squared * (0.25 / f64::from(k * k)));
        (1..48).rev().fold(1.0, horner)
    };
    let at = |n: usize| {
        let position = (2 * n + 1) as f64 / frames as f64 - 1.0;
        bessel_i0(BETA * BETA * (1.0 - position * position))
    };
    (0..frames).map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{noise, sine};

    const RATE: f64 = 48_000.0;

    fn two_tones() -> Vec<f32> {
        let (loud, faint) = (sine(997.3, 0.5, RATE, 9000), sine(5003.1, 5e-7, RATE, 9000));
        loud.iter().zip(faint).map(|(a, b)| a + b).collect()
    }

    #[test]
    fn a_faint_tone_is_measured_beside_a_loud_one() {
        let samples = two_tones();
        assert!((frequency(&samples, RATE) - 997.3).abs() < 1e-6);
        assert!((tone_db(&samples, 997.3, RATE) - db(0.5)).abs() < 1e-5);
        assert!((tone_db(&samples, 5003.1, RATE) - db(5e-7)).abs() < 0.05);
        assert!((band_db(&samples, 4900.0..5100.0, RATE) - db(5e-7)).abs() < 0.05);
        assert!((residual_db(&samples, 999.0, RATE) + 120.0).abs() < 0.05);
    }

    #[test]
    fn uniform_noise_has_its_known_power() {
        let samples = noise(1, 1.0, 65_536);
        assert!((rms(&samples) - (1.0f64 / 3.0).sqrt()).abs() < 0.005);
        assert!((band_db(&samples, 0.0..12_000.0, RATE) - db((1.0f64 / 3.0).sqrt())).abs() < 0.3);
    }

    #[test]
    fn a_nan_is_not_overlooked() {
        assert!(peak(&[1.0, -f32::NAN, 2.0]).is_nan());
        assert!(difference_db(&[f32::NAN, 0.0], &[0.0, 1.0]).is_nan());
    }
}
