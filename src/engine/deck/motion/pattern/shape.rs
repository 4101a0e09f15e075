//! A drawing, cut into the pieces that one head can play and the breaks between them.

use std::ops::{Range, RangeInclusive};

use crate::engine::pattern::{MAX_POINTS, Pattern, Point};
use crate::engine::settings::NoteLength;

/// The slopes of speeds 8 and -8. Where a drawing is steeper, the head waits and then splices.
pub const SLOPES: RangeInclusive<f64> = -7.000_001..=9.000_001;

/// A larger step of speed cannot be rounded in a corner's time without a click, so it is a break.
const LARGEST_STEP: f64 = 2.000_001;

/// A bend that changes the speed by more than this in a quarter note would click: the head waits and
/// then splices. At 120 BPM it is one in a millisecond.
const SHARPEST_BEND: f64 = 500.0;

/// A shorter segment is a vertical edge, and a smaller difference of lag or speed is none.
const SHORTEST: f64 = 1e-5;
const SAME: f64 = 1e-7;

/// A parabola. Times and lags are shares of the pattern's length.
#[derive(Clone, Debug, Default)]
pub struct Piece {
    pub times: Range<f64>,
    /// At its start.
    pub lag: f64,
    pub slope: f64,
    /// The slope's change in a whole length.
    pub curvature: f64,
    /// The pieces that it is joined to with no break, itself included.
    pub run: Range<usize>,
}

impl Piece {
    pub fn lag_at(&self, time: f64) -> f64 {
        let since = time - self.times.start;
        self.lag + since * (self.slope + since * self.curvature / 2.0)
    }

    pub fn slope_at(&self, time: f64) -> f64 {
        self.slope + (time - self.times.start) * self.curvature
    }

    pub fn is_live(&self) -> bool {
        self.lag.abs() + self.slope.abs() + self.curvature.abs() < SAME
    }

    fn is_still(&self) -> bool {
        (self.slope - 1.0).abs() + self.curvature.abs() < SAME
    }

    /// Whether a head can go on from this piece into the next, by rounding the corner.
    fn joins(&self, next: &Self) -> bool {
        let speeds = [self.slope_at(self.times.end), next.slope].map(|slope| 1.0 - slope);
        (self.lag_at(self.times.end) - next.lag).abs() < SAME
            && (self.is_live(), self.is_still()) == (next.is_live(), next.is_still())
            && (speeds[0] - speeds[1]).abs() < LARGEST_STEP
            && (speeds[0] * speeds[1] > SAME || (speeds[0] - speeds[1]).abs() < SAME)
    }
}

pub struct Shape {
    length: NoteLength,
    points: Vec<Point>,
    pieces: Vec<Piece>,
}

impl Shape {
    pub fn new() -> Self {
        let mut shape = Self {
            length: NoteLength::Bars(1),
            points: Vec::with_capacity(MAX_POINTS),
            // A bend can be too steep at both its ends.
            pieces: Vec::with_capacity(3 * MAX_POINTS + 2),
        };
        shape.cut();
        shape
    }

    /// Becomes the shape of a pattern, and returns whether that is a change.
    pub fn load(&mut self, pattern: &Pattern) -> bool {
        let is_new = self.length != pattern.length() || self.points != pattern.points();
        if is_new {
            self.length = pattern.length();
            self.points.clear();
            self.points.extend_from_slice(pattern.points());
            self.cut();
        }
        is_new
    }

    pub fn length(&self) -> NoteLength {
        self.length
    }

    /// They cover all times from 0 to 1, in order.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub fn piece_at(&self, time: f64) -> &Piece {
        let next = self
            .pieces
            .partition_point(|piece| piece.times.start <= time);
        &self.pieces[next.saturating_sub(1)]
    }

    fn cut(&mut self) {
        self.pieces.clear();
        let [first, last] = [self.points.first(), self.points.last()];
        let [first, last] = [first, last].map(|point| point.copied().unwrap_or_default());
        self.add_flat(0.0..first.time, first.lag);
        for index in 1..self.points.len() {
            self.add_segment(self.points[index - 1], self.points[index]);
        }
        self.add_flat(last.time..1.0, last.lag);
        if self.pieces.is_empty() {
            self.add_flat(0.0..1.0, last.lag);
        }
        let mut start = 0;
        for end in 1..=self.pieces.len() {
            if !(self.pieces.get(end)).is_some_and(|next| self.pieces[end - 1].joins(next)) {
                for piece in &mut self.pieces[start..end] {
                    piece.run = start..end;
                }
                start = end;
            }
        }
    }

    fn add_segment(&mut self, from: Point, to: Point) {
        let (span, rise) = (to.time - from.time, to.lag - from.lag);
        if span < SHORTEST {
            return;
        }
        let whole = Piece {
            times: from.time..to.time,
            lag: from.lag,
            slope: rise * (1.0 - from.bend) / span,
            curvature: 2.0 * rise * from.bend / (span * span),
            run: 0..0,
        };
        let quarters = self.length.quarters(4.0);
        let is_straight = whole.curvature == 0.0;
        let playable = if is_straight && SLOPES.contains(&whole.slope) {
            from.time..to.time
        } else if is_straight || whole.curvature.abs() > SHARPEST_BEND * quarters {
            from.time..from.time
        } else {
            let time_of = |slope: &f64| from.time + (slope - whole.slope) / whole.curvature;
            let [a, b] = [SLOPES.start(), SLOPES.end()]
                .map(|slope| time_of(slope).clamp(from.time, to.time));
            a.min(b)..a.max(b)
        };
        let end = playable.end;
        self.add_flat(from.time..playable.start, from.lag);
        self.add(Piece {
            lag: whole.lag_at(playable.start),
            slope: whole.slope_at(playable.start),
            times: playable,
            ..whole.clone()
        });
        self.add_flat(end..to.time, whole.lag_at(end));
    }

    fn add_flat(&mut self, times: Range<f64>, lag: f64) {
        self.add(Piece {
            times,
            lag,
            ..Piece::default()
        });
    }

    fn add(&mut self, piece: Piece) {
        if piece.times.end - piece.times.start >= SHORTEST {
            self.pieces.push(piece);
        }
    }
}
