//! The host's timeline: tempo, bars, grid lines, starts and jumps.
//!
//! The song runs by itself from an anchor, and moves that only when the host disagrees. So the
//! rounding in the host's positions, which differs with the block size, never shifts a line.

mod bars;
mod grid;
mod tempo_map;

use std::ops::Range;

use self::bars::{Bars, sane_position};
pub use self::grid::{Grid, Period};
use self::tempo_map::TempoMap;
use super::tape::{Length, Place, SampleRate};
use crate::engine::settings::{NoteLength, Transport};

const DEFAULT_BPM: f64 = 120.0;

/// A host that disagrees by fewer frames than this agrees.
const AGREED_FRAMES: f64 = 0.01;

/// A host that disagrees by more than this has jumped; less is a correction.
const JUMP_SECONDS: f64 = 0.03;

/// Across a change of tempo, lines so many quarter notes apart are played in time.
const ALIGNED_QUARTERS: f64 = 0.25;

/// What a report of the host has changed.
#[derive(Clone, Copy, Default)]
pub struct Change {
    pub has_started: bool,
    pub has_jumped: bool,
    has_new_bars: bool,
    has_new_anchor: bool,
}

/// Times are positions on the tape. The *count* is in quarter notes, like the song's position, but
/// runs on through jumps and loops.
pub struct Song {
    rate: SampleRate,
    frames_per_quarter: f64,
    /// A frame and its position in quarter notes.
    anchor: (Place, f64),
    count_less_position: f64,
    bars: Bars,
    tempo_map: TempoMap,
    /// The frame at which the host was last heard, and the position that it gave.
    report: Option<(Place, Option<f64>)>,
    started_at: Place,
    origin: Option<Place>,
}

impl Song {
    pub fn new(rate: SampleRate) -> Self {
        Self::with_map(rate, TempoMap::new(rate))
    }

    fn with_map(rate: SampleRate, tempo_map: TempoMap) -> Self {
        Self {
            rate,
            frames_per_quarter: 60.0 * rate.0 / DEFAULT_BPM,
            anchor: (Place(0), 0.0),
            count_less_position: 0.0,
            bars: Bars::from_zero(4.0),
            tempo_map,
            report: None,
            started_at: Place(0),
            origin: None,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::with_map(self.rate, self.tempo_map.take_emptied());
    }

    /// Takes in the host's timeline at the first frame of a block.
    pub fn follow(&mut self, transport: &Transport, now: Place) -> Change {
        let bpm = (transport.tempo_bpm)
            .filter(|bpm| bpm.is_finite() && *bpm > 0.0)
            .map_or(DEFAULT_BPM, |bpm| bpm.clamp(10.0, 1000.0));
        let frames_per_quarter = 60.0 * self.rate.0 / bpm;
        let is_new_tempo = frames_per_quarter != self.frames_per_quarter;

        let given = sane_position(transport.position_quarters).filter(|_| transport.playing);
        let last = self.report.replace((now, given));
        let has_started = given.is_some() && last.is_none_or(|(_, before)| before.is_none());
        self.origin = given.and(self.origin);
        // A position that stands still is no timeline, whatever the host says about playing.
        let given = given.filter(|_| last.is_none_or(|(_, before)| before != given));
        let expected = self.position_at(now.position());
        let position = given.unwrap_or(expected);
        let error_frames = (position - expected).abs() * self.frames_per_quarter;
        // A new tempo may have held for any part of the last block.
        let unseen = last
            .filter(|_| is_new_tempo)
            .map_or(0.0, |(then, _)| (now - then).frames());
        let has_jumped = last.is_none() || error_frames > JUMP_SECONDS * self.rate.0 + unseen;

        if has_jumped {
            self.count_less_position += expected - position;
        }
        if is_new_tempo && last.is_some() {
            let gain_per_frame = frames_per_quarter.recip() - self.frames_per_quarter.recip();
            let ago = if has_jumped {
                0.0
            } else {
                (position - expected) / gain_per_frame
            };
            let ago = ago.min(unseen).max(0.0);
            let count = position + self.count_less_position - ago / frames_per_quarter;
            (self.tempo_map).add(now.position() - ago, count, self.frames_per_quarter);
        }
        if has_started {
            self.started_at = now;
        }
        if given.is_some() && (has_started || has_jumped) {
            let seconds =
                sane_position(transport.position_seconds).unwrap_or(position * 60.0 / bpm);
            self.origin = Some(now - Length((seconds * self.rate.0).round() as i64));
        }
        let bars = self.bars.after(transport, given.is_some(), has_jumped);
        let has_new_anchor = has_jumped || is_new_tempo || error_frames > AGREED_FRAMES;
        if has_new_anchor {
            (self.anchor, self.frames_per_quarter) = ((now, position), frames_per_quarter);
        }
        Change {
            has_started,
            has_jumped,
            has_new_bars: std::mem::replace(&mut self.bars, bars) != bars,
            has_new_anchor,
        }
    }

    /// When the transport last started. What was recorded before then is not of the song.
    pub fn started_at(&self) -> Place {
        self.started_at
    }

    /// While the song plays, the time at which it would have begun had it played straight to here.
    pub fn origin(&self) -> Option<Place> {
        self.origin
    }

    pub fn frames_per_quarter(&self) -> f64 {
        self.frames_per_quarter
    }

    pub fn quarters_of(&self, note: NoteLength) -> f64 {
        self.bars.quarters_of(note)
    }

    /// A note's length at the present tempo.
    pub fn frames_of(&self, note: NoteLength) -> f64 {
        self.frames_per_quarter * self.quarters_of(note)
    }

    pub fn count_at(&self, time: f64) -> f64 {
        self.position_at(time) + self.count_less_position
    }

    /// When a count comes at the present tempo.
    pub fn time_of(&self, count: f64) -> f64 {
        self.anchor.0.position() + self.frames_to(count - self.count_less_position)
    }

    /// The counts of the grid lines on either side of a count, which may lie on the first.
    pub fn period_at(&self, count: f64, note: NoteLength) -> Range<f64> {
        let period = self.bars.period_at(count - self.count_less_position, note);
        period.start + self.count_less_position..period.end + self.count_less_position
    }

    /// While the song plays, its first beat from a time on.
    pub fn beat_from(&self, time: Place) -> Option<Place> {
        let position = self.position_at(time.position() - 0.5);
        let beat = self.bars.period_at(position, NoteLength::Quarters(1.0)).end;
        self.origin.map(|_| self.place_of(beat))
    }

    /// Quarter notes since the last bar whose number is a multiple of `bars`.
    pub fn quarters_into(&self, bars: u32, time: f64) -> f64 {
        let position = self.position_at(time);
        position - self.bars.period_at(position, NoteLength::Bars(bars)).start
    }

    /// The frames of tape that hold the song's last so many quarter notes before a time.
    ///
    /// Tape that was recorded at another tempo runs out of time as it plays. So the answer is the
    /// one that puts the nearest sixteenth note in time: it jumps only halfway between two.
    pub fn lag_frames(&self, time: f64, quarters: f64) -> f64 {
        let source = self.position_at(time) - quarters;
        let line = (source / ALIGNED_QUARTERS).round() * ALIGNED_QUARTERS;
        match self.tempo_map.time_of(line + self.count_less_position) {
            Some(then) => (time - then - (source - line) * self.frames_per_quarter).max(0.0),
            None => quarters * self.frames_per_quarter,
        }
    }

    fn position_at(&self, time: f64) -> f64 {
        self.anchor.1 + (time - self.anchor.0.position()) / self.frames_per_quarter
    }

    fn frames_to(&self, position: f64) -> f64 {
        (position - self.anchor.1) * self.frames_per_quarter
    }

    fn place_of(&self, position: f64) -> Place {
        self.anchor.0 + Length(self.frames_to(position).round() as i64)
    }
}

#[cfg(test)]
impl Song {
    /// Hears of a song in 4/4 that is playing.
    pub fn play(&mut self, now: i64, quarters: f64, bpm: f64) -> Change {
        let transport = Transport {
            playing: true,
            tempo_bpm: Some(bpm),
            position_quarters: Some(quarters),
            ..Transport::default()
        };
        self.follow(&transport, Place(now))
    }

    /// At 48 kHz and 120 BPM, from its start.
    pub fn playing() -> Self {
        let mut song = Self::new(SampleRate(48_000.0));
        song.play(0, 0.0, 120.0);
        song
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lag_in_beats_reaches_back_across_a_change_of_tempo_that_is_reported_late() {
        let mut song = Song::playing();
        song.play(95_000, 95.0 / 24.0, 120.0);
        // From frame 96,000 on, a quarter note is 48,000 frames.
        assert!(!song.play(97_000, 4.0 + 1.0 / 48.0, 60.0).has_jumped);
        assert!((song.lag_frames(144_000.0, 3.0) - 96_000.0).abs() < 1e-6);
        assert!((song.lag_frames(144_000.0, 0.5) - 24_000.0).abs() < 1e-6);
    }

    #[test]
    fn a_loop_is_no_start_and_the_count_runs_on_through_it() {
        let mut song = Song::playing();
        song.play(95_000, 95.0 / 24.0, 120.0);
        let change = song.play(96_000, 0.0, 120.0);
        assert!(change.has_jumped && !change.has_started);
        assert_eq!(song.count_at(120_000.0), 5.0);
        assert_eq!(song.started_at(), Place(0));
        assert_eq!(song.origin(), Some(Place(96_000)));
    }
}
