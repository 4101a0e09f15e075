//! When, on the filter's clock, each irregular frame of a chunk falls.
//!
//! Rows are worked through in whole groups of lanes, and what lies past a chunk's end means nothing.

use fearless_simd::{f64x8, prelude::*, u64x8};

use super::Role;
use super::clock::{Clock, clock_rates};
use super::interval::Intervals;
use super::track::{Cutoff, FRACTION_BITS, ONE, Track, fractions, half_steps};
use crate::kernel::table::{GROUP, Times};

/// The most regular frames in a chunk.
pub(super) const CHUNK_FRAMES: usize = 128;

/// The most irregular frames in a chunk.
pub(super) const MAX_CROSSINGS: usize = 512;

/// Index `n` belongs to the start of the interval that ends with the chunk's regular frame `n`.
type Row<T> = [T; CHUNK_FRAMES + GROUP];

#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub frames: usize,
    pub positions: Row<u64>,
    speeds: Row<f64>,
    /// The clock's rate.
    rates: Row<f64>,
    /// The clock's advance.
    pub spans: Times<CHUNK_FRAMES>,
    /// For each frame that has taps: its time from the frame on which it acts or draws.
    pub ages: Times<{ MAX_CROSSINGS + GROUP }>,
    crossing_weights: [f64; MAX_CROSSINGS + GROUP],
    /// What each input frame counts for: clock ticks per input frame.
    pub weights: [f64; MAX_CROSSINGS],
}

impl Schedule {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            frames: 0,
            positions: [0; _],
            speeds: [0.0; _],
            rates: [0.0; _],
            spans: Times::EMPTY,
            ages: Times::EMPTY,
            crossing_weights: [0.0; _],
            weights: [0.0; _],
        })
    }

    /// The position after the chunk.
    pub fn end(&self) -> u64 {
        self.positions[self.frames]
    }

    /// The irregular frames in interval `frame`.
    #[inline(always)]
    pub fn crossings_in(&self, frame: usize) -> usize {
        let frame = frame % CHUNK_FRAMES;
        crossings(self.positions[frame], self.positions[frame + 1])
    }

    /// The stream's first regular frame, which meets irregular frame 0.
    #[inline(always)]
    pub fn begin(&mut self, simd: impl Simd, role: Role, speed: f64, rate: f64) {
        self.frames = 1;
        self.positions[..2].copy_from_slice(&[0, ONE]);
        let (age, weight) = match role {
            Role::Writer => (rate, rate),
            _ => (0.0, if speed > 0.0 { rate / speed } else { 1.0 }),
        };
        self.spans.set(0, f64x8::splat(simd, rate));
        self.ages.set(0, f64x8::splat(simd, age));
        self.weights[0] = weight;
    }

    /// Follows `speeds` from where `track` stands.
    #[inline(always)]
    pub fn place(&mut self, simd: impl Simd, track: &Track, before: f64, speeds: &[f64]) {
        self.frames = speeds.len();
        self.speeds[0] = before;
        self.speeds[1..=self.frames].copy_from_slice(speeds);
        for at in groups(self.frames) {
            let (from, to) = ends(simd, &self.speeds, at);
            (half_steps(from) + half_steps(to)).store_slice(&mut self.positions[at + 1..][..GROUP]);
        }
        let mut position = track.position;
        self.positions[0] = position;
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
                self.ages.set(at, (-self.past(simd, at) + 1.0) * tick);
                (load(simd, &self.speeds, at) * tick).store_slice(&mut self.weights[at..][..GROUP]);
            } else {
                self.ages.set(at, self.past(simd, at + 1) * tick);
            }
        }
    }

    /// Sets the clock for the intervals that [`place`](Self::place) has placed.
    #[inline(always)]
    pub fn set_clock(&mut self, simd: impl Simd, clock: Clock, cutoff: Cutoff) {
        for at in groups(self.frames + 1) {
            let factors = cutoff.group_after(simd, at);
            let rates = match clock {
                Clock::Slower => factors * clock_rates(load(simd, &self.speeds, at)),
                Clock::Regular => factors,
            };
            rates.store_slice(&mut self.rates[at..][..GROUP]);
        }
        for at in groups(self.frames) {
            let (from, to) = ends(simd, &self.rates, at);
            self.spans.set(at, (from + to) * 0.5);
        }
    }

    /// Times the crossings, of which an interval has at most `depth`, on the clock just set.
    ///
    /// Every interval is timed as if it had that many, which is cheaper than branching.
    #[inline(always)]
    pub fn time_crossings(&mut self, simd: impl Simd, role: Role, depth: usize) {
        for nth in 0..depth {
            for at in groups(self.frames) {
                let intervals = Intervals {
                    speeds: ends(simd, &self.speeds, at),
                    rates: ends(simd, &self.rates, at),
                };
                let (ages, weights) =
                    intervals.cross(role, -self.past(simd, at) + (nth + 1) as f64);
                let place = self.place_of(at, nth);
                self.ages.set(place, ages);
                weights.store_slice(&mut self.crossing_weights[place..][..GROUP]);
            }
        }
        if role == Role::Writer {
            return self.weights[..self.frames].copy_from_slice(&self.rates[..self.frames]);
        }
        // In this order, the interval that an input frame really falls in is the last to write.
        for nth in (0..depth).rev() {
            let weights = &self.crossing_weights[self.place_of(0, nth)..];
            for (&start, &weight) in self.positions[..self.frames].iter().zip(weights) {
                self.weights[(crossings(0, start) + nth) % MAX_CROSSINGS] = weight;
            }
        }
    }

    /// The index in `ages` of the `nth` crossing in interval `frame`.
    #[inline(always)]
    pub fn place_of(&self, frame: usize, nth: usize) -> usize {
        nth * self.frames + frame
    }

    /// How far a group of positions lie past an irregular frame.
    #[inline(always)]
    fn past<S: Simd>(&self, simd: S, at: usize) -> f64x8<S> {
        fractions(u64x8::from_slice(simd, &self.positions[at..][..GROUP]))
    }
}

/// Where each group starts that covers the first `count` of a row.
#[inline(always)]
fn groups(count: usize) -> impl Iterator<Item = usize> {
    (0..count.min(CHUNK_FRAMES + 1).div_ceil(GROUP)).map(|group| group * GROUP)
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &[f64], at: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &row[at..][..GROUP])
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
