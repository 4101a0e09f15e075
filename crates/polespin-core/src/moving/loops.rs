//! The moving kernels: complex states, and taps from the table at the times of the schedule.

use fearless_simd::prelude::*;

use super::schedule::Schedule;
use crate::kernel::lanes::{Pair, Vector, multiply};
use crate::kernel::paced::{self, Pace, kick, tap};
use crate::kernel::state::Channels;
use crate::kernel::table::{Table, locate};
use crate::kernel::{Chunk, Kernel};

/// Below the knee the clock ticks with the irregular side, so the paper's loops serve, and the
/// position alone gives each frame's age.
pub(super) struct Slow<'a, const READER: bool> {
    pub tables: &'a [Table],
    pub schedule: &'a Schedule,
    pub tick: f64,
}

impl<const READER: bool> Kernel for Slow<'_, READER> {
    #[inline(always)]
    fn run<S: Simd, V: Vector<S>>(
        &mut self,
        simd: S,
        bank: usize,
        channels: &mut impl Channels<S, V>,
        chunk: Chunk<'_>,
    ) {
        let table = &self.tables[bank];
        let mut pace = LookUp::<S, READER> {
            simd,
            table,
            schedule: self.schedule,
            frame: 0,
        };
        let feedback = &mut Pair::default();
        feedback.store(table.decay::<S, V>(simd, locate(self.tick)));
        // Left in memory, it takes no registers from the states.
        let feedback = std::hint::black_box(&*feedback);
        if READER {
            paced::up::<S, V, false>(simd, &mut pace, feedback, channels, chunk);
        } else {
            paced::down::<S, V, false>(simd, &mut pace, feedback, channels, chunk);
        }
    }
}

struct LookUp<'a, S, const READER: bool> {
    simd: S,
    table: &'a Table,
    schedule: &'a Schedule,
    frame: usize,
}

impl<S: Simd, V: Vector<S>, const READER: bool> Pace<S, V> for LookUp<'_, S, READER> {
    #[inline(always)]
    fn will_tick(&self) -> bool {
        self.schedule.crossings_in(self.frame) > 0
    }

    #[inline(always)]
    fn advance(&mut self, _: bool) {
        self.frame += 1;
    }

    /// A reader uses its taps after advancing, a writer before.
    #[inline(always)]
    fn taps(&self) -> [V; 2] {
        let age = self.schedule.ages.get(self.frame - usize::from(READER));
        self.table.mode(self.simd, age)
    }
}

/// At any speed: the states decay from one regular frame to the next, and any number of
/// irregular frames fall between.
pub(super) struct Free<'a, const READER: bool> {
    pub tables: &'a [Table],
    pub schedule: &'a Schedule,
}

impl<const READER: bool> Kernel for Free<'_, READER> {
    #[inline(always)]
    fn run<S: Simd, V: Vector<S>>(
        &mut self,
        simd: S,
        bank: usize,
        channels: &mut impl Channels<S, V>,
        chunk: Chunk<'_>,
    ) {
        let (table, schedule) = (&self.tables[bank], self.schedule);
        let (mut inputs, mut outputs) = channels.frames(chunk.input, chunk.output);
        let mut span = schedule.spans.get(0);
        let mut decay = table.decay::<S, V>(simd, span);
        for frame in 0..schedule.frames {
            let next = schedule.spans.get(frame);
            if (next.0, next.1.to_bits()) != (span.0, span.1.to_bits()) {
                span = next;
                decay = table.decay(simd, span);
            }
            let count = schedule.crossings_in(frame);
            if READER {
                channels.update(
                    simd,
                    #[inline(always)]
                    |_, state| multiply(state, decay),
                );
                for nth in 0..count {
                    let Some(input) = inputs.next() else { return };
                    kick(
                        simd,
                        table.mode(simd, schedule.ages.get(schedule.place_of(frame, nth))),
                        channels,
                        input,
                    );
                }
                let Some(output) = outputs.next() else { return };
                channels.emit(simd, output, chunk.add, |[real, _]| real);
            } else {
                let Some(input) = inputs.next() else { return };
                channels.update(
                    simd,
                    #[inline(always)]
                    |channel, [real, imaginary]| [real + input[channel], imaginary],
                );
                for nth in 0..count {
                    let Some(output) = outputs.next() else { return };
                    tap(
                        simd,
                        table.mode(simd, schedule.ages.get(schedule.place_of(frame, nth))),
                        channels,
                        output,
                        chunk.add,
                    );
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
