//! Keep Time's limit on Window, which holds a small change of speed close to the song.

use super::SHORT_WINDOW_MS;
use super::centred::LONGEST_LAP_MS;
use crate::engine::deck::motion::context::Window;
use crate::engine::deck::tape::{Length, Place, SampleRate};
use crate::engine::settings::TapeSettings;

/// The share of Window for each unit by which the speed differs from 1, and the least that is left.
const SHARE_PER_DEVIATION: f64 = 2.0;
const FLOOR_MS: f64 = 30.0;

/// The largest deviation counts until the speed has stood still for the first of these, and for no
/// longer than the second. So a dip and its way back are one piece of tape.
const STILL_SECONDS: f64 = 0.5;
const RECENT_SECONDS: f64 = 4.0;

#[derive(Default)]
pub struct Limit {
    /// The largest recent deviation, and the last, each with the time at which it was reached.
    peak: (f64, Place),
    last: (f64, Place),
}

impl Limit {
    /// The window now, for a motor that is at a signed speed.
    pub fn window(
        &mut self,
        rate: SampleRate,
        settings: &TapeSettings,
        speed: f64,
        now: Place,
        looks_ahead: bool,
    ) -> Window {
        let deviation = (speed - 1.0).abs().max((settings.speed() - 1.0).abs());
        if deviation != self.last.0 {
            self.last = (deviation, now);
        }
        let is_over = now - self.last.1 > rate.seconds(STILL_SECONDS)
            || now - self.peak.1 > rate.seconds(RECENT_SECONDS);
        if deviation >= self.peak.0 || is_over {
            self.peak = (deviation, now);
        }
        let whole = rate.seconds(settings.window_seconds);
        let length = if settings.keep_time && deviation > 0.0 {
            let limit = whole.scaled(SHARE_PER_DEVIATION * self.peak.0);
            limit.max(rate.ms(FLOOR_MS)).min(whole)
        } else {
            whole
        };
        // The control's own steps are a little off round values.
        let is_short = whole <= rate.ms(SHORT_WINDOW_MS) + Length(1);
        Window {
            length: if is_short {
                length.min(rate.ms(SHORT_WINDOW_MS))
            } else {
                length
            },
            is_limited: length < whole && !is_short,
            is_centred: looks_ahead && (is_short || length <= rate.ms(LONGEST_LAP_MS)),
        }
    }
}
