//! Ratio on its way to a new value.

use crate::engine::ramp::Ramp;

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
    pub fn at(ratio: f64) -> Self {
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

    pub(super) fn fill(&mut self, ratios: &mut [f64]) {
        let moving = self.root.frames_left().min(ratios.len());
        let moving = self.root.fill(&mut ratios[..moving]);
        for ratio in &mut ratios[..moving] {
            *ratio = eighth_power(*ratio);
        }
        ratios[moving..].fill(self.target);
    }
}
