//! The paper's two loops on kept taps, a group of output frames at a time.

use std::hint::black_box;

use fearless_simd::{Level, prelude::*};

use super::group::{Group, Row, unrolled};
use crate::kernel::lanes::{LANES, Lane, Pair};
use crate::kernel::register::Register;
use crate::kernel::{Chunk, Form, align_stack, vectorised};
use crate::steady::Phase;
use crate::steady::phase::Counter;

/// One bank's share of a chunk of mono or stereo.
pub(super) struct Work<'a, E> {
    /// The row of feedback, and then those of taps.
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
        let (feedback, taps) = self.rows.as_chunks::<ROW>().0.split_at(1);
        let outputs = (!UP).then_some(&*self.outputs);
        let mut run = Run {
            group: Group::<S, R, ROW, CHANNELS>::load(
                simd,
                black_box([&feedback[0]; 2]),
                self.states,
                outputs,
            ),
            counter: Counter::new(self.phase),
            waiting: &mut [R::splat(simd, E::default()); 4],
            add: self.chunk.add,
        };
        run.waiting = black_box(run.waiting);
        let mut input = self.chunk.input.as_chunks().0;
        let mut output = self.chunk.output.as_chunks_mut().0;
        let (twins, mut first) = (black_box(taps), self.first);
        loop {
            let frames = (taps.len() - first).min(if UP { output.len() } else { input.len() });
            if frames == 0 {
                break;
            }
            let rows = (&taps[first..][..frames], &twins[first..][..frames]);
            let done = if UP {
                let Some(output) = output.split_off_mut(..frames) else {
                    break;
                };
                run.up(rows, &mut input, output)
            } else {
                let Some(input) = input.split_off(..frames) else {
                    break;
                };
                run.down(rows, input, &mut output)
            };
            if done.is_none() {
                break;
            }
            first = 0;
        }
        run.group.store(self.states, (!UP).then_some(self.outputs));
        run.counter.now()
    }
}

/// A segment's rows, twice over as in [`Row`].
type Rows<'a, E, const ROW: usize> = (&'a [[E; ROW]], &'a [[E; ROW]]);

struct Run<'a, S: Simd, R: Register<S>, const ROW: usize, const CHANNELS: usize> {
    group: Group<'a, S, R, ROW, CHANNELS>,
    counter: Counter,
    /// Where a group with branches between its frames leaves their outputs. Otherwise the compiler
    /// computes them all at the end, and runs out of registers for the states that they need.
    waiting: &'a mut [R; 4],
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
        (rows, twins): Rows<'_, E, ROW>,
        input: &mut &[[E; CHANNELS]],
        output: &mut [[E; CHANNELS]],
    ) -> Option<()> {
        let done = output.len() / Self::FRAMES * Self::FRAMES;
        let mut groups = (rows
            .chunks_exact(Self::FRAMES)
            .zip(twins.chunks_exact(Self::FRAMES)))
        .zip(output.chunks_exact_mut(Self::FRAMES));
        'groups: loop {
            // With no branch between the ticks, the states need not change registers.
            while self.counter.will_all_tick(Self::FRAMES) {
                let Some(((rows, twins), output)) = groups.next() else {
                    break 'groups;
                };
                let (input, mut sums) = (input.split_off(..Self::FRAMES)?, self.group.no_sums());
                unrolled!(frame in Self::FRAMES => {
                    self.counter.advance(true);
                    self.group.tick_up(frame, &input[frame]);
                    self.group.tap(frame, (&rows[frame], &twins[frame]), &mut sums);
                });
                self.group.emit(sums, output, self.add);
            }
            let Some(((rows, twins), output)) = groups.next() else {
                break;
            };
            unrolled!(frame in Self::FRAMES => {
                self.step_up(input)?;
                self.group.tap(frame, (&rows[frame], &twins[frame]), self.waiting);
            });
            self.group.emit(*self.waiting, output, self.add);
        }
        for (row, output) in rows[done..].iter().zip(&mut output[done..]) {
            let mut sums = self.group.no_sums();
            self.step_up(input)?;
            self.group.tap(0, (row, row), &mut sums);
            self.group.emit_first(sums, output, self.add);
        }
        Some(())
    }

    #[inline(always)]
    fn step_up(&mut self, input: &mut &[[E; CHANNELS]]) -> Option<()> {
        if self.counter.will_tick() {
            self.group.tick_up(0, input.split_off_first()?);
            self.counter.advance(true);
        } else {
            self.counter.advance(false);
        }
        Some(())
    }

    #[inline(always)]
    fn down(
        &mut self,
        (rows, twins): Rows<'_, E, ROW>,
        input: &[[E; CHANNELS]],
        output: &mut &mut [[E; CHANNELS]],
    ) -> Option<()> {
        let frames = &mut rows.iter().zip(twins).zip(input);
        loop {
            while self.counter.will_all_tick(Self::FRAMES) && frames.len() >= Self::FRAMES {
                let (output, mut sums) =
                    (output.split_off_mut(..Self::FRAMES)?, self.group.no_sums());
                unrolled!(tick in Self::FRAMES => {
                    let (row, input) = frames.next()?;
                    self.counter.advance(true);
                    self.group.kick(row, input);
                    self.group.tick_down(tick, &mut sums);
                });
                self.group.emit(sums, output, self.add);
            }
            if !self.counter.will_reach(Self::FRAMES, frames.len()) {
                break;
            }
            unrolled!(tick in Self::FRAMES => {
                self.kick_until_tick(frames)?;
                self.group.tick_down(tick, self.waiting);
            });
            self.group.emit(
                *self.waiting,
                output.split_off_mut(..Self::FRAMES)?,
                self.add,
            );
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
    fn kick_until_tick<'a>(
        &mut self,
        frames: &mut impl Iterator<Item = (Row<'a, E, ROW>, &'a [E; CHANNELS])>,
    ) -> Option<()> {
        while !self.counter.will_tick() {
            let (row, input) = frames.next()?;
            self.counter.advance(false);
            self.group.kick(row, input);
        }
        let (row, input) = frames.next()?;
        self.counter.advance(true);
        self.group.kick(row, input);
        Some(())
    }
}
