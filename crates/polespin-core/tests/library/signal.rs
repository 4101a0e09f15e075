//! Test signals, and measurements that do not rely on the library.

use std::f64::consts::TAU;

use polespin_core::{Family, Quality};

pub const FAMILIES: [Family; 4] = [
    Family::Elliptic,
    Family::Chebyshev1,
    Family::Chebyshev2,
    Family::Butterworth,
];

/// A preset with what it promises.
pub struct Promise {
    pub quality: Quality,
    pub order: usize,
    pub ripple_db: f64,
    pub pass_edge: f64,
    pub stop_edge: f64,
    pub rejection_db: f64,
}

const fn promise(quality: Quality, order: usize, figures: [f64; 4]) -> Promise {
    let [ripple_db, pass_edge, stop_edge, rejection_db] = figures;
    Promise {
        quality,
        order,
        ripple_db,
        pass_edge,
        stop_edge,
        rejection_db,
    }
}

pub const PRESETS: [Promise; 4] = [
    promise(Quality::Paper, 9, [0.4, 0.907, 1.090, 69.0]),
    promise(Quality::Standard, 16, [0.01, 0.907, 1.092, 134.0]),
    promise(Quality::High, 24, [0.002, 0.913, 0.998, 173.0]),
    promise(Quality::Master, 32, [0.0001, 0.95, 0.997, 200.0]),
];

/// The preset that computes in `f32`.
pub const FAST: Promise = promise(Quality::Fast, 16, [0.01, 0.907, 1.092, 120.0]);

/// `steps + 1` evenly spaced values, both ends included.
pub fn grid(from: f64, to: f64, steps: usize) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| from + (to - from) * step as f64 / steps as f64)
}

/// The lowest and the highest value.
pub fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| {
        assert!(!value.is_nan());
        (low.min(value), high.max(value))
    })
}

/// A mono sine of amplitude 1, with `frequency` in cycles a frame.
pub fn tone(frequency: f64, frames: usize) -> Vec<f64> {
    // What the product loses in rounding is put back, or a long tone would be noisier than `Master`.
    let cycles = |n: f64| (frequency * n).fract() + frequency.mul_add(n, -(frequency * n));
    (0..frames)
        .map(|n| (TAU * cycles(n as f64)).sin())
        .collect()
}

pub fn noise(samples: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..samples).map(|_| random.f64() - 0.5).collect()
}

/// A signal's level in dB, where a sine of amplitude 1 has 0.
pub fn level_db(signal: impl ExactSizeIterator<Item = f64>) -> f64 {
    let length = signal.len() as f64;
    10.0 * (2.0 * signal.map(|x| x * x).sum::<f64>() / length).log10()
}

pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    extremes(a.iter().zip(b).map(|(a, b)| (a - b).abs()).chain([0.0])).1
}

/// The sine that fits a signal best, and what is left.
pub struct Fit {
    pub gain_db: f64,
    /// The lead over `sin(angle)`, in radians.
    pub phase: f64,
    pub residual_db: f64,
}

/// A least-squares fit. `cycles` gives the phase that the sine has at each index.
pub fn fit_tone(signal: &[f64], cycles: impl Fn(usize) -> f64) -> Fit {
    let basis: Vec<_> = (0..signal.len())
        .map(|n| (TAU * cycles(n).fract()).sin_cos())
        .collect();
    let [mut ss, mut sc, mut cc, mut xs, mut xc] = [0.0; 5];
    for (x, (s, c)) in signal.iter().zip(&basis) {
        [ss, sc, cc, xs, xc] = [ss + s * s, sc + s * c, cc + c * c, xs + x * s, xc + x * c];
    }
    let determinant = ss * cc - sc * sc;
    let (a, b) = (
        (xs * cc - xc * sc) / determinant,
        (xc * ss - xs * sc) / determinant,
    );
    Fit {
        gain_db: 20.0 * a.hypot(b).log10(),
        phase: b.atan2(a),
        residual_db: level_db(
            signal
                .iter()
                .zip(&basis)
                .map(|(x, (s, c))| x - a * s - b * c),
        ),
    }
}
