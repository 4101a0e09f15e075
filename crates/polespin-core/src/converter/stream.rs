//! A fixed-ratio stream: counts its frames, and takes them through the kernel chunk by chunk.

use fearless_simd::Level;

use crate::Ratio;
use crate::buffers::{Frames, Sink, Source};
use crate::filter::Branch;
use crate::kernel::state::State;
use crate::kernel::{self, Chunk, Form, TIDY_FRAMES};
use crate::ratio::MAX_TERM;
use crate::steady::{Basis, Phase, Steady, Timing, drift_free_frames};

/// The most frames in a chunk.
const CHUNK_FRAMES: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Stream {
    pub level: Level,
    /// The frames taken and given since the start.
    pub total: Frames<u64>,
    branches: Box<[Branch]>,
    steady: Steady,
    state: State,
    /// The length of an input and of an output frame, in units fine enough for any start.
    units: Frames<u64>,
    /// Output frames that lie before the start, and are computed but not given.
    hidden: usize,
    until_tidy: usize,
    input: Box<[f64]>,
    output: Box<[f64]>,
}

impl Stream {
    pub fn new(branches: &[Branch], ratio: Ratio, channels: usize) -> Self {
        let (input, output) = (ratio.input_frames(), ratio.output_frames());
        let frame = input.min(output) as f64 / input.max(output) as f64;
        let form = if input <= output {
            Form::Up
        } else {
            Form::Down
        };
        let timing = Timing {
            form,
            basis: Basis::cheapest(branches),
            tick: 1.0,
            frame,
        };
        let mut steady = Steady::new(timing, branches.len());
        timing.design(branches, &mut steady.constants);
        steady.anchor_frames = drift_free_frames(branches);
        let fineness = MAX_TERM / input.max(output);
        let mut stream = Self {
            level: Level::new(),
            total: Frames::default(),
            branches: branches.into(),
            steady,
            state: State::new(branches.len(), channels),
            units: Frames {
                input: output * fineness,
                output: input * fineness,
            },
            hidden: 0,
            until_tidy: 0,
            input: vec![0.0; CHUNK_FRAMES * channels].into(),
            output: vec![0.0; CHUNK_FRAMES * channels].into(),
        };
        stream.restart(0);
        stream
    }

    pub fn channels(&self) -> usize {
        self.state.channels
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
        self.state.clear();
        self.total = Frames::default();
        self.until_tidy = TIDY_FRAMES;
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
        let (form, channels, level) = (self.steady.timing.form, self.channels(), self.level);
        let computed = match (frames.output, form) {
            (0, Form::Up) if frames.input > 0 => self.steady.phase.frames_within(frames.input),
            (0, Form::Down) => self.steady.phase.ticks_in(frames.input),
            (output, _) => self.with_hidden(output),
        };
        let (mut fast_left, mut slow_left) = match form {
            Form::Up => (computed, frames.input),
            Form::Down => (frames.input, computed),
        };
        let checkpoint_frames = TIDY_FRAMES.min(self.steady.anchor_frames);
        while fast_left > 0 {
            let until_checkpoint = ((self.until_tidy - 1) & (checkpoint_frames - 1)) + 1;
            let fast = fast_left.min(until_checkpoint).min(CHUNK_FRAMES);
            let slow = if fast == fast_left {
                slow_left
            } else {
                self.steady.phase.ticks_in(fast)
            };
            (fast_left, slow_left) = (fast_left - fast, slow_left - slow);
            let (read, made) = match form {
                Form::Up => (slow, fast),
                Form::Down => (fast, slow),
            };
            let input = &mut self.input[..read * channels];
            let output = &mut self.output[..made * channels];
            source.read(level, read, input);
            let chunk = Chunk {
                input,
                output,
                add: false,
            };
            self.steady
                .run(level, &self.branches, &mut self.state, fast, chunk);
            let hidden = self.hidden.min(made);
            self.hidden -= hidden;
            sink.write(level, made - hidden, &output[hidden * channels..]);
            if fast == until_checkpoint {
                self.steady.checkpoint();
            }
            self.until_tidy -= fast;
            if self.until_tidy == 0 {
                kernel::tidy(level, &mut self.state);
                self.until_tidy = TIDY_FRAMES;
            }
        }
        self.total.input += frames.input as u64;
        self.total.output += frames.output as u64;
    }
}
