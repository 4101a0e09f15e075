//! A place on the tape, a lag and a length. All three count frames, and none can stand for another.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// A frame, by its number since the last reset. It is also the time at which that frame is live.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(pub i64);

/// How far a place lies behind live. With Look-Ahead it can be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lag(pub i64);

/// A stretch of tape or of time, or a jump, which is positive towards live.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Length(pub i64);

/// The host's frames in a second.
#[derive(Clone, Copy, Debug)]
pub struct SampleRate(pub f64);

impl SampleRate {
    pub fn ms(self, milliseconds: f64) -> Length {
        Length((milliseconds * (1e-3 * self.0)) as i64)
    }

    pub fn seconds(self, seconds: f64) -> Length {
        Length((seconds * self.0) as i64)
    }
}

impl Place {
    /// A time that never comes. A length can still be added to it.
    pub const NEVER: Self = Self(i64::MAX / 4);

    /// A time before any recording.
    pub const LONG_AGO: Self = Self(i64::MIN / 4);

    pub fn lag_behind(self, live: Self) -> Lag {
        Lag(live.0 - self.0)
    }

    /// For sums with positions between frames.
    pub fn position(self) -> f64 {
        self.0 as f64
    }
}

impl Lag {
    pub const LIVE: Self = Self(0);

    pub fn frames(self) -> f64 {
        self.0 as f64
    }
}

impl Length {
    pub const ZERO: Self = Self(0);

    /// Rounded towards zero.
    pub fn scaled(self, factor: f64) -> Self {
        Self((self.frames() * factor) as i64)
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub fn frames(self) -> f64 {
        self.0 as f64
    }

    /// As a number of frames to loop over; none if it is negative.
    pub fn count(self) -> usize {
        self.0.max(0) as usize
    }

    pub fn of(frames: usize) -> Self {
        Self(frames as i64)
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident: $left:ident $op:tt $right:ident = $result:ident;)*) => {$(
        impl $trait<$right> for $left {
            type Output = $result;
            #[inline]
            fn $method(self, other: $right) -> $result {
                $result(self.0 $op other.0)
            }
        }
    )*};
}

arithmetic! {
    Add add: Place + Length = Place;
    Sub sub: Place - Length = Place;
    Sub sub: Place - Place = Length;
    Sub sub: Place - Lag = Place;
    Add add: Lag + Length = Lag;
    Sub sub: Lag - Length = Lag;
    Sub sub: Lag - Lag = Length;
    Add add: Length + Length = Length;
    Sub sub: Length - Length = Length;
}

impl AddAssign<Length> for Place {
    fn add_assign(&mut self, length: Length) {
        self.0 += length.0;
    }
}

impl SubAssign<Length> for Place {
    fn sub_assign(&mut self, length: Length) {
        self.0 -= length.0;
    }
}

impl Neg for Length {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<i64> for Length {
    type Output = Self;
    fn mul(self, factor: i64) -> Self {
        Self(self.0 * factor)
    }
}

impl Div<i64> for Length {
    type Output = Self;
    fn div(self, divisor: i64) -> Self {
        Self(self.0 / divisor)
    }
}
