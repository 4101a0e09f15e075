//! Eight branches side by side in memory, and the number types that they are computed in.

use bytemuck::Pod;
use fearless_simd::{SimdFloatElement, f32x8, f32x16, f64x4, f64x8, prelude::*};
use num_complex::Complex64;

use super::register::Register;
use super::vector::Vector;
use crate::sample::Float;

/// The branches in one bank. Order 16 fills a bank.
pub(crate) const LANES: usize = 8;

/// What the kernels compute in: `f64`, or `f32` for [`Quality::Fast`](crate::Quality::Fast).
pub(crate) trait Lane: SimdFloatElement + Float + Pod {
    const IS_SINGLE: bool = size_of::<Self>() == 4;

    /// A state below this is set to zero, long before a slow decay makes it subnormal.
    const SMALLEST: Self;

    /// A whole bank.
    type Bank<S: Simd>: Vector<S, Element = Self>;

    /// 32 bytes: half a bank of `f64`, or a whole one of `f32`.
    type Short<S: Simd>: Vector<S, Element = Self> + Register<S>;

    /// 64 bytes.
    type Long<S: Simd>: Register<S, Element = Self>;

    /// The numbers of [`Long`](Self::Long), in memory.
    type Line: Pod;

    /// The lanes of [`Long`](Self::Long).
    const LONG_LANES: usize = 64 / size_of::<Self>();

    /// The lanes of [`Short`](Self::Short).
    const SHORT_LANES: usize = 32 / size_of::<Self>();
}

impl Lane for f64 {
    const SMALLEST: Self = 1e-30;
    type Bank<S: Simd> = f64x8<S>;
    type Short<S: Simd> = f64x4<S>;
    type Long<S: Simd> = f64x8<S>;
    type Line = [f64; 8];
}

impl Lane for f32 {
    const SMALLEST: Self = 1e-20;
    type Bank<S: Simd> = f32x8<S>;
    type Short<S: Simd> = f32x8<S>;
    type Long<S: Simd> = f32x16<S>;
    type Line = [f32; 16];
}

/// Which [`Lane`] a filter allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Double,
    Single,
}

impl Precision {
    /// Each input frame in a tick rounds a sum once more. Far above this speed, that noise would
    /// take `f32` under 120 dB.
    pub const MAX_SINGLE_SPEED: f64 = 24.0;

    pub fn at_speed(self, speed: f64) -> Self {
        if speed > Self::MAX_SINGLE_SPEED {
            Self::Double
        } else {
            self
        }
    }
}

/// Two numbers for each branch of a bank: a second-order state, two taps, or a complex number.
/// It starts on a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Pair<E = f64>(pub [[E; LANES]; 2]);

impl<E: Lane> Pair<E> {
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.0[0][lane].to_f64(), self.0[1][lane].to_f64())
    }

    pub fn set_lane(&mut self, lane: usize, value: Complex64) {
        self.0[0][lane] = E::from_f64(value.re);
        self.0[1][lane] = E::from_f64(value.im);
    }

    #[inline]
    pub fn cast<To: Lane>(&self) -> Pair<To> {
        Pair(self.0.map(|row| row.map(|x| To::from_f64(x.to_f64()))))
    }

    #[inline(always)]
    pub fn load<S: Simd, V: SimdFloat<S, Element = E>>(&self, simd: S) -> [V; 2] {
        [
            V::from_slice(simd, &self.0[0][..V::LEN]),
            V::from_slice(simd, &self.0[1][..V::LEN]),
        ]
    }

    #[inline(always)]
    pub fn store<S: Simd, V: SimdFloat<S, Element = E>>(&mut self, [first, second]: [V; 2]) {
        first.store_slice(&mut self.0[0][..V::LEN]);
        second.store_slice(&mut self.0[1][..V::LEN]);
    }
}

/// Numbers that start on a cache line, so that no vector load spans two.
pub(crate) struct Aligned<E>(Box<[E]>);

impl<E: Lane> Aligned<E> {
    const SLACK: usize = 64 / size_of::<E>();

    pub fn zeros(len: usize) -> Self {
        Self(vec![E::default(); len + Self::SLACK].into())
    }

    #[inline]
    fn range(&self) -> std::ops::Range<usize> {
        let start = self.0.as_ptr().align_offset(64).min(Self::SLACK);
        start..start + self.0.len() - Self::SLACK
    }
}

impl<E: Lane> std::ops::Deref for Aligned<E> {
    type Target = [E];

    #[inline]
    fn deref(&self) -> &[E] {
        &self.0[self.range()]
    }
}

impl<E: Lane> std::ops::DerefMut for Aligned<E> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [E] {
        let range = self.range();
        &mut self.0[range]
    }
}

impl<E: Lane> Clone for Aligned<E> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.len());
        copy.copy_from_slice(self);
        copy
    }
}
