//! The paper's two loops: a fixed recursion on the slower side, two taps a branch on the faster.
//!
//! Frames with a tick and frames without have loops of their own. Written as one loop, the compiler
//! merges the two cases and runs out of registers.

use fearless_simd::prelude::*;

use super::Chunk;
use super::lanes::Pair;
use super::section::{kicked, tapped, tick_down, tick_up};
use super::state::Channels;
use super::vector::Vector;

/// Says when the slower side ticks, and supplies the taps.
pub(crate) trait Pace<S: Simd, V: Vector<S>> {
    /// Whether the slower side ticks during the next frame of the faster side.
    fn will_tick(&self) -> bool;

    /// Moves on by a frame.
    fn advance(&mut self, ticked: bool);

    fn taps(&self) -> [V; 2];
}

/// The loop of [`Form::Up`](super::Form::Up).
#[inline(always)]
pub(crate) fn up<S: Simd, V: Vector<S>, P: Pace<S, V>, C: Channels<S, V>, const DIRECT: bool>(
    simd: S,
    pace: &mut P,
    feedback: &Pair<V::Element>,
    channels: &mut C,
    mut chunk: Chunk<'_, V::Element>,
) {
    let (count, add) = (channels.count(), chunk.add);
    loop {
        while !pace.will_tick() {
            let Some(output) = chunk.next_output(count) else {
                return;
            };
            pace.advance(false);
            tap(simd, pace.taps(), channels, output, add);
        }
        while pace.will_tick() {
            let (Some(output), Some(input)) = (chunk.next_output(count), chunk.next_input(count))
            else {
                return;
            };
            pace.advance(true);
            let (taps, feedback) = (pace.taps(), feedback.load(simd));
            channels.update_and_emit(
                simd,
                output,
                add,
                #[inline(always)]
                |channel, state| {
                    let fed = V::splat(simd, input[channel]);
                    let state = tick_up::<S, V, DIRECT>(state, feedback, fed);
                    (state, tapped(state, taps))
                },
            );
        }
    }
}

/// The loop of [`Form::Down`](super::Form::Down), the transpose of [`up`].
#[inline(always)]
pub(crate) fn down<S: Simd, V: Vector<S>, P: Pace<S, V>, C: Channels<S, V>, const DIRECT: bool>(
    simd: S,
    pace: &mut P,
    feedback: &Pair<V::Element>,
    channels: &mut C,
    mut chunk: Chunk<'_, V::Element>,
) {
    let (count, add) = (channels.count(), chunk.add);
    loop {
        while !pace.will_tick() {
            let Some(input) = chunk.next_input(count) else {
                return;
            };
            kick(simd, pace.taps(), channels, input);
            pace.advance(false);
        }
        while pace.will_tick() {
            let (Some(input), Some(output)) = (chunk.next_input(count), chunk.next_output(count))
            else {
                return;
            };
            let (taps, feedback) = (pace.taps(), feedback.load(simd));
            channels.update_and_emit(
                simd,
                output,
                add,
                #[inline(always)]
                |channel, state| {
                    let state = kicked(state, taps, V::splat(simd, input[channel]));
                    (tick_down::<S, V, DIRECT>(state, feedback), state[0])
                },
            );
            pace.advance(true);
        }
    }
}

/// Reads one output frame from the states through the taps.
#[inline(always)]
pub(crate) fn tap<S: Simd, V: Vector<S>>(
    simd: S,
    taps: [V; 2],
    channels: &impl Channels<S, V>,
    output: &mut [V::Element],
    add: bool,
) {
    channels.emit(
        simd,
        output,
        add,
        #[inline(always)]
        |state| tapped(state, taps),
    );
}

/// Adds one input frame to the states through the taps.
#[inline(always)]
pub(crate) fn kick<S: Simd, V: Vector<S>>(
    simd: S,
    taps: [V; 2],
    channels: &mut impl Channels<S, V>,
    input: &[V::Element],
) {
    channels.update(
        simd,
        #[inline(always)]
        |channel, state| kicked(state, taps, V::splat(simd, input[channel])),
    );
}
