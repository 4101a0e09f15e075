//! Test signals, the same on every run.

use std::f64::consts::TAU;

/// A sine that starts at zero, with this peak amplitude.
pub fn sine(hz: f64, amplitude: f64, sample_rate: f64, frames: usize) -> Vec<f32> {
    let at = |frame: usize| amplitude * (TAU * (hz * frame as f64 / sample_rate).fract()).sin();
    (0..frames).map(|frame| at(frame) as f32).collect()
}

/// White noise, uniform between plus and minus `amplitude`.
pub fn noise(seed: u64, amplitude: f64, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let next = |_| (amplitude * (2.0 * random.f64() - 1.0)) as f32;
    (0..frames).map(next).collect()
}

/// Silence with a single sample of `amplitude` at each of these frames.
pub fn clicks(at: impl IntoIterator<Item = usize>, amplitude: f64, frames: usize) -> Vec<f32> {
    let mut samples = vec![0.0; frames];
    for frame in at {
        samples[frame] = amplitude as f32;
    }
    samples
}
