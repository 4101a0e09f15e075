//! The beat grid: the frames on which Sync restarts the head.
//!
//! The grid runs by itself from an anchor, and moves that only when the host disagrees. So the
//! rounding in the host's positions, which differs with the block size, never shifts a line.

use crate::engine::settings::{NoteLength, Transport};

const DEFAULT_BPM: f64 = 120.0;

/// Beyond this many quarter notes, two months of music, a position is nonsense.
const FARTHEST_QUARTERS: f64 = 1e7;

/// Positions closer than this, in quarter notes, are the same place.
const SAME_QUARTERS: f64 = 1e-6;

/// A host that disagrees by fewer frames than this agrees.
const AGREED_FRAMES: f64 = 0.01;

/// A host that disagrees by more than this has jumped; less is a correction.
const JUMP_SECONDS: f64 = 0.03;

/// Where the bars lie, in quarter notes.
#[derive(Clone, Copy, PartialEq)]
struct Bars {
    length: f64,
    /// The start of any one bar, and its number.
    start: f64,
    number: i64,
}

impl Bars {
    fn from_zero(length: f64) -> Self {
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

    fn has_line_at(&self, quarters: f64) -> bool {
        let bars = (quarters - self.start) / self.length;
        (bars - bars.round()).abs() < SAME_QUARTERS
    }

    /// The first grid line after a position. Notes count from the start of each bar.
    fn line_after(&self, quarters: f64, period: NoteLength) -> f64 {
        let quarters = quarters + SAME_QUARTERS;
        let bars = ((quarters - self.start) / self.length).floor();
        let bar = self.start + bars * self.length;
        let next = |from: f64, note: f64| from + (((quarters - from) / note).floor() + 1.0) * note;
        match period {
            NoteLength::Quarters(note) if note > self.length => next(0.0, note),
            NoteLength::Quarters(note) => next(bar, note).min(bar + self.length),
            NoteLength::Bars(count) => {
                let count = i64::from(count);
                let left = count - (self.number + bars as i64).rem_euclid(count);
                bar + left as f64 * self.length
            }
        }
    }
}

fn sane_position(quarters: Option<f64>) -> Option<f64> {
    quarters.filter(|quarters| quarters.abs() < FARTHEST_QUARTERS)
}

pub struct Grid {
    sample_rate: f64,
    frames_per_quarter: f64,
    /// A frame and its position in quarter notes.
    anchor: (i64, f64),
    bars: Bars,
    period: Option<NoteLength>,
    /// The frame at which the host was last heard, and the position that it gave.
    report: Option<(i64, Option<f64>)>,
    line_quarters: f64,
    line_frame: i64,
    has_jumped: bool,
}

impl Grid {
    pub fn new(sample_rate: f64) -> Self {
        Self {
            sample_rate,
            frames_per_quarter: 60.0 * sample_rate / DEFAULT_BPM,
            anchor: (0, 0.0),
            bars: Bars::from_zero(4.0),
            period: None,
            report: None,
            line_quarters: 0.0,
            line_frame: i64::MAX,
            has_jumped: false,
        }
    }

    /// Takes in the host's timeline at the first frame of a block.
    pub fn follow(&mut self, transport: &Transport, period: Option<NoteLength>, now: i64) {
        let bpm = (transport.tempo_bpm)
            .filter(|bpm| bpm.is_finite() && *bpm > 0.0)
            .map_or(DEFAULT_BPM, |bpm| bpm.clamp(10.0, 1000.0));
        let frames_per_quarter = 60.0 * self.sample_rate / bpm;
        let is_new_tempo = frames_per_quarter != self.frames_per_quarter;

        let given = sane_position(transport.position_quarters).filter(|_| transport.playing);
        let last = self.report.replace((now, given));
        // A position that stands still is no timeline, whatever the host says about playing.
        let given = given.filter(|_| last.is_none_or(|(_, before)| before != given));
        let expected = self.anchor.1 + (now - self.anchor.0) as f64 / self.frames_per_quarter;
        let position = given.unwrap_or(expected);
        let error_frames = (position - expected).abs() * self.frames_per_quarter;
        let has_jumped = last.is_none_or(|(then, _)| {
            // A new tempo may have held for any part of the last block.
            let unseen = if is_new_tempo { now - then } else { 0 };
            error_frames > JUMP_SECONDS * self.sample_rate + unseen as f64
        });

        let bars = self.bars_after(transport, given.is_some(), has_jumped);
        let is_new_grid = has_jumped || bars != self.bars || period != self.period;
        if has_jumped || is_new_tempo || error_frames > AGREED_FRAMES {
            (self.anchor, self.frames_per_quarter) = ((now, position), frames_per_quarter);
        } else if !is_new_grid {
            return;
        }
        (self.bars, self.period) = (bars, period);

        let Some(period) = period else {
            (self.line_frame, self.has_jumped) = (i64::MAX, false);
            return;
        };
        if is_new_grid {
            let earliest = position - 0.5 / frames_per_quarter - SAME_QUARTERS;
            self.line_quarters = bars.line_after(earliest, period);
        }
        let line_frame = self.frame_of(self.line_quarters).max(now);
        // A loop of whole periods changes nothing, even if the host reports it a block late.
        self.has_jumped |= has_jumped && line_frame.abs_diff(self.line_frame) > 2;
        self.line_frame = line_frame;
    }

    /// Whether the head is to restart on this frame: on a line, or because the song has jumped.
    pub fn take_restart(&mut self, now: i64) -> bool {
        let is_on_line = now >= self.line_frame;
        if let Some(period) = self.period.filter(|_| is_on_line) {
            self.line_quarters = self.bars.line_after(self.line_quarters, period);
            self.line_frame = self.frame_of(self.line_quarters).max(now + 1);
        }
        is_on_line | std::mem::take(&mut self.has_jumped)
    }

    /// The frame of the next line; never reached with Sync off.
    pub fn line_frame(&self) -> i64 {
        self.line_frame
    }

    /// With Sync on, the frames of the next line and of the one after it.
    pub fn next_lines(&self) -> Option<[i64; 2]> {
        let after = self.bars.line_after(self.line_quarters, self.period?);
        Some([self.line_frame, self.frame_of(after)])
    }

    /// A note's length at the present tempo.
    pub fn frames_of(&self, note: NoteLength) -> f64 {
        self.frames_per_quarter
            * match note {
                NoteLength::Quarters(quarters) => quarters,
                NoteLength::Bars(count) => f64::from(count) * self.bars.length,
            }
    }

    fn frame_of(&self, quarters: f64) -> i64 {
        self.anchor.0 + ((quarters - self.anchor.1) * self.frames_per_quarter).round() as i64
    }

    /// The bars to go on with.
    ///
    /// Where the framework splits a block it makes up bars as if the signature had held since the
    /// start of the song. So such bars are believed only after a jump or with a new signature.
    fn bars_after(&self, transport: &Transport, is_following: bool, has_jumped: bool) -> Bars {
        let reported = Bars::reported(transport);
        let is_new_signature = reported.length != self.bars.length;
        let has_shifted = || {
            !self.bars.has_line_at(reported.start)
                && !Bars::from_zero(reported.length).has_line_at(reported.start)
        };
        if is_following && (has_jumped || is_new_signature || has_shifted()) {
            reported
        } else if is_new_signature {
            Bars::from_zero(reported.length)
        } else {
            self.bars
        }
    }
}
