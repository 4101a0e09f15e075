//! The kernel with no table: taps that follow from earlier ones, as in the paper's section VI-B.

use std::hint::black_box;

use fearless_simd::prelude::*;

use super::phase::Counter;
use super::{Constants, Phase, Steady};
use crate::kernel::paced::{self, Pace};
use crate::kernel::section::transform;
use crate::kernel::state::Channels;
use crate::kernel::vector::Vector;
use crate::kernel::{Chunk, Kernel};

/// The kernel, with the phase at which each bank starts.
pub(super) struct Loop<'a, const UP: bool, const DIRECT: bool>(pub &'a mut Steady, pub Phase);

impl<const UP: bool, const DIRECT: bool> Kernel<f64> for Loop<'_, UP, DIRECT> {
    #[inline(always)]
    fn run<S: Simd, V: Vector<S, Element = f64>, C: Channels<S, V>>(
        &mut self,
        simd: S,
        bank: usize,
        channels: &mut C,
        chunk: Chunk<'_, f64>,
    ) {
        let Self(steady, phase) = self;
        let constants = &steady.constants[bank];
        let taps = steady.taps[bank].load(simd);
        let mut pace = Recursion::<S, V> {
            simd,
            counter: Counter::new(*phase),
            constants,
            taps,
            next: taps,
        };
        pace.next = match &steady.next_taps[bank] {
            Some(next) => next.load(simd),
            None => pace.turned(pace.will_tick()),
        };
        // Left in memory, it takes no registers from the states.
        let feedback = black_box(&constants.feedback);
        if UP {
            paced::up::<S, V, _, C, DIRECT>(simd, &mut pace, feedback, channels, chunk);
        } else {
            paced::down::<S, V, _, C, DIRECT>(simd, &mut pace, feedback, channels, chunk);
        }
        steady.taps[bank].store(pace.taps);
        match &mut steady.next_taps[bank] {
            next if V::IS_NATIVE => next.get_or_insert_default().store(pace.next),
            next => *next = None,
        }
        steady.phase.now = pace.counter.now();
    }
}

/// Taps that follow from earlier ones by a fixed matrix. They are always `f64`: in `f32` they
/// would drift within a few frames.
///
/// Where there are registers for it, they follow from the last but one. The two chains then hide
/// each other's latency.
struct Recursion<'a, S: Simd, V: Vector<S, Element = f64>> {
    simd: S,
    counter: Counter,
    constants: &'a Constants,
    taps: [V; 2],
    next: [V; 2],
}

impl<S: Simd, V: Vector<S, Element = f64>> Recursion<'_, S, V> {
    /// The next frame's taps, from this frame's.
    #[inline(always)]
    fn turned(&self, ticks: bool) -> [V; 2] {
        let turn = &self.constants.turns[usize::from(ticks)];
        transform(self.simd, turn, self.taps)
    }
}

impl<S: Simd, V: Vector<S, Element = f64>> Pace<S, V> for Recursion<'_, S, V> {
    #[inline(always)]
    fn will_tick(&self) -> bool {
        self.counter.will_tick()
    }

    #[inline(always)]
    fn advance(&mut self, ticked: bool) {
        self.counter.advance(ticked);
        if V::IS_NATIVE {
            let ticks = usize::from(ticked) + usize::from(self.will_tick());
            let after = transform(self.simd, &self.constants.double_turns[ticks], self.taps);
            (self.taps, self.next) = (self.next, after);
        } else {
            self.taps = self.turned(ticked);
        }
    }

    #[inline(always)]
    fn taps(&self) -> [V; 2] {
        self.taps
    }
}
