//! A smooth random course between -1 and 1, which can be taken up at any point.

use crate::engine::ramp::{ease, ease_integral};

/// The course repeats after so many random points, which bounds the work of a seek.
const POINTS: u64 = 4096;

pub struct Drift {
    seed: u64,
    random: u64,
    drawn: u64,
    from: f64,
    to: f64,
    share: f64,
}

impl Drift {
    /// A course that starts at 0, halfway between two points.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            random: seed,
            drawn: 0,
            from: 0.0,
            to: 0.0,
            share: 0.5,
        }
    }

    /// Moves on by a share of the time between two random points.
    pub fn advance(&mut self, share: f64) -> f64 {
        self.share += share;
        if self.share >= 1.0 {
            self.share -= 1.0;
            self.draw();
        }
        self.from + (self.to - self.from) * f64::from(ease(self.share as f32))
    }

    /// Goes to where all advances would add up to `way`. Returns the integral of the course so far.
    pub fn seek(&mut self, way: f64) -> f64 {
        *self = Self::new(self.seed);
        let (points, share) = ((way + self.share) as u64, (way + self.share).fract());
        let laps = points.saturating_sub(2) / POINTS;
        let mut sum_of = |points: u64| (0..points).map(|_| self.draw()).sum::<f64>();
        let sum = laps as f64 * sum_of(POINTS * laps.min(1)) + sum_of(points - laps * POINTS);
        self.share = share;
        let Self { from, to, .. } = *self;
        sum - to - from / 2.0 + from * share + (to - from) * ease_integral(share)
    }

    fn draw(&mut self) -> f64 {
        if self.drawn.is_multiple_of(POINTS) {
            self.random = self.seed;
        }
        self.drawn += 1;
        // Knuth's MMIX generator. Ours, because a stored project must sound the same for ever.
        self.random = (self.random.wrapping_mul(6_364_136_223_846_793_005))
            .wrapping_add(1_442_695_040_888_963_407);
        self.from = self.to;
        self.to = f64::from((self.random >> 32) as i32) / f64::from(i32::MAX);
        self.to
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seek_gives_the_value_and_the_sum_of_walking_there() {
        let (mut walked, mut sum, step) = (Drift::new(7), 0.0, 1.0 / 64.0);
        for steps in 1..=640_000 {
            let value = walked.advance(step);
            sum += value * step;
            if [10, 100, 5001, 262_200, 640_000].contains(&steps) {
                let mut sought = Drift::new(7);
                let integral = sought.seek(f64::from(steps) * step);
                assert_eq!(sought.advance(0.0), value);
                assert!((integral - (sum - value * step / 2.0)).abs() < 1e-3);
            }
        }
    }
}
