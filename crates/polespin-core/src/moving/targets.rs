//! A reader that is given one target speed for a whole block.

use super::Engine;
use super::glide::Glide;
use super::track::{Track, check_speed, half_step, steady_crossings};
use crate::buffers::{Sink, Source};
use crate::{Error, Ratio};

/// The speeds that are worked out at a time.
const PIECE_FRAMES: usize = 128;

impl Engine {
    /// The input frames that `frames` more take on the way to `target`.
    pub(super) fn crossings_towards(&self, target: f64, frames: usize) -> Result<usize, Error> {
        let mut trial = self.trial(target)?;
        let (mut left, mut read) = (frames, 0);
        while left > 0 && !trial.is_steady(target) {
            let piece = left.min(PIECE_FRAMES);
            read += trial.pass(self, piece)?;
            left -= piece;
        }
        Ok(read.saturating_add(steady_crossings(trial.track.position, target, left)))
    }

    /// The frames until the head passes the end of `input_frames` more, on the way to `target`.
    pub(super) fn frames_until_end(
        &self,
        target: f64,
        input_frames: usize,
    ) -> Result<usize, Error> {
        Ratio::from_speed(target)?;
        let mut trial = self.trial(target)?;
        let (mut left, mut frames) = (input_frames, 0);
        while !trial.is_steady(target) {
            // Whole pieces while the end is far, and then frame by frame.
            let mut ahead = trial;
            let (piece, read) = match ahead.pass(self, PIECE_FRAMES)? {
                read if read <= left => (PIECE_FRAMES, read),
                _ => break,
            };
            (trial, left, frames) = (ahead, left - read, frames + piece);
        }
        while !trial.is_steady(target) {
            match left.checked_sub(trial.pass(self, 1)?) {
                Some(rest) => (left, frames) = (rest, frames + 1),
                None => return Ok(frames),
            }
        }
        let way =
            (left as u128 + 1) * u128::from(super::ONE) - 1 - u128::from(trial.track.position);
        let steady = usize::try_from(way / u128::from(2 * half_step(target)));
        Ok(frames.saturating_add(steady.unwrap_or(usize::MAX)))
    }

    /// Renders `frames` on the way to `target`, which has been checked.
    pub(super) fn render_towards(
        &mut self,
        target: f64,
        mut frames: usize,
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) {
        let mut speeds = [0.0; 2 * PIECE_FRAMES];
        while frames > 0 {
            let speeds = &mut speeds[..frames.min(2 * PIECE_FRAMES)];
            self.glide = self.glide.towards(target, self.track.speed);
            self.glide.fill(self.level, speeds);
            self.render(speeds, source, sink);
            frames -= speeds.len();
        }
    }

    fn trial(&self, target: f64) -> Result<Trial, Error> {
        Ok(Trial {
            glide: self.glide.towards(check_speed(target)?, self.track.speed),
            track: self.track,
        })
    }
}

/// A copy of all that decides how many frames are read.
#[derive(Clone, Copy)]
struct Trial {
    glide: Glide,
    track: Track,
}

impl Trial {
    fn is_steady(&self, target: f64) -> bool {
        self.glide.has_ended() && self.track.speed == Some(target)
    }

    /// Moves on by up to a piece of `frames`, and returns the frames read.
    fn pass(&mut self, engine: &Engine, frames: usize) -> Result<usize, Error> {
        let speeds = &mut [0.0; PIECE_FRAMES][..frames];
        self.glide.fill(engine.level, speeds);
        let end = self.track.end(engine.level, speeds)? as u64;
        self.track.pass(speeds, end);
        Ok(super::schedule::crossings(0, end))
    }
}
