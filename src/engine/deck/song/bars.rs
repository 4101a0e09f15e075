//! Where the bars and the grid lines lie, in quarter notes.

use std::ops::Range;

use crate::engine::settings::{NoteLength, Transport};

/// Beyond this many quarter notes or seconds, months of music, a position is nonsense.
const FARTHEST: f64 = 1e7;

/// Positions closer than this are the same place.
pub const SAME_QUARTERS: f64 = 1e-6;

pub fn sane_position(position: Option<f64>) -> Option<f64> {
    position.filter(|position| position.abs() < FARTHEST)
}

#[derive(Clone, Copy, PartialEq)]
pub struct Bars {
    length: f64,
    /// The start of any one bar, and its number.
    start: f64,
    number: i64,
}

impl Bars {
    pub fn from_zero(length: f64) -> Self {
        Self {
            length,
            start: 0.0,
            number: 0,
        }
    }

    fn reported(transport: &Transport) -> Self {
        let is_sane = |count: i32| (1..=64).contains(&count);
        let (beats, unit) = (transport.time_signature)
            .filter(|&(beats, unit)| is_sane(beats) && is_sane(unit))
            .unwrap_or((4, 4));
        let length = f64::from(4 * beats) / f64::from(unit);
        let start = sane_position(transport.bar_start_quarters).unwrap_or(0.0);
        let counted = || (start / length).round() as i64;
        Self {
            length,
            start,
            number: transport.bar_number.map_or_else(counted, i64::from),
        }
    }

    /// The bars to go on with.
    ///
    /// Where a block is split, bars may be made up as if the signature had held since the start of
    /// the song. So such bars are believed only after a jump or with a new signature.
    pub fn after(self, transport: &Transport, is_following: bool, has_jumped: bool) -> Self {
        let reported = Self::reported(transport);
        let is_new_signature = reported.length != self.length;
        let has_shifted = || {
            !self.has_line_at(reported.start)
                && !Self::from_zero(reported.length).has_line_at(reported.start)
        };
        if is_following && (has_jumped || is_new_signature || has_shifted()) {
            reported
        } else if is_new_signature {
            Self::from_zero(reported.length)
        } else {
            self
        }
    }

    fn has_line_at(&self, quarters: f64) -> bool {
        let bars = (quarters - self.start) / self.length;
        (bars - bars.round()).abs() < SAME_QUARTERS
    }

    pub fn quarters_of(&self, note: NoteLength) -> f64 {
        note.quarters(self.length)
    }

    /// From the grid line at or before a position to the next. Notes count from the start of each
    /// bar, and the bar line cuts the last one short.
    pub fn period_at(&self, quarters: f64, note: NoteLength) -> Range<f64> {
        let quarters = quarters + SAME_QUARTERS;
        let bars = ((quarters - self.start) / self.length).floor();
        let bar = self.start + bars * self.length;
        let length = self.quarters_of(note);
        let counted_from = |from: f64| from + ((quarters - from) / length).floor() * length;
        let (start, latest_end) = match note {
            NoteLength::Quarters(_) if length > self.length => (counted_from(0.0), f64::MAX),
            NoteLength::Quarters(_) => (counted_from(bar), bar + self.length),
            NoteLength::Bars(count) => {
                let done = (self.number + bars as i64).rem_euclid(count.into());
                (bar - done as f64 * self.length, f64::MAX)
            }
        };
        start..(start + length).min(latest_end)
    }
}
