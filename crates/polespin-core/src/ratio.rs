//! A fixed conversion ratio, kept as an exact fraction.

use crate::Error;

/// The largest ratio, and the inverse of the smallest.
pub(crate) const MAX_SPEED: f64 = 256.0;

/// The largest term of a fraction. It leaves 64-bit phase arithmetic room for a chunk of frames.
pub(crate) const MAX_TERM: u64 = 1 << 54;

/// So many input frames for so many output frames, from 1/256 to 256.
///
/// The fraction is exact, so a conversion between whole-numbered rates never slips a frame.
/// It is the inverse of what rubato and libsamplerate call the ratio.
///
/// ```
/// use polespin_core::Ratio;
///
/// let ratio = Ratio::from_rates(44_100.0, 48_000.0)?;
/// assert_eq!((ratio.input_frames(), ratio.output_frames()), (147, 160));
/// assert_eq!(ratio.output_len(44_100), 48_000);
/// # Ok::<(), polespin_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    input: u64,
    output: u64,
}

impl Ratio {
    /// The ratio that takes audio from one sample rate to another. Rates may be fractional.
    ///
    /// # Errors
    /// [`Error::Rate`] for a rate that is not positive and finite, and [`Error::Ratio`].
    pub fn from_rates(input_hz: f64, output_hz: f64) -> Result<Self, Error> {
        for hz in [input_hz, output_hz] {
            if !(hz.is_finite() && hz > 0.0) {
                return Err(Error::Rate(hz));
            }
        }
        let is_whole = |hz: f64| hz.fract() == 0.0 && hz <= MAX_TERM as f64;
        if is_whole(input_hz) && is_whole(output_hz) {
            Self::from_frames(input_hz as u64, output_hz as u64)
        } else {
            Self::from_speed(input_hz / output_hz)
        }
    }

    /// The ratio that turns `input` frames into `output` frames.
    ///
    /// # Errors
    /// [`Error::Ratio`] outside 1/256 to 256.
    pub fn from_frames(input: u64, output: u64) -> Result<Self, Error> {
        let speed = check_range(input as f64 / output as f64)?;
        let common = greatest_common_divisor(input, output);
        let (input, output) = (input / common, output / common);
        if input.max(output) > MAX_TERM {
            return Self::from_speed(speed);
        }
        Ok(Self { input, output })
    }

    /// The ratio with `speed` input frames per output frame: the paper's `1 / T_in`.
    ///
    /// It is the first fraction of the continued-fraction expansion that rounds to `speed`, so
    /// `25.0 / 24.0` becomes exactly 25/24.
    ///
    /// # Errors
    /// [`Error::Ratio`] outside 1/256 to 256.
    pub fn from_speed(speed: f64) -> Result<Self, Error> {
        const SCALE: u128 = 1 << 64;
        let (mut above, mut below) = ((check_range(speed)? * SCALE as f64) as u128, SCALE);
        let (mut older, mut best) = ((0, 1), (1_u128, 0_u128));
        while below != 0 && best.0 as f64 / best.1 as f64 != speed {
            let term = above / below;
            let next = (term * best.0 + older.0, term * best.1 + older.1);
            if next.0.max(next.1) > u128::from(MAX_TERM) {
                break;
            }
            (older, best) = (best, next);
            (above, below) = (below, above % below);
        }
        Ok(Self {
            input: best.0 as u64,
            output: best.1 as u64,
        })
    }

    /// Input frames per output frame.
    pub fn speed(self) -> f64 {
        self.input as f64 / self.output as f64
    }

    /// The numerator of [`speed`](Self::speed), in lowest terms.
    pub fn input_frames(self) -> u64 {
        self.input
    }

    /// The denominator of [`speed`](Self::speed), in lowest terms.
    pub fn output_frames(self) -> u64 {
        self.output
    }

    /// The frames of the faster side after which both sides' frames meet again.
    pub(crate) fn period(self) -> u64 {
        self.input.max(self.output)
    }

    /// The length of a clip of `input_frames` after conversion, rounded to the nearest frame.
    pub fn output_len(self, input_frames: u64) -> u64 {
        let (input, output) = (u128::from(self.input), u128::from(self.output));
        u64::try_from((2 * u128::from(input_frames) * output + input) / (2 * input))
            .unwrap_or(u64::MAX)
    }
}

fn check_range(speed: f64) -> Result<f64, Error> {
    if (1.0 / MAX_SPEED..=MAX_SPEED).contains(&speed) {
        Ok(speed)
    } else {
        Err(Error::Ratio(speed))
    }
}

fn greatest_common_divisor(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
