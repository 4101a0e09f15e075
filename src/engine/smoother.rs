//! Smoothing for controls that set a frequency.

/// The time constant of each of the three poles. Together they take a host's staircase of
/// automation, one step a block, some 40 dB further down than its own shape does.
const POLE_SECONDS: f64 = 0.008;

/// The distance from the target's root at which the rest of the way is taken in one step.
const ARRIVED: f64 = 1e-10;

/// How often a root is squared to give the value back.
const SQUARINGS: usize = 4;

/// Follows a positive value with no corner in its course, and ends exactly on it.
///
/// A frequency should move evenly in pitch. Its sixteenth root is close enough to its logarithm for
/// that, and turns back with four multiplications instead of an `exp`.
pub struct Smoother {
    target: f64,
    target_root: f64,
    poles: [f64; 3],
    /// The share of the remaining way that each pole goes in one step.
    share: f64,
    value: f64,
    is_moving: bool,
}

impl Smoother {
    /// A smoother at 1, for a caller that takes `steps_per_second` steps.
    pub fn new(steps_per_second: f64) -> Self {
        Self {
            target: 1.0,
            target_root: 1.0,
            poles: [1.0; 3],
            share: 1.0 - (-1.0 / (POLE_SECONDS * steps_per_second)).exp(),
            value: 1.0,
            is_moving: false,
        }
    }

    /// Heads for `target` from the next step on.
    pub fn aim(&mut self, target: f64) {
        if target != self.target {
            self.target = target;
            self.target_root = (0..SQUARINGS).fold(target, |root, _| root.sqrt());
            self.is_moving = true;
        }
    }

    /// Jumps to the target.
    pub fn arrive(&mut self) {
        self.poles = [self.target_root; 3];
        self.value = self.target;
        self.is_moving = false;
    }

    /// Takes one step, and returns the new value.
    #[inline]
    pub fn step(&mut self) -> f64 {
        if self.is_moving {
            let mut root = self.target_root;
            for pole in &mut self.poles {
                *pole += (root - *pole) * self.share;
                root = *pole;
            }
            self.value = (0..SQUARINGS).fold(root, |power, _| power * power);
            if (self.poles.iter()).all(|pole| (pole - self.target_root).abs() < ARRIVED) {
                self.arrive();
            }
        }
        self.value
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// The lower of the value and its target: the one at which a filter is slower.
    pub fn lowest(&self) -> f64 {
        self.value.min(self.target)
    }

    pub fn is_moving(&self) -> bool {
        self.is_moving
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rises_without_overshoot_and_ends_exactly_on_its_target() {
        for steps_per_second in [250.0, 48_000.0, 768_000.0] {
            let mut smoother = Smoother::new(steps_per_second);
            smoother.aim(960.0);
            let mut last = 1.0;
            for _ in 0..(0.3 * steps_per_second) as usize {
                let value = smoother.step();
                assert!((last..=960.0).contains(&value), "{last} then {value}");
                last = value;
            }
            assert!(!smoother.is_moving());
            assert_eq!(last, 960.0);
        }
    }
}
