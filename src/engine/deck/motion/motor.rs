//! The motor: the tape's signed speed on every frame, from Ratio, Stop, Reverse, wow and flutter.

use crate::engine::deck::motion::brake::Brake;
use crate::engine::deck::motion::wobble::Wobble;
use crate::engine::deck::song::grid::Grid;
use crate::engine::ramp::Ramp;
use crate::engine::settings::{CHUNK_FRAMES, TapeSettings};

/// A quicker turn than this clicks, however short Glide is.
const QUICKEST_TURN_SECONDS: f64 = 0.01;

/// Ratio on its way to a new value.
///
/// The ramp runs on the eighth root, which is close enough to the logarithm for the pitch to move
/// evenly, and turns back with three multiplications.
#[derive(Clone, Copy)]
pub struct Glide {
    root: Ramp,
    target: f64,
}

fn eighth_root(ratio: f64) -> f64 {
    ratio.sqrt().sqrt().sqrt()
}

fn eighth_power(root: f64) -> f64 {
    (0..3).fold(root, |power, _| power * power)
}

impl Glide {
    fn at(ratio: f64) -> Self {
        Self {
            root: Ramp::at(eighth_root(ratio)),
            target: ratio,
        }
    }

    /// This glide, if it were turned towards `ratio` now.
    pub fn towards(mut self, ratio: f64, frames: f64) -> Self {
        if ratio != self.target {
            self.root.aim_straight(eighth_root(ratio), frames);
            self.target = ratio;
        }
        self
    }

    pub fn target(&self) -> f64 {
        self.target
    }

    pub fn frames_left(&self) -> usize {
        self.root.frames_left()
    }

    /// The ratio so many frames from now. Until then it stays between that and its present value.
    pub fn ratio_in(&self, frames: usize) -> f64 {
        if frames < self.frames_left() {
            eighth_power(self.root.value_in(frames))
        } else {
            self.target
        }
    }

    fn fill(&mut self, ratios: &mut [f64]) {
        let moving = self.root.frames_left().min(ratios.len());
        let moving = self.root.fill(&mut ratios[..moving]);
        for ratio in &mut ratios[..moving] {
            *ratio = eighth_power(*ratio);
        }
        ratios[moving..].fill(self.target);
    }
}

pub struct Motor {
    sample_rate: f64,
    /// Set by the deck, which holds a higher Ratio back until the head has room for it.
    pub glide: Glide,
    pub brake: Brake,
    /// From 1, forwards, to -1.
    direction: Ramp,
    wow: Wobble,
    flutter: Wobble,
}

fn direction(reverse: bool) -> f64 {
    if reverse { -1.0 } else { 1.0 }
}

/// The converter is given the speed's size, which must pass through zero without a corner.
fn turn_factor(direction: f64) -> f64 {
    direction.clamp(-1.0, 1.0) * direction.abs().min(1.0)
}

impl Motor {
    /// A motor that is already at this speed.
    pub fn new(sample_rate: f64, ratio: f64, stop: bool, reverse: bool) -> Self {
        Self {
            sample_rate,
            glide: Glide::at(ratio),
            brake: Brake::new(sample_rate, stop),
            direction: Ramp::at(direction(reverse)),
            wow: Wobble::new(sample_rate, 6.0),
            flutter: Wobble::new(sample_rate, 100.0),
        }
    }

    /// Follows all controls but Ratio.
    pub fn steer(&mut self, settings: &TapeSettings, grid: &Grid) {
        let (note, seconds) = if settings.stop {
            (settings.stop_sync, settings.stop_seconds)
        } else {
            (settings.start_sync, settings.start_seconds)
        };
        let frames = note.map_or(seconds * self.sample_rate, |note| grid.frames_of(note));
        self.brake.aim(settings.stop, frames, settings.curve);
        let turn_frames = settings.glide_seconds.max(QUICKEST_TURN_SECONDS) * self.sample_rate;
        (self.direction).turn(direction(settings.reverse), turn_frames);
        self.wow.aim(settings.wow_depth, settings.wow_hz);
        (self.flutter).aim(settings.flutter_depth, settings.flutter_hz);
    }

    /// The signed speed so many frames from now, wow and flutter aside.
    pub fn speed_in(&self, frames: usize) -> f64 {
        let turn = turn_factor(self.direction.value_in(frames));
        self.glide.ratio_in(frames) * self.brake.factor_in(frames) * turn
    }

    /// Whether the speed is 1 and stays so, wow and flutter aside.
    pub fn is_at_unity(&self) -> bool {
        self.glide.target == 1.0
            && self.glide.frames_left() == 0
            && self.brake.is_released()
            && self.direction.rests_at(1.0)
    }

    pub fn is_reversing(&self) -> bool {
        self.direction.target() < 0.0
    }

    /// The lag that wow and flutter may use up, in frames at speed 1, if either is on.
    pub fn wobble_lag(&self) -> Option<f64> {
        let is_still = self.wow.is_still() && self.flutter.is_still();
        (!is_still).then(|| self.wow.lag() + self.flutter.lag())
    }

    /// Writes the signed speeds of the next frames, at most [`CHUNK_FRAMES`].
    pub fn fill(&mut self, speeds: &mut [f64]) {
        self.glide.fill(speeds);
        self.brake.apply(speeds);
        if !self.direction.rests_at(1.0) {
            scale(speeds, |factors| {
                self.direction.fill(factors);
                factors
                    .iter_mut()
                    .for_each(|turn| *turn = turn_factor(*turn));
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
