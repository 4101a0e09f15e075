//! The patterns that a new instance has. States of format 1 get these too: never change them.

use super::{Pattern, Point, SLOTS};
use crate::engine::settings::NoteLength::{self, Bars, Quarters};

/// The patterns of slots 1 to 12.
pub fn defaults() -> [Pattern; SLOTS] {
    [
        // Half time.
        drawn(Bars(1), &[(0.0, 0.0, 0.0), (1.0, 0.5, 0.0)]),
        // Stutters of 1/8 and 1/32.
        repeats(Quarters(4.0), &[1; 8]),
        repeats(Quarters(1.0), &[1; 8]),
        // Reverse.
        drawn(Bars(1), &[(0.0, 0.0, 0.0), (1.0, 2.0, 0.0)]),
        // A tape stop.
        drawn(Bars(1), &[(0.0, 0.0, 1.0), (1.0, 0.5, 0.0)]),
        scratch(),
        // Double time.
        drawn(Bars(1), &[(0.0, 1.0, 0.0), (1.0, 0.0, 0.0)]),
        // A roll that speeds up from 1/4 to 1/32.
        repeats(Quarters(4.0), &[8, 4, 4, 4, 2, 2, 2, 2, 1, 1, 1, 1]),
        // A stutter of 1/8 triplets.
        repeats(Quarters(2.0), &[1; 6]),
        // Half time on each beat.
        drawn(Quarters(1.0), &[(0.0, 0.0, 0.0), (1.0, 0.5, 0.0)]),
        // A backspin in the last quarter of the bar.
        drawn(
            Bars(1),
            &[(0.0, 0.0, 0.0), (0.75, 0.0, -0.75), (1.0, 0.875, 0.0)],
        ),
        // Every other beat is the one before it, backwards.
        drawn(
            Quarters(2.0),
            &[(0.0, 0.0, 0.0), (0.5, 0.0, 0.0), (1.0, 1.0, 0.0)],
        ),
    ]
}

/// From the time, lag and bend of each point.
fn drawn(length: NoteLength, points: &[(f64, f64, f64)]) -> Pattern {
    let points = (points.iter()).map(|&(time, lag, bend)| Point { time, lag, bend });
    Pattern {
        length,
        points: points.collect(),
    }
}

/// Repeats of the pattern's start, with lengths in these proportions.
fn repeats(length: NoteLength, lengths: &[u32]) -> Pattern {
    let whole = f64::from(lengths.iter().sum::<u32>());
    let mut points = Vec::new();
    let mut start = 0;
    for steps in lengths {
        let lag = f64::from(start) / whole;
        start += steps;
        points.extend([(lag, lag, 0.0), (f64::from(start) / whole, lag, 0.0)]);
    }
    drawn(length, &points)
}

/// An eighth note, which is then pulled back and pushed forward three times.
fn scratch() -> Pattern {
    let mut points = vec![(0.0, 0.0, 0.0)];
    for start in [0.25, 0.5, 0.75] {
        let lag = start - 0.25;
        points.extend([
            (start, lag, 1.0),
            (start + 0.0625, lag + 0.1875, -1.0),
            (start + 0.125, lag + 0.375, 1.0),
            (start + 0.1875, lag + 0.3125, -1.0),
        ]);
    }
    points.push((1.0, 0.75, 0.0));
    drawn(Quarters(2.0), &points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_valid() {
        for pattern in defaults() {
            assert_eq!(
                Pattern::new(pattern.length, pattern.points.clone()),
                Ok(pattern)
            );
        }
    }
}
