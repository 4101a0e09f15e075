//! What the editor is told of the tape.

use std::ops::Range;

use super::Deck;
use super::mode::Mode;
use super::tape::{Length, Place};
use crate::engine::settings::NoteLength;

/// The tape and its head at one moment. Lags count frames behind the newest one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TapeView {
    /// Negative in reverse.
    pub speed: f64,
    pub lag_frames: usize,
    /// Since the last reset; the tape holds the newest `tape_frames` of them.
    pub recorded_frames: u64,
    pub tape_frames: usize,
    /// Whether the input passes the tape untouched.
    pub is_at_rest: bool,
    /// Since the last reset.
    pub splice_count: u64,
    /// The lags that the last splice left and landed at.
    pub splice_from_lag: usize,
    pub splice_to_lag: usize,
    /// How far the song is behind the newest frame: Look-Ahead's delay, or 0.
    pub home_lag_frames: usize,
    pub pattern: PatternView,
}

/// The pattern that plays, and the keys that choose one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PatternView {
    /// The slot that is in charge, counted from 0.
    pub slot: Option<usize>,
    /// The time in it, 0 to 1; `None` with no slot, and while it waits for a hit.
    pub phase: Option<f64>,
    /// Its length.
    pub length_frames: f64,
    /// A bit for each slot whose key is held, slot 1 lowest.
    pub held_slots: u16,
    /// The song's position, from the start of a bar whose number is a multiple of 12.
    pub song_quarters: f64,
    pub bar_quarters: f64,
    pub frames_per_quarter: f64,
}

impl Deck {
    pub fn view(&self) -> TapeView {
        let (now, voice) = (self.now(), &self.player.voice);
        let speed = match self.mode {
            Mode::Rest => 1.0,
            Mode::Playing(_) => self.view.speed,
            Mode::Parked => 0.0,
        };
        let slot = self.drawing.sequencer.slot();
        TapeView {
            speed,
            lag_frames: (self.tape.end() - (now - self.lag())).count(),
            recorded_frames: self.tape.end().0 as u64,
            tape_frames: self.tape.capacity().count(),
            is_at_rest: voice.is_live() && slot.is_none(),
            home_lag_frames: self.lead.count(),
            pattern: PatternView {
                slot,
                phase: slot.and(self.drawing.phase(now)),
                length_frames: self.drawing.length_frames(&self.song),
                held_slots: self.controls.map_or(0, |controls| controls.held_slots),
                song_quarters: self.song.quarters_into(12, now.position()),
                bar_quarters: self.song.quarters_of(NoteLength::Bars(1)),
                frames_per_quarter: self.song.frames_per_quarter(),
            },
            ..self.view
        }
    }

    pub fn recorded_peak(&self, lags: Range<usize>) -> f32 {
        let place =
            |lag: usize| self.tape.end() - Length::of(lag.min(self.tape.capacity().count()));
        self.tape.peak(place(lags.end)..place(lags.start))
    }

    pub(super) fn show_splice(&mut self, from: Place, to: Place) {
        self.view.splice_count += 1;
        self.view.splice_from_lag = (self.tape.end() - from).count();
        self.view.splice_to_lag = (self.tape.end() - to).count();
    }
}
