//! Cuts a block into chunks, and gives each to the cheapest kernel that can render it.
//!
//! Which kernel a frame gets depends only on its speed, the one before it, the cutoff and the
//! plan, never on where the block began.

use fearless_simd::Level;

use super::anchor::Anchor;
use super::clock::{BELOW_KNEE, Clock};
use super::loops::{Free, Slow};
use super::schedule::{CHUNK_FRAMES, MAX_CROSSINGS, crossings};
use super::track::{ONE, half_step};
use super::{Engine, PlanRequest, Role};
use crate::buffers::{Sink, Source};
use crate::kernel::{self, Chunk, Form, TIDY_FRAMES, vectorised};
use crate::steady::Phase;

/// A kernel, with what it needs besides the schedule.
#[derive(Clone, Copy)]
enum Method {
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
        while !speeds.is_empty() {
            let window = &speeds[..speeds.len().min((self.until_tidy - 1) % CHUNK_FRAMES + 1)];
            let (method, frames, end) = vectorised!(self.level, simd => self.prepare(simd, window));
            let (now, later) = speeds.split_at(frames);
            self.convert(method, now, crossings(0, end), source, sink);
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

    /// Chooses the kernel for the first of `speeds`, and schedules as many frames as share it.
    /// Returns their number and the position after them too.
    #[inline(always)]
    fn prepare(&mut self, simd: impl fearless_simd::Simd, speeds: &[f64]) -> (Method, usize, u64) {
        let (first, cutoff) = (speeds[0], self.track.cutoff);
        let Some(before) = self.track.speed else {
            let rate = cutoff.after(1) * self.clock.rate(first);
            self.schedule.begin(simd, self.role, first, rate);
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
                self.schedule.place(simd, &self.track, before, speeds);
                self.schedule.time_slow(simd, self.role, cutoff.target);
                return (Method::Slow, frames, self.schedule.end());
            }
            frames = frames.min(leading(speeds, |speed| speed > BELOW_KNEE) + 1);
        }
        // Speeds are not negative, so their bits are in order, and integers vectorise.
        let bits = speeds[..frames].iter().map(|speed| speed.to_bits() as i64);
        let top = f64::from_bits(bits.fold(before.abs().to_bits() as i64, i64::max) as u64);
        let speeds = &speeds[..frames.min(most_frames(top))];
        self.schedule.place(simd, &self.track, before, speeds);
        self.schedule.set_clock(simd, self.clock, cutoff);
        self.schedule.time_crossings(simd, self.role, depth(top));
        (Method::Free, speeds.len(), self.schedule.end())
    }

    fn convert(
        &mut self,
        method: Method,
        speeds: &[f64],
        crossings: usize,
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) {
        self.hand_over(method);
        let (level, channels, is_writer) = (self.level, self.channels(), self.role == Role::Writer);
        let (read, made) = if is_writer {
            (speeds.len(), crossings)
        } else {
            (crossings, speeds.len())
        };
        source.read(level, read, &mut self.input[channels..][..read * channels]);
        if self.role == Role::Holder {
            self.split_into_steps(read);
        }
        let skip = if self.role == Role::Holder {
            0
        } else {
            channels
        };
        let input = &mut self.input[skip..][..read * channels];
        let cutoff = self.track.cutoff.target;
        match (method, self.role) {
            // The down form's taps carry the weight.
            (Method::Steady(plan), _) if plan.timing.form == Form::Down => {}
            (Method::Steady(plan), _) => scale(level, input, plan.timing.tick),
            (Method::Slow, Role::Reader) => scale(level, input, cutoff),
            (_, Role::Holder) => {}
            _ => weigh(level, input, channels, &self.schedule.weights),
        }
        let chunk = Chunk {
            input,
            output: &mut self.output[..made * channels],
            add: self.role == Role::Holder,
        };
        let (tables, schedule, state) = (&*self.tables, &*self.schedule, &mut self.state);
        let tick = cutoff;
        match (method, is_writer) {
            (Method::Steady(_), _) => {
                let branches = &self.branches[..state.branches];
                self.steady
                    .run(level, branches, state, read.max(made), chunk);
                self.steady_frames += speeds.len() as u64;
            }
            (Method::Slow, false) => kernel::run(
                level,
                &mut Slow::<true> {
                    tables,
                    schedule,
                    tick,
                },
                state,
                chunk,
            ),
            (Method::Slow, true) => kernel::run(
                level,
                &mut Slow::<false> {
                    tables,
                    schedule,
                    tick,
                },
                state,
                chunk,
            ),
            (Method::Free, false) => {
                kernel::run(level, &mut Free::<true> { tables, schedule }, state, chunk)
            }
            (Method::Free, true) => {
                kernel::run(level, &mut Free::<false> { tables, schedule }, state, chunk)
            }
        }
        if self.role == Role::Holder {
            self.input
                .copy_within(read * channels..(read + 1) * channels, 0);
        }
        sink.write(level, made, &self.output[..made * channels]);
    }

    /// Moves the state to where `method` keeps it.
    #[inline]
    fn hand_over(&mut self, method: Method) {
        let (regular, irregular) = (self.role.form(true), self.role.form(false));
        self.move_anchor(match method {
            Method::Steady(PlanRequest { timing, .. }) if timing.form == regular => {
                Anchor::Regular(regular, timing.tick)
            }
            Method::Steady(plan) => Anchor::Irregular(irregular, plan.timing.tick),
            Method::Slow => Anchor::Irregular(irregular, self.track.cutoff.target),
            Method::Free => Anchor::Now(regular),
        });
        let was_steady =
            std::mem::replace(&mut self.is_steady, matches!(method, Method::Steady(_)));
        if let (Method::Steady(plan), false) = (method, was_steady) {
            let (past, advance) = (self.track.position, 2 * half_step(plan.speed));
            let (now, step, period) = match plan.timing.form {
                form if form == irregular => (past, advance, ONE),
                Form::Down => (ONE - 1 - past, ONE, advance),
                Form::Up => (advance - 1 - past, ONE, advance),
            };
            self.steady.start(Phase { now, step, period });
        }
    }

    /// Writes the staircase itself to the output, and replaces its `read` frames by their steps,
    /// one frame earlier. The filter then adds what band-limits each step.
    fn split_into_steps(&mut self, read: usize) {
        let channels = self.channels();
        let branches = &self.branches[..self.state.branches];
        let gain: f64 = branches.iter().map(|branch| -branch.residue.re).sum();
        let positions = &self.schedule.positions[1..=self.schedule.frames];
        for (frame, &position) in self.output.chunks_exact_mut(channels).zip(positions) {
            let held = &self.input[crossings(0, position) * channels..];
            for (output, held) in frame.iter_mut().zip(held) {
                *output = gain * held;
            }
        }
        for index in 0..read * channels {
            self.input[index] = self.input[index + channels] - self.input[index];
        }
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

#[inline]
fn scale(level: Level, samples: &mut [f64], factor: f64) {
    if factor != 1.0 {
        vectorised!(level, _simd => samples.iter_mut().for_each(|sample| *sample *= factor));
    }
}

/// Multiplies each frame by its weight.
fn weigh(level: Level, samples: &mut [f64], channels: usize, weights: &[f64]) {
    #[inline(always)]
    fn each(samples: &mut [f64], channels: usize, weights: &[f64]) {
        for (frame, weight) in samples.chunks_exact_mut(channels).zip(weights) {
            for sample in frame {
                *sample *= weight;
            }
        }
    }
    vectorised!(level, _simd => match channels {
        1 => each(samples, 1, weights),
        2 => each(samples, 2, weights),
        _ => each(samples, channels, weights),
    });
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
