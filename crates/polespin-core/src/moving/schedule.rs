//! When, on the filter's clock, each irregular frame of a chunk falls.

use fearless_simd::{f64x8, prelude::*};

use super::Role;
use super::clock::Clock;
use super::track::{FRACTION_BITS, ONE, Track, fraction, half_step};
use crate::ratio::MAX_SPEED;

/// The most regular frames in a chunk.
pub(super) const CHUNK_FRAMES: usize = 128;

/// The most irregular frames in a chunk.
pub(super) const MAX_CROSSINGS: usize = 512;

/// Frames are timed in groups of this many, so every row has that much to spare.
const GROUP: usize = 8;
const ROW: usize = CHUNK_FRAMES + 2 * GROUP;
const SLOTS: usize = MAX_CROSSINGS + GROUP * MAX_SPEED as usize;

/// Index `n` of a row belongs to the interval that ends with the chunk's regular frame `n`, or to
/// that interval's start.
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub frames: usize,
    pub positions: [u64; ROW],
    speeds: [f64; ROW],
    /// The clock's rate.
    pub rates: [f64; ROW],
    /// The clock's advance.
    pub spans: [f64; ROW],
    /// For crossing `k` of interval `n`, at `k * frames + n`: its time from the regular frame on
    /// which it acts or draws.
    pub ages: [f64; SLOTS],
    /// Likewise, what a reader's input frame counts for: clock ticks per input frame.
    pub weights: [f64; SLOTS],
}

impl Schedule {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            frames: 0,
            positions: [0; ROW],
            speeds: [0.0; ROW],
            rates: [0.0; ROW],
            spans: [0.0; ROW],
            ages: [0.0; SLOTS],
            weights: [0.0; SLOTS],
        })
    }

    /// The position after the chunk.
    pub fn end(&self) -> u64 {
        self.positions[self.frames]
    }

    /// The stream's first regular frame, which meets irregular frame 0.
    pub fn begin(&mut self, role: Role, speed: f64, rate: f64) {
        self.frames = 1;
        self.positions[..2].copy_from_slice(&[0, ONE]);
        (self.rates[0], self.spans[0]) = (rate, rate);
        (self.ages[0], self.weights[0]) = match role {
            Role::Reader => (0.0, if speed > 0.0 { rate / speed } else { 1.0 }),
            Role::Holder => (0.0, 1.0),
            Role::Writer => (rate, 1.0),
        };
    }

    /// Follows `speeds` from where `track` stands.
    #[inline(always)]
    pub fn place(&mut self, track: &Track, before: f64, speeds: &[f64]) {
        self.frames = speeds.len();
        let (mut position, mut half) = (track.position, half_step(before));
        self.positions[0] = position;
        for (slot, &speed) in self.positions[1..].iter_mut().zip(speeds) {
            position += std::mem::replace(&mut half, half_step(speed)) + half;
            *slot = position;
        }
    }

    /// Times up to `depth` crossings in each interval that [`place`](Self::place) has placed.
    ///
    /// Speed and clock rate are straight lines over an interval, so a crossing's time solves a
    /// quadratic. Every interval gets all `depth` slots: that is cheaper than branching.
    #[inline(always)]
    pub fn time<S: Simd>(
        &mut self,
        simd: S,
        (role, clock): (Role, Clock),
        track: &Track,
        (before, speeds): (f64, &[f64]),
        depth: usize,
    ) {
        let frames = speeds.len();
        self.speeds[0] = before;
        self.speeds[1..=frames].copy_from_slice(speeds);
        let padded = (frames + 1).next_multiple_of(GROUP);
        let rows = self.rates[..padded].iter_mut().zip(&self.speeds);
        if track.cutoff.frames_left == 0 {
            rows.for_each(|(rate, &speed)| *rate = track.cutoff.target * clock.rate(speed));
        } else {
            for (frame, (rate, &speed)) in rows.enumerate() {
                *rate = track.cutoff.after(frame) * clock.rate(speed);
            }
        }
        let load = |row: &[f64], at: usize| f64x8::from_slice(simd, &row[at..at + GROUP]);
        for at in (0..frames).step_by(GROUP) {
            let span = (load(&self.rates, at) + load(&self.rates, at + 1)) * 0.5;
            span.store_slice(&mut self.spans[at..at + GROUP]);
        }
        // A row's last group spills into the next row, so rows are written in order.
        for crossing in 0..depth {
            for at in (0..frames).step_by(GROUP) {
                let (speed, next_speed) = (load(&self.speeds, at), load(&self.speeds, at + 1));
                let (rate, next_rate) = (load(&self.rates, at), load(&self.rates, at + 1));
                let positions = &self.positions[at..at + GROUP];
                let past = f64x8::from_fn(simd, |lane| fraction(positions[lane]));
                let twice_way = (f64x8::splat(simd, (crossing + 1) as f64) - past) * 2.0;
                let squared = (next_speed - speed).mul_add(twice_way, speed * speed);
                let speed_then = squared.max(1e-30).sqrt();
                let sum = speed + speed_then;
                let shared = f64x8::splat(simd, 1.0) / (sum * speed_then);
                let part = (twice_way * speed_then * shared).min(1.0);
                let rate_then = (next_rate - rate).mul_add(part, rate);
                let age = match role {
                    Role::Writer => (rate + rate_then) * part * 0.5,
                    _ => (rate_then + next_rate) * part.mul_add(-0.5, 0.5),
                };
                let weight = match role {
                    Role::Reader => (rate_then * sum * shared).min(1.0),
                    _ => f64x8::splat(simd, 1.0),
                };
                let slots = crossing * frames + at..crossing * frames + at + GROUP;
                age.store_slice(&mut self.ages[slots.clone()]);
                weight.store_slice(&mut self.weights[slots]);
            }
        }
    }
}

/// The irregular frames between two positions.
#[inline(always)]
pub(super) fn crossings(from: u64, to: u64) -> usize {
    ((to >> FRACTION_BITS) - (from >> FRACTION_BITS)) as usize
}
