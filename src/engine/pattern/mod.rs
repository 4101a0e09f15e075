//! A pattern: the head's lag, drawn against the beat.
//!
//! Time and lag are both shares of the pattern's length, so a slope means the same at any length,
//! tempo and time signature: the speed is 1 less the slope.

mod defaults;

use std::fmt;

pub use self::defaults::defaults;
use super::settings::NoteLength::{self, Bars, Quarters};

/// The number of patterns in a project.
pub const SLOTS: usize = 12;

/// The most points in one pattern.
pub const MAX_POINTS: usize = 256;

/// The greatest lag, in lengths. It is what a whole length in reverse needs.
pub const MAX_LAG: f64 = 2.0;

/// The lengths that a pattern may have, with their names. Notes count from the start of each bar,
/// and the bar line cuts the last one short. So in 3/4, "4/4" plays three quarters of the drawing,
/// and "1 bar" all of it.
pub const LENGTHS: [(NoteLength, &str); 16] = [
    (Quarters(0.25), "1/16"),
    (Quarters(1.0 / 3.0), "1/8 T"),
    (Quarters(0.375), "1/16 D"),
    (Quarters(0.5), "1/8"),
    (Quarters(2.0 / 3.0), "1/4 T"),
    (Quarters(0.75), "1/8 D"),
    (Quarters(1.0), "1/4"),
    (Quarters(4.0 / 3.0), "1/2 T"),
    (Quarters(1.5), "1/4 D"),
    (Quarters(2.0), "1/2"),
    (Quarters(3.0), "1/2 D"),
    (Quarters(4.0), "4/4"),
    (Bars(1), "1 bar"),
    (Bars(2), "2 bars"),
    (Bars(3), "3 bars"),
    (Bars(4), "4 bars"),
];

/// A corner of the drawing. Two at one time make a vertical edge, which is a splice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// 0 to 1.
    pub time: f64,
    /// 0 to [`MAX_LAG`].
    pub lag: f64,
    /// The shape of the segment that starts here, -1 to 1. It is straight at 0. At 1 it is a
    /// parabola that starts flat, and at -1 one that ends flat: a bend is an even change of speed.
    pub bend: f64,
}

/// Why points make no pattern. Points are counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PatternError {
    /// The length is none of [`LENGTHS`].
    Length,
    /// There are this many points, which is more than [`MAX_POINTS`].
    TooManyPoints(usize),
    /// This point's time is out of range.
    Time(usize),
    /// This point's lag is out of range.
    Lag(usize),
    /// This point's bend is out of range.
    Bend(usize),
    /// This point lies before the one that it follows.
    Order(usize),
}

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length => write!(f, "its length is no note value from 1/16 to 4 bars"),
            Self::TooManyPoints(count) => {
                write!(f, "it has {count} points, and the most is {MAX_POINTS}")
            }
            Self::Time(point) => write!(f, "the time of point {point} is not from 0 to 1"),
            Self::Lag(point) => write!(f, "the lag of point {point} is not from 0 to {MAX_LAG}"),
            Self::Bend(point) => write!(f, "the bend of point {point} is not from -1 to 1"),
            Self::Order(point) => write!(f, "point {point} comes before the one that it follows"),
        }
    }
}

impl std::error::Error for PatternError {}

/// A valid drawing. It is flat before its first point and after its last, and 0 with no points.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    length: NoteLength,
    points: Vec<Point>,
}

impl Pattern {
    /// Checks points, which are in the order of their times.
    pub fn new(length: NoteLength, points: Vec<Point>) -> Result<Self, PatternError> {
        if !LENGTHS.iter().any(|(known, _)| *known == length) {
            return Err(PatternError::Length);
        }
        if points.len() > MAX_POINTS {
            return Err(PatternError::TooManyPoints(points.len()));
        }
        let mut earliest = 0.0;
        for (number, point) in (1..).zip(&points) {
            if !(0.0..=1.0).contains(&point.time) {
                return Err(PatternError::Time(number));
            } else if !(0.0..=MAX_LAG).contains(&point.lag) {
                return Err(PatternError::Lag(number));
            } else if !(-1.0..=1.0).contains(&point.bend) {
                return Err(PatternError::Bend(number));
            } else if point.time < earliest {
                return Err(PatternError::Order(number));
            }
            earliest = point.time;
        }
        Ok(Self { length, points })
    }

    /// One of [`LENGTHS`].
    pub fn length(&self) -> NoteLength {
        self.length
    }

    /// In the order of their times.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The lag at a time from 0 to 1. On a vertical edge it is the lag after the edge.
    pub fn lag_at(&self, time: f64) -> f64 {
        let next = self.points.partition_point(|point| point.time <= time);
        let from = next.checked_sub(1).map(|index| self.points[index]);
        match (from, self.points.get(next).copied()) {
            (Some(from), Some(to)) => {
                let share = (time - from.time) / (to.time - from.time);
                from.lag + (to.lag - from.lag) * share * (1.0 + from.bend * (share - 1.0))
            }
            (from, to) => from.or(to).map_or(0.0, |point| point.lag),
        }
    }
}
