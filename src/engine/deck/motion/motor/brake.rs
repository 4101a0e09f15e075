//! Stop and start: a factor on the speed that runs down to 0 and up to 1 along a curve.

/// The time constant that rounds the corners at both ends and at a turn, which would click.
const ROUNDING_SECONDS: f64 = 0.0003;

/// The distance from 0 or 1 at which the rounding ends.
const ARRIVED: f64 = 1e-5;

pub struct Brake {
    /// How far along the curve the motor is: 0 is stopped and 1 is running.
    progress: f64,
    /// The change of `progress` in a frame, negative while Stop is on.
    step: f64,
    curve: f64,
    factor: f64,
    rounding: f64,
}

impl Brake {
    pub fn new(sample_rate: f64, is_stopped: bool) -> Self {
        let progress = if is_stopped { 0.0 } else { 1.0 };
        Self {
            progress,
            step: progress - 0.5,
            curve: 0.0,
            factor: progress,
            rounding: 1.0 - (-1.0 / (ROUNDING_SECONDS * sample_rate)).exp(),
        }
    }

    /// Stops or starts, at a pace that would go the whole way in `frames`.
    pub fn aim(&mut self, stop: bool, frames: f64, curve: f64) {
        // On the way, another curve would make the speed jump.
        if self.progress == 0.0 || self.progress == 1.0 {
            self.curve = curve;
        }
        self.step = if stop { -1.0 } else { 1.0 } / frames;
    }

    /// Whether the motor runs freely and will go on so.
    pub fn is_released(&self) -> bool {
        self.factor == 1.0 && self.step > 0.0
    }

    /// Whether the motor stands and will go on so.
    pub fn is_halted(&self) -> bool {
        self.factor == 0.0 && self.step < 0.0
    }

    /// The frames until a start is over.
    pub fn frames_left(&self) -> usize {
        ((1.0 - self.progress) / self.step.abs()) as usize
    }

    /// Ends a start at once.
    pub fn release(&mut self) {
        (self.progress, self.factor, self.step) = (1.0, 1.0, self.step.abs());
    }

    /// The last frame's factor.
    pub fn factor(&self) -> f64 {
        self.factor
    }

    pub fn factor_in(&self, frames: usize) -> f64 {
        let progress = self.progress + self.step * frames as f64;
        stop_shape(progress.clamp(0.0, 1.0), self.curve)
    }

    /// Multiplies the next frames' speeds by the factor.
    pub fn apply(&mut self, speeds: &mut [f64]) {
        if self.is_released() {
            return;
        }
        let end = if self.step > 0.0 { 1.0 } else { 0.0 };
        for speed in speeds {
            self.progress = (self.progress + self.step).clamp(0.0, 1.0);
            self.factor += (stop_shape(self.progress, self.curve) - self.factor) * self.rounding;
            if self.progress == end && (self.factor - end).abs() < ARRIVED {
                self.factor = end;
            }
            *speed *= self.factor;
        }
    }
}

/// The factor on the speed at some progress from stopped, 0, to running, 1.
///
/// A positive curve keeps the speed high for longer, and a negative one low.
#[inline]
pub fn stop_shape(progress: f64, curve: f64) -> f64 {
    let fourth = |x: f64| (x * x) * (x * x);
    let extreme = if curve > 0.0 {
        1.0 - fourth(1.0 - progress)
    } else {
        fourth(progress)
    };
    progress + (extreme - progress) * curve.abs()
}
