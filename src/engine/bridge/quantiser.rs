//! Rounding to a word length, in even steps or by the two laws of ITU-T G.711.
//!
//! G.711 has eight segments of sixteen steps, each segment twice as coarse as the last. That is how
//! a float is laid out, so the bits of an `f32` serve as the compressed scale, and other word
//! lengths just cut the same curve into more or fewer cells.

use fastrand::Rng;

use crate::engine::settings::Law;

const SEED: u64 = 0x6469_7468_6572;

/// One segment on the compressed scale: one step of an `f32`'s exponent.
const SEGMENT: i32 = 1 << 23;
/// The compressed scale has eight segments.
const SCALE_BITS: u32 = 26;

/// Mu-law works on biased magnitudes from 1/256 to 1.
const MU_FLOOR: f32 = 1.0 / 256.0;
/// Below this, A-law's steps get no finer.
const A_KNEE: f32 = 1.0 / 128.0;
/// A-law has no level at zero. What lies below this share of its lowest level is kept silent: at
/// 8 bits, all that 16-bit audio would round to zero.
const A_SILENCE: f32 = 1.0 / 16.0;

/// Adding and subtracting this rounds an `f64` to a whole number, without a call or SSE4.1.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// How samples are stored at the bridge rate.
#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    /// The word length with its sign, 2 to 24.
    pub bits: u32,
    pub law: Law,
    pub dither: bool,
}

/// Rounds samples to a [`Format`], and clips them at full scale as a converter does.
#[derive(Clone)]
pub struct Quantiser {
    noise: Rng,
}

impl Quantiser {
    pub fn new() -> Self {
        Self {
            noise: Rng::with_seed(SEED),
        }
    }

    pub fn process(&mut self, samples: &mut [f32], format: Format) {
        let bits = format.bits.clamp(2, 24);
        match format.law {
            Law::Linear => self.round(samples, format.dither, linear(bits)),
            Law::Mu => self.round(samples, format.dither, mu_law(bits)),
            Law::A => self.round(samples, format.dither, a_law(bits, format.dither)),
        }
    }

    /// `law` takes a sample, and the dither to add to it in steps of the size that it falls in.
    fn round(&mut self, samples: &mut [f32], dither: bool, law: impl Fn(f32, f32) -> f32) {
        if dither {
            (samples.iter_mut()).for_each(|x| *x = law(*x, self.triangular()));
        } else {
            samples.iter_mut().for_each(|x| *x = law(*x, 0.0));
        }
    }

    /// The difference of two even draws: -1 to 1.
    fn triangular(&mut self) -> f32 {
        let draws = self.noise.u64(..);
        let difference = (draws >> 40) as i32 - (draws & 0xff_ffff) as i32;
        difference as f32 * (1.0 / (1 << 24) as f32)
    }
}

/// Two's complement: a level at zero, and one more below it than above.
fn linear(bits: u32) -> impl Fn(f32, f32) -> f32 {
    let steps = f64::from(1 << (bits - 1));
    let step = f64::from(2.0 / (1 << bits) as f32);
    move |x, dither| {
        let code = (f64::from(x) * steps + f64::from(dither)).clamp(-steps, steps - 1.0);
        ((code + ROUNDER - ROUNDER) * step) as f32
    }
}

fn mu_law(bits: u32) -> impl Fn(f32, f32) -> f32 {
    let cell = cell_width(bits);
    // The middle of the first cell, which makes zero a level. At 8 bits this is G.711's 33/8192.
    let zero = to_scale(MU_FLOOR) + cell / 2;
    let bias = from_scale(zero);
    move |x, dither| {
        let (place, sign) = dithered(to_scale(x.abs().min(1.0) + bias) - zero, x, dither, cell);
        (from_scale(zero + cell_start(place + cell / 2, cell)) - bias).copysign(sign)
    }
}

fn a_law(bits: u32, is_dithered: bool) -> impl Fn(f32, f32) -> f32 {
    let cell = cell_width(bits);
    // Raised by the knee, the lowest segment lies in one exponent like each of the others.
    let knee = to_scale(A_KNEE);
    let compress = move |magnitude: f32| match magnitude < A_KNEE {
        true => to_scale(magnitude + A_KNEE) - knee,
        false => to_scale(magnitude) - knee + SEGMENT,
    };
    let expand = move |place: i32| match place < SEGMENT {
        true => from_scale(place + knee) - A_KNEE,
        false => from_scale(place + knee - SEGMENT),
    };
    let silence = if is_dithered {
        0.0
    } else {
        expand(cell / 2) * A_SILENCE
    };
    move |x, dither| {
        let (place, sign) = dithered(compress(x.abs().min(1.0)), x, dither, cell);
        let level = expand(cell_start(place, cell) + cell / 2).copysign(sign);
        if x.abs() < silence { 0.0 } else { level }
    }
}

fn to_scale(magnitude: f32) -> i32 {
    magnitude.to_bits().cast_signed()
}

fn from_scale(place: i32) -> f32 {
    f32::from_bits(place.cast_unsigned())
}

/// The width of one code on the compressed scale.
fn cell_width(bits: u32) -> i32 {
    1 << (SCALE_BITS - (bits - 1))
}

/// Where the cell that holds `place` begins, or the top cell.
fn cell_start(place: i32, cell: i32) -> i32 {
    place.min((1 << SCALE_BITS) - 1) & -cell
}

/// Adds dither to the magnitude `place` of the sample `x`, which may take it through zero. Returns
/// the new magnitude, and a number with the new sign.
fn dithered(place: i32, x: f32, dither: f32, cell: i32) -> (i32, f32) {
    // Dither is symmetric, so it need not be mirrored for a negative sample.
    let place = place + (dither * cell as f32) as i32;
    (place.abs(), if place < 0 { -x } else { x })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    const LAWS: [Law; 3] = [Law::Linear, Law::Mu, Law::A];

    fn quantised(mut samples: Vec<f32>, bits: u32, law: Law, dither: bool) -> Vec<f32> {
        Quantiser::new().process(&mut samples, Format { bits, law, dither });
        samples
    }

    /// Holds every whole magnitude below `full_scale` against a table of G.711, given as the end
    /// point and the step of each segment. A value is decoded to the middle of its step.
    fn assert_follows(law: Law, full_scale: i32, first: i32, segments: [(i32, i32); 8]) {
        let mut levels = Vec::new();
        let mut start = first;
        for (end, step) in segments {
            let decoded = |value| start + (value - start) / step * step + step / 2;
            levels.extend((start.max(0)..end).map(decoded));
            start = end;
        }
        levels.resize(full_scale as usize, levels[levels.len() - 1]);
        for sign in [1.0, -1.0] {
            let scaled = |value: i32| sign * value as f32 / full_scale as f32;
            let output = quantised((1..full_scale).map(scaled).collect(), 8, law, false);
            for (value, found) in (1..).zip(output) {
                assert_eq!(found, scaled(levels[value]), "{law:?} of {value}");
            }
        }
    }

    #[test]
    fn eight_bit_mu_law_is_table_2_of_g711() {
        let ends = [31, 95, 223, 479, 991, 2015, 4063, 8159];
        let segments = std::array::from_fn(|segment| (ends[segment], 2 << segment));
        assert_follows(Law::Mu, 8192, -1, segments);
    }

    #[test]
    fn eight_bit_a_law_is_table_1_of_g711() {
        let steps = [2, 2, 4, 8, 16, 32, 64, 128];
        let segments = std::array::from_fn(|segment| (32 << segment, steps[segment]));
        assert_follows(Law::A, 4096, 0, segments);
    }

    #[test]
    fn a_ramp_rises_through_every_code_and_clips_at_full_scale() {
        let ramp: Vec<f32> = (-40_000..40_000)
            .map(|n| (n as f32 + 0.5) / 32_768.0)
            .collect();
        for law in LAWS {
            for bits in 2..=24 {
                let output = quantised(ramp.clone(), bits, law, false);
                assert!(output.is_sorted(), "{law:?}, {bits} bits");
                assert!(output.iter().all(|x| x.abs() <= 1.0));
                if bits <= 10 {
                    let levels = output.iter().filter(|x| **x != 0.0).map(|x| x.to_bits());
                    // Zero takes one linear code, two of mu-law's and none of A-law's.
                    let zeros = [1, 2, 0][law as usize];
                    let count = levels.collect::<BTreeSet<_>>().len();
                    assert_eq!(count + zeros, 1 << bits, "{law:?}, {bits} bits");
                }
            }
        }
    }

    #[test]
    fn silence_stays_silent_without_dither() {
        for law in LAWS {
            for bits in 2..=24 {
                let output = quantised(vec![0.0, -0.0, 1e-12, -1e-12], bits, law, false);
                assert_eq!(output, [0.0; 4], "{law:?}, {bits} bits");
            }
        }
    }

    #[test]
    fn dither_keeps_what_is_smaller_than_a_step() {
        for (law, step) in LAWS
            .into_iter()
            .zip([128.0f32, 4096.0, 2048.0].map(f32::recip))
        {
            for share in [-0.3, 0.0, 0.2] {
                let output = quantised(vec![share * step; 40_000], 8, law, true);
                let mean = output.iter().sum::<f32>() / 40_000.0 / step;
                assert!((mean - share).abs() < 0.01, "{law:?}: {mean} for {share}");
            }
        }
    }
}
