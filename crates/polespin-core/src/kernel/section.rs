//! The arithmetic of one second-order section, on any vector: all that the kernels multiply.
//!
//! With `DIRECT`, the feedback is a direct-form section's two coefficients, which takes two
//! multiplications a tick. Without, it is the complex pole, which takes four.

use fearless_simd::prelude::*;

use super::lanes::Pair;

/// A tick of the up form, which takes in `sample`.
#[inline(always)]
pub(crate) fn tick_up<S: Simd, V: SimdFloat<S>, const DIRECT: bool>(
    [first, second]: [V; 2],
    [near, far]: [V; 2],
    sample: V,
) -> [V; 2] {
    let fed = first.mul_add(near, second.mul_add(far, sample));
    if DIRECT {
        [fed, first]
    } else {
        [fed, second.mul_sub(near, first * far)]
    }
}

/// A tick of the down form, whose output is the first state before it.
#[inline(always)]
pub(crate) fn tick_down<S: Simd, V: SimdFloat<S>, const DIRECT: bool>(
    [first, second]: [V; 2],
    [near, far]: [V; 2],
) -> [V; 2] {
    if DIRECT {
        [first.mul_add(near, second), first * far]
    } else {
        multiply([first, second], [near, far])
    }
}

/// The up form's output, through two taps.
#[inline(always)]
pub(crate) fn tapped<S: Simd, V: SimdFloat<S>>([first, second]: [V; 2], [a, b]: [V; 2]) -> V {
    first.mul_add(a, second * b)
}

/// The down form's state, with `sample` added through two taps.
#[inline(always)]
pub(crate) fn kicked<S: Simd, V: SimdFloat<S>>(
    [first, second]: [V; 2],
    [a, b]: [V; 2],
    sample: V,
) -> [V; 2] {
    [a.mul_add(sample, first), b.mul_add(sample, second)]
}

/// A matrix, given by its columns, times a vector.
#[inline(always)]
pub(crate) fn transform<S: Simd, V: SimdFloat<S, Element = f64>>(
    simd: S,
    matrix: &[Pair; 2],
    [a, b]: [V; 2],
) -> [V; 2] {
    let ([aa, ab], [ba, bb]) = (matrix[0].load::<S, V>(simd), matrix[1].load::<S, V>(simd));
    [a.mul_add(aa, b * ba), a.mul_add(ab, b * bb)]
}

/// The complex product.
#[inline(always)]
pub(crate) fn multiply<S: Simd, V: SimdFloat<S>>([a, b]: [V; 2], [c, d]: [V; 2]) -> [V; 2] {
    [a.mul_sub(c, b * d), b.mul_add(c, a * d)]
}
