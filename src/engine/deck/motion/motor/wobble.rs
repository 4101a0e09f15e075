//! Wow or flutter: a periodic change of speed whose rate and depth drift a little.
//!
//! A head at live can only slow down, so each wobble keeps a standing lag to move in. It begins
//! with its slow half, and leans the wave, without raising its peaks, until the lag is right.
//! With Look-Ahead it swings about live instead, as far as there is room.

use std::f64::consts::TAU;

use super::drift::Drift;
use crate::engine::deck::motion::context::NEAR;
use crate::engine::deck::tape::Place;
use crate::engine::ramp::Ramp;
use crate::engine::settings::CHUNK_FRAMES;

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

/// The cycles that a wobble is run for, unheard, when it takes up the song in the middle. Its lag
/// and lean have then forgotten where they began.
const RUN_UP_CYCLES: f64 = 3.0;

/// The run-up takes longer steps where a cycle would have more than this many.
const RUN_UP_STEPS_PER_CYCLE: f64 = 256.0;

/// The random points in a cycle, of the depth's drift and of the rate's.
const DEPTH_POINTS: f64 = 0.7;
const RATE_POINTS: f64 = 0.45;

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
    /// How far ahead of live it may swing, in frames.
    lead: f64,
    /// The last frame's change of speed.
    change: f64,
    /// The song's origin and the rate for which the phase is right.
    locked: Option<(Place, f64)>,
}

impl Wobble {
    /// A wobble of no depth, for rates up to `most_hz`.
    pub fn new(sample_rate: f64, most_hz: f64, lead: f64) -> Self {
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
            lead,
            change: 0.0,
            locked: None,
        }
    }

    pub fn aim(&mut self, depth: f64, hz: f64) {
        if self.is_still() {
            (self.hz, self.age) = (Ramp::at(hz), self.step_frames);
            (self.phase, self.lean, self.planned_lag, self.lag) = (0.0, 0.0, 0.0, 0.0);
            (self.change, self.locked) = (0.0, None);
        }
        if depth != self.depth.target() || hz != self.hz.target() {
            let steps = self.follow_steps();
            self.depth.aim_straight(depth, steps);
            self.hz.aim_straight(hz, steps);
        }
    }

    /// Follows a song that began at `origin`. See [`Motor::follow_song`](super::Motor::follow_song).
    pub fn lock(
        &mut self,
        origin: Option<Place>,
        now: Place,
        may_jump: bool,
        is_fresh: bool,
    ) -> bool {
        let Some(origin) = origin.filter(|_| self.depth.target() > 0.0 && !self.hz.is_moving())
        else {
            return false;
        };
        let hz = self.hz.target();
        let is_locked = |(at, at_hz): (Place, f64)| (at - origin).abs() <= NEAR && at_hz == hz;
        let is_easing_in = self.knots == [0.0; 4] && self.depth.value() == 0.0 && !is_fresh;
        if self.locked.is_some_and(is_locked) || !(may_jump || is_easing_in) {
            return false;
        }
        self.locked = Some((origin, hz));
        let frames = (now - origin).count();
        let steps = frames.div_ceil(self.step_frames);
        let age = frames + self.step_frames - steps * self.step_frames;
        if is_easing_in {
            self.seek(steps);
            self.age = age;
        } else {
            self.run_up(steps, age);
        }
        !is_easing_in
    }

    fn cycles_per_step(&self) -> f64 {
        self.hz.value() / self.sample_rate * self.step_frames as f64
    }

    /// Sets the phase and the drifts to what they are so many steps into the song.
    fn seek(&mut self, steps: usize) {
        let (per_step, cycles) = (
            self.cycles_per_step(),
            self.cycles_per_step() * steps as f64,
        );
        self.depth_drift.seek(DEPTH_POINTS * cycles);
        let integral = self.rate_drift.seek(RATE_POINTS * cycles) / RATE_POINTS;
        let sum = integral + per_step * self.rate_drift.advance(0.0) / 2.0;
        self.phase = (cycles + RATE_DRIFT * sum).rem_euclid(1.0);
    }

    /// Becomes the wobble that has run since the song began, `age` frames after so many steps.
    fn run_up(&mut self, steps: usize, age: usize) {
        let (depth, per_cycle) = (self.depth.target(), self.cycles_per_step().recip());
        let mut left = steps.min((RUN_UP_CYCLES * per_cycle) as usize);
        self.seek(steps - left);
        (self.knots, self.lean, self.change) = ([0.0; 4], 0.0, 0.0);
        if left == steps {
            (self.depth, self.planned_lag) = (Ramp::at(0.0), 0.0);
            self.depth.aim_straight(depth, self.follow_steps());
        } else {
            let amplitude = depth * per_cycle * self.step_frames as f64 / TAU;
            self.depth = Ramp::at(depth);
            self.planned_lag = self.centre(amplitude) - amplitude * (TAU * self.phase).cos();
        }
        let stride = ((per_cycle / RUN_UP_STEPS_PER_CYCLE) as usize).max(1);
        while left > 0 {
            let taken = if left >= stride + self.knots.len() {
                stride
            } else {
                1
            };
            self.step(taken);
            left -= taken;
        }
        // What the spline has yet to play of each knot.
        let [a, b, c, d] = self.knots;
        let unplayed = (a + 12.0 * b + 23.0 * c + 24.0 * d) / 24.0;
        self.lag = self.planned_lag + unplayed * self.step_frames as f64;
        self.age = 0;
        for done in (0..age).step_by(CHUNK_FRAMES) {
            self.apply(&mut [0.0; CHUNK_FRAMES][..CHUNK_FRAMES.min(age - done)]);
        }
    }

    fn follow_steps(&self) -> f64 {
        FOLLOW_SECONDS * self.sample_rate / self.step_frames as f64
    }

    /// The lag in the middle of a swing.
    fn centre(&self, amplitude: f64) -> f64 {
        (SPARE_FRAMES + (1.0 + SPARE_SHARE) * amplitude - self.lead).max(0.0)
    }

    pub fn change(&self) -> f64 {
        self.change
    }

    /// The most by which the lag varies, in frames at speed 1.
    pub fn swing(&self) -> f64 {
        let depth = self.depth.value().max(self.depth.target());
        let amplitude = depth * self.sample_rate / (TAU * self.hz.value().min(self.hz.target()));
        (2.0 + 2.0 * SPARE_SHARE) * amplitude
    }

    pub fn is_still(&self) -> bool {
        self.depth.rests_at(0.0) && self.knots == [0.0; 4]
    }

    /// The lag that the wobble has built up, in frames at speed 1.
    pub fn lag(&self) -> f64 {
        self.lag
    }

    /// Adds the next frames' change of speed to `factors`.
    pub fn apply(&mut self, mut factors: &mut [f64]) {
        while !factors.is_empty() && !self.is_still() {
            if self.age == self.step_frames {
                self.step(1);
            }
            let [a, b, c, d] = self.knots.map(|knot| knot * (1.0 / 6.0));
            let (c0, c1) = (a + 4.0 * b + c, 3.0 * (c - a));
            let (c2, c3) = (3.0 * (a + c) - 6.0 * b, d - a + 3.0 * (b - c));
            let share_per_frame = 1.0 / self.step_frames as f64;
            let (run, rest) = factors.split_at_mut(factors.len().min(self.step_frames - self.age));
            for factor in run {
                let t = f64::from(self.age as i32) * share_per_frame;
                self.change = c0 + t * (c1 + t * (c2 + t * c3));
                *factor += self.change;
                self.lag -= self.change;
                self.age += 1;
            }
            factors = rest;
        }
    }

    /// Adds a knot that stands for so many steps.
    fn step(&mut self, steps: usize) {
        self.knots.rotate_left(1);
        self.knots[3] = self.next_knot(steps);
        self.age = 0;
    }

    fn next_knot(&mut self, steps: usize) -> f64 {
        let step_frames = (steps * self.step_frames) as f64;
        let depth = (0..steps).fold(0.0, |_, _| self.depth.step());
        let cycles = self.hz.step() / self.sample_rate * step_frames;
        let radians_per_frame = TAU * cycles / step_frames;
        let drift = self.depth_drift.advance(DEPTH_POINTS * cycles);
        let depth = depth * (1.0 - DEPTH_DRIFT * drift * drift);
        self.phase += cycles * (1.0 + RATE_DRIFT * self.rate_drift.advance(RATE_POINTS * cycles));
        if self.phase >= 1.0 {
            self.phase -= 1.0;
        }
        if depth <= 0.0 {
            return 0.0;
        }

        let (sin, cos) = (TAU * self.phase).sin_cos();
        let spare = self.planned_lag + self.lead - SPARE_FRAMES;
        let amplitude = depth / radians_per_frame;
        let surplus = (self.planned_lag - self.centre(amplitude)) / amplitude + cos;
        let wanted_lean = MOST_LEAN * surplus / (1.0 + surplus * surplus).sqrt();
        self.lean += (wanted_lean - self.lean) * TAU * cycles;
        let change = depth * (self.lean - sin) / (1.0 - self.lean * sin);
        // Only a sudden turn of a control gets here: the lag then runs out gently.
        let change = change.min(2.0 * radians_per_frame * spare.max(0.0));
        self.planned_lag -= change * step_frames;
        change
    }
}
