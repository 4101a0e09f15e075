//! A smooth move to a target in a set time, which can be turned round at any point.

/// From 0 to 1, with no slope and no bend at either end.
#[inline]
pub fn ease(share: f32) -> f32 {
    share * share * share * (10.0 + share * (6.0 * share - 15.0))
}

/// The integral of [`ease`] from 0.
#[inline]
pub fn ease_integral(share: f64) -> f64 {
    (share * share) * (share * share) * (2.5 + share * (share - 3.0))
}

/// A cubic that leaves with the slope it had and arrives, exactly, with none.
///
/// Each value is worked out from the frame's number alone, so block sizes cannot change it.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    /// In rising powers of the share of the time that has passed.
    coefficients: [f64; 4],
    target: f64,
    done: i32,
    frames: i32,
    share_per_frame: f64,
}

impl Ramp {
    /// A ramp that has arrived.
    pub fn at(value: f64) -> Self {
        Self {
            coefficients: [value, 0.0, 0.0, 0.0],
            target: value,
            done: 0,
            frames: 0,
            share_per_frame: 0.0,
        }
    }

    /// A ramp that is passing a value with a slope, on its way to a target.
    pub fn moving(value: f64, slope: f64, target: f64, frames: f64) -> Self {
        let mut ramp = Self::at(value);
        ramp.leave(target, frames, slope * frames);
        ramp
    }

    /// Heads for a new target with no corner, at the price of swinging a little wide.
    pub fn aim(&mut self, target: f64, frames: f64) {
        if target != self.target {
            self.restart(target, frames);
        }
    }

    /// As [`Self::aim`], but takes the whole time anew even if the target is the same.
    pub fn restart(&mut self, target: f64, frames: f64) {
        self.leave(target, frames, self.slope() * frames);
    }

    /// Heads for a new target without ever moving away from it or past it.
    pub fn aim_straight(&mut self, target: f64, frames: f64) {
        if target != self.target {
            let steepest = 3.0 * (target - self.value());
            let pace = (self.slope() * frames).clamp(steepest.min(0.0), steepest.max(0.0));
            self.leave(target, frames, pace);
        }
    }

    /// Heads for a new target without passing it, but rounds the turn if it was moving away.
    pub fn turn(&mut self, target: f64, frames: f64) {
        if self.slope() * (target - self.value()) >= 0.0 {
            self.aim_straight(target, frames);
        } else if target != self.target {
            let pace = self.slope() * frames.min(f64::from(self.frames));
            self.leave(target, frames, pace);
        }
    }

    pub fn target(&self) -> f64 {
        self.target
    }

    pub fn is_moving(&self) -> bool {
        self.done < self.frames
    }

    /// Whether it has arrived, and at this value.
    pub fn rests_at(&self, value: f64) -> bool {
        !self.is_moving() && self.target == value
    }

    pub fn frames_left(&self) -> usize {
        (self.frames - self.done) as usize
    }

    /// The last frame's value.
    pub fn value(&self) -> f64 {
        self.value_in(0)
    }

    /// The value so many frames from now.
    pub fn value_in(&self, frames: usize) -> f64 {
        if frames < self.frames_left() {
            self.cubic(self.done + frames as i32)
        } else {
            self.target
        }
    }

    /// Takes one step, and returns the new value.
    pub fn step(&mut self) -> f64 {
        self.done = (self.done + 1).min(self.frames);
        self.value()
    }

    /// Writes the next values, and returns how many of them come before the target is reached.
    pub fn fill(&mut self, values: &mut [f64]) -> usize {
        let moving = self.frames_left().saturating_sub(1).min(values.len());
        for (frame, value) in values[..moving].iter_mut().enumerate() {
            *value = self.cubic(self.done + 1 + frame as i32);
        }
        values[moving..].fill(self.target);
        self.done += self.frames_left().min(values.len()) as i32;
        moving
    }

    #[inline]
    fn cubic(&self, frame: i32) -> f64 {
        let [c0, c1, c2, c3] = self.coefficients;
        let t = f64::from(frame) * self.share_per_frame;
        c0 + t * (c1 + t * (c2 + t * c3))
    }

    /// The change in a frame.
    fn slope(&self) -> f64 {
        if !self.is_moving() {
            return 0.0;
        }
        let [_, c1, c2, c3] = self.coefficients;
        let t = f64::from(self.done) * self.share_per_frame;
        (c1 + t * (2.0 * c2 + t * 3.0 * c3)) * self.share_per_frame
    }

    /// `pace` is the way that the first slope would go in the whole time.
    fn leave(&mut self, target: f64, frames: f64, pace: f64) {
        let start = self.value();
        let way = target - start;
        let frames = (frames.round() as i32).max(1);
        *self = Self {
            coefficients: [start, pace, 3.0 * way - 2.0 * pace, pace - 2.0 * way],
            target,
            done: 0,
            frames,
            share_per_frame: 1.0 / f64::from(frames),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turning_round_makes_no_corner() {
        let mut values = [0.0; 1500];
        let mut ramp = Ramp::at(0.0);
        ramp.aim(1.0, 1000.0);
        ramp.fill(&mut values[..500]);
        ramp.aim(0.0, 1000.0);
        ramp.fill(&mut values[500..]);
        // A corner here would be as large as the slope, 1.5e-3.
        let bend = |v: &[f64]| (v[0] - 2.0 * v[1] + v[2]).abs();
        assert!(values.windows(3).all(|three| bend(three) < 1e-5));
        assert!(ramp.rests_at(0.0) && values[1499] == 0.0);
    }

    #[test]
    fn a_straight_ramp_stays_between_its_ends() {
        let mut values = [0.0; 5000];
        let mut ramp = Ramp::at(0.0);
        ramp.aim_straight(1.0, 10.0);
        ramp.fill(&mut values[..5]);
        ramp.aim_straight(0.6, 5000.0);
        ramp.fill(&mut values);
        assert!(values.iter().all(|v| (0.5..=0.6 + 1e-12).contains(v)));
    }
}
