//! The moving kernels: complex states, and taps from the table at the times of the schedule.

use std::hint::black_box;

use fearless_simd::prelude::*;

use super::schedule::{Schedule, crossings};
use crate::filter::TableSlot;
use crate::kernel::lanes::{Lane, Pair};
use crate::kernel::paced::{self, Pace, kick, tap};
use crate::kernel::section::multiply;
use crate::kernel::state::Channels;
use crate::kernel::table::{Table, locate};
use crate::kernel::vector::Vector;
use crate::kernel::{Chunk, Kernel};

/// What both kernels read.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a, E> {
    /// For the decays, whose errors would add up from frame to frame.
    pub exact: &'a [TableSlot],
    /// For the taps. Its argument is the bank.
    pub tables: &'a dyn Fn(usize) -> Option<&'a Table<E>>,
    pub schedule: &'a Schedule,
}

impl<'a, E> Inputs<'a, E> {
    #[inline(always)]
    fn tables(&self, bank: usize) -> Option<(&'a Table, &'a Table<E>)> {
        self.exact[bank].get().zip((self.tables)(bank))
    }
}

/// Below the knee the clock ticks with the irregular side, so the paper's loops serve, and the
/// position alone gives each frame's age.
pub(super) struct Slow<'a, E, const READER: bool> {
    pub inputs: Inputs<'a, E>,
    pub tick: f64,
}

impl<E: Lane, const READER: bool> Kernel<E> for Slow<'_, E, READER> {
    const TAKES_MANY: bool = !E::IS_SINGLE;

    #[inline(always)]
    fn run<S: Simd, V: Vector<S, Element = E>, C: Channels<S, V>>(
        &mut self,
        simd: S,
        bank: usize,
        channels: &mut C,
        chunk: Chunk<'_, E>,
    ) {
        let Some((exact, table)) = self.inputs.tables(bank) else {
            return;
        };
        let mut pace = LookUp::<S, E, _, READER> {
            simd,
            table,
            positions: &self.inputs.schedule.positions,
            ages: self.inputs.schedule.ages.getter(),
            frame: 0,
        };
        let feedback = &mut Pair::default();
        feedback.store(exact.decay::<S, V>(simd, locate(self.tick)));
        // Left in memory, it takes no registers from the states.
        let feedback = black_box(&*feedback);
        if READER {
            paced::up::<S, V, _, C, false>(simd, &mut pace, feedback, channels, chunk);
        } else {
            paced::down::<S, V, _, C, false>(simd, &mut pace, feedback, channels, chunk);
        }
    }
}

struct LookUp<'a, S, E, Ages, const READER: bool> {
    simd: S,
    table: &'a Table<E>,
    positions: &'a [u64],
    ages: Ages,
    frame: usize,
}

impl<S: Simd, V: Vector<S>, Ages: Fn(usize) -> (u64, f64), const READER: bool> Pace<S, V>
    for LookUp<'_, S, V::Element, Ages, READER>
{
    #[inline(always)]
    fn will_tick(&self) -> bool {
        crossings(self.positions[self.frame], self.positions[self.frame + 1]) > 0
    }

    #[inline(always)]
    fn advance(&mut self, _: bool) {
        self.frame += 1;
    }

    /// A reader uses its taps after advancing, a writer before.
    #[inline(always)]
    fn taps(&self) -> [V; 2] {
        let age = (self.ages)(self.frame - usize::from(READER));
        self.table.mode(self.simd, age)
    }
}

/// At any speed: the states decay from one regular frame to the next, and any number of
/// irregular frames fall between.
pub(super) struct Free<'a, E, const READER: bool> {
    pub inputs: Inputs<'a, E>,
    /// Whether a reader's input is the steps of a staircase.
    pub reads_steps: bool,
}

impl<E: Lane, const READER: bool> Kernel<E> for Free<'_, E, READER> {
    const TAKES_MANY: bool = !E::IS_SINGLE;

    #[inline(always)]
    fn run<S: Simd, V: Vector<S, Element = E>, C: Channels<S, V>>(
        &mut self,
        simd: S,
        bank: usize,
        channels: &mut C,
        mut chunk: Chunk<'_, E>,
    ) {
        let Some((exact, table)) = self.inputs.tables(bank) else {
            return;
        };
        let (schedule, count, add) = (self.inputs.schedule, channels.count(), chunk.add);
        let (frames, spans, ages) = (
            schedule.frames,
            schedule.spans.getter(),
            schedule.ages.getter(),
        );
        let reads_steps = !E::IS_SINGLE && self.reads_steps;
        let mut span = spans(0);
        let mut decay = exact.decay::<S, V>(simd, span);
        let mut position = schedule.positions[0];
        for (frame, &end) in schedule.positions[1..=frames].iter().enumerate() {
            if !schedule.is_even && spans(frame) != span {
                span = spans(frame);
                decay = exact.decay(simd, span);
            }
            let crossings = crossings(std::mem::replace(&mut position, end), end);
            if READER {
                channels.update(
                    simd,
                    #[inline(always)]
                    |_, state| multiply(state, decay),
                );
                for nth in 0..crossings {
                    let Some(input) = chunk.next_input(count) else {
                        return;
                    };
                    kick(
                        simd,
                        table.mode(simd, ages(nth * frames + frame)),
                        channels,
                        input,
                    );
                }
                let Some(output) = chunk.next_output(count) else {
                    return;
                };
                if reads_steps {
                    tap(simd, table.step_taps.load(simd), channels, output, add);
                } else {
                    channels.emit(simd, output, add, |[real, _]| real);
                }
            } else {
                let Some(input) = chunk.next_input(count) else {
                    return;
                };
                channels.update(
                    simd,
                    #[inline(always)]
                    |channel, [real, imaginary]| [real + input[channel], imaginary],
                );
                for nth in 0..crossings {
                    let Some(output) = chunk.next_output(count) else {
                        return;
                    };
                    let taps = table.mode(simd, ages(nth * frames + frame));
                    tap(simd, taps, channels, output, add);
                }
                let conjugate = [decay[0], -decay[1]];
                channels.update(
                    simd,
                    #[inline(always)]
                    |_, state| multiply(state, conjugate),
                );
            }
        }
    }
}
