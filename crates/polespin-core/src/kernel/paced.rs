//! The paper's two loops: a fixed recursion on the slower side, two taps a branch on the faster.

use fearless_simd::prelude::*;

use super::Chunk;
use super::lanes::{Vector, multiply};
use super::state::Channels;

/// Says when the slower side ticks, and supplies the taps.
pub(crate) trait Pace<S: Simd, V: Vector<S>> {
    /// Moves on by one frame of the faster side. True if the slower side ticks on the way.
    fn step(&mut self) -> bool;
    /// Brings the taps up to date after a step.
    fn turn(&mut self, ticked: bool);
    fn taps(&self) -> [V; 2];
}

/// The loop of [`Form::Up`](super::Form::Up).
///
/// With `DIRECT`, `feedback` is a direct-form section's two coefficients, which takes two
/// multiplications a tick. Without, it is the complex pole, which takes four.
#[inline(always)]
pub(crate) fn up<S: Simd, V: Vector<S>, const DIRECT: bool>(
    simd: S,
    pace: &mut impl Pace<S, V>,
    feedback: [V; 2],
    channels: &mut impl Channels<S, V>,
    chunk: Chunk<'_>,
) {
    let mut inputs = chunk.input.chunks_exact(channels.count());
    let [near, far] = feedback;
    for output in chunk.output.chunks_exact_mut(channels.count()) {
        if pace.step() {
            let Some(input) = inputs.next() else { break };
            pace.turn(true);
            channels.update(
                simd,
                #[inline(always)]
                |channel, [first, second]| {
                    let fed = second.mul_add(far, V::splat(simd, input[channel]));
                    let second = if DIRECT {
                        first
                    } else {
                        second.mul_sub(near, first * far)
                    };
                    [first.mul_add(near, fed), second]
                },
            );
        } else {
            pace.turn(false);
        }
        tap(simd, pace.taps(), channels, output, chunk.add);
    }
}

/// The loop of [`Form::Down`](super::Form::Down), the transpose of [`up`].
#[inline(always)]
pub(crate) fn down<S: Simd, V: Vector<S>, const DIRECT: bool>(
    simd: S,
    pace: &mut impl Pace<S, V>,
    feedback: [V; 2],
    channels: &mut impl Channels<S, V>,
    chunk: Chunk<'_>,
) {
    let mut outputs = chunk.output.chunks_exact_mut(channels.count());
    let [near, far] = feedback;
    for input in chunk.input.chunks_exact(channels.count()) {
        kick(simd, pace.taps(), channels, input, 1.0);
        if pace.step() {
            let Some(output) = outputs.next() else { break };
            pace.turn(true);
            channels.emit(simd, output, chunk.add, |[first, _]| first);
            channels.update(
                simd,
                #[inline(always)]
                |_, [first, second]| {
                    if DIRECT {
                        [first.mul_add(near, second), first * far]
                    } else {
                        multiply([first, second], feedback)
                    }
                },
            );
        } else {
            pace.turn(false);
        }
    }
}

/// Reads one output frame from the states through the taps.
#[inline(always)]
pub(crate) fn tap<S: Simd, V: Vector<S>>(
    simd: S,
    [a, b]: [V; 2],
    channels: &impl Channels<S, V>,
    output: &mut [f64],
    add: bool,
) {
    channels.emit(
        simd,
        output,
        add,
        #[inline(always)]
        |[first, second]| first.mul_add(a, second * b),
    );
}

/// Adds one input frame, times `weight`, to the states through the taps.
#[inline(always)]
pub(crate) fn kick<S: Simd, V: Vector<S>>(
    simd: S,
    [a, b]: [V; 2],
    channels: &mut impl Channels<S, V>,
    input: &[f64],
    weight: f64,
) {
    channels.update(
        simd,
        #[inline(always)]
        |channel, [first, second]| {
            let sample = V::splat(simd, input[channel]) * V::splat(simd, weight);
            [a.mul_add(sample, first), b.mul_add(sample, second)]
        },
    );
}
