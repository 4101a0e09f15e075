//! Scrub: a lag that follows its control as a record follows a hand.
//!
//! Each new value is approached in a straight line, which turns a host's staircase of automation
//! into an even speed. Four equal poles round that line's corners. Both have a closed form, so the
//! course is known ahead and is the same for any block sizes.

use std::array;

use super::shape::SLOPES;
use crate::engine::deck::tape::{Length, Place, SampleRate};

/// With fewer or quicker poles, a sudden fast move clicks.
const POLES: usize = 4;

/// The time constant of each pole is this share of Glide, within these limits.
const POLE_SHARE: f64 = 1.0 / 16.0;
const POLE_MS: [f64; 2] = [1.5, 3.0];

/// After so many time constants the poles have settled to a millionth.
const SETTLED: f64 = 21.0;

const SHORTEST_MS: f64 = 10.0;

const LANES: usize = 4;

/// Values that follow each other within this are one gesture. The line to each lasts a little longer
/// than the wait for it did, so that the record does not stop between them.
const GESTURE_MS: f64 = 100.0;
const OVERLAP: f64 = 1.25;

/// A straight line into the poles, from the start of which time is counted.
#[derive(Clone, Copy, Default)]
struct Leg {
    start: Place,
    lag: f64,
    slope: f64,
    /// How far each pole starts from where it would settle behind the line.
    errors: [f64; POLES],
}

impl Leg {
    fn new(start: Place, lag: f64, slope: f64, poles: [f64; POLES], pole_frames: f64) -> Self {
        let error = |pole: usize| poles[pole] - lag + (pole + 1) as f64 * pole_frames * slope;
        Self {
            start,
            lag,
            slope,
            errors: array::from_fn(error),
        }
    }

    /// The errors after so many time constants, but for their common decay.
    #[inline]
    fn spread(&self, age: f64) -> [f64; POLES] {
        let [a, b, c, d] = self.errors;
        [
            a,
            b + a * age,
            c + (b + a * age / 2.0) * age,
            d + (c + (b + a * age * (1.0 / 3.0)) * age / 2.0) * age,
        ]
    }

    /// The line, and the poles.
    fn at(&self, now: Place, pole_frames: f64) -> (f64, [f64; POLES]) {
        let frames = (now - self.start).frames();
        let (line, age) = (self.lag + self.slope * frames, frames / pole_frames);
        let (errors, decay) = (self.spread(age), decay(age));
        let behind = |pole: usize| (pole + 1) as f64 * pole_frames * self.slope;
        (
            line,
            array::from_fn(|pole| line - behind(pole) + errors[pole] * decay),
        )
    }

    fn slow(&self, first: Place, pole_frames: f64, speeds: &mut [f64]) {
        if speeds.is_empty() {
            return;
        }
        let (first, step) = ((first - self.start).frames(), pole_frames.recip());
        // The last pole moves by its distance from the one before: a cubic in the age, decaying.
        let [a, b, c, d] = self.errors;
        let cubic = [-a / 6.0, (a - b) / 2.0, b - c, c - d];
        let slow = |speed: &mut f64, frame: f64, gain: f64| {
            let age = frame * step;
            let distance = ((cubic[0] * age + cubic[1]) * age + cubic[2]) * age + cubic[3];
            *speed -= self.slope + distance * gain;
        };
        // Several frames at a time, so that none waits for the gain of the last.
        let (gain, per_frame) = (step * decay(first * step), decay(step));
        let mut gains: [f64; LANES] = array::from_fn(|lane| gain * per_frame.powi(lane as i32));
        let mut frames: [f64; LANES] = array::from_fn(|lane| first + lane as f64);
        let per_group = per_frame.powi(LANES as i32);
        let (groups, rest) = speeds.as_chunks_mut::<LANES>();
        for group in groups {
            for lane in 0..LANES {
                slow(&mut group[lane], frames[lane], gains[lane]);
                frames[lane] += LANES as f64;
                gains[lane] *= per_group;
            }
        }
        for (lane, speed) in rest.iter_mut().enumerate() {
            slow(speed, frames[lane], gains[lane]);
        }
    }
}

fn decay(age: f64) -> f64 {
    if age < 3.0 * SETTLED {
        (-age).exp()
    } else {
        0.0
    }
}

pub struct Scrub {
    rate: SampleRate,
    pole_frames: f64,
    /// The way to the target, and the stay there.
    legs: [Leg; 2],
    still_from: Place,
    changed_at: Place,
}

impl Scrub {
    /// Standing at so many seconds of lag.
    pub fn new(rate: SampleRate, seconds: f64) -> Self {
        let stay = Leg {
            start: Place::LONG_AGO,
            lag: seconds * rate.0,
            ..Leg::default()
        };
        Self {
            rate,
            pole_frames: 1.0,
            legs: [stay; 2],
            still_from: Place::LONG_AGO,
            changed_at: Place::LONG_AGO,
        }
    }

    /// Heads for so many seconds of lag from this frame on, or jumps there if that is too fast.
    pub fn aim(&mut self, seconds: f64, glide_seconds: f64, now: Place) {
        let (rate, last, target) = (self.rate, now - Length(1), seconds * self.rate.0);
        if target == self.target() {
            return;
        }
        let (line, poles) = self.state_at(last);
        if !self.is_moving(last) {
            let ms = (1e3 * glide_seconds * POLE_SHARE).clamp(POLE_MS[0], POLE_MS[1]);
            self.pole_frames = 1e-3 * ms * rate.0;
        }
        let pole = Length(self.pole_frames.ceil() as i64);
        let wait = Some(now - self.changed_at).filter(|&wait| wait <= rate.ms(GESTURE_MS));
        let length = (rate.seconds(glide_seconds) - pole * POLES as i64)
            .max(wait.unwrap_or_default().scaled(OVERLAP))
            .max(rate.ms(SHORTEST_MS));
        let slope = (target - line) / length.frames();
        if SLOPES.contains(&slope) {
            let (way, end) = (
                Leg::new(last, line, slope, poles, self.pole_frames),
                last + length,
            );
            let (_, poles) = way.at(end, self.pole_frames);
            self.legs = [way, Leg::new(end, target, 0.0, poles, self.pole_frames)];
            self.still_from = end + pole.scaled(SETTLED);
        } else {
            self.legs = Self::new(rate, seconds).legs;
            self.still_from = now + rate.ms(SHORTEST_MS);
        }
        self.changed_at = now;
    }

    /// In frames.
    pub fn target(&self) -> f64 {
        self.legs[1].lag
    }

    /// Whether it has jumped to its target on this frame.
    pub fn has_jumped(&self, now: Place) -> bool {
        self.changed_at == now && self.legs[0].start == Place::LONG_AGO
    }

    pub fn is_moving(&self, now: Place) -> bool {
        now < self.still_from
    }

    /// In frames.
    pub fn lag_at(&self, now: Place) -> f64 {
        self.state_at(now).1[POLES - 1]
    }

    /// Takes the lag's growth off the speeds of the frames from `first` on.
    pub fn slow(&self, first: Place, speeds: &mut [f64]) {
        let until = |end: Place| (end - first).count().min(speeds.len());
        let (turn, end) = (until(self.legs[1].start), until(self.still_from));
        let (way, stay) = speeds[..end].split_at_mut(turn);
        self.legs[0].slow(first, self.pole_frames, way);
        self.legs[1].slow(first + Length::of(turn), self.pole_frames, stay);
    }

    fn state_at(&self, now: Place) -> (f64, [f64; POLES]) {
        if self.is_moving(now) {
            self.legs[usize::from(now >= self.legs[1].start)].at(now, self.pole_frames)
        } else {
            (self.target(), [self.target(); POLES])
        }
    }
}
