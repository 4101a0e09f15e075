//! The paper's two loops: a fixed recursion on the slower side, two taps a branch on the faster.

use fearless_simd::prelude::*;

use super::Chunk;
use super::lanes::{Pair, Vector, multiply};
use super::state::Channels;

/// Says when the slower side ticks, and supplies the taps.
pub(crate) trait Pace<S: Simd, V: Vector<S>> {
    /// Whether the slower side ticks during the next frame of the faster side.
    fn will_tick(&self) -> bool;
    /// Moves on by that frame.
    fn advance(&mut self, ticked: bool);
    fn taps(&self) -> [V; 2];
}

/// Runs `$body` for each frame, in one loop for frames with a tick and another for those without.
/// Written as one loop, the compiler merges the two cases and runs out of registers.
macro_rules! in_runs {
    ($pace:ident, $frame:ident in $frames:ident, $ticked:ident => $body:block) => {
        loop {
            while !$pace.will_tick() {
                let Some($frame) = $frames.next() else { return };
                let $ticked = false;
                $body
            }
            while $pace.will_tick() {
                let Some($frame) = $frames.next() else { return };
                let $ticked = true;
                $body
            }
        }
    };
}

/// The loop of [`Form::Up`](super::Form::Up).
///
/// With `DIRECT`, `feedback` is a direct-form section's two coefficients, which takes two
/// multiplications a tick. Without, it is the complex pole, which takes four.
#[inline(always)]
pub(crate) fn up<S: Simd, V: Vector<S>, const DIRECT: bool>(
    simd: S,
    pace: &mut impl Pace<S, V>,
    feedback: &Pair,
    channels: &mut impl Channels<S, V>,
    chunk: Chunk<'_>,
) {
    let (mut inputs, mut outputs) = channels.frames(chunk.input, chunk.output);
    in_runs!(pace, output in outputs, ticked => {
        if ticked {
            let Some(input) = inputs.next() else { return };
            pace.advance(true);
            let ([a, b], [near, far]) = (pace.taps(), feedback.load::<S, V>(simd));
            channels.update_and_emit(
                simd,
                output,
                chunk.add,
                #[inline(always)]
                |channel, [first, second]| {
                    let fed = second.mul_add(far, V::splat(simd, input[channel]));
                    let second = if DIRECT {
                        first
                    } else {
                        second.mul_sub(near, first * far)
                    };
                    let first = first.mul_add(near, fed);
                    ([first, second], first.mul_add(a, second * b))
                },
            );
        } else {
            pace.advance(false);
            tap(simd, pace.taps(), channels, output, chunk.add);
        }
    });
}

/// The loop of [`Form::Down`](super::Form::Down), the transpose of [`up`].
#[inline(always)]
pub(crate) fn down<S: Simd, V: Vector<S>, const DIRECT: bool>(
    simd: S,
    pace: &mut impl Pace<S, V>,
    feedback: &Pair,
    channels: &mut impl Channels<S, V>,
    chunk: Chunk<'_>,
) {
    let (mut inputs, mut outputs) = channels.frames(chunk.input, chunk.output);
    in_runs!(pace, input in inputs, ticked => {
        if ticked {
            let Some(output) = outputs.next() else { return };
            let (taps, [near, far]) = (pace.taps(), feedback.load::<S, V>(simd));
            channels.update_and_emit(
                simd,
                output,
                chunk.add,
                #[inline(always)]
                |channel, state| {
                    let [first, second] = kicked(simd, taps, state, input[channel]);
                    let state = if DIRECT {
                        [first.mul_add(near, second), first * far]
                    } else {
                        multiply([first, second], [near, far])
                    };
                    (state, first)
                },
            );
        } else {
            kick(simd, pace.taps(), channels, input);
        }
        pace.advance(ticked);
    });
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

/// Adds one input frame to the states through the taps.
#[inline(always)]
pub(crate) fn kick<S: Simd, V: Vector<S>>(
    simd: S,
    taps: [V; 2],
    channels: &mut impl Channels<S, V>,
    input: &[f64],
) {
    channels.update(
        simd,
        #[inline(always)]
        |channel, state| kicked(simd, taps, state, input[channel]),
    );
}

#[inline(always)]
fn kicked<S: Simd, V: Vector<S>>(
    simd: S,
    [a, b]: [V; 2],
    [first, second]: [V; 2],
    sample: f64,
) -> [V; 2] {
    let sample = V::splat(simd, sample);
    [a.mul_add(sample, first), b.mul_add(sample, second)]
}
