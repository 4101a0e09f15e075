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
    /// Whether it takes a single register, which leaves many to spare.
    const IS_NATIVE: bool = Self::LEN <= S::f64s::LEN;

    /// Adds the lanes down to four.
    fn fold(self) -> f64x4<S>;

    #[inline(always)]
    fn sum(self) -> f64 {
        let (low, high) = self.fold().split();
        let halves = low + high;
        halves[0] + halves[1]
    }

    /// The sums of the lanes of two vectors.
    #[inline(always)]
    fn sum_two(simd: S, a: Self, b: Self) -> f64x2<S> {
        let interleaved = if Self::IS_NATIVE && Self::LEN == LANES {
            let is_even = Self::Mask::from_bitmask(simd, 0x55);
            (is_even.select(a, b) + a.slide_within_blocks::<1>(b)).fold()
        } else {
            let (a, b) = (a.fold(), b.fold());
            let even = f64x4::load_array(simd, [a[0], b[0], a[2], b[2]]);
            let odd = f64x4::load_array(simd, [a[1], b[1], a[3], b[3]]);
            // Adding zero keeps the compiler from x86's horizontal addition, which is far slower.
            even + 0.0 + odd
        };
        let (low, high) = interleaved.split();
        low + high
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

/// A matrix, given by its columns, times a vector.
#[inline(always)]
pub(crate) fn transform<S: Simd, V: Vector<S>>(
    simd: S,
    matrix: &[Pair; 2],
    [a, b]: [V; 2],
) -> [V; 2] {
    let ([aa, ab], [ba, bb]) = (matrix[0].load::<S, V>(simd), matrix[1].load::<S, V>(simd));
    [a.mul_add(aa, b * ba), a.mul_add(ab, b * bb)]
}

/// The complex product.
#[inline(always)]
pub(crate) fn multiply<S: Simd, V: Vector<S>>([a, b]: [V; 2], [c, d]: [V; 2]) -> [V; 2] {
    [a.mul_sub(c, b * d), b.mul_add(c, a * d)]
}
