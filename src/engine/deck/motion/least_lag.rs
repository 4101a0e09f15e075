//! The lag that a head needs if it is never to pass the newest frame, where there is nothing to read.

use super::context::NEAR;
use super::motor::Glide;
use crate::engine::deck::tape::{Cursor, Lag, Length, Place};

/// Under this Ratio no wow or flutter takes the speed above 1.
const SAFE_RATIO: f64 = 0.9;

#[derive(Clone, Copy)]
pub struct LeastLag {
    /// Enough to reach the next decision, and to crossfade away quickly from there, behind live.
    pub lag: Lag,
    /// The part of `lag` that belongs to wow and flutter.
    pub wobble: Length,
    /// The highest Ratio on the way. Stop and Reverse do not count: they may be let go at any time.
    pub peak_ratio: f64,
    /// The part of `lag` that Ratio uses up.
    gain: Length,
    /// The lag at which the head, with all that wow and flutter may use up, is at the newest frame.
    floor: Lag,
}

impl LeastLag {
    /// For the next `horizon` frames, with `lead` recorded beyond live.
    pub fn new(glide: &Glide, wobble_lag: Option<f64>, horizon: usize, lead: Length) -> Self {
        let peak_ratio = glide.ratio_in(0).max(glide.ratio_in(horizon));
        let wobble_lag = wobble_lag.filter(|_| peak_ratio > SAFE_RATIO);
        let wobble =
            Length(wobble_lag.map_or(0, |lag| (lag * peak_ratio).ceil() as i64)).max(-lead);
        let gain = Length((horizon as f64 * (peak_ratio - 1.0).max(0.0)).ceil() as i64);
        Self {
            lag: Lag::LIVE + gain + wobble,
            wobble,
            peak_ratio,
            gain,
            floor: Lag::LIVE + wobble.max(Length::ZERO) - lead,
        }
    }

    /// The lag to give a head that is to be near live, so that it need not leave again at once.
    pub fn ample(&self) -> Lag {
        self.lag + self.gain
    }

    /// The least lag at which a head can go on reading.
    pub fn bound(&self) -> Lag {
        // A wobble keeps some lag spare for the rounding of the head's place to whole frames.
        self.floor + self.gain - self.wobble.clamp(Length::ZERO, NEAR)
    }

    /// Whether a head, and every place that it is still fading out of, can go on reading.
    pub fn clears(
        &self,
        live: Place,
        at: Place,
        mut leaving: impl Iterator<Item = (Cursor, usize)>,
    ) -> bool {
        let gain_per_frame_read = (1.0 - 1.0 / self.peak_ratio).max(0.0);
        at.lag_behind(live) >= self.bound()
            && leaving.all(|(cursor, frames_left)| {
                let gain = Length(((frames_left + 1) as f64 * gain_per_frame_read).ceil() as i64);
                let lag = cursor.at.lag_behind(live);
                cursor.is_backward || lag >= self.bound() || lag >= self.floor + gain
            })
    }
}
