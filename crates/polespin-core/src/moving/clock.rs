//! How fast the filter's clock runs.

use fearless_simd::{f64x8, prelude::*};

/// The half-width of the rounded corner, in speed.
const KNEE: f64 = 0.05;

/// What makes the slope of the corner's cubic meet those of the lines on both sides.
const KNEE_BEND: f64 = 1.0 / (6.0 * KNEE * KNEE);

/// The speed up to which the clock ticks exactly with the irregular side.
pub(super) const BELOW_KNEE: f64 = 1.0 - KNEE;

/// The ticks of a [`Varispeed`](crate::Varispeed)'s filter in one output frame at `speed`.
///
/// The filter's Nyquist frequency is this times the output's. It is `min(speed, 1)` with the corner
/// rounded from 0.95 to 1.05: a sharp corner would leave noise at -85 dB whenever the speed
/// crossed it.
#[inline(always)]
pub fn clock_rate(speed: f64) -> f64 {
    let depth = (KNEE - (speed - 1.0).abs()).max(0.0);
    speed.min(1.0) - depth * depth * depth * KNEE_BEND
}

/// [`clock_rate`] for a group of speeds.
#[inline(always)]
pub(super) fn clock_rates<S: Simd>(speeds: f64x8<S>) -> f64x8<S> {
    let depths = (-(speeds - 1.0).abs() + KNEE).max(0.0);
    speeds.min(1.0) - depths * depths * depths * KNEE_BEND
}

/// Which rate the filter follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clock {
    /// The slower of the two, so that nothing aliases.
    Slower,
    /// That of the regular side, whatever the speed.
    Regular,
}

impl Clock {
    #[inline(always)]
    pub(super) fn rate(self, speed: f64) -> f64 {
        match self {
            Self::Slower => clock_rate(speed),
            Self::Regular => 1.0,
        }
    }
}
