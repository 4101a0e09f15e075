//! Where the head is. Positions are integers, so that block sizes cannot change them.
//!
//! The side that has a speed for each frame is the regular side: a reader's output, a writer's
//! input. The frames of the other, irregular side fall where the position passes a whole number.

use fearless_simd::{Level, f64x8, prelude::*, u64x8};

use crate::Error;
use crate::kernel::vectorised;
use crate::ratio::MAX_SPEED;

pub(super) const FRACTION_BITS: u32 = 44;

/// One irregular frame.
pub(super) const ONE: u64 = 1 << FRACTION_BITS;

/// Adding this to a speed leaves half of it, in units of position, in the lowest bits.
const ROUNDER: f64 = (1_u64 << (53 - FRACTION_BITS)) as f64;

/// The smallest cutoff factor.
const MIN_CUTOFF: f64 = 0.01;

/// The way covered in half a frame at `speed`.
#[inline(always)]
pub(super) fn half_step(speed: f64) -> u64 {
    (speed + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits())
}

/// [`half_step`] for a group of speeds.
#[inline(always)]
pub(super) fn half_steps<S: Simd>(speeds: f64x8<S>) -> u64x8<S> {
    (speeds + ROUNDER).bitcast::<u64x8<S>>() - ROUNDER.to_bits()
}

/// The part of `position` past a whole frame, from 0 to 1.
pub(super) fn fraction(position: u64) -> f64 {
    (position % ONE) as f64 / ONE as f64
}

/// [`fraction`] for a group of positions, by steps that every instruction set has.
#[inline(always)]
pub(super) fn fractions<S: Simd>(positions: u64x8<S>) -> f64x8<S> {
    const BASE: f64 = ROUNDER / 2.0;
    ((positions & (ONE - 1)) | BASE.to_bits()).bitcast::<f64x8<S>>() - BASE
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Track {
    /// How far the last regular frame lies past the newest irregular one: below [`ONE`].
    pub position: u64,
    /// The last regular frame's speed, if there has been one.
    pub speed: Option<f64>,
    /// Whether the frame before it had the same speed.
    pub is_settled: bool,
    /// How far the first regular frame lies past the first irregular one.
    pub start: u64,
    pub cutoff: Cutoff,
}

impl Track {
    pub fn new(cutoff: f64) -> Self {
        Self {
            position: 0,
            speed: None,
            is_settled: false,
            start: 0,
            cutoff: Cutoff {
                target: cutoff,
                slope: 0.0,
                frames_left: 0,
            },
        }
    }

    /// Moves on by `speeds`, which end at `position`.
    #[inline]
    pub fn pass(&mut self, speeds: &[f64], position: u64) {
        let before = match *speeds {
            [.., before, _] => Some(before),
            _ => self.speed,
        };
        self.speed = speeds.last().copied();
        self.is_settled = self.speed == before;
        self.position = position % ONE;
        self.cutoff.frames_left = self.cutoff.frames_left.saturating_sub(speeds.len());
    }

    /// The irregular frames that `speeds` pass.
    pub fn crossings(&self, level: Level, speeds: &[f64]) -> Result<usize, Error> {
        Ok((self.end(level, speeds)? >> FRACTION_BITS) as usize)
    }

    /// The position after `speeds`, from the newest irregular frame.
    pub fn end(&self, level: Level, speeds: &[f64]) -> Result<u128, Error> {
        let (Some(&first), Some(&last)) = (speeds.first(), speeds.last()) else {
            return Ok(self.position.into());
        };
        let mut halves = 0_u128;
        for (index, piece) in speeds.chunks(1024).enumerate() {
            match vectorised!(level, _simd => sum_of_half_steps(piece)) {
                Some(sum) => halves += u128::from(sum),
                None => return Err(first_fault(piece, index * 1024)),
            }
        }
        // The trapezoid rule. The very first regular frame passes irregular frame 0.
        let start = match self.speed {
            Some(speed) => self.position + half_step(speed) + half_step(first),
            None => ONE + self.start,
        };
        Ok(u128::from(start) + 2 * halves - u128::from(half_step(first) + half_step(last)))
    }
}

/// The irregular frames that so many regular `frames` pass at a steady speed.
pub(super) fn steady_crossings(position: u64, speed: f64, frames: usize) -> usize {
    let end = u128::from(position) + frames as u128 * u128::from(2 * half_step(speed));
    usize::try_from(end >> FRACTION_BITS).unwrap_or(usize::MAX)
}

pub(super) fn check_speed(speed: f64) -> Result<f64, Error> {
    match is_speed(speed) {
        true => Ok(speed),
        false => Err(first_fault(&[speed], 0)),
    }
}

#[inline(always)]
fn is_speed(speed: f64) -> bool {
    (0.0..=MAX_SPEED).contains(&speed)
}

#[inline(always)]
fn sum_of_half_steps(speeds: &[f64]) -> Option<u64> {
    let (mut sum, mut faults) = (0_u64, 0_u64);
    for &speed in speeds {
        sum = sum.wrapping_add(half_step(speed));
        faults |= u64::from(!is_speed(speed));
    }
    (faults == 0).then_some(sum)
}

#[cold]
fn first_fault(speeds: &[f64], offset: usize) -> Error {
    let index = speeds.iter().take_while(|&&speed| is_speed(speed)).count();
    Error::Speed {
        frame: offset + index,
        value: speeds[index],
    }
}

/// A factor on the filter's clock, on a straight ramp.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cutoff {
    pub target: f64,
    slope: f64,
    pub frames_left: usize,
}

impl Cutoff {
    pub fn head_for(&mut self, target: f64, frames: usize) -> Result<(), Error> {
        if !(MIN_CUTOFF..=1.0).contains(&target) {
            return Err(Error::Cutoff(target));
        }
        let distance = self.after(0) - target;
        *self = Self {
            target,
            slope: distance / frames.max(1) as f64,
            frames_left: if distance == 0.0 { 0 } else { frames },
        };
        Ok(())
    }

    /// The factor `frames` after the last regular frame.
    #[inline(always)]
    pub fn after(&self, frames: usize) -> f64 {
        self.target + self.slope * self.frames_left.saturating_sub(frames) as f64
    }

    /// [`after`](Self::after) for a group of frames from `first` on.
    #[inline(always)]
    pub fn group_after<S: Simd>(&self, simd: S, first: usize) -> f64x8<S> {
        let left = self.frames_left.saturating_sub(first) as f64;
        let lefts = f64x8::from_fn(simd, |lane| -(lane as f64)) + left;
        lefts.max(0.0) * self.slope + self.target
    }
}
