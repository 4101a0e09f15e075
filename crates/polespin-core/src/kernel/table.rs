//! `r exp(p t)` for any `t` within one tick, as a short polynomial in each of a few segments.

use arrayvec::ArrayVec;
use fearless_simd::{f64x8, prelude::*, u64x8};
use num_complex::Complex64;

use super::lanes::{LANES, Lane, Pair};
use super::section::multiply;
use super::vector::Vector;
use crate::filter::Branch;

/// The largest pole magnitude for which the polynomials hold to 1e-7. For the presets they hold
/// to 2e-10.
pub(crate) const MAX_POLE: f64 = 10.0;

/// Segments in a tick. They are centred on its start, its end and the points between.
const SEGMENTS: usize = 32;
const TERMS: usize = 5;

/// Adding this to a time rounds it to a segment's centre, with the index in the lowest bits.
const ROUNDER: f64 = (1_u64 << 52) as f64 / SEGMENTS as f64;

/// Times are worked out in groups of this many.
pub(crate) const GROUP: usize = 8;

/// The modes of one bank.
#[derive(Clone)]
pub(crate) struct Table<E = f64> {
    segments: [[Pair<E>; TERMS]; SEGMENTS + 1],
    inverse_residues: Pair,
    /// The taps that read the step response's modes, `r exp(p t) / p`, from these.
    pub step_taps: Pair<E>,
}

impl<E: Lane> Table<E> {
    /// A cubic is as exact as `f32`.
    const USED_TERMS: usize = if E::IS_SINGLE { TERMS - 1 } else { TERMS };

    /// Tabulates up to a bank of `branches`, and silences the other lanes.
    pub fn new(branches: &[Branch]) -> Self {
        let mut table = Self {
            segments: [[Pair::default(); TERMS]; SEGMENTS + 1],
            inverse_residues: Pair::default(),
            step_taps: Pair::default(),
        };
        for (lane, &Branch { pole, residue }) in branches.iter().enumerate().take(LANES) {
            let polynomial = polynomial(pole, Self::USED_TERMS);
            let (advance, mut mode) = ((pole / SEGMENTS as f64).exp(), residue);
            for segment in &mut table.segments {
                for (term, value) in segment.iter_mut().zip(polynomial) {
                    term.set_lane(lane, mode * value);
                }
                mode *= advance;
            }
            table.inverse_residues.set_lane(lane, inverse(residue));
            table.step_taps.set_lane(lane, pole.inv().conj());
        }
        table
    }

    /// `r exp(p t)`, for a time that [`locate`] has split.
    #[inline(always)]
    pub fn mode<S: Simd, V: Vector<S, Element = E>>(
        &self,
        simd: S,
        (segment, offset): (u64, f64),
    ) -> [V; 2] {
        let terms = &self.segments[(segment as usize).min(SEGMENTS)];
        let offset = V::splat(simd, E::from_f64(offset));
        let [mut real, mut imaginary] = terms[Self::USED_TERMS - 1].load::<S, V>(simd);
        for term in terms[..Self::USED_TERMS - 1].iter().rev() {
            let [a, b] = term.load::<S, V>(simd);
            (real, imaginary) = (real.mul_add(offset, a), imaginary.mul_add(offset, b));
        }
        [real, imaginary]
    }
}

impl Table {
    /// `exp(p t)`, rounded once.
    #[inline(always)]
    pub fn decay<S: Simd, V: Vector<S>>(&self, simd: S, span: (u64, f64)) -> [V; 2] {
        let mode = self.mode::<S, V::Exact>(simd, span);
        let [real, imaginary] = multiply(mode, self.inverse_residues.load(simd));
        [V::rounded(real), V::rounded(imaginary)]
    }
}

/// Splits a time from 0 to 1 into a segment and the offset from its centre.
#[inline(always)]
pub(crate) fn locate(time: f64) -> (u64, f64) {
    let rounded = time + ROUNDER;
    (rounded.to_bits() & 0xff, time - (rounded - ROUNDER))
}

/// Up to `N` times, located in a pass of their own so that the kernels do not wait for it.
#[derive(Default)]
pub(crate) struct Times<const N: usize> {
    segments: ArrayVec<u64, N>,
    offsets: ArrayVec<f64, N>,
}

impl<const N: usize> Times<N> {
    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.segments.truncate(len);
        self.offsets.truncate(len);
    }

    /// Does what [`locate`] does, to a group, and appends it.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, times: f64x8<S>) {
        let rounded = times + ROUNDER;
        append(&mut self.segments, &*(rounded.bitcast::<u64x8<S>>() & 0xff));
        append(&mut self.offsets, &*(times - (rounded - ROUNDER)));
    }

    /// A look-up by index.
    #[inline(always)]
    pub fn getter(&self) -> impl Fn(usize) -> (u64, f64) + Copy {
        let (segments, offsets) = (&self.segments[..], &self.offsets[..self.segments.len()]);
        #[inline(always)]
        move |index| (segments[index], offsets[index])
    }
}

/// Adds `values` to a row that was sized for them.
#[inline(always)]
pub(crate) fn append<T: Copy, const N: usize>(row: &mut ArrayVec<T, N>, values: &[T]) {
    let fitted = row.try_extend_from_slice(values);
    debug_assert!(fitted.is_ok());
}

/// `1 / residue`, or zero for a branch that is never heard.
pub(crate) fn inverse(residue: Complex64) -> Complex64 {
    if residue.norm_sqr() > 1e-200 {
        residue.inv()
    } else {
        Complex64::ZERO
    }
}

/// `exp(p t)` around zero: Taylor's series to the sixth power, with the last two terms folded
/// into the others along the fifth Chebyshev polynomial, which cuts the error 16-fold. For fewer
/// `terms`, the next is folded along the fourth.
fn polynomial(pole: Complex64, terms: usize) -> [Complex64; TERMS] {
    let mut series = [Complex64::ONE; TERMS + 2];
    for power in 1..series.len() {
        series[power] = series[power - 1] * pole / power as f64;
    }
    let half_width = 0.5 / SEGMENTS as f64;
    for power in [5, 6] {
        let term = series[power];
        series[power - 2] += term * (20.0 / 16.0) * half_width.powi(2);
        series[power - 4] -= term * (5.0 / 16.0) * half_width.powi(4);
    }
    if terms < TERMS {
        let term = std::mem::take(&mut series[4]);
        series[2] += term * half_width.powi(2);
        series[0] -= term * half_width.powi(4) / 8.0;
    }
    std::array::from_fn(|power| series[power])
}
