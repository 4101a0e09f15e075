//! Turns a target speed into a speed for each frame.
//!
//! The target goes through eight equal one-pole lowpass stages. They never overshoot, and they take
//! the steps out of a target that changes once a block: FM sidebands that a straight ramp would
//! leave at -80 dB. Between two changes of the target their output has a closed form, so it does not
//! depend on block sizes.

use fearless_simd::{Level, f64x8, prelude::*};

use crate::kernel::table::GROUP;
use crate::kernel::vectorised;
use crate::ratio::MAX_SPEED;

const STAGES: usize = 8;

/// The mean delay, in frames, that suits a new target every 128 frames.
const DEFAULT_FRAMES: usize = 512;

/// The time constants after which a step has fallen to 1e-11 of its size, and the glide ends.
const END: f64 = 44.0;

/// The frames between two exact values of the exponential. They are counted from the glide's start.
const SPAN_FRAMES: usize = 16 * GROUP;

#[derive(Clone, Copy)]
pub(super) struct Glide {
    /// The stages' time constants in one frame.
    rate: f64,
    /// `exp(-rate * frames)` for each of a group of frames, from 1 on.
    decays: [f64; GROUP],
    /// `None` if the speed was last set in another way.
    target: Option<f64>,
    /// How far each stage, from the last back, stood from the target when that was set.
    offsets: [f64; STAGES],
    /// The frames since then, and until the end.
    age: usize,
    frames: usize,
}

impl Default for Glide {
    fn default() -> Self {
        let rate = STAGES as f64 / DEFAULT_FRAMES as f64;
        Self {
            rate,
            decays: decays(rate),
            target: None,
            offsets: [0.0; STAGES],
            age: 0,
            frames: 0,
        }
    }
}

fn decays(rate: f64) -> [f64; GROUP] {
    std::array::from_fn(|lane| (-rate * (lane + 1) as f64).exp())
}

impl Glide {
    /// Sets the mean delay. A glide under way goes on from where it is.
    pub fn set_frames(&mut self, frames: usize) {
        let rate = STAGES as f64 / frames.max(1) as f64;
        if rate != self.rate {
            let offsets = self.present_offsets();
            (self.rate, self.decays) = (rate, decays(rate));
            self.start(offsets);
        }
    }

    /// Ends any glide. The next starts from the speed that it is given.
    pub fn stop(&mut self) {
        (self.target, self.frames) = (None, 0);
    }

    /// The glide that goes on to `target`. `speed` is that of the last frame, if there was one.
    pub fn towards(mut self, target: f64, speed: Option<f64>) -> Self {
        if self.target != Some(target) {
            let change = self.target.or(speed).map_or(0.0, |old| old - target);
            self.start(self.present_offsets().map(|offset| offset + change));
            self.target = Some(target);
        }
        self
    }

    /// Whether every further speed is the target.
    pub fn has_ended(&self) -> bool {
        self.age >= self.frames
    }

    /// Writes the next speeds.
    pub fn fill(&mut self, level: Level, speeds: &mut [f64]) {
        let target = self.target.unwrap_or_default();
        let (moving, resting) =
            speeds.split_at_mut(speeds.len().min(self.frames.saturating_sub(self.age)));
        resting.fill(target);
        if !moving.is_empty() {
            vectorised!(level, simd => self.evaluate(simd, target, moving));
            self.age += moving.len();
        }
    }

    /// `target + exp(-x) * sum of offset[k] x^k / k!`, a span at a time.
    #[inline(always)]
    fn evaluate<S: Simd>(&self, simd: S, target: f64, mut speeds: &mut [f64]) {
        let (mut terms, mut inverse_factorial) = (self.offsets, 1.0);
        for (power, term) in terms.iter_mut().enumerate().skip(1) {
            inverse_factorial /= power as f64;
            *term *= inverse_factorial;
        }
        let (mut age, mut span) = (self.age, [[0.0; GROUP]; SPAN_FRAMES / GROUP]);
        while !speeds.is_empty() {
            let (skipped, start) = (age % SPAN_FRAMES, (age - age % SPAN_FRAMES) as f64);
            let (now, later) = speeds.split_at_mut(speeds.len().min(SPAN_FRAMES - skipped));
            let mut decays = f64x8::load_array(simd, self.decays) * (-start * self.rate).exp();
            let mut frames = f64x8::from_fn(simd, |lane| (lane + 1) as f64) + start;
            for (index, group) in span[..(skipped + now.len()).div_ceil(GROUP)]
                .iter_mut()
                .enumerate()
            {
                if index >= skipped / GROUP {
                    let mut sum = f64x8::splat(simd, terms[STAGES - 1]);
                    for &term in terms[..STAGES - 1].iter().rev() {
                        sum = sum.mul_add(frames * self.rate, term);
                    }
                    sum.mul_add(decays, target)
                        .max(0.0)
                        .min(MAX_SPEED)
                        .store_array(group);
                }
                (decays, frames) = (decays * self.decays[GROUP - 1], frames + GROUP as f64);
            }
            now.copy_from_slice(&span.as_flattened()[skipped..][..now.len()]);
            (age, speeds) = (age + now.len(), later);
        }
    }

    fn start(&mut self, offsets: [f64; STAGES]) {
        (self.offsets, self.age) = (offsets, 0);
        self.frames = match offsets == [0.0; STAGES] {
            true => 0,
            false => (END / self.rate) as usize,
        };
    }

    fn present_offsets(&self) -> [f64; STAGES] {
        if self.has_ended() {
            return [0.0; STAGES];
        }
        let time = self.age as f64 * self.rate;
        let mut weights = [(-time).exp(); STAGES];
        for power in 1..STAGES {
            weights[power] = weights[power - 1] * time / power as f64;
        }
        let offset = |stage: usize| {
            self.offsets[stage..]
                .iter()
                .zip(weights)
                .map(|(a, b)| a * b)
                .sum()
        };
        std::array::from_fn(offset)
    }
}
