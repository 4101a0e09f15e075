//! Eight branches side by side: in memory, and in vector registers.

use fearless_simd::{f64x2, f64x4, f64x8, prelude::*};
use num_complex::Complex64;

/// The branches in one bank. Order 16 fills a bank.
pub(crate) const LANES: usize = 8;

/// One number for each branch of a bank, on a cache line of its own.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

/// Two numbers for each branch of a bank: a second-order state, two taps, or a complex number.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pair(pub [Lanes; 2]);

impl Pair {
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.0[0].0[lane], self.0[1].0[lane])
    }

    pub fn set_lane(&mut self, lane: usize, value: Complex64) {
        self.0[0].0[lane] = value.re;
        self.0[1].0[lane] = value.im;
    }

    #[inline(always)]
    pub fn load<S: Simd, V: Vector<S>>(&self, simd: S) -> [V; 2] {
        [
            V::from_slice(simd, &self.0[0].0[..V::LEN]),
            V::from_slice(simd, &self.0[1].0[..V::LEN]),
        ]
    }

    #[inline(always)]
    pub fn store<S: Simd, V: Vector<S>>(&mut self, [first, second]: [V; 2]) {
        first.store_slice(&mut self.0[0].0[..V::LEN]);
        second.store_slice(&mut self.0[1].0[..V::LEN]);
    }
}

/// A whole bank in registers, or its lower half when the upper one is unused.
pub(crate) trait Vector<S: Simd>: SimdFloat<S, Element = f64> {
    /// Adds the lanes down to four.
    fn fold(self) -> f64x4<S>;

    /// `a * c + b * d`, added down to four lanes.
    #[inline(always)]
    fn dot([a, b]: [Self; 2], [c, d]: [Self; 2]) -> f64x4<S> {
        a.mul_add(c, b * d).fold()
    }
}

impl<S: Simd> Vector<S> for f64x4<S> {
    #[inline(always)]
    fn fold(self) -> f64x4<S> {
        self
    }
}

impl<S: Simd> Vector<S> for f64x8<S> {
    #[inline(always)]
    fn fold(self) -> f64x4<S> {
        let (low, high) = self.split();
        low + high
    }
}

/// The sums of the lanes of two vectors.
#[inline(always)]
pub(crate) fn sum_two<S: Simd>(simd: S, a: f64x4<S>, b: f64x4<S>) -> f64x2<S> {
    let even = f64x4::load_array(simd, [a[0], b[0], a[2], b[2]]);
    let odd = f64x4::load_array(simd, [a[1], b[1], a[3], b[3]]);
    // Adding zero keeps the compiler from x86's horizontal addition, which is far slower.
    let (low, high) = (even + 0.0 + odd).split();
    low + high
}

/// The complex product.
#[inline(always)]
pub(crate) fn multiply<S: Simd, V: Vector<S>>([a, b]: [V; 2], [c, d]: [V; 2]) -> [V; 2] {
    [a.mul_sub(c, b * d), b.mul_add(c, a * d)]
}
