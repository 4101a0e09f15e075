//! Takes a fixed-ratio stream through the kernels, chunk by chunk.

use fearless_simd::Level;

use crate::buffers::{Frames, Read, Sink, Source, Write};
use crate::filter::Branch;
use crate::kernel::lanes::{Aligned, LANES, Lane, Precision};
use crate::kernel::state::State;
use crate::kernel::{self, Chunk, Form};
use crate::steady::{Kept, Phase, Steady, Timing};

/// The frames between two calls of [`State::tidy`], counted from the start of the stream.
const TIDY_FRAMES: usize = 2 * kernel::TIDY_FRAMES;

/// The frames of a chunk's input and output together. They keep a stereo converter under 8 KB.
const BUFFER_FRAMES: usize = 288;

/// A stream's filter state, and its place among the chunks. Frames are the faster side's.
#[derive(Clone)]
pub(super) struct Chunks {
    state: State,
    kept: Period,
    /// The next frame's place in the kept period, if there is one and it fits the stream's start.
    row: Option<usize>,
    until_tidy: usize,
    /// The most frames in a chunk of `f64`.
    chunk_frames: usize,
    /// A chunk's output and then its input. In `f32` they leave room to spare.
    buffer: Aligned<f64>,
}

#[derive(Clone)]
enum Period {
    None,
    Double(Kept<f64>),
    Single(Kept<f32>, State<f32>),
}

/// What a call converts. All but the first `hidden` output frames are given.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub level: Level,
    pub frames: Frames,
    pub hidden: usize,
}

impl Chunks {
    pub fn new(timing: Timing, branches: &[Branch], channels: usize) -> Self {
        let chunk_frames = ((BUFFER_FRAMES - 2) as f64 / (1.0 + timing.frame)) as usize;
        Self {
            state: State::new(branches.len(), channels),
            kept: Period::None,
            row: None,
            until_tidy: TIDY_FRAMES,
            // Whole groups of frames.
            chunk_frames: chunk_frames / 4 * 4,
            buffer: Aligned::zeros(BUFFER_FRAMES * channels + LANES),
        }
    }

    #[inline]
    pub fn channels(&self) -> usize {
        self.state.channels
    }

    /// Keeps the taps of `period` frames, if they fit.
    pub fn keep(
        &mut self,
        steady: &Steady,
        branches: &[Branch],
        period: u64,
        precision: Precision,
    ) {
        let channels = self.channels();
        let kept = match precision {
            Precision::Double => Kept::new(steady, branches, period, channels).map(Period::Double),
            Precision::Single => Kept::new(steady, branches, period, channels)
                .map(|kept| Period::Single(kept, Kept::state(branches.len(), channels))),
        };
        self.kept = kept.unwrap_or(Period::None);
        self.restart(steady.phase);
    }

    /// Makes the kept period start at `steady`'s phase, unless it is shared.
    pub fn refit(&mut self, steady: &Steady, branches: &[Branch]) {
        match (self.row, &mut self.kept) {
            (None, Period::Double(kept)) => kept.refit(steady, branches),
            (None, Period::Single(kept, _)) => kept.refit(steady, branches),
            _ => return,
        }
        self.restart(steady.phase);
    }

    pub fn restart(&mut self, phase: Phase) {
        self.state.clear();
        self.until_tidy = TIDY_FRAMES;
        let fits = match &mut self.kept {
            Period::None => false,
            Period::Double(kept) => kept.restart(phase),
            Period::Single(kept, state) => {
                state.clear();
                kept.restart(phase)
            }
        };
        self.row = fits.then_some(0);
    }

    pub fn run(
        &mut self,
        call: Call,
        (steady, branches): (&mut Steady, &[Branch]),
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) {
        let (level, channels) = (call.level, self.channels());
        let mut cutter = Cutter::new(call, steady.timing.form, channels);
        while cutter.fast_left > 0 {
            let most = self.until_tidy.min(self.chunk_frames);
            let (frames, period) = match (&mut self.kept, self.row) {
                (Period::Single(kept, state), Some(row)) => {
                    let buffer = bytemuck::cast_slice_mut(&mut self.buffer[..]);
                    let room = if channels > 2 {
                        self.chunk_frames
                    } else {
                        2 * self.chunk_frames
                    };
                    let (frames, chunk, spare) =
                        cutter.read::<f32>(self.until_tidy.min(room), steady.phase, buffer, source);
                    kept.run(level, (steady, row), (state, channels), chunk, spare);
                    cutter.write::<f32>(buffer, sink);
                    (frames, kept.period)
                }
                (Period::Double(kept), Some(row)) if row < kept.frames => {
                    let is_whole = kept.frames == kept.period;
                    let most = if is_whole {
                        most
                    } else {
                        most.min(kept.frames - row)
                    };
                    let (frames, chunk, spare) =
                        cutter.read::<f64>(most, steady.phase, &mut self.buffer, source);
                    kept.run(
                        level,
                        (steady, row),
                        (&mut self.state, channels),
                        chunk,
                        spare,
                    );
                    cutter.write::<f64>(&self.buffer, sink);
                    if !is_whole && row + frames == kept.frames {
                        kept.hand_over(steady, &mut self.state);
                    }
                    (frames, kept.period)
                }
                (kept, row) => {
                    let between = TIDY_FRAMES.min(steady.anchor_frames);
                    let until_checkpoint = ((self.until_tidy - 1) & (between - 1)) + 1;
                    let (until_kept, period) = match (kept, row) {
                        (Period::Double(kept), Some(row)) => (kept.period - row, kept.period),
                        _ => (usize::MAX, 1),
                    };
                    let most = most.min(until_checkpoint).min(until_kept);
                    let (frames, chunk, _) =
                        cutter.read::<f64>(most, steady.phase, &mut self.buffer, source);
                    steady.run(level, branches, &mut self.state, frames, chunk);
                    cutter.write::<f64>(&self.buffer, sink);
                    if frames == until_checkpoint {
                        steady.checkpoint();
                    }
                    (frames, period)
                }
            };
            if let Some(row) = &mut self.row {
                *row = ((*row + frames) as u32 % period as u32) as usize;
            }
            self.until_tidy -= frames;
            if self.until_tidy == 0 {
                self.tidy(level);
            }
        }
    }

    fn tidy(&mut self, level: Level) {
        self.until_tidy = TIDY_FRAMES;
        match (&mut self.kept, self.row) {
            (Period::Single(kept, state), Some(_)) => {
                kept.tidy(level);
                return kernel::tidy(level, state);
            }
            (Period::Double(kept), Some(_)) => kept.tidy(level),
            _ => {}
        }
        kernel::tidy(level, &mut self.state);
    }
}

/// Cuts a call into chunks, and moves each between the caller's buffers and the converter's.
struct Cutter {
    level: Level,
    form: Form,
    channels: usize,
    fast_left: usize,
    slow_left: usize,
    hidden: usize,
    /// The chunk at work.
    chunk: Frames,
}

impl Cutter {
    #[inline(always)]
    fn new(
        Call {
            level,
            frames,
            hidden,
        }: Call,
        form: Form,
        channels: usize,
    ) -> Self {
        let (fast_left, slow_left) = match form {
            Form::Up => (frames.output, frames.input),
            Form::Down => (frames.input, frames.output),
        };
        Self {
            level,
            form,
            channels,
            fast_left,
            slow_left,
            hidden,
            chunk: Frames::default(),
        }
    }

    /// Reads a chunk of up to `most` frames. Returns their number, it, and the rest of `buffer`.
    #[inline(always)]
    fn read<'a, E: Lane>(
        &mut self,
        most: usize,
        phase: Phase,
        buffer: &'a mut [E],
        source: &mut dyn Read<E>,
    ) -> (usize, Chunk<'a, E>, &'a mut [E]) {
        let (fast, slow) = match most < self.fast_left {
            true => (most, phase.ticks_in(most)),
            false => (self.fast_left, self.slow_left),
        };
        (self.fast_left, self.slow_left) = (self.fast_left - fast, self.slow_left - slow);
        let (input, output) = match self.form {
            Form::Up => (slow, fast),
            Form::Down => (fast, slow),
        };
        self.chunk = Frames { input, output };
        let (output, rest) = buffer.split_at_mut(output * self.channels);
        let rest = &mut rest[output.len().wrapping_neg() % (64 / size_of::<E>())..];
        let (samples, spare) = rest.split_at_mut(input * self.channels);
        source.read(self.level, input, samples);
        (
            fast,
            Chunk {
                input: samples,
                output,
                add: false,
            },
            spare,
        )
    }

    #[inline(always)]
    fn write<E: Lane>(&mut self, buffer: &[E], sink: &mut dyn Write<E>) {
        let (made, skipped) = (self.chunk.output, self.hidden.min(self.chunk.output));
        self.hidden -= skipped;
        let given = &buffer[skipped * self.channels..made * self.channels];
        sink.write(self.level, made - skipped, given);
    }
}
