//! Test signals, and measurements that do not rely on the library.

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
