//! The crossfade of a splice, which holds the level and can keep an attack whole.

use super::matching::Correlations;
use super::tape::Tape;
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

    /// For a head that plays on from frame `at`, judged by so many frames before that.
    pub fn at(tape: &Tape, at: i64, frames: i64) -> Self {
        let mut onset = Self {
            steepest: [0.0; MAX_CHANNELS],
            ..Self::NONE
        };
        let channels = tape.channels();
        tape.read(at - frames - 1, &mut onset.last[..channels]);
        for run in tape.runs(at - frames..at) {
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
    share_per_frame: f64,
    /// For each channel, 2 (1 - correlation): the power that a plain crossfade would lose.
    losses: [f32; MAX_CHANNELS],
    /// Of the outgoing sound, whose attack is left out, and of the incoming, whose is not faded.
    onsets: Option<[Onset; 2]>,
}

impl Crossfade {
    pub fn new(frames: usize, correlations: Correlations, onsets: Option<[Onset; 2]>) -> Self {
        let frames = frames.max(1);
        Self {
            done: 0,
            frames,
            share_per_frame: 1.0 / frames as f64,
            losses: correlations.map(|alike| 2.0 * (1.0 - alike.clamp(LOWEST_CORRELATION, 1.0))),
            onsets,
        }
    }

    pub fn frames_left(&self) -> usize {
        self.frames - self.done
    }

    /// Fades `frames` towards `incoming`, for no more frames than are left.
    pub fn blend(&mut self, frames: &mut [f32], incoming: &[f32], channels: usize) {
        let pairs = (frames.chunks_exact_mut(channels)).zip(incoming.chunks_exact(channels));
        for (frame, incoming) in pairs {
            let rising = super::ease(f64::from(self.done as i32) * self.share_per_frame) as f32;
            let overlap = rising * (1.0 - rising);
            self.done += 1;
            for (channel, (old, &new)) in frame.iter_mut().zip(incoming).enumerate() {
                let make_up = make_up(overlap * self.losses[channel]);
                let [left_out, kept] = match &mut self.onsets {
                    Some([going, coming]) => [going.next(channel, *old), coming.next(channel, new)],
                    None => [0.0; 2],
                };
                let (going, coming) = (*old - left_out, new - kept);
                *old = flushed((going + (coming - going) * rising) * make_up + kept);
            }
        }
    }
}

/// `1 / sqrt(1 - loss)`, within 0.02 dB up to the loss of unrelated sounds, 0.5.
#[inline]
fn make_up(loss: f32) -> f32 {
    1.0 + loss * (0.5 + loss * (0.33 + loss * 0.65))
}
