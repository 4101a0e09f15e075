//! Cuts a block into chunks, and gives each to the cheapest kernel that can render it.
//!
//! Which kernel a frame gets depends only on its speed, the one before it, the cutoff and the
//! plan, never on where the block began.

use super::clock::{BELOW_KNEE, Clock};
use super::convert::{Buffers, Piece};
use super::schedule::{CHUNK_FRAMES, MAX_CROSSINGS, Schedule, crossings};
use super::track::{ONE, half_step};
use super::{Engine, PlanRequest};
use crate::buffers::{Sink, Source};
use crate::kernel::lanes::Precision;
use crate::kernel::{self, TIDY_FRAMES, vectorised};

/// A kernel, with what it needs besides the schedule.
#[derive(Clone, Copy)]
pub(super) enum Method {
    Steady(PlanRequest),
    Slow,
    Free,
}

impl Engine {
    /// Renders one regular frame for each of `speeds`, which have been checked.
    pub(super) fn render(
        &mut self,
        mut speeds: &[f64],
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) {
        if let (None, 1.., [first, later @ ..]) = (self.track.speed, self.track.start, speeds) {
            self.render_late_start(*first, source, sink);
            speeds = later;
        }
        let (schedule, buffers) = (&mut Schedule::default(), &mut Buffers::default());
        while !speeds.is_empty() {
            let window = &speeds[..speeds.len().min((self.until_tidy - 1) % CHUNK_FRAMES + 1)];
            let (is_single, window) = self.precision_of(window);
            let (method, frames, end) =
                vectorised!(self.level, simd => self.prepare(simd, schedule, window));
            let piece = Piece {
                method,
                is_single: is_single && !matches!(method, Method::Steady(_)),
                schedule,
                frames,
                crossings: crossings(0, end),
            };
            self.convert(piece, buffers, source, sink);
            let (now, later) = speeds.split_at(frames);
            self.track.pass(now, end);
            speeds = later;
            self.until_tidy -= frames;
            if self.until_tidy == 0 {
                kernel::tidy(self.level, &mut self.state);
                self.steady.checkpoint();
                self.until_tidy = TIDY_FRAMES;
            }
        }
    }

    /// Whether the first of `speeds` is computed in `f32`, and as many of them as are alike in that.
    #[inline]
    fn precision_of<'a>(&self, speeds: &'a [f64]) -> (bool, &'a [f64]) {
        // A lower cutoff moves the poles towards 1, where `f32` cannot place them.
        let cutoff = self.track.cutoff;
        if self.single_table.is_none() || cutoff.target < 1.0 || cutoff.frames_left > 0 {
            return (false, speeds);
        }
        let is_single = speeds[0] <= Precision::MAX_SINGLE_SPEED;
        let is_alike = |speed| (speed <= Precision::MAX_SINGLE_SPEED) == is_single;
        let frames = vectorised!(avx512: false, self.level, _simd => leading(speeds, is_alike));
        (is_single, &speeds[..frames])
    }

    /// Chooses the kernel for the first of `speeds`, and schedules as many frames as share it.
    /// Returns their number and the position after them too.
    #[inline(always)]
    fn prepare(
        &self,
        simd: impl fearless_simd::Simd,
        schedule: &mut Schedule,
        speeds: &[f64],
    ) -> (Method, usize, u64) {
        kernel::align_stack();
        let (first, cutoff) = (speeds[0], self.track.cutoff);
        let Some(before) = self.track.speed else {
            let rate = cutoff.after(1) * self.clock.rate(first);
            schedule.begin(simd, self.role, first, rate);
            return (Method::Free, 1, ONE);
        };
        if let Some(plan) = self.fitting_plan().filter(|plan| plan.speed == first) {
            let frames = leading(speeds, |speed| speed == first).min(most_frames(first));
            let end = self.track.position + frames as u64 * 2 * half_step(first);
            return (Method::Steady(plan), frames, end);
        }

        // A chunk ends with a frame at the plan's speed, since the next one may be steady.
        let planned = self.planned.filter(|plan| plan.poles == self.poles);
        let mut frames = match planned.filter(|plan| plan.cutoff == cutoff.target) {
            Some(plan) => speeds
                .len()
                .min(leading(speeds, |speed| speed != plan.speed) + 1),
            None => speeds.len(),
        };
        if cutoff.frames_left > 0 {
            frames = frames.min(cutoff.frames_left);
        } else if self.clock == Clock::Slower {
            let speeds = &speeds[..frames];
            if before <= BELOW_KNEE && first <= BELOW_KNEE {
                frames = leading(speeds, |speed| speed <= BELOW_KNEE);
                let speeds = &speeds[..frames];
                schedule.place(simd, &self.track, before, speeds);
                schedule.time_slow(simd, self.role, cutoff.target);
                return (Method::Slow, frames, schedule.end());
            }
            frames = frames.min(leading(speeds, |speed| speed > BELOW_KNEE) + 1);
        }
        // Speeds are not negative, so their bits are in order, and integers vectorise.
        let bits = speeds[..frames].iter().map(|speed| speed.to_bits() as i64);
        let top = f64::from_bits(bits.fold(before.abs().to_bits() as i64, i64::max) as u64);
        let speeds = &speeds[..frames.min(most_frames(top))];
        schedule.place(simd, &self.track, before, speeds);
        schedule.set_clock(simd, self.clock, cutoff);
        schedule.time_crossings(simd, self.role, depth(top));
        (Method::Free, speeds.len(), schedule.end())
    }
}

/// The most crossings in one interval at speeds up to `top`.
#[inline(always)]
fn depth(top: f64) -> usize {
    crossings(0, 2 * half_step(top) + ONE - 1)
}

/// The most regular frames in a chunk at speeds up to `top`.
#[inline(always)]
fn most_frames(top: f64) -> usize {
    MAX_CROSSINGS / depth(top).max(1)
}

/// How many of `speeds`, from the first, pass `test`. Mostly all do, which vectorises.
#[inline(always)]
fn leading(speeds: &[f64], test: impl Fn(f64) -> bool) -> usize {
    let failures = speeds
        .iter()
        .fold(0_u64, |any, &speed| any | u64::from(!test(speed)));
    match failures {
        0 => speeds.len(),
        _ => speeds.iter().take_while(|&&speed| test(speed)).count(),
    }
}
