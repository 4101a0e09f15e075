//! A wider knee in the filter's clock, for a speed that passes 1 quickly.
//!
//! The clock follows the speed up to 1 and no further, so the filter's delay has a corner there.
//! The converter rounds it over a small range of speed, which a scratch crosses in a few frames: a
//! click. Here the cutoff dips for a moment, so that the rounding always takes long enough.

use polespin_core::clock_rate;

use super::loops::any_of;

/// The half-width of the converter's own knee, in speed.
const NARROWEST: f64 = 0.05;

/// A knee that is less than this wide for the acceleration adds nothing to the converter's.
const NEGLIGIBLE: f64 = 0.3 * NARROWEST;

/// The half-width of the rounding, in frames. With more, the dip itself begins to be heard.
const FRAMES: f64 = 9.0;

/// The half-width of the knee, in speed, that this change from one frame to the next calls for.
#[inline]
fn width_for(before: f64, speed: f64) -> f64 {
    FRAMES * (speed - before).abs()
}

/// Whether any of these speeds is far enough from the last for a dip. Mostly none is.
pub fn may_dip(speeds: &[f64]) -> bool {
    let pairs = speeds.iter().zip(&speeds[1..]);
    any_of(pairs, |(&before, &speed)| {
        width_for(before, speed) > NEGLIGIBLE
    })
}

/// Whether the cutoff dips on a frame with this speed, after one with the speed `before`.
#[inline]
pub fn is_in_knee(before: f64, speed: f64) -> bool {
    let width = width_for(before, speed);
    (width > NEGLIGIBLE) & ((speed - 1.0).abs() < width + NARROWEST)
}

/// The factor on the cutoff for such a frame, 0.8 to 1.
pub fn dip(before: f64, speed: f64) -> f64 {
    let asked = width_for(before, speed);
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
