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
