//! Where, between two regular frames, the head crosses an irregular one.

use fearless_simd::{f64x8, prelude::*};

use super::Role;

/// Up to this change of speed in an interval, as a share of the speed, a cubic series is within
/// 1e-9 of the square root.
const GENTLE: f64 = 1.0 / 256.0;

/// A group of intervals, by the values at their starts and ends. Between those, both are straight.
pub(super) struct Intervals<S: Simd> {
    pub speeds: (f64x8<S>, f64x8<S>),
    /// The clock's rate.
    pub rates: (f64x8<S>, f64x8<S>),
}

impl<S: Simd> Intervals<S> {
    /// The age and the weight of an irregular frame that lies `way` past the start.
    #[inline(always)]
    pub fn cross(&self, role: Role, way: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
        let (part, slowness) = self.solve(way);
        let (part, (rate, next_rate)) = (part.min(1.0), self.rates);
        let rate_then = (next_rate - rate).mul_add(part, rate);
        let age = match role {
            Role::Writer => (rate + rate_then) * part * 0.5,
            _ => (rate_then + next_rate) * part.mul_add(-0.5, 0.5),
        };
        (age, (rate_then * slowness).min(1.0))
    }

    /// The part of the interval that `way` takes, which solves a quadratic, and 1 / the speed then.
    #[inline(always)]
    fn solve(&self, way: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
        let (speed, change) = (self.speeds.0, self.speeds.1 - self.speeds.0);
        let one = f64x8::splat(way.simd, 1.0);
        let slowness = one / speed;
        let even_part = way * slowness;
        let bend = change * slowness * even_part;
        let gentle = (
            even_part
                * bend
                    .mul_add(-0.625, 0.5)
                    .mul_add(bend, -0.5)
                    .mul_add(bend, 1.0),
            slowness
                * bend
                    .mul_add(-2.5, 1.5)
                    .mul_add(bend, -1.0)
                    .mul_add(bend, 1.0),
        );
        // Each lane chooses for itself, so that its neighbours, and so block sizes, do not matter.
        let is_gentle = change.abs().simd_lt(speed * GENTLE);
        if is_gentle.all_true() {
            return gentle;
        }
        let speed_then = change.mul_add(way * 2.0, speed * speed).max(1e-30).sqrt();
        let sum = speed + speed_then;
        let shared = one / (sum * speed_then);
        (
            is_gentle.select(gentle.0, way * 2.0 * speed_then * shared),
            is_gentle.select(gentle.1, sum * shared),
        )
    }
}
