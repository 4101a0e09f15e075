//! A fixed-ratio stream: counts its frames, and places its start.

use fearless_simd::Level;

use super::chunks::{Call, Chunks};
use crate::Ratio;
use crate::buffers::{Frames, Sink, Source};
use crate::filter::Branch;
use crate::kernel::Form;
use crate::kernel::lanes::Precision;
use crate::ratio::MAX_TERM;
use crate::steady::{Phase, Steady, Timing, drift_free_frames};

#[derive(Clone)]
pub(super) struct Stream {
    pub level: Level,
    /// The frames taken and given since the start.
    pub total: Frames<u64>,
    branches: Box<[Branch]>,
    steady: Steady,
    /// The length of an input and of an output frame, in units fine enough for any start.
    units: Frames<u64>,
    /// Output frames that lie before the start, and are computed but not given.
    hidden: usize,
    chunks: Chunks,
}

impl Stream {
    pub fn new(branches: &[Branch], ratio: Ratio, channels: usize) -> Self {
        let (input, output) = (ratio.input_frames(), ratio.output_frames());
        let timing = Timing::fixed(branches, ratio);
        let mut steady = Steady::new(timing, branches.len());
        timing.design(branches, &mut steady.constants);
        steady.anchor_frames = drift_free_frames(branches);
        let fineness = MAX_TERM / input.max(output);
        let mut stream = Self {
            level: Level::new(),
            total: Frames::default(),
            branches: branches.into(),
            steady,
            units: Frames {
                input: output * fineness,
                output: input * fineness,
            },
            hidden: 0,
            chunks: Chunks::new(timing, branches, channels),
        };
        stream.restart(0);
        stream
    }

    /// Keeps the taps of `period` frames, if they fit. Call it before the first frame.
    pub fn keep_period(&mut self, period: u64, precision: Precision) {
        self.chunks
            .keep(&self.steady, &self.branches, period, precision);
    }

    #[inline]
    pub fn channels(&self) -> usize {
        self.chunks.channels()
    }

    /// The length of an output frame in the units of [`restart`](Self::restart).
    pub fn output_frame_units(&self) -> u128 {
        self.units.output.into()
    }

    /// Clears the filter, and puts output frame 0 `start` units after input frame 0.
    pub fn restart(&mut self, start: u128) {
        let Frames { input, output } = self.units;
        let first = (start % u128::from(output)) as u64;
        self.hidden = (start / u128::from(output)) as usize;
        self.steady.start(match self.steady.timing.form {
            Form::Up => Phase {
                now: input - output + first,
                step: output,
                period: input,
            },
            Form::Down => Phase {
                now: output - 1 - first,
                step: input,
                period: output,
            },
        });
        self.chunks.restart(self.steady.phase);
        self.total = Frames::default();
    }

    /// Fits the kept period to a new start, unless a clone shares it.
    pub fn refit_period(&mut self) {
        self.chunks.refit(&self.steady, &self.branches);
    }

    /// All that `input` more frames yield.
    #[inline]
    pub fn output_for(&self, input: usize) -> usize {
        let computed = match self.steady.timing.form {
            Form::Up => self.steady.phase.frames_within(input),
            Form::Down => self.steady.phase.ticks_in(input),
        };
        computed.saturating_sub(self.hidden)
    }

    /// The least that `output` more frames take.
    #[inline]
    pub fn input_for(&self, output: usize) -> usize {
        let computed = self.with_hidden(output);
        match self.steady.timing.form {
            Form::Up => self.steady.phase.ticks_in(computed),
            Form::Down => self.steady.phase.frames_to_reach(computed),
        }
    }

    #[inline]
    fn with_hidden(&self, output: usize) -> usize {
        match output {
            0 => 0,
            _ => output.saturating_add(self.hidden),
        }
    }

    /// Converts `frames`, of which one count came from the other.
    pub fn run(&mut self, frames: Frames, source: &mut dyn Source, sink: &mut dyn Sink) {
        let output = match (frames.output, self.steady.timing.form) {
            (0, Form::Up) if frames.input > 0 => self.steady.phase.frames_within(frames.input),
            (0, Form::Down) => self.steady.phase.ticks_in(frames.input),
            (output, _) => self.with_hidden(output),
        };
        let call = Call {
            level: self.level,
            frames: Frames { output, ..frames },
            hidden: self.hidden,
        };
        self.chunks
            .run(call, (&mut self.steady, &self.branches), source, sink);
        self.hidden = self.hidden.saturating_sub(output);
        self.total.input += frames.input as u64;
        self.total.output += frames.output as u64;
    }
}
