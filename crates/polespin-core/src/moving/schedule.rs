//! When, on the filter's clock, each irregular frame of a chunk falls.
//!
//! Rows are worked through in whole groups of lanes, and what lies past a chunk's end means nothing.

use arrayvec::ArrayVec;
use fearless_simd::{f64x8, prelude::*, u64x8};

use super::Role;
use super::clock::{Clock, clock_rates};
use super::interval::Intervals;
use super::track::{Cutoff, FRACTION_BITS, ONE, Track, fractions, half_steps};
use crate::kernel::table::{GROUP, Times, append};

/// The most regular frames in a chunk.
pub(super) const CHUNK_FRAMES: usize = 128;

/// The most irregular frames in a chunk.
pub(super) const MAX_CROSSINGS: usize = 512;

/// Index `n` belongs to the start of the interval that ends with the chunk's regular frame `n`.
type Row<T> = ArrayVec<T, { CHUNK_FRAMES + 3 * GROUP }>;

/// It lives on the stack for one call, so that a converter is small. Its rows are only ever
/// appended to, which saves clearing them.
#[derive(Default)]
pub(super) struct Schedule {
    pub frames: usize,
    pub positions: Row<u64>,
    speeds: Row<f64>,
    /// The clock's rate.
    rates: Row<f64>,
    /// The clock's advance.
    pub spans: Times<CHUNK_FRAMES>,
    /// Whether they are known to be all the same.
    pub is_even: bool,
    /// For each frame that has taps: its time from the frame on which it acts or draws. The `nth`
    /// crossing in interval `frame` is at `nth * frames + frame`.
    pub ages: Times<{ MAX_CROSSINGS + GROUP }>,
    crossing_weights: ArrayVec<f64, { MAX_CROSSINGS + GROUP }>,
    /// What each input frame counts for: clock ticks per input frame.
    pub weights: ArrayVec<f64, MAX_CROSSINGS>,
}

impl Schedule {
    /// The position after the chunk.
    pub fn end(&self) -> u64 {
        self.positions[self.frames]
    }

    /// The stream's first regular frame, which meets irregular frame 0.
    #[inline(always)]
    pub fn begin(&mut self, simd: impl Simd, role: Role, speed: f64, rate: f64) {
        self.clear(1);
        append(&mut self.positions, &[0, ONE]);
        let (age, weight) = match role {
            Role::Writer => (rate, rate),
            _ => (0.0, if speed > 0.0 { rate / speed } else { 1.0 }),
        };
        self.spans.push(f64x8::splat(simd, rate));
        self.ages.push(f64x8::splat(simd, age));
        append(&mut self.weights, &[weight]);
    }

    /// Follows `speeds` from where `track` stands.
    #[inline(always)]
    pub fn place(&mut self, simd: impl Simd, track: &Track, before: f64, speeds: &[f64]) {
        self.clear(speeds.len());
        append(&mut self.speeds, &[before]);
        append(&mut self.speeds, speeds);
        append(&mut self.speeds, &[speeds[speeds.len() - 1]; 2 * GROUP]);
        append(&mut self.positions, &[track.position]);
        for at in groups(self.frames) {
            let (from, to) = ends(simd, &self.speeds, at);
            append(&mut self.positions, &*(half_steps(from) + half_steps(to)));
        }
        // The kernels ask whether the frame after the last would tick.
        append(&mut self.positions, &[0]);
        let mut position = track.position;
        for slot in &mut self.positions[1..=self.frames] {
            position += *slot;
            *slot = position;
        }
    }

    /// Times the regular frames that [`place`](Self::place) has placed, while the clock ticks with
    /// the irregular ones.
    #[inline(always)]
    pub fn time_slow(&mut self, simd: impl Simd, role: Role, tick: f64) {
        for at in groups(self.frames) {
            if role == Role::Writer {
                self.ages.push((-self.past(simd, at) + 1.0) * tick);
                append(&mut self.weights, &*(load(simd, &self.speeds, at) * tick));
            } else {
                self.ages.push(self.past(simd, at + 1) * tick);
            }
        }
    }

    /// Sets the clock for the intervals that [`place`](Self::place) has placed.
    #[inline(always)]
    pub fn set_clock(&mut self, simd: impl Simd, clock: Clock, cutoff: Cutoff) {
        for at in groups(self.frames + GROUP) {
            let factors = cutoff.group_after(simd, at);
            let rates = match clock {
                Clock::Slower => factors * clock_rates(load(simd, &self.speeds, at)),
                Clock::Regular => factors,
            };
            append(&mut self.rates, &*rates);
        }
        self.is_even = true;
        for at in groups(self.frames) {
            let (from, to) = ends(simd, &self.rates, at);
            self.is_even &= from.simd_eq(to).all_true();
            self.spans.push((from + to) * 0.5);
        }
    }

    /// Times the crossings, of which an interval has at most `depth`, on the clock just set.
    ///
    /// Every interval is timed as if it had that many, which is cheaper than branching.
    #[inline(always)]
    pub fn time_crossings(&mut self, simd: impl Simd, role: Role, depth: usize) {
        for nth in 0..depth {
            self.ages.truncate(nth * self.frames);
            self.crossing_weights.truncate(nth * self.frames);
            for at in groups(self.frames) {
                let intervals = Intervals {
                    speeds: ends(simd, &self.speeds, at),
                    rates: ends(simd, &self.rates, at),
                };
                let (ages, weights) =
                    intervals.cross(role, -self.past(simd, at) + (nth + 1) as f64);
                self.ages.push(ages);
                append(&mut self.crossing_weights, &*weights);
            }
        }
        if role == Role::Writer {
            return append(&mut self.weights, &self.rates[..self.frames]);
        }
        let room = crossings(0, self.positions[self.frames - 1]) + depth;
        for _ in 0..room.div_ceil(GROUP) {
            append(&mut self.weights, &[0.0; GROUP]);
        }
        let (starts, in_order) = (&self.positions[..self.frames], &mut self.weights[..]);
        // In this order, the interval that an input frame really falls in is the last to write.
        for nth in (0..depth).rev() {
            for (&start, &weight) in starts
                .iter()
                .zip(&self.crossing_weights[nth * self.frames..])
            {
                in_order[crossings(0, start) + nth] = weight;
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self, frames: usize) {
        (self.frames, self.is_even) = (frames, false);
        self.positions.clear();
        self.speeds.clear();
        self.rates.clear();
        self.spans.truncate(0);
        self.ages.truncate(0);
        self.weights.clear();
    }

    /// How far a group of positions lie past an irregular frame.
    #[inline(always)]
    fn past<S: Simd>(&self, simd: S, at: usize) -> f64x8<S> {
        fractions(u64x8::from_slice(simd, &self.positions[at..at + GROUP]))
    }
}

/// Where each group starts that covers the first `count` of a row.
#[inline(always)]
fn groups(count: usize) -> impl Iterator<Item = usize> {
    (0..count.min(CHUNK_FRAMES + GROUP).div_ceil(GROUP)).map(|group| group * GROUP)
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &[f64], at: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &row[at..at + GROUP])
}

/// The values at the starts and at the ends of a group of intervals.
#[inline(always)]
fn ends<S: Simd>(simd: S, row: &Row<f64>, at: usize) -> (f64x8<S>, f64x8<S>) {
    (load(simd, row, at), load(simd, row, at + 1))
}

/// The irregular frames between two positions.
#[inline(always)]
pub(super) fn crossings(from: u64, to: u64) -> usize {
    (to >> FRACTION_BITS).wrapping_sub(from >> FRACTION_BITS) as usize
}
