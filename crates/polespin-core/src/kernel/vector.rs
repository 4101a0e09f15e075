//! A bank of branches in vector registers, and the sums across its lanes.

use std::hint::cold_path;

use fearless_simd::{f32x4, f32x8, f64x2, f64x4, f64x8, prelude::*};

use super::lanes::Lane;

/// A whole bank in registers, or its lower half when the upper one is unused.
///
/// A vector's lanes are added in one order, however many vectors are summed together. So the
/// output does not depend on how frames fall into groups.
pub(crate) trait Vector<S: Simd>: SimdFloat<S, Element: Lane> {
    /// The same lanes in `f64`.
    type Exact: Vector<S, Element = f64>;

    /// Whether it takes a single register, which leaves many to spare.
    const IS_NATIVE: bool = Self::LEN * size_of::<Self::Element>() <= S::u8s::LEN;

    fn rounded(exact: Self::Exact) -> Self;

    fn sum(self, simd: S) -> Self::Element;

    /// Writes the sum of each vector's lanes to `to`: on top of it if `add`.
    fn sum_two(simd: S, vectors: [Self; 2], to: &mut [Self::Element; 2], add: bool);
}

#[inline(always)]
fn put<S: Simd, V: SimdFloat<S>>(simd: S, mut sums: V, to: &mut [V::Element], add: bool) {
    if add {
        cold_path();
        sums += V::from_slice(simd, to);
    }
    sums.store_slice(to);
}

/// Keeps the compiler from x86's horizontal addition, which is far slower than two shuffles.
#[inline(always)]
pub(super) fn add_apart<S: Simd, V: SimdFloat<S>>(even: V, odd: V) -> V {
    even + V::Element::default() + odd
}

impl<S: Simd> Vector<S> for f64x4<S> {
    type Exact = Self;

    #[inline(always)]
    fn rounded(exact: Self) -> Self {
        exact
    }

    #[inline(always)]
    fn sum(self, _: S) -> f64 {
        let (low, high) = (self + self.slide_within_blocks::<1>(self)).split();
        (low + high)[0]
    }

    #[inline(always)]
    fn sum_two(simd: S, [a, b]: [Self; 2], to: &mut [f64; 2], add: bool) {
        let is_even = <Self as SimdBase<S>>::Mask::from_bitmask(simd, 0x5);
        let (low, high) = add_apart(is_even.select(a, b), a.slide_within_blocks::<1>(b)).split();
        put(simd, low + high, to, add);
    }
}

impl<S: Simd> Vector<S> for f64x8<S> {
    type Exact = Self;

    #[inline(always)]
    fn rounded(exact: Self) -> Self {
        exact
    }

    #[inline(always)]
    fn sum(self, simd: S) -> f64 {
        if Self::IS_NATIVE {
            return interleaved_sums(simd, self, self)[0];
        }
        fold(self).sum(simd)
    }

    #[inline(always)]
    fn sum_two(simd: S, [a, b]: [Self; 2], to: &mut [f64; 2], add: bool) {
        if Self::IS_NATIVE {
            return put(simd, interleaved_sums(simd, a, b), to, add);
        }
        f64x4::sum_two(simd, [fold(a), fold(b)], to, add);
    }
}

#[inline(always)]
fn fold<S: Simd>(vector: f64x8<S>) -> f64x4<S> {
    let (low, high) = vector.split();
    low + high
}

/// Merges two full registers first, so that they share the steps across 128-bit blocks.
#[inline(always)]
fn interleaved_sums<S: Simd>(simd: S, a: f64x8<S>, b: f64x8<S>) -> f64x2<S> {
    let is_even = <f64x8<S> as SimdBase<S>>::Mask::from_bitmask(simd, 0x55);
    let (low, high) = fold(is_even.select(a, b) + a.slide_within_blocks::<1>(b)).split();
    low + high
}

/// The two sums, in the lowest lanes.
#[inline(always)]
fn single_sums<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> f32x4<S> {
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    let (a, b) = (a_low + a_high, b_low + b_high);
    let halves = a.zip_low(b) + a.zip_high(b);
    halves + halves.slide::<2>(halves)
}

impl<S: Simd> Vector<S> for f32x8<S> {
    type Exact = f64x8<S>;

    #[inline(always)]
    fn rounded(exact: f64x8<S>) -> Self {
        let (low, high) = exact.split();
        low.narrow(high)
    }

    #[inline(always)]
    fn sum(self, _: S) -> f32 {
        single_sums(self, self)[0]
    }

    #[inline(always)]
    fn sum_two(_: S, [a, b]: [Self; 2], to: &mut [f32; 2], add: bool) {
        debug_assert!(!add, "a filter in f32 has one bank");
        *to = bytemuck::cast(single_sums(a, b).bitcast::<f64x2<S>>()[0]);
    }
}
