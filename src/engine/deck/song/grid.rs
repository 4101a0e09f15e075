//! The frames on which Sync restarts the head.

use super::bars::SAME_QUARTERS;
use super::{Change, Song};
use crate::engine::deck::tape::{Length, Place};
use crate::engine::settings::NoteLength;

/// The last grid line and the next two.
#[derive(Clone, Copy)]
pub struct Period {
    pub start: Place,
    pub end: Place,
    pub next_end: Place,
}

pub struct Grid {
    note: Option<NoteLength>,
    last_line: Place,
    line_quarters: f64,
    line: Place,
    has_jumped: bool,
}

impl Grid {
    pub const OFF: Self = Self {
        note: None,
        last_line: Place(0),
        line_quarters: 0.0,
        line: Place::NEVER,
        has_jumped: false,
    };

    /// Follows the song, and the note value that Sync is set to.
    pub fn follow(&mut self, song: &Song, change: Change, note: Option<NoteLength>, now: Place) {
        let Some(length) = note else {
            *self = Self::OFF;
            return;
        };
        if change.has_jumped || change.has_new_bars || note != self.note {
            let earliest = song.position_at(now.position() - 0.5) - SAME_QUARTERS;
            let period = song.bars.period_at(earliest, length);
            (self.last_line, self.line_quarters) = (song.place_of(period.start), period.end);
        } else if !change.has_new_anchor && !change.has_started {
            return;
        }
        let line = song.place_of(self.line_quarters).max(now);
        // A loop of whole periods changes nothing, even if the host reports it a block late.
        let has_moved = (line - self.line).abs() > Length(2);
        self.has_jumped |= change.has_started || (change.has_jumped && has_moved);
        (self.note, self.line) = (note, line);
    }

    /// Whether the head is to restart on this frame: on a line, or because the song has jumped.
    pub fn take_restart(&mut self, song: &Song, now: Place) -> bool {
        let is_on_line = now >= self.line;
        if let Some(note) = self.note.filter(|_| is_on_line) {
            self.line_quarters = song.bars.period_at(self.line_quarters, note).end;
            self.last_line = now;
            self.line = song.place_of(self.line_quarters).max(now + Length(1));
        }
        is_on_line | std::mem::take(&mut self.has_jumped)
    }

    /// The next line; never reached with Sync off.
    pub fn line(&self) -> Place {
        self.line
    }

    /// `None` with Sync off.
    pub fn period(&self, song: &Song) -> Option<Period> {
        let next = song.bars.period_at(self.line_quarters, self.note?);
        Some(Period {
            start: self.last_line,
            end: self.line,
            next_end: song.place_of(next.end),
        })
    }
}
