//! What the editor is told of the tape.

use std::ops::Range;

use super::{Deck, Mode};

/// The tape and its head at one moment. Lags count frames behind live.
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
        let speed = match self.mode {
            Mode::Rest => 1.0,
            Mode::Playing => self.view.speed,
            Mode::Parked => 0.0,
        };
        TapeView {
            speed,
            lag_frames: self.lag() as usize,
            recorded_frames: self.tape.live() as u64,
            tape_frames: self.tape.capacity() as usize,
            is_at_rest: self.mode == Mode::Rest,
            ..self.view
        }
    }

    pub fn recorded_peak(&self, lags: Range<usize>) -> f32 {
        let frame = |lag: usize| self.tape.live() - lag.min(self.tape.capacity() as usize) as i64;
        let runs = self.tape.runs(frame(lags.end)..frame(lags.start));
        // The tape holds no NaN, so magnitudes are in the order of their bits, which vectorises.
        let peak = |run: &[f32]| run.iter().fold(0, |most, x| x.abs().to_bits().max(most));
        f32::from_bits(peak(runs[0]).max(peak(runs[1])))
    }
}
