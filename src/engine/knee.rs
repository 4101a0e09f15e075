//! A wider knee in the filter's clock, for a speed that passes 1 quickly.
//!
//! The clock follows the speed up to 1 and no further, so the filter's delay has a corner there.
//! The converter rounds it over a small range of speed, which a scratch crosses in a few frames: a
//! click. Here the cutoff dips for a moment, so that the rounding always takes long enough.

use polespin_core::clock_rate;

/// The half-width of the converter's own knee, in speed.
const NARROWEST: f64 = 0.05;

/// A knee that is less than this wide for the acceleration adds nothing to the converter's.
const NEGLIGIBLE: f64 = 0.3 * NARROWEST;

/// The half-width of the rounding, in frames. With more, the dip itself begins to be heard.
const FRAMES: f64 = 9.0;

/// Whether any of these speeds is far enough from the last for a dip. Mostly none is.
pub fn may_dip(speeds: &[f64]) -> bool {
    // Folding vectorises, where stopping at the first would not.
    let is_quick = |(a, b): (&f64, &f64)| FRAMES * (b - a).abs() > NEGLIGIBLE;
    let masks = speeds
        .iter()
        .zip(&speeds[1..])
        .map(|pair| u64::from(is_quick(pair)).wrapping_neg());
    masks.fold(0, |any, mask| any | mask) != 0
}

/// Whether the cutoff dips on a frame with this speed, after one with the speed `before`.
#[inline]
pub fn is_in_knee(before: f64, speed: f64) -> bool {
    let width = FRAMES * (speed - before).abs();
    (width > NEGLIGIBLE) & ((speed - 1.0).abs() < width + NARROWEST)
}

/// The factor on the cutoff for such a frame, 0.8 to 1.
pub fn dip(before: f64, speed: f64) -> f64 {
    let asked = FRAMES * (speed - before).abs();
    // Softly, no narrower than the converter's knee and no wider than reaches down to speed 0.
    let width = (NARROWEST.powi(4) + asked.tanh().powi(4))
        .powf(0.25)
        .min(1.0);
    let depth = (width - (speed - 1.0).abs()).max(0.0);
    let rate = speed.min(1.0) - depth.powi(3) / (6.0 * width * width);
    if depth > 0.0 {
        (rate / clock_rate(speed)).min(1.0)
    } else {
        1.0
    }
}
