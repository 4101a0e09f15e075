//! The motor: the tape's signed speed on every frame, from Ratio, Stop, Reverse, wow and flutter.

mod brake;
mod drift;
mod glide;
mod wobble;

use self::brake::Brake;
pub use self::brake::stop_shape;
pub use self::glide::Glide;
use self::wobble::Wobble;
use crate::engine::deck::song::Song;
use crate::engine::deck::tape::{Length, Place, SampleRate};
use crate::engine::ramp::Ramp;
use crate::engine::settings::{CHUNK_FRAMES, TapeSettings};

/// A quicker turn than this clicks, however short Glide is.
const QUICKEST_TURN_SECONDS: f64 = 0.01;

/// The shares of Look-Ahead's lead that wow and flutter may swing into.
const WOW_LEAD: f64 = 0.7;
const FLUTTER_LEAD: f64 = 0.1;

pub struct Motor {
    rate: SampleRate,
    /// Set by the deck, which holds a higher Ratio back until the head has room for it.
    pub glide: Glide,
    pub brake: Brake,
    /// From 1, forwards, to -1.
    direction: Ramp,
    wow: Wobble,
    flutter: Wobble,
}

/// The converter is given the speed's size, which must pass through zero without a corner.
fn turn_factor(direction: f64) -> f64 {
    direction.clamp(-1.0, 1.0) * direction.abs().min(1.0)
}

impl Motor {
    /// A motor that is already at a signed speed, or stopped, with `lead` recorded beyond live.
    pub fn new(rate: SampleRate, speed: f64, is_stopped: bool, lead: Length) -> Self {
        Self {
            rate,
            glide: Glide::at(speed.abs()),
            brake: Brake::new(rate.0, is_stopped),
            direction: Ramp::at(speed.signum()),
            wow: Wobble::new(rate.0, 6.0, WOW_LEAD * lead.frames()),
            flutter: Wobble::new(rate.0, 100.0, FLUTTER_LEAD * lead.frames()),
        }
    }

    /// Takes Ratio and Reverse to a signed speed at once. The step must be hidden by a crossfade.
    pub fn snap(&mut self, speed: f64) {
        (self.glide, self.direction) = (Glide::at(speed.abs()), Ramp::at(speed.signum()));
    }

    /// Follows Stop, wow and flutter.
    pub fn steer(&mut self, settings: &TapeSettings, song: &Song) {
        let (note, seconds) = if settings.stop {
            (settings.stop_sync, settings.stop_seconds)
        } else {
            (settings.start_sync, settings.start_seconds)
        };
        let frames = note.map_or(seconds * self.rate.0, |note| song.frames_of(note));
        self.brake.aim(settings.stop, frames, settings.curve);
        self.wow.aim(settings.wow_depth, settings.wow_hz);
        (self.flutter).aim(settings.flutter_depth, settings.flutter_hz);
    }

    /// Follows Reverse.
    pub fn turn(&mut self, settings: &TapeSettings) {
        (self.direction).turn(settings.speed().signum(), self.turn_frames(settings));
    }

    fn turn_frames(&self, settings: &TapeSettings) -> f64 {
        settings.glide_seconds.max(QUICKEST_TURN_SECONDS) * self.rate.0
    }

    /// Ties wow and flutter to the song's position. Returns whether that made their speed and lag
    /// jump, which happens only if `may_jump`. With `is_fresh`, they do not ease in.
    pub fn follow_song(&mut self, song: &Song, now: Place, may_jump: bool, is_fresh: bool) -> bool {
        let origin = song.origin().filter(|&origin| origin <= now);
        let wow = self.wow.lock(origin, now, may_jump, is_fresh);
        self.flutter.lock(origin, now, may_jump, is_fresh) | wow
    }

    /// The signed speed so many frames from now, wow and flutter aside.
    pub fn speed_in(&self, frames: usize) -> f64 {
        let turn = turn_factor(self.direction.value_in(frames));
        self.glide.ratio_in(frames) * self.brake.factor_in(frames) * turn
    }

    /// The signed speed that Ratio and Reverse alone give now.
    pub fn free_speed(&self) -> f64 {
        self.glide.ratio_in(0) * turn_factor(self.direction.value())
    }

    /// The last frame's signed speed, with all that acts on it.
    pub fn speed(&self) -> f64 {
        self.free_speed() * self.brake.factor() * (1.0 + self.wow.change() + self.flutter.change())
    }

    /// The time until Ratio, on this glide, and Reverse have arrived.
    pub fn settling(&self, glide: &Glide) -> Length {
        Length::of(glide.frames_left().max(self.direction.frames_left()))
    }

    /// The time that the speed would take to reach 1, if the controls were home from now on.
    pub fn time_to_unity(&self, settings: &TapeSettings) -> Length {
        let glide = (self.glide).towards(1.0, settings.glide_seconds * self.rate.0);
        let mut direction = self.direction;
        direction.turn(1.0, self.turn_frames(settings));
        let frames = glide.frames_left().max(direction.frames_left());
        Length::of(frames.max(self.brake.frames_left()))
    }

    /// How much further the head goes while it settles than it would at the final speed.
    pub fn surplus(&self, glide: &Glide) -> f64 {
        const POINTS: usize = 16;
        let frames = self.settling(glide).count();
        let at = |frame| glide.ratio_in(frame) * turn_factor(self.direction.value_in(frame));
        let middles = (0..POINTS.min(frames)).map(|point| (2 * point + 1) * frames / (2 * POINTS));
        middles.map(|frame| at(frame) - at(frames)).sum::<f64>() * frames as f64 / POINTS as f64
    }

    /// Whether Ratio is at 1 and Reverse off, and both stay so.
    pub fn is_set_to_unity(&self) -> bool {
        self.glide.target() == 1.0 && self.glide.frames_left() == 0 && self.direction.rests_at(1.0)
    }

    /// Whether the speed is 1 and stays so, wow and flutter aside.
    pub fn is_at_unity(&self) -> bool {
        self.is_set_to_unity() && self.brake.is_released()
    }

    pub fn is_reversing(&self) -> bool {
        self.direction.target() < 0.0
    }

    /// The lag that wow and flutter have built up, in frames at speed 1, if either is on.
    pub fn wobble_lag(&self) -> Option<f64> {
        let is_still = self.wow.is_still() && self.flutter.is_still();
        (!is_still).then(|| self.wow.lag() + self.flutter.lag())
    }

    /// The most by which that lag varies.
    pub fn wobble_swing(&self) -> f64 {
        self.wow.swing() + self.flutter.swing()
    }

    /// Writes the signed speeds of the next frames, at most [`CHUNK_FRAMES`].
    pub fn fill(&mut self, speeds: &mut [f64]) {
        self.glide.fill(speeds);
        self.brake.apply(speeds);
        if !self.direction.rests_at(1.0) {
            scale(speeds, |factors| {
                self.direction.fill(factors);
                for turn in factors {
                    *turn = turn_factor(*turn);
                }
            });
        }
        if self.wobble_lag().is_some() {
            scale(speeds, |factors| {
                self.wow.apply(factors);
                self.flutter.apply(factors);
            });
        }
    }
}

/// Multiplies `speeds` by factors that start at 1 and are then changed by `change`.
fn scale(speeds: &mut [f64], change: impl FnOnce(&mut [f64])) {
    let mut factors = [1.0; CHUNK_FRAMES];
    change(&mut factors[..speeds.len()]);
    for (speed, factor) in speeds.iter_mut().zip(factors) {
        *speed *= factor;
    }
}
