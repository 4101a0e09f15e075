//! A ring of interleaved frames, addressed by their number since the last reset.

use std::ops::Range;

use super::{Length, Place};

pub struct Tape {
    channels: usize,
    capacity: Length,
    samples: Vec<f32>,
    end: Place,
    /// Where in `samples` the next frame goes.
    write_at: usize,
}

impl Tape {
    pub fn new(frames: usize, channels: usize) -> Self {
        Self {
            channels,
            capacity: Length::of(frames),
            // Zeroed memory costs nothing until it is recorded on.
            samples: vec![0.0; frames * channels],
            end: Place(0),
            write_at: 0,
        }
    }

    /// Old samples stay in memory, but lie outside [`Self::held`] and so read as silence.
    pub fn reset(&mut self) {
        (self.end, self.write_at) = (Place(0), 0);
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn capacity(&self) -> Length {
        self.capacity
    }

    /// The frame that will be recorded next.
    pub fn end(&self) -> Place {
        self.end
    }

    /// Records frames, which must be fewer than the tape holds.
    pub fn record(&mut self, frames: &[f32]) {
        let (first, wrapped) =
            frames.split_at(frames.len().min(self.samples.len() - self.write_at));
        self.samples[self.write_at..][..first.len()].copy_from_slice(first);
        self.write_at += first.len();
        if self.write_at == self.samples.len() {
            self.samples[..wrapped.len()].copy_from_slice(wrapped);
            self.write_at = wrapped.len();
        }
        self.end += self.length_of(frames);
    }

    /// Fills `frames` from `start` on, with silence where the tape holds nothing.
    pub fn read(&self, start: Place, frames: &mut [f32]) {
        let end = start + self.length_of(frames);
        debug_assert!(end <= self.end || frames.is_empty(), "not recorded yet");
        let [first, second] = self.runs(start..end);
        let mut skipped = 0;
        if first.len() + second.len() < frames.len() {
            frames.fill(0.0);
            skipped = (self.held().start.clamp(start, end) - start).count();
        }
        let (front, back) = frames[skipped * self.channels..].split_at_mut(first.len());
        front.copy_from_slice(first);
        back[..second.len()].copy_from_slice(second);
    }

    /// What the tape holds of these frames, in order: a second run follows where the ring wraps.
    pub fn runs(&self, frames: Range<Place>) -> [&[f32]; 2] {
        let held = self.held();
        let start = frames.start.clamp(held.start, held.end);
        let samples = (frames.end.clamp(start, held.end) - start).count() * self.channels;
        let behind = (self.end - start).count() * self.channels;
        let at = (self.write_at.checked_sub(behind))
            .unwrap_or(self.write_at + self.samples.len() - behind);
        let first = samples.min(self.samples.len() - at);
        [
            &self.samples[at..at + first],
            &self.samples[..samples - first],
        ]
    }

    /// The largest magnitude in these frames.
    pub fn peak(&self, frames: Range<Place>) -> f32 {
        // The tape holds no NaN, so magnitudes are in the order of their bits, which vectorises.
        let peak = |run: &[f32]| run.iter().fold(0, |most, x| x.abs().to_bits().max(most));
        let [first, second] = self.runs(frames);
        f32::from_bits(peak(first).max(peak(second)))
    }

    fn length_of(&self, frames: &[f32]) -> Length {
        Length::of(frames.len() / self.channels)
    }

    fn held(&self) -> Range<Place> {
        (self.end - self.capacity).max(Place(0))..self.end
    }
}

/// A point between two frames, and the way that reading goes from there.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    /// The frame just after the point.
    pub at: Place,
    pub is_backward: bool,
}

impl Cursor {
    pub fn forward(at: Place) -> Self {
        Self {
            at,
            is_backward: false,
        }
    }

    /// Fills `frames` in the order of playing, and moves on.
    pub fn read(&mut self, tape: &Tape, frames: &mut [f32]) {
        if self.is_backward {
            self.at -= tape.length_of(frames);
            tape.read(self.at, frames);
            if tape.channels == 2 {
                frames.as_chunks_mut::<2>().0.reverse();
            } else {
                frames.reverse();
                (frames.chunks_exact_mut(tape.channels)).for_each(<[f32]>::reverse);
            }
        } else {
            tape.read(self.at, frames);
            self.at += tape.length_of(frames);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read<const SAMPLES: usize>(tape: &Tape, start: i64) -> [f32; SAMPLES] {
        let mut frames = [f32::NAN; SAMPLES];
        tape.read(Place(start), &mut frames);
        frames
    }

    #[test]
    fn what_is_overwritten_or_older_than_a_reset_reads_as_silence() {
        let mut tape = Tape::new(3, 2);
        tape.record(&[1.0, -1.0, 2.0, -2.0]);
        assert_eq!(read(&tape, -1), [0.0, 0.0, 1.0, -1.0]);
        tape.record(&[3.0, -3.0, 4.0, -4.0]);
        assert_eq!(read(&tape, 0), [0.0, 0.0, 2.0, -2.0, 3.0, -3.0, 4.0, -4.0]);
        tape.reset();
        tape.record(&[5.0, -5.0]);
        assert_eq!(read(&tape, -1), [0.0, 0.0, 5.0, -5.0]);
        assert_eq!(read(&tape, -9), [0.0; 4]);
    }
}
