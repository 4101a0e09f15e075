//! The tape: a ring of interleaved frames, addressed by their number since the last reset.

use std::ops::Range;

pub struct Tape {
    channels: usize,
    capacity: i64,
    samples: Vec<f32>,
    recorded: i64,
    /// Where in `samples` the next frame goes.
    write_at: usize,
}

impl Tape {
    pub fn new(frames: usize, channels: usize) -> Self {
        Self {
            channels,
            capacity: frames as i64,
            // Zeroed memory costs nothing until it is recorded on.
            samples: vec![0.0; frames * channels],
            recorded: 0,
            write_at: 0,
        }
    }

    /// Old samples stay in memory, but lie outside [`Self::held`] and so read as silence.
    pub fn reset(&mut self) {
        (self.recorded, self.write_at) = (0, 0);
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn capacity(&self) -> i64 {
        self.capacity
    }

    /// The number of the frame that will be recorded next.
    pub fn live(&self) -> i64 {
        self.recorded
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
        self.recorded += (frames.len() / self.channels) as i64;
    }

    /// Fills `frames` from frame `start` on, with silence where the tape holds nothing.
    pub fn read(&self, start: i64, frames: &mut [f32]) {
        let wanted = start..start + (frames.len() / self.channels) as i64;
        debug_assert!(wanted.end <= self.recorded, "reading ahead of live");
        let [first, second] = self.runs(wanted.clone());
        let mut skipped = 0;
        if first.len() + second.len() < frames.len() {
            frames.fill(0.0);
            skipped = (self.held().start.clamp(start, wanted.end) - start) as usize;
        }
        let (front, back) = frames[skipped * self.channels..].split_at_mut(first.len());
        front.copy_from_slice(first);
        back[..second.len()].copy_from_slice(second);
    }

    /// What the tape holds of these frames, in order: a second run follows where the ring wraps.
    pub fn runs(&self, frames: Range<i64>) -> [&[f32]; 2] {
        let held = self.held();
        let start = frames.start.clamp(held.start, held.end);
        let samples = (frames.end.clamp(start, held.end) - start) as usize * self.channels;
        let behind = (self.recorded - start) as usize * self.channels;
        let at = (self.write_at.checked_sub(behind))
            .unwrap_or(self.write_at + self.samples.len() - behind);
        let first = samples.min(self.samples.len() - at);
        [
            &self.samples[at..at + first],
            &self.samples[..samples - first],
        ]
    }

    fn held(&self) -> Range<i64> {
        (self.recorded - self.capacity).max(0)..self.recorded
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read<const SAMPLES: usize>(tape: &Tape, start: i64) -> [f32; SAMPLES] {
        let mut frames = [f32::NAN; SAMPLES];
        tape.read(start, &mut frames);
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
