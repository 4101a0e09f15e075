//! The lag that a head needs if it is never to pass live, where there is nothing to read.

use crate::engine::deck::motion::motor::Glide;
use crate::engine::deck::play::head::Head;

/// Under this Ratio no wow or flutter takes the speed above 1.
const SAFE_RATIO: f64 = 0.9;

/// The rounding of the head's place to whole frames, for which a wobble keeps some lag spare.
const ROUNDING_FRAMES: i64 = 2;

#[derive(Clone, Copy)]
pub struct LeastLag {
    /// Enough lag to reach the next decision, and to crossfade away quickly from there.
    pub frames: i64,
    /// The part of `frames` that belongs to wow and flutter.
    pub wobble_frames: i64,
    /// The highest Ratio on the way. Stop and Reverse do not count: they may be let go at any time.
    pub peak_ratio: f64,
}

impl LeastLag {
    /// The least for the next `horizon` frames.
    pub fn new(glide: &Glide, wobble_lag: Option<f64>, horizon: usize) -> Self {
        let peak_ratio = glide.ratio_in(0).max(glide.ratio_in(horizon));
        let wobble_lag = wobble_lag.filter(|_| peak_ratio > SAFE_RATIO);
        let wobble_frames = wobble_lag.map_or(0, |lag| (lag * peak_ratio).ceil() as i64);
        let gain = horizon as f64 * (peak_ratio - 1.0).max(0.0);
        Self {
            frames: gain.ceil() as i64 + wobble_frames,
            wobble_frames,
            peak_ratio,
        }
    }

    /// The lag to give a head that is to be near live, so that it need not leave again at once.
    pub fn ample(&self) -> i64 {
        2 * self.frames - self.wobble_frames
    }

    /// Whether a head at this lag can go on reading.
    pub fn fits(&self, lag: i64) -> bool {
        lag >= self.frames - self.wobble_frames.min(ROUNDING_FRAMES)
    }

    /// Whether the head, and every place that it is still fading out of, can go on reading.
    pub fn clears(&self, head: &Head, live: i64) -> bool {
        let gain_per_frame_read = (1.0 - 1.0 / self.peak_ratio).max(0.0);
        self.fits(live - head.cursor().at)
            && head.leaving().all(|(cursor, frames_left)| {
                let gain = ((frames_left + 1) as f64 * gain_per_frame_read).ceil() as i64;
                let lag = live - cursor.at;
                cursor.is_backward || self.fits(lag) || lag >= gain + self.wobble_frames
            })
    }
}
