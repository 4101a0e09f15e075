//! How fast the filter's clock runs.

/// The half-width of the rounded corner, in speed.
const KNEE: f64 = 0.05;

/// The speed up to which the clock ticks exactly with the irregular side.
pub(super) const BELOW_KNEE: f64 = 1.0 - KNEE;

/// The ticks of a [`Varispeed`](crate::Varispeed)'s filter in one output frame at `speed`.
///
/// The filter's Nyquist frequency is this times the output's. It is `min(speed, 1)` with the corner
/// rounded from 0.95 to 1.05: a sharp corner would leave noise at -85 dB whenever the speed
/// crossed it.
#[inline(always)]
pub fn clock_rate(speed: f64) -> f64 {
    let depth = larger(KNEE - (speed - 1.0).abs(), 0.0);
    smaller(speed, 1.0) - depth * depth * depth * (1.0 / (6.0 * KNEE * KNEE))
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

// `f64::max` and `min` take extra instructions to treat NaN, which never gets here.

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
