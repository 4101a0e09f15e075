//! The moving kernels: complex states, and taps from the table at the times of the schedule.

use fearless_simd::prelude::*;

use super::schedule::{Schedule, crossings};
use super::track::fraction;
use crate::kernel::lanes::{Vector, multiply};
use crate::kernel::paced::{self, Pace, kick, tap};
use crate::kernel::state::Channels;
use crate::kernel::table::Table;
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
            tick: self.tick,
            position: self.schedule.positions[0],
            ahead: self.schedule.positions[1..].iter(),
        };
        let feedback = table.decay(simd, self.tick);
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
    tick: f64,
    position: u64,
    ahead: std::slice::Iter<'a, u64>,
}

impl<S: Simd, V: Vector<S>, const READER: bool> Pace<S, V> for LookUp<'_, S, READER> {
    #[inline(always)]
    fn step(&mut self) -> bool {
        let from = self.position;
        self.position = self.ahead.next().copied().unwrap_or(from);
        crossings(from, self.position) > 0
    }

    #[inline(always)]
    fn turn(&mut self, _: bool) {}

    #[inline(always)]
    fn taps(&self) -> [V; 2] {
        let past = fraction(self.position);
        let age = if READER { past } else { 1.0 - past };
        self.table.mode(self.simd, age * self.tick)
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
        let mut inputs = chunk.input.chunks_exact(channels.count());
        let mut outputs = chunk.output.chunks_exact_mut(channels.count());
        let mut span = schedule.spans[0];
        let mut decay = table.decay::<S, V>(simd, span);
        let intervals = schedule
            .positions
            .windows(2)
            .zip(&schedule.spans[..schedule.frames]);
        for (frame, (ends, &next_span)) in intervals.enumerate() {
            if next_span.to_bits() != span.to_bits() {
                span = next_span;
                decay = table.decay(simd, span);
            }
            let slots = (0..crossings(ends[0], ends[1])).map(|k| k * schedule.frames + frame);
            if READER {
                channels.update(
                    simd,
                    #[inline(always)]
                    |_, state| multiply(state, decay),
                );
                for (slot, input) in slots.zip(&mut inputs) {
                    let taps = table.mode(simd, schedule.ages[slot]);
                    kick(simd, taps, channels, input, schedule.weights[slot]);
                }
                let Some(output) = outputs.next() else { break };
                channels.emit(simd, output, chunk.add, |[real, _]| real);
            } else {
                let Some(input) = inputs.next() else { break };
                let weight = V::splat(simd, schedule.rates[frame]);
                channels.update(
                    simd,
                    #[inline(always)]
                    |channel, [real, imaginary]| [weight.mul_add(input[channel], real), imaginary],
                );
                for (slot, output) in slots.zip(&mut outputs) {
                    let taps = table.mode(simd, schedule.ages[slot]);
                    tap(simd, taps, channels, output, chunk.add);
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
