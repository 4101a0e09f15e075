//! Takes one scheduled chunk from the caller's input, through its kernel, to the caller's output.

use arrayvec::ArrayVec;
use fearless_simd::Level;

use super::anchor::Anchor;
use super::loops::{Free, Inputs, Slow};
use super::render::Method;
use super::schedule::{CHUNK_FRAMES, MAX_CROSSINGS, Schedule, crossings};
use super::track::{ONE, half_step};
use super::{Engine, PlanRequest, Role};
use crate::buffers::{Read, Sink, Source, Write};
use crate::kernel::lanes::Lane;
use crate::kernel::table::{Table, append};
use crate::kernel::{self, Chunk, Form, vectorised};
use crate::steady::Phase;

/// The frames of a chunk's input and output together. A holder puts one more in front.
pub(super) const BUFFER_FRAMES: usize = 1 + MAX_CROSSINGS + CHUNK_FRAMES;

/// Up to so many channels have their buffer on the stack, which keeps a voice small.
pub(super) const STACK_CHANNELS: usize = 2;

/// The samples by which a buffer on the stack grows.
const STEP: usize = 32;

const STACK_SAMPLES: usize = (STACK_CHANNELS * BUFFER_FRAMES).next_multiple_of(STEP);

#[derive(Default)]
pub(super) struct Buffers {
    double: ArrayVec<f64, STACK_SAMPLES>,
    single: ArrayVec<f32, STACK_SAMPLES>,
}

/// Clears only as much of `buffer` as has not been used before.
#[inline]
fn grown<E: Lane>(
    level: Level,
    buffer: &mut ArrayVec<E, STACK_SAMPLES>,
    samples: usize,
) -> &mut [E] {
    if buffer.len() < samples {
        vectorised!(avx512: false, level, _simd => {
            for _ in buffer.len() / STEP..samples.div_ceil(STEP) {
                append(buffer, &[E::default(); STEP]);
            }
        });
    }
    buffer
}

/// A chunk that is ready for its kernel.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub method: Method,
    /// Whether to compute it in `f32`.
    pub is_single: bool,
    pub schedule: &'a Schedule,
    pub frames: usize,
    pub crossings: usize,
}

impl Engine {
    pub(super) fn convert(
        &mut self,
        piece: Piece<'_>,
        buffers: &mut Buffers,
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) {
        self.hand_over(piece.method);
        let samples = (1 + piece.frames + piece.crossings) * self.channels();
        if let Some(table) = self.single_table.filter(|_| piece.is_single) {
            let buffer = grown(self.level, &mut buffers.single, samples);
            self.convert_single(piece, table, buffer, source, sink);
        } else if self.buffer.is_empty() {
            self.convert_double(
                piece,
                grown(self.level, &mut buffers.double, samples),
                source,
                sink,
            );
        } else {
            let mut buffer = std::mem::take(&mut self.buffer);
            self.convert_double(piece, &mut buffer, source, sink);
            self.buffer = buffer;
        }
    }

    fn convert_double(
        &mut self,
        piece: Piece<'_>,
        buffer: &mut [f64],
        source: &mut dyn Read<f64>,
        sink: &mut dyn Write<f64>,
    ) {
        let (input, output) = self.load(piece, buffer, source);
        let (level, state, exact) = (self.level, &mut self.state, &*self.tables);
        let (tick, reads_steps) = (self.track.cutoff.target, self.role == Role::Holder);
        let chunk = Chunk {
            input,
            output,
            add: reads_steps,
        };
        let inputs = Inputs {
            exact,
            tables: &|bank| exact[bank].get(),
            schedule: piece.schedule,
        };
        macro_rules! run {
            ($kernel:expr) => {
                kernel::run(level, &mut $kernel, state, chunk)
            };
        }
        match (piece.method, self.role) {
            (Method::Steady(_), _) => {
                let branches = &self.branches[..state.branches];
                let faster_frames = piece.frames.max(piece.crossings);
                self.steady
                    .run(level, branches, state, faster_frames, chunk);
                self.steady_frames += piece.frames as u64;
            }
            (Method::Slow, Role::Writer) => run!(Slow::<_, false> { inputs, tick }),
            (Method::Slow, _) => run!(Slow::<_, true> { inputs, tick }),
            (Method::Free, Role::Writer) => run!(Free::<_, false> {
                inputs,
                reads_steps
            }),
            (Method::Free, _) => run!(Free::<_, true> {
                inputs,
                reads_steps
            }),
        }
        sink.write(level, self.sides(piece).1, output);
    }

    /// For a reader. Between chunks its state is `f64` like any other, which holds it exactly.
    fn convert_single(
        &mut self,
        piece: Piece<'_>,
        table: &Table<f32>,
        buffer: &mut [f32],
        source: &mut dyn Read<f32>,
        sink: &mut dyn Write<f32>,
    ) {
        let (input, output) = self.load(piece, buffer, source);
        let (level, state) = (self.level, &mut self.single_state);
        for (single, double) in state.pairs.iter_mut().zip(&self.state.pairs) {
            *single = double.cast();
        }
        let (tick, reads_steps) = (self.track.cutoff.target, false);
        let chunk = Chunk {
            input,
            output,
            add: false,
        };
        let inputs = Inputs {
            exact: &self.tables,
            tables: &|_| Some(table),
            schedule: piece.schedule,
        };
        match piece.method {
            Method::Slow => kernel::run(level, &mut Slow::<_, true> { inputs, tick }, state, chunk),
            _ => kernel::run(
                level,
                &mut Free::<_, true> {
                    inputs,
                    reads_steps,
                },
                state,
                chunk,
            ),
        }
        for (single, double) in state.pairs.iter().zip(&mut self.state.pairs) {
            *double = single.cast();
        }
        sink.write(level, piece.frames, output);
    }

    /// The input frames and the output frames.
    fn sides(&self, piece: Piece<'_>) -> (usize, usize) {
        match self.role {
            Role::Writer => (piece.frames, piece.crossings),
            _ => (piece.crossings, piece.frames),
        }
    }

    /// Reads and weighs the input. Returns it, and the room for the output.
    fn load<'a, E: Lane>(
        &mut self,
        piece: Piece<'_>,
        buffer: &'a mut [E],
        source: &mut dyn Read<E>,
    ) -> (&'a [E], &'a mut [E]) {
        let (level, channels, (read, made)) = (self.level, self.channels(), self.sides(piece));
        let (output, rest) = buffer.split_at_mut(made * channels);
        let with_held = &mut rest[..(1 + read) * channels];
        let input = &mut with_held[channels..];
        source.read(level, read, input);
        match (piece.method, self.role) {
            // The down form's taps carry the weight.
            (Method::Steady(plan), _) if plan.timing.form == Form::Down => {}
            (Method::Steady(plan), _) => scale(level, input, plan.timing.tick),
            (Method::Slow, Role::Reader) => scale(level, input, self.track.cutoff.target),
            (_, Role::Holder) => {
                self.split_into_steps(piece.schedule, with_held, output);
                return (&with_held[..read * channels], output);
            }
            _ => weigh(level, input, channels, &piece.schedule.weights),
        }
        (&with_held[channels..], output)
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

    /// Writes the staircase itself to `output`, and replaces its frames by their steps, one frame
    /// earlier. The filter then adds what band-limits each step.
    fn split_into_steps<E: Lane>(
        &mut self,
        schedule: &Schedule,
        stairs: &mut [E],
        output: &mut [E],
    ) {
        let (channels, gain) = (self.channels(), E::from_f64(self.dc_gain));
        let last = stairs.len() - channels;
        for (channel, held) in self.held.iter_mut().enumerate() {
            stairs[channel] = E::from_f64(*held);
            *held = stairs[last + channel].to_f64();
        }
        for (frame, &position) in output
            .chunks_exact_mut(channels)
            .zip(&schedule.positions[1..])
        {
            for (output, &stair) in frame
                .iter_mut()
                .zip(&stairs[crossings(0, position) * channels..])
            {
                *output = gain * stair;
            }
        }
        for index in 0..last {
            stairs[index] = stairs[index + channels] - stairs[index];
        }
    }
}

#[inline]
fn scale<E: Lane>(level: Level, samples: &mut [E], factor: f64) {
    if factor != 1.0 {
        let factor = E::from_f64(factor);
        vectorised!(avx512: false, level, _simd => samples.iter_mut().for_each(|x| *x *= factor));
    }
}

/// Multiplies each frame by its weight.
fn weigh<E: Lane>(level: Level, samples: &mut [E], channels: usize, weights: &[f64]) {
    #[inline(always)]
    fn each<E: Lane>(samples: &mut [E], channels: usize, weights: &[f64]) {
        for (frame, &weight) in samples.chunks_exact_mut(channels).zip(weights) {
            for sample in frame {
                *sample *= E::from_f64(weight);
            }
        }
    }
    vectorised!(avx512: false, level, _simd => match channels {
        1 => each(samples, 1, weights),
        2 => each(samples, 2, weights),
        _ => each(samples, channels, weights),
    });
}
