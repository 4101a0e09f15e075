//! Wow or flutter: a periodic change of speed whose rate and depth drift a little.
//!
//! A head at live can only slow down, so each wobble keeps a standing lag to move in. It begins
//! with its slow half, and leans the wave, without raising its peaks, until the lag is right.

use std::f64::consts::TAU;

use crate::engine::ramp::Ramp;

/// How long Depth and Rate take to follow their controls.
const FOLLOW_SECONDS: f64 = 0.1;

/// How far the rate drifts to either side, and the depth below its setting.
const RATE_DRIFT: f64 = 0.08;
const DEPTH_DRIFT: f64 = 0.25;

/// The lag that is aimed for at the fast end of a swing, as a share of the swing's amplitude.
const SPARE_SHARE: f64 = 0.3;

/// The lag that is never given back. It covers the rounding of the head's place to whole frames.
const SPARE_FRAMES: f64 = 4.0;

/// The most that the wave leans: at 1 it would no longer swing.
const MOST_LEAN: f64 = 0.6;

/// A smooth random course between -1 and 1 that starts at 0.
struct Drift {
    random: u64,
    from: f64,
    to: f64,
    share: f64,
}

impl Drift {
    fn new(seed: u64) -> Self {
        Self {
            random: seed,
            from: 0.0,
            to: 0.0,
            share: 0.5,
        }
    }

    /// Moves on by a share of the time between two random points.
    fn advance(&mut self, share: f64) -> f64 {
        self.share += share;
        if self.share >= 1.0 {
            self.share -= 1.0;
            // Knuth's MMIX generator. Ours, because a stored project must sound the same for ever.
            self.random = (self.random.wrapping_mul(6_364_136_223_846_793_005))
                .wrapping_add(1_442_695_040_888_963_407);
            self.from = self.to;
            self.to = f64::from((self.random >> 32) as i32) / f64::from(i32::MAX);
        }
        self.from + (self.to - self.from) * f64::from(crate::engine::deck::ease(self.share as f32))
    }
}

pub struct Wobble {
    sample_rate: f64,
    /// The wave is worked out once in so many frames, and joined up by a cubic B-spline.
    step_frames: usize,
    /// Frames since the last step.
    age: usize,
    knots: [f64; 4],
    depth: Ramp,
    hz: Ramp,
    /// In cycles.
    phase: f64,
    lean: f64,
    rate_drift: Drift,
    depth_drift: Drift,
    /// The lag at speed 1 once the newest knot has been played, and the lag now, in frames.
    planned_lag: f64,
    lag: f64,
}

impl Wobble {
    /// A wobble of no depth, for rates up to `most_hz`.
    pub fn new(sample_rate: f64, most_hz: f64) -> Self {
        let step_frames = ((sample_rate / (32.0 * most_hz)) as usize).max(1);
        let seed = most_hz.to_bits();
        Self {
            sample_rate,
            step_frames,
            age: step_frames,
            knots: [0.0; 4],
            depth: Ramp::at(0.0),
            hz: Ramp::at(most_hz),
            phase: 0.0,
            lean: 0.0,
            rate_drift: Drift::new(seed),
            depth_drift: Drift::new(!seed),
            planned_lag: 0.0,
            lag: 0.0,
        }
    }

    pub fn aim(&mut self, depth: f64, hz: f64) {
        if self.is_still() {
            (self.hz, self.age) = (Ramp::at(hz), self.step_frames);
            (self.phase, self.lean, self.planned_lag, self.lag) = (0.0, 0.0, 0.0, 0.0);
        }
        if depth != self.depth.target() || hz != self.hz.target() {
            let steps = FOLLOW_SECONDS * self.sample_rate / self.step_frames as f64;
            self.depth.aim_straight(depth, steps);
            self.hz.aim_straight(hz, steps);
        }
    }

    pub fn is_still(&self) -> bool {
        self.depth.rests_at(0.0) && self.knots == [0.0; 4]
    }

    /// The lag that the wobble has built up and may use again, in frames at speed 1.
    pub fn lag(&self) -> f64 {
        self.lag
    }

    /// Adds the next frames' change of speed to `factors`.
    pub fn apply(&mut self, mut factors: &mut [f64]) {
        while !factors.is_empty() && !self.is_still() {
            if self.age == self.step_frames {
                self.knots.rotate_left(1);
                self.knots[3] = self.next_knot();
                self.age = 0;
            }
            let [a, b, c, d] = self.knots.map(|knot| knot * (1.0 / 6.0));
            let (c0, c1) = (a + 4.0 * b + c, 3.0 * (c - a));
            let (c2, c3) = (3.0 * (a + c) - 6.0 * b, d - a + 3.0 * (b - c));
            let share_per_frame = 1.0 / self.step_frames as f64;
            let (run, rest) = factors.split_at_mut(factors.len().min(self.step_frames - self.age));
            for factor in run {
                let t = f64::from(self.age as i32) * share_per_frame;
                let change = c0 + t * (c1 + t * (c2 + t * c3));
                *factor += change;
                self.lag -= change;
                self.age += 1;
            }
            factors = rest;
        }
    }

    fn next_knot(&mut self) -> f64 {
        let step_frames = self.step_frames as f64;
        let cycles = self.hz.step() / self.sample_rate * step_frames;
        let radians_per_frame = TAU * cycles / step_frames;
        let drift = self.depth_drift.advance(0.7 * cycles);
        let depth = self.depth.step() * (1.0 - DEPTH_DRIFT * drift * drift);
        self.phase += cycles * (1.0 + RATE_DRIFT * self.rate_drift.advance(0.45 * cycles));
        if self.phase >= 1.0 {
            self.phase -= 1.0;
        }
        if depth <= 0.0 {
            return 0.0;
        }

        let (sin, cos) = (TAU * self.phase).sin_cos();
        let spare = self.planned_lag - SPARE_FRAMES;
        let amplitude = depth / radians_per_frame;
        let surplus = spare / amplitude - (1.0 + SPARE_SHARE - cos);
        let wanted_lean = MOST_LEAN * surplus / (1.0 + surplus * surplus).sqrt();
        self.lean += (wanted_lean - self.lean) * TAU * cycles;
        let change = depth * (self.lean - sin) / (1.0 - self.lean * sin);
        // Only a sudden turn of a control gets here: the lag then runs out gently.
        let change = change.min(2.0 * radians_per_frame * spare.max(0.0));
        self.planned_lag -= change * step_frames;
        change
    }
}
