//! A coarse picture of the tape: its peaks by column, and where the head has spliced.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;

use super::Snapshot;
use crate::engine::Engine;

const COLUMN_SECONDS: f64 = 0.002;

/// A little over a minute.
const COLUMNS: u64 = 1 << 15;

/// What was recorded before the editor opened is read at this many times the speed of play.
const CATCH_UP: u64 = 16;

/// A ring of peaks. Places on it are counted in frames, and never wrap.
pub struct Overview {
    peaks: Box<[AtomicF32]>,
}

/// A jump of the head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Splice {
    pub from: u64,
    pub to: u64,
    /// Where live was at the time.
    pub live: u64,
}

impl Overview {
    pub(super) fn new() -> Self {
        Self {
            peaks: (0..COLUMNS).map(|_| AtomicF32::new(0.0)).collect(),
        }
    }

    pub fn column_frames(sample_rate: f64) -> u64 {
        ((sample_rate * COLUMN_SECONDS) as u64).max(1)
    }

    /// The highest peak in these columns.
    pub fn peak(&self, columns: Range<u64>) -> f32 {
        columns
            .map(|column| self.slot(column).load(Relaxed))
            .fold(0.0, f32::max)
    }

    fn slot(&self, column: u64) -> &AtomicF32 {
        &self.peaks[(column % COLUMNS) as usize]
    }
}

/// Keeps the overview up with the tape, from the opening of an editor on.
pub(super) struct OverviewWriter {
    column_frames: u64,
    live: u64,
    columns: Range<u64>,
    splices: [Option<Splice>; 24],
    splice_count: Option<u64>,
}

impl OverviewWriter {
    pub fn new(sample_rate: f64) -> Self {
        let column_frames = Overview::column_frames(sample_rate);
        Self {
            column_frames,
            // Far enough from 0 for all that the tape already holds.
            live: 16 * COLUMNS * column_frames,
            columns: 16 * COLUMNS..16 * COLUMNS,
            splices: [None; 24],
            splice_count: None,
        }
    }

    /// Follows a block of `frames`, in time proportional to its length.
    pub fn update(&mut self, engine: &Engine, frames: usize, overview: &Overview) -> Snapshot {
        let (view, width) = (engine.view(), self.column_frames);
        self.live += frames as u64;
        let end = self.live / width;
        let held = (view.recorded_frames.min(view.tape_frames as u64) / width).min(COLUMNS);
        let older = self
            .columns
            .start
            .saturating_sub((frames as u64 * CATCH_UP).div_ceil(width));
        let start = older.max(end - held);
        for column in (start..self.columns.start).chain(self.columns.end..end) {
            let newest = (self.live - (column + 1) * width) as usize;
            let peak = engine.recorded_peak(newest..newest + width as usize);
            overview.slot(column).store(peak, Relaxed);
        }
        self.columns = start..end;

        let count = view.splice_count;
        if self
            .splice_count
            .replace(count)
            .is_some_and(|seen| seen < count)
        {
            let place = |lag| self.live.saturating_sub(lag as u64);
            let (from, to) = (place(view.splice_from_lag), place(view.splice_to_lag));
            self.splices.rotate_right(1);
            self.splices[0] = Some(Splice {
                from,
                to,
                live: self.live,
            });
        }
        Snapshot {
            view,
            live: self.live,
            columns: (start, end),
            splices: self.splices,
        }
    }
}
