//! When each beat on the tape was recorded.

use std::collections::VecDeque;

use crate::engine::deck::tape::SampleRate;

/// Changes that follow each other faster than this are merged, so that a ramp of tempo that is as
/// long as the tape fits.
const CLOSEST_MS: f64 = 16.0;
const CHANGES: usize = 2048;

#[derive(Clone, Copy)]
struct TempoChange {
    time: f64,
    count: f64,
    frames_per_quarter_before: f64,
}

pub struct TempoMap {
    closest_frames: f64,
    changes: VecDeque<TempoChange>,
}

impl TempoMap {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            closest_frames: rate.ms(CLOSEST_MS).frames(),
            changes: VecDeque::with_capacity(CHANGES),
        }
    }

    /// An empty map that has taken over this one's memory.
    pub fn take_emptied(&mut self) -> Self {
        self.changes.clear();
        Self {
            changes: std::mem::take(&mut self.changes),
            ..*self
        }
    }

    pub fn add(&mut self, time: f64, count: f64, frames_per_quarter_before: f64) {
        let before_last = self.changes.iter().nth_back(1);
        if before_last.is_some_and(|change| time - change.time < self.closest_frames) {
            self.changes.pop_back();
        } else if self.changes.len() == CHANGES {
            self.changes.pop_front();
        }
        self.changes.push_back(TempoChange {
            time,
            count,
            frames_per_quarter_before,
        });
    }

    /// When a count was reached, if the tempo has changed since.
    pub fn time_of(&self, count: f64) -> Option<f64> {
        let next = self.changes.partition_point(|change| change.count <= count);
        let next = self.changes.get(next)?;
        Some(next.time - (next.count - count) * next.frames_per_quarter_before)
    }
}
