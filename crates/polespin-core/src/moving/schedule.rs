//! When, on the filter's clock, each irregular frame of a chunk falls.

use std::iter::once;

use fearless_simd::{f64x8, prelude::*};

use super::Role;
use super::clock::{Clock, clock_rate};
use super::track::{Cutoff, FRACTION_BITS, ONE, Track, fraction, half_step, in_frames};
use crate::kernel::table::Times;

/// The most regular frames in a chunk.
pub(super) const CHUNK_FRAMES: usize = 128;

/// The most irregular frames in a chunk.
pub(super) const MAX_CROSSINGS: usize = 512;

/// Crossings are timed in groups of this many.
const GROUP: usize = 8;

/// Index `n` of a row belongs to the interval that ends with the chunk's regular frame `n`, or to
/// that interval's start.
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub frames: usize,
    pub positions: [u64; CHUNK_FRAMES + 1],
    speeds: [f64; CHUNK_FRAMES + 1],
    /// The clock's rate.
    rates: [f64; CHUNK_FRAMES + 1],
    /// The clock's advance.
    pub spans: Times<CHUNK_FRAMES>,
    /// For each frame that has taps: its time from the frame on which it acts or draws.
    pub ages: Times<MAX_CROSSINGS>,
    whole_ages: [f64; MAX_CROSSINGS],
    /// The interval of each crossing.
    intervals: [u8; MAX_CROSSINGS + GROUP],
    /// What each input frame counts for: clock ticks per input frame.
    pub weights: [f64; MAX_CROSSINGS],
}

impl Schedule {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            frames: 0,
            positions: [0; CHUNK_FRAMES + 1],
            speeds: [0.0; CHUNK_FRAMES + 1],
            rates: [0.0; CHUNK_FRAMES + 1],
            spans: Times::EMPTY,
            ages: Times::EMPTY,
            whole_ages: [0.0; MAX_CROSSINGS],
            intervals: [0; MAX_CROSSINGS + GROUP],
            weights: [0.0; MAX_CROSSINGS],
        })
    }

    /// The position after the chunk.
    pub fn end(&self) -> u64 {
        self.positions[self.frames]
    }

    /// The irregular frames in interval `frame`. Past the chunk's end the answer means nothing.
    #[inline(always)]
    pub fn crossings_in(&self, frame: usize) -> usize {
        let frame = frame % CHUNK_FRAMES;
        crossings(self.positions[frame], self.positions[frame + 1])
    }

    /// The stream's first regular frame, which meets irregular frame 0.
    pub fn begin(&mut self, role: Role, speed: f64, rate: f64) {
        self.frames = 1;
        self.positions[..2].copy_from_slice(&[0, ONE]);
        let (age, weight) = match role {
            Role::Writer => (rate, rate),
            _ => (0.0, if speed > 0.0 { rate / speed } else { 1.0 }),
        };
        self.spans.set(once(rate));
        self.ages.set(once(age));
        self.weights[0] = weight;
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

    /// Times the regular frames that [`place`](Self::place) has placed, while the clock ticks with
    /// the irregular ones.
    #[inline(always)]
    pub fn time_slow(&mut self, role: Role, tick: f64, before: f64, speeds: &[f64]) {
        if role == Role::Writer {
            let starts = self.positions[..self.frames].iter();
            self.ages
                .set(starts.map(|&start| tick * (1.0 - fraction(start))));
            self.weights[0] = tick * before;
            for (weight, speed) in self.weights[1..].iter_mut().zip(speeds) {
                *weight = tick * speed;
            }
        } else {
            let ends = self.positions[1..=self.frames].iter();
            self.ages.set(ends.map(|&end| tick * fraction(end)));
        }
    }

    /// Sets the clock for the intervals that [`place`](Self::place) has placed.
    #[inline(always)]
    pub fn set_clock(&mut self, clock: Clock, cutoff: Cutoff, before: f64, speeds: &[f64]) {
        self.speeds[0] = before;
        self.speeds[1..=self.frames].copy_from_slice(speeds);
        let rows = self.rates[..=self.frames].iter_mut().zip(&self.speeds);
        match (cutoff.frames_left, clock) {
            (0, Clock::Regular) => self.rates[..=self.frames].fill(cutoff.target),
            (0, Clock::Slower) => {
                for (rate, &speed) in rows {
                    *rate = cutoff.target * clock_rate(speed);
                }
            }
            _ => {
                for (frame, (rate, &speed)) in rows.enumerate() {
                    *rate = cutoff.after(frame) * clock.rate(speed);
                }
            }
        }
        let ends = self.rates[..self.frames].iter().zip(&self.rates[1..]);
        self.spans.set(ends.map(|(from, to)| (from + to) * 0.5));
    }

    /// Times the crossings, of which an interval has at most `depth`, on the clock just set.
    ///
    /// Speed and clock rate are straight lines over an interval, so a crossing's time solves a
    /// quadratic.
    #[inline(always)]
    pub fn time_crossings<S: Simd>(&mut self, simd: S, role: Role, depth: usize) {
        self.find_intervals(depth);
        let count = crossings(0, self.end()).min(MAX_CROSSINGS);
        for first in (0..count).step_by(GROUP) {
            let frames = &self.intervals[first..first + GROUP];
            let frame = |lane: usize| usize::from(frames[lane]) % CHUNK_FRAMES;
            let speed = f64x8::from_fn(simd, |lane| self.speeds[frame(lane)]);
            let next_speed = f64x8::from_fn(simd, |lane| self.speeds[frame(lane) + 1]);
            let rate = f64x8::from_fn(simd, |lane| self.rates[frame(lane)]);
            let next_rate = f64x8::from_fn(simd, |lane| self.rates[frame(lane) + 1]);
            let twice_way = f64x8::from_fn(simd, |lane| {
                let crossing = (first + lane + 1) as u64 * ONE;
                in_frames(crossing.wrapping_sub(self.positions[frame(lane)]))
            }) * 2.0;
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
            age.store_slice(&mut self.whole_ages[first..first + GROUP]);
            let weight = (rate_then * sum * shared).min(1.0);
            weight.store_slice(&mut self.weights[first..first + GROUP]);
        }
        let ages = &self.whole_ages[..count.next_multiple_of(GROUP)];
        self.ages.set(ages.iter().copied());
        if role == Role::Writer {
            self.weights[..self.frames].copy_from_slice(&self.rates[..self.frames]);
        }
    }

    /// Each interval claims `depth` crossings, and the next takes back what is its own: that is
    /// cheaper than branching.
    #[inline(always)]
    fn find_intervals(&mut self, depth: usize) {
        let starts = self.positions[..self.frames].iter().enumerate();
        if depth <= GROUP {
            for (frame, &start) in starts {
                let first = crossings(0, start) % MAX_CROSSINGS;
                self.intervals[first..first + GROUP].fill(frame as u8);
            }
        } else {
            for (frame, &start) in starts {
                self.intervals[crossings(0, start)..][..depth].fill(frame as u8);
            }
        }
    }
}

/// The irregular frames between two positions.
#[inline(always)]
pub(super) fn crossings(from: u64, to: u64) -> usize {
    (to >> FRACTION_BITS).wrapping_sub(from >> FRACTION_BITS) as usize
}
