//! The pieces between two breaks of a drawing, laid on the time of the song, with rounded corners.
//!
//! At each corner the slope eases from one piece's to the next's. The rounding is symmetric, so the
//! lag before and after it is the drawn one, exactly.

use std::ops::Range;

use super::shape::Piece;
use crate::engine::ramp::ease_integral;

#[derive(Clone, Debug, Default)]
pub struct Run {
    /// Of the shape's pieces. With none, the lag is 0.
    pub pieces: Range<usize>,
    /// The time at which the pattern began, and its length, in frames.
    pub origin: f64,
    pub frames: f64,
    /// The width of a corner, in frames.
    pub rounding: f64,
    /// The slope before the run's start, where it is being faded in.
    pub lead_in: f64,
}

/// The step of slope and of curvature between two pieces.
struct Corner {
    time: f64,
    slope: f64,
    curvature: f64,
}

/// What easing the curvature leaves of lag, in squares of the corner's width, and is taken out.
const LEFTOVER: f64 = 1.0 / 56.0;

impl Run {
    /// The lag at a time, as a share of the pattern's length.
    pub fn lag_at(&self, pieces: &[Piece], time: f64) -> f64 {
        let (phase, width) = (self.phase(time), self.rounding / self.frames);
        let Some((base, corners)) = self.around(pieces, time..time) else {
            return 0.0;
        };
        let added = corners.map(|corner| {
            let (x, past) = progress(phase - corner.time, width);
            let cube = x * x * x;
            let eased = cube * (10.0 + x * (6.0 * x - 15.0));
            let twice = cube * x * x * (0.5 + x * (x / 7.0 - 0.5)) + past * (1.0 + past) / 2.0;
            corner.slope * width * (ease_integral(x) + past)
                + corner.curvature * width * width * (twice - LEFTOVER * eased)
        });
        base.lag_at(phase) + added.sum::<f64>()
    }

    /// Writes the slope at each of these times, which are in order.
    pub fn slopes(&self, pieces: &[Piece], times: &[f64], slopes: &mut [f64]) {
        let span = times.first().zip(times.last());
        let Some((base, corners)) = span.and_then(|(&a, &b)| self.around(pieces, a..b)) else {
            return slopes.fill(0.0);
        };
        let width = self.rounding / self.frames;
        for (slope, &time) in slopes.iter_mut().zip(times) {
            *slope = base.slope_at(self.phase(time));
        }
        for corner in corners {
            for (slope, &time) in slopes.iter_mut().zip(times) {
                let (x, past) = progress(self.phase(time) - corner.time, width);
                let eased = x * x * x * (10.0 + x * (6.0 * x - 15.0));
                let rise = 30.0 * (x * (1.0 - x)).powi(2);
                *slope += corner.slope * eased
                    + corner.curvature * width * (ease_integral(x) + past - LEFTOVER * rise);
            }
        }
    }

    #[inline]
    fn phase(&self, time: f64) -> f64 {
        (time - self.origin) * self.frames.recip()
    }

    /// The piece that holds until the first corner that these times touch, and those corners.
    fn around<'a>(
        &self,
        pieces: &'a [Piece],
        times: Range<f64>,
    ) -> Option<(Piece, impl Iterator<Item = Corner> + use<'a>)> {
        let pieces = pieces.get(self.pieces.clone())?;
        let lead_in = Piece {
            slope: self.lead_in,
            curvature: 0.0,
            ..pieces.first()?.clone()
        };
        let half = self.rounding / 2.0;
        let (first, last) = (self.phase(times.start - half), self.phase(times.end + half));
        let next = pieces.partition_point(|piece| piece.times.start <= first);
        let base = next.checked_sub(1).map_or(lead_in, |at| pieces[at].clone());
        let touched = pieces[next..]
            .iter()
            .take_while(move |piece| piece.times.start < last);
        let corners = touched.scan(base.clone(), |before, piece| {
            let before = std::mem::replace(before, piece.clone());
            Some(Corner {
                time: piece.times.start,
                slope: piece.slope - before.slope_at(piece.times.start),
                curvature: piece.curvature - before.curvature,
            })
        });
        Some((base, corners))
    }
}

/// How far through a corner a time is, from 0 to 1, and by how many widths it is past its end.
#[inline]
fn progress(since: f64, width: f64) -> (f64, f64) {
    let x = since * width.recip() + 0.5;
    (x.clamp(0.0, 1.0), (x - 1.0).max(0.0))
}
