//! Gain, dither, rounding and clipping.

use crate::audio::{SampleFormat, Samples};

/// Added to a value below 2^51, this leaves it rounded to the nearest integer in the low bits.
/// Unlike `round` and `as`, an addition vectorises on every CPU.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
const DITHER_SEED: u64 = 1;

pub struct Quantiser {
    /// Full scale in steps, or `None` for float output.
    full_scale: Option<f64>,
    gain: f64,
    dither: Option<fastrand::Rng>,
    /// In steps. Zeros without dither.
    noise: Vec<f32>,
    integers: Vec<i32>,
    floats: Vec<f64>,
    clipped: u64,
}

impl Quantiser {
    /// Takes audio that was stored as `source` and has been `resampled` or not.
    ///
    /// Given the audio's range, it lowers the gain as far as is needed for nothing to clip.
    pub fn new(
        source: SampleFormat,
        target: SampleFormat,
        resampled: bool,
        range: Option<Range>,
    ) -> Self {
        let bits = target.integer_bits();
        let full_scale = bits.map(|bits| f64::from(bits - 1).exp2());
        let shortened = source.integer_bits().is_none() || source.integer_bits() > bits;
        let can_dither = matches!(target, SampleFormat::Int8 | SampleFormat::Int16);
        let gain = range.map_or(1.0, |range| {
            let step = full_scale.map_or(0.0, f64::recip);
            let headroom = if can_dither { step } else { 0.0 };
            let exact = !resampled && !shortened && range.high < 1.0;
            let high = (1.0 - step - headroom) / range.high.abs();
            let low = (1.0 - headroom) / range.low.abs();
            if exact { 1.0 } else { high.min(low).min(1.0) }
        });
        let dither = can_dither && (resampled || shortened || gain != 1.0);
        Self {
            full_scale,
            gain,
            dither: dither.then(|| fastrand::Rng::with_seed(DITHER_SEED)),
            noise: Vec::new(),
            integers: Vec::new(),
            floats: Vec::new(),
            clipped: 0,
        }
    }

    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// The samples so far that did not fit.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    pub fn run<'a>(&'a mut self, samples: &'a [f64]) -> Samples<'a> {
        let Some(full_scale) = self.full_scale else {
            if self.gain == 1.0 {
                return Samples::Float(samples);
            }
            self.floats.clear();
            self.floats.extend(samples.iter().map(|x| x * self.gain));
            return Samples::Float(&self.floats);
        };
        self.noise.resize(samples.len(), 0.0);
        if let Some(rng) = &mut self.dither {
            // The difference of two uniform values is triangular over two steps.
            self.noise.fill_with(|| {
                let bits = rng.u32(..);
                ((bits >> 16) as i32 - (bits & 0xffff) as i32) as f32 / 65536.0
            });
        }
        let scale = full_scale * self.gain;
        let (low, high) = (ROUNDER - full_scale, ROUNDER + full_scale - 1.0);
        let mut clipped = 0;
        self.integers.resize(samples.len(), 0);
        for ((integer, sample), noise) in self.integers.iter_mut().zip(samples).zip(&self.noise) {
            let rounded = (sample * scale + f64::from(*noise)) + ROUNDER;
            let limited = larger(smaller(rounded, high), low);
            clipped += u64::from(limited != rounded);
            *integer = limited.to_bits() as i32;
        }
        self.clipped += clipped;
        Samples::Integer(&self.integers)
    }
}

/// The lowest and the highest sample, and zero between them.
#[derive(Clone, Copy, Default)]
pub struct Range {
    low: f64,
    high: f64,
}

impl Range {
    pub fn include(&mut self, samples: &[f64]) {
        for &sample in samples {
            self.low = smaller(sample, self.low);
            self.high = larger(sample, self.high);
        }
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.include(&[other.low, other.high]);
        self
    }

    pub fn peak(self) -> f64 {
        self.high.max(-self.low)
    }
}

// `f64::min` and `f64::max` take several instructions for the sake of NaN; these take one.
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Replaces what is not audio with silence, and returns how many samples that was.
///
/// One NaN would fill the rest of the file, since the filter is recursive.
pub fn silence_invalid(samples: &mut [f64]) -> u64 {
    /// Far above any audio, and low enough for the filter's output to fit an `f32`.
    const LIMIT: f64 = 1e30;
    let mut count = 0;
    for sample in samples {
        let valid = sample.abs() <= LIMIT;
        count += u64::from(!valid);
        *sample = if valid { *sample } else { 0.0 };
    }
    count
}
