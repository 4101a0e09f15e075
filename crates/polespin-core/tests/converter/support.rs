//! Signals, whole-signal runs and measurements.

use std::f64::consts::TAU;

use fearless_simd::Level;
use polespin_core::{Converter, Family, Filter, Quality, Sample, Sampler, Varispeed};

pub const PRESETS: [Quality; 4] = [
    Quality::Paper,
    Quality::Standard,
    Quality::High,
    Quality::Master,
];

pub fn standard() -> Filter {
    Filter::preset(Quality::Standard)
}

pub fn fast() -> Filter {
    Filter::preset(Quality::Fast)
}

/// The presets, and every family at odd and even orders that fill half, one and two banks.
pub fn filters() -> Vec<(String, Filter)> {
    let mut all = Vec::from(PRESETS.map(|preset| (format!("{preset:?}"), Filter::preset(preset))));
    for family in [
        Family::Elliptic,
        Family::Chebyshev1,
        Family::Chebyshev2,
        Family::Butterworth,
    ] {
        for order in [1, 2, 5, 8, 13, 19, 27, 32] {
            let filter = Filter::with_order(family, order).unwrap();
            all.push((format!("{family:?} {order}"), filter));
        }
    }
    all
}

/// Every instruction set that this machine can run.
pub fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let levels = [
        best.as_sse2().map(Level::Sse2),
        best.as_avx2().map(Level::Avx2),
        best.as_avx512().map(Level::Avx512),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let levels = [Some(best)];
    levels.into_iter().flatten().collect()
}

pub fn noise(samples: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..samples).map(|_| 2.0 * random.f64() - 1.0).collect()
}

/// A full-scale sine of `cycles` a frame.
pub fn sine(cycles: f64, frames: usize) -> Vec<f64> {
    let angles = (0..frames).map(|frame| TAU * (cycles * frame as f64).fract());
    angles.map(f64::sin).collect()
}

pub fn push_all<T: Sample>(converter: &mut Converter, input: &[T]) -> Vec<T> {
    let channels = converter.channels();
    let frames = converter.output_frames_for(input.len() / channels);
    let mut output = vec![T::default(); frames * channels];
    assert_eq!(converter.push(input, &mut output), Ok(frames));
    output
}

/// Plays `input` at `speeds`, and drops what was read from its front.
pub fn play(reader: &mut Varispeed, input: &mut &[f64], speeds: &[f64]) -> Vec<f64> {
    let mut output = vec![f64::NAN; speeds.len() * reader.channels()];
    let needed = reader.input_frames_for(speeds).unwrap();
    let (now, later) = input.split_at(needed * reader.channels());
    assert_eq!(reader.pull(now, speeds, &mut output), Ok(needed));
    *input = later;
    output
}

/// Records `input` at `rates`, and drops what was read from its front.
pub fn record(writer: &mut Sampler, input: &mut &[f64], rates: &[f64]) -> Vec<f64> {
    let frames = writer.output_frames_for(rates).unwrap();
    let mut output = vec![f64::NAN; frames * writer.channels()];
    let (now, later) = input.split_at(rates.len() * writer.channels());
    assert_eq!(writer.push(now, rates, &mut output), Ok(frames));
    *input = later;
    output
}

/// The largest difference, or NaN if either signal holds one.
pub fn worst_error(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let errors = found.iter().zip(expected).map(|(a, b)| (a - b).abs());
    errors.max_by(f64::total_cmp).unwrap()
}

/// Fits a sine of `cycles` a frame by least squares. Returns its amplitude, and what is left.
pub fn fit_tone(signal: &[f64], cycles: f64) -> (f64, Vec<f64>) {
    let basis = |frame: usize| (TAU * (cycles * frame as f64).fract()).sin_cos();
    let [mut ss, mut sc, mut cc, mut ys, mut yc] = [0.0; 5];
    for (frame, y) in signal.iter().enumerate() {
        let (s, c) = basis(frame);
        (ss, sc, cc) = (ss + s * s, sc + s * c, cc + c * c);
        (ys, yc) = (ys + y * s, yc + y * c);
    }
    let determinant = ss * cc - sc * sc;
    let (a, b) = (
        (ys * cc - yc * sc) / determinant,
        (yc * ss - ys * sc) / determinant,
    );
    let rest: Vec<f64> = (signal.iter().enumerate())
        .map(|(frame, y)| y - a * basis(frame).0 - b * basis(frame).1)
        .collect();
    (a.hypot(b), rest)
}

/// Power, in dB of a full-scale sine's.
pub fn level_db(signal: &[f64]) -> f64 {
    10.0 * (2.0 * signal.iter().map(|y| y * y).sum::<f64>() / signal.len() as f64).log10()
}

/// Cuts `0..frames` into seeded blocks, many of them of 0 or 1 frame.
pub fn random_blocks(frames: usize, seed: u64) -> Vec<std::ops::Range<usize>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut blocks, mut start) = (Vec::new(), 0);
    while start < frames {
        let most = [1, 20, 700][random.usize(..3)];
        let end = frames.min(start + random.usize(..=most));
        blocks.push(start..end);
        start = end;
    }
    blocks
}
