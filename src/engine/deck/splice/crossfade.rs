//! The crossfade of a splice, which holds the level and can keep an attack whole.

use super::Correlations;
use crate::engine::deck::tape::{Length, Place, Tape};
use crate::engine::loops::with_channels;
use crate::engine::ramp::ease;
use crate::engine::samples::flushed;
use crate::engine::settings::MAX_CHANNELS;

/// Sounds that cancel more than this are not made up for: the boost would last past the null.
const LOWEST_CORRELATION: f32 = -0.3;

/// How much steeper than anything just before it a step must be to belong to an attack.
const STEEPER: f32 = 1.25;

/// Splits off what sets in at a splice: the sum of all steps beyond the steepest before it.
///
/// A sound that merely goes on has no such part, and one that starts from silence is all of it.
#[derive(Clone, Copy)]
pub struct Onset {
    steepest: [f32; MAX_CHANNELS],
    last: [f32; MAX_CHANNELS],
    sum: [f32; MAX_CHANNELS],
}

impl Onset {
    /// Finds nothing in any sound.
    pub const NONE: Self = Self {
        steepest: [f32::INFINITY; MAX_CHANNELS],
        last: [0.0; MAX_CHANNELS],
        sum: [0.0; MAX_CHANNELS],
    };

    /// For a head that plays on from `at`, judged by so much tape before that.
    pub fn at(tape: &Tape, at: Place, length: Length) -> Self {
        let mut onset = Self {
            steepest: [0.0; MAX_CHANNELS],
            ..Self::NONE
        };
        let channels = tape.channels();
        tape.read(at - length - Length(1), &mut onset.last[..channels]);
        for run in tape.runs(at - length..at) {
            for frame in run.chunks_exact(channels) {
                for (channel, &sample) in frame.iter().enumerate() {
                    let step = STEEPER * (sample - onset.last[channel]).abs();
                    onset.steepest[channel] = onset.steepest[channel].max(step);
                    onset.last[channel] = sample;
                }
            }
        }
        onset
    }

    fn next(&mut self, channel: usize, sample: f32) -> f32 {
        let step = sample - std::mem::replace(&mut self.last[channel], sample);
        let steepest = self.steepest[channel];
        self.sum[channel] += step - step.clamp(-steepest, steepest);
        self.sum[channel]
    }
}

#[derive(Clone, Copy)]
pub struct Crossfade {
    done: usize,
    frames: usize,
    share_per_frame: f32,
    losses: [f32; MAX_CHANNELS],
    /// Of the outgoing sound, whose attack is left out, and of the incoming, whose is not faded.
    onsets: Option<[Onset; 2]>,
}

impl Crossfade {
    pub fn new(length: Length, correlations: Correlations, onsets: Option<[Onset; 2]>) -> Self {
        let frames = length.count().max(1);
        Self {
            done: 0,
            frames,
            share_per_frame: 1.0 / frames as f32,
            losses: losses(correlations),
            onsets,
        }
    }

    pub fn frames_left(&self) -> usize {
        self.frames - self.done
    }

    /// Fades `frames` towards `incoming`, for no more frames than are left.
    pub fn blend(&mut self, frames: &mut [f32], incoming: &[f32], channels: usize) {
        let (first, share_per_frame, losses) =
            (self.done as i32, self.share_per_frame, self.losses);
        let rising = |frame: usize| ease((first + frame as i32) as f32 * share_per_frame);
        self.done += frames.len() / channels;
        let Some([going, coming]) = &mut self.onsets else {
            return with_channels!(channels, {
                let pairs =
                    (frames.chunks_exact_mut(channels)).zip(incoming.chunks_exact(channels));
                for (frame, (old, new)) in pairs.enumerate() {
                    for ((old, &new), loss) in old.iter_mut().zip(new).zip(losses) {
                        *old = faded(*old, new, rising(frame), loss);
                    }
                }
            });
        };
        let pairs = (frames.chunks_exact_mut(channels)).zip(incoming.chunks_exact(channels));
        for (frame, (old, new)) in pairs.enumerate() {
            for (channel, (old, &new)) in old.iter_mut().zip(new).enumerate() {
                let (left_out, kept) = (going.next(channel, *old), coming.next(channel, new));
                *old = faded(*old - left_out, new - kept, rising(frame), losses[channel]) + kept;
            }
        }
    }
}

#[inline]
fn faded(old: f32, new: f32, rising: f32, loss: f32) -> f32 {
    flushed((old + (new - old) * rising) * make_up(rising, loss))
}

/// For each channel, the power that a plain crossfade would lose, over `rising (1 - rising)`.
pub fn losses(correlations: Correlations) -> [f32; MAX_CHANNELS] {
    correlations.map(|alike| 2.0 * (1.0 - alike.clamp(LOWEST_CORRELATION, 1.0)))
}

/// The gain that holds the level at this point of a crossfade: `1 / sqrt(1 - power lost)`, within
/// 0.02 dB for sounds that are anything from alike to unrelated.
#[inline]
pub fn make_up(rising: f32, loss: f32) -> f32 {
    let lost = rising * (1.0 - rising) * loss;
    1.0 + lost * (0.5 + lost * (0.33 + lost * 0.65))
}
