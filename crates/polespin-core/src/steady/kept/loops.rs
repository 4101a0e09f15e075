//! The paper's two loops on kept taps, a group of output frames at a time.

use std::hint::black_box;

use fearless_simd::{Level, prelude::*};

use super::group::{FEEDBACK_COPIES, Group, unrolled};
use crate::kernel::lanes::{LANES, Lane, Pair};
use crate::kernel::register::Register;
use crate::kernel::{Chunk, Form, align_stack, vectorised};
use crate::steady::Phase;
use crate::steady::phase::Counter;

/// One bank's share of a chunk of mono or stereo.
pub(super) struct Work<'a, E> {
    /// The rows of feedback, and then those of taps.
    pub rows: &'a [E],
    /// The chunk's first row of taps.
    pub first: usize,
    pub phase: Phase,
    pub states: &'a mut [Pair<E>],
    pub outputs: &'a mut [Pair<E>],
    pub chunk: Chunk<'a, E>,
}

/// Only a whole bank of `f64`, or two channels of `f32`, fill an AVX-512 register.
const fn is_long<E: Lane>(row_len: usize, channels: usize) -> bool {
    if E::IS_SINGLE {
        channels == 2
    } else {
        row_len == 2 * LANES
    }
}

impl<E: Lane> Work<'_, E> {
    /// Returns the phase after the chunk.
    #[inline(always)]
    pub fn run(mut self, level: Level, form: Form, row_len: usize, is_stereo: bool) -> u64 {
        macro_rules! by_shape {
            ($row:expr) => {
                match (form, is_stereo) {
                    (Form::Up, false) => self.dispatch::<true, { $row }, 1>(level),
                    (Form::Up, true) => self.dispatch::<true, { $row }, 2>(level),
                    (Form::Down, false) => self.dispatch::<false, { $row }, 1>(level),
                    (Form::Down, true) => self.dispatch::<false, { $row }, 2>(level),
                }
            };
        }
        if const { E::IS_SINGLE } || row_len == 2 * LANES {
            by_shape!(2 * LANES)
        } else {
            by_shape!(LANES)
        }
    }

    #[inline(always)]
    fn dispatch<const UP: bool, const ROW: usize, const CHANNELS: usize>(
        &mut self,
        level: Level,
    ) -> u64 {
        vectorised!(avx512: is_long::<E>(ROW, CHANNELS), level, simd => self.widest::<_, UP, ROW, CHANNELS>(simd))
    }

    #[inline(always)]
    fn widest<S: Simd, const UP: bool, const ROW: usize, const CHANNELS: usize>(
        &mut self,
        simd: S,
    ) -> u64 {
        if const { S::u8s::LEN == 64 && is_long::<E>(ROW, CHANNELS) } {
            self.in_segments::<S, E::Long<S>, UP, ROW, CHANNELS>(simd)
        } else {
            self.in_segments::<S, E::Short<S>, UP, ROW, CHANNELS>(simd)
        }
    }

    /// A segment ends with the period or with the chunk.
    #[inline(always)]
    fn in_segments<S, R, const UP: bool, const ROW: usize, const CHANNELS: usize>(
        &mut self,
        simd: S,
    ) -> u64
    where
        S: Simd,
        R: Register<S, Element = E>,
    {
        align_stack();
        let (feedback, taps) = self.rows.as_chunks::<ROW>().0.split_at(FEEDBACK_COPIES);
        let feedback = black_box(&feedback.as_chunks().0[0]);
        let outputs = (!UP).then_some(&*self.outputs);
        let mut run = Run {
            group: Group::<S, R, ROW, CHANNELS>::load(simd, feedback, self.states, outputs),
            counter: Counter::new(self.phase),
            add: self.chunk.add,
        };
        let (mut input, mut output) = (
            self.chunk.input.as_chunks().0,
            self.chunk.output.as_chunks_mut().0,
        );
        let mut rows = &taps[self.first..];
        loop {
            let frames = rows.len().min(if UP { output.len() } else { input.len() });
            let done = if frames == 0 {
                None
            } else if UP {
                (output.split_off_mut(..frames)).and_then(
                    #[inline(always)]
                    |output| run.up(&rows[..frames], &mut input, output),
                )
            } else {
                (input.split_off(..frames)).and_then(
                    #[inline(always)]
                    |input| run.down(&rows[..frames], input, &mut output),
                )
            };
            if done.is_none() {
                break;
            }
            rows = taps;
        }
        run.group.store(self.states, (!UP).then_some(self.outputs));
        run.counter.now()
    }
}

struct Run<'a, S: Simd, R: Register<S>, const ROW: usize, const CHANNELS: usize> {
    group: Group<'a, S, R, ROW, CHANNELS>,
    counter: Counter,
    add: bool,
}

/// Both loops stop with `None` if the slower side runs out, which a chunk's never does.
impl<S, E, R, const ROW: usize, const CHANNELS: usize> Run<'_, S, R, ROW, CHANNELS>
where
    S: Simd,
    E: Lane,
    R: Register<S, Element = E>,
{
    const FRAMES: usize = Group::<S, R, ROW, CHANNELS>::FRAMES;

    #[inline(always)]
    fn up(
        &mut self,
        rows: &[[E; ROW]],
        input: &mut &[[E; CHANNELS]],
        output: &mut [[E; CHANNELS]],
    ) -> Option<()> {
        let (rows, last_rows) = rows.split_at(rows.len() / Self::FRAMES * Self::FRAMES);
        let (output, last_output) = output.split_at_mut(rows.len());
        let groups = rows
            .chunks_exact(Self::FRAMES)
            .zip(output.chunks_exact_mut(Self::FRAMES));
        for (rows, output) in groups {
            let mut sums = self.group.no_sums();
            // With no branch between the ticks, the states need not change registers.
            if self.counter.will_all_tick(Self::FRAMES) {
                let input = input.split_off(..Self::FRAMES)?;
                unrolled!(frame in Self::FRAMES => {
                    self.counter.advance(true);
                    self.group.tick_up(frame, &input[frame]);
                    self.group.tap(frame, &rows[frame], &mut sums);
                });
            } else {
                unrolled!(frame in Self::FRAMES => {
                    self.step_up(frame, input)?;
                    self.group.tap(frame, &rows[frame], &mut sums);
                });
            }
            self.group.emit(sums, output, self.add);
        }
        for (row, output) in last_rows.iter().zip(last_output) {
            let mut sums = self.group.no_sums();
            self.step_up(0, input)?;
            self.group.tap(0, row, &mut sums);
            self.group.emit_first(sums, output, self.add);
        }
        Some(())
    }

    #[inline(always)]
    fn step_up(&mut self, frame: usize, input: &mut &[[E; CHANNELS]]) -> Option<()> {
        if self.counter.will_tick() {
            self.group.tick_up(frame, input.split_off_first()?);
            self.counter.advance(true);
        } else {
            self.counter.advance(false);
        }
        Some(())
    }

    #[inline(always)]
    fn down(
        &mut self,
        rows: &[[E; ROW]],
        input: &[[E; CHANNELS]],
        output: &mut &mut [[E; CHANNELS]],
    ) -> Option<()> {
        let frames = &mut (rows, &input[..rows.len()]);
        loop {
            let mut sums = self.group.no_sums();
            if self.counter.will_all_tick(Self::FRAMES) && frames.0.len() >= Self::FRAMES {
                let rows = frames.0.split_off(..Self::FRAMES)?;
                let input = frames.1.split_off(..Self::FRAMES)?;
                unrolled!(tick in Self::FRAMES => {
                    self.counter.advance(true);
                    self.group.kick(&rows[tick], &input[tick]);
                    self.group.tick_down(tick, &mut sums);
                });
            } else if self.counter.will_reach(Self::FRAMES, frames.0.len()) {
                unrolled!(tick in Self::FRAMES => {
                    self.kick_until_tick(frames)?;
                    self.group.tick_down(tick, &mut sums);
                });
            } else {
                break;
            }
            self.group
                .emit(sums, output.split_off_mut(..Self::FRAMES)?, self.add);
        }
        while self.kick_until_tick(frames).is_some() {
            let mut sums = self.group.no_sums();
            self.group.tick_down(0, &mut sums);
            self.group
                .emit_first(sums, output.split_off_first_mut()?, self.add);
        }
        Some(())
    }

    /// `None` if the frames end first.
    #[inline(always)]
    fn kick_until_tick(
        &mut self,
        (rows, input): &mut (&[[E; ROW]], &[[E; CHANNELS]]),
    ) -> Option<()> {
        loop {
            self.group
                .kick(rows.split_off_first()?, input.split_off_first()?);
            if self.counter.will_tick() {
                self.counter.advance(true);
                return Some(());
            }
            self.counter.advance(false);
        }
    }
}
