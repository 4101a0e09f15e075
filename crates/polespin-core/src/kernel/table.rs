//! `r exp(p t)` for any `t` within one tick, as a short polynomial in each of a few segments.

use fearless_simd::{f64x8, prelude::*, u64x8};
use num_complex::Complex64;

use super::lanes::{Pair, Vector, multiply};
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
#[derive(Clone, Debug)]
pub(crate) struct Table {
    segments: [[Pair; TERMS]; SEGMENTS + 1],
    inverse_residues: Pair,
}

impl Default for Table {
    fn default() -> Self {
        Self {
            segments: [[Pair::default(); TERMS]; SEGMENTS + 1],
            inverse_residues: Pair::default(),
        }
    }
}

impl Table {
    /// Tabulates up to a bank of `branches`, and silences the other lanes.
    pub fn fill(&mut self, branches: &[Branch]) {
        let mut terms = [Pair::default(); TERMS];
        let mut advance = Pair::default();
        self.inverse_residues = Pair::default();
        for (lane, branch) in branches.iter().enumerate() {
            for (term, value) in terms.iter_mut().zip(polynomial(branch.pole)) {
                term.set_lane(lane, branch.residue * value);
            }
            advance.set_lane(lane, (branch.pole / SEGMENTS as f64).exp());
            self.inverse_residues
                .set_lane(lane, inverse(branch.residue));
        }
        for segment in &mut self.segments {
            *segment = terms;
            for term in &mut terms {
                for lane in 0..super::lanes::LANES {
                    term.set_lane(lane, term.lane(lane) * advance.lane(lane));
                }
            }
        }
    }

    /// `r exp(p t)`, for a time that [`locate`] has split.
    #[inline(always)]
    pub fn mode<S: Simd, V: Vector<S>>(&self, simd: S, (segment, offset): (u64, f64)) -> [V; 2] {
        let terms = &self.segments[(segment as usize).min(SEGMENTS)];
        let offset = V::splat(simd, offset);
        let [mut real, mut imaginary] = terms[TERMS - 1].load::<S, V>(simd);
        for term in terms[..TERMS - 1].iter().rev() {
            let [a, b] = term.load::<S, V>(simd);
            (real, imaginary) = (real.mul_add(offset, a), imaginary.mul_add(offset, b));
        }
        [real, imaginary]
    }

    /// `exp(p t)`.
    #[inline(always)]
    pub fn decay<S: Simd, V: Vector<S>>(&self, simd: S, span: (u64, f64)) -> [V; 2] {
        multiply(self.mode(simd, span), self.inverse_residues.load(simd))
    }
}

/// Splits a time from 0 to 1 into a segment and the offset from its centre.
#[inline(always)]
pub(crate) fn locate(time: f64) -> (u64, f64) {
    let rounded = time + ROUNDER;
    (rounded.to_bits() & 0xff, time - (rounded - ROUNDER))
}

/// Up to `N` times, located in a pass of their own so that the kernels do not wait for it.
#[derive(Clone, Debug)]
pub(crate) struct Times<const N: usize> {
    segments: [u64; N],
    offsets: [f64; N],
}

impl<const N: usize> Times<N> {
    pub const EMPTY: Self = Self {
        segments: [0; N],
        offsets: [0.0; N],
    };

    /// Does what [`locate`] does, to the group from index `at` on.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, at: usize, times: f64x8<S>) {
        let rounded = times + ROUNDER;
        (rounded.bitcast::<u64x8<S>>() & 0xff).store_slice(&mut self.segments[at..][..GROUP]);
        (times - (rounded - ROUNDER)).store_slice(&mut self.offsets[at..][..GROUP]);
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> (u64, f64) {
        let index = index.min(N - 1);
        (self.segments[index], self.offsets[index])
    }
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
/// into the others along the fifth Chebyshev polynomial, which cuts the error 16-fold.
fn polynomial(pole: Complex64) -> [Complex64; TERMS] {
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
    std::array::from_fn(|power| series[power])
}
