//! Linear phase at a short period: stretches of the stream side by side, each in a lane.
//!
//! A block is a few stretches, each a whole number of periods long, so that all have the same
//! taps. A track is one channel of one stretch. Stretches are joined on the slower side, where the
//! filter's reach is fewest frames: with a margin of input that is read twice, or of output that
//! two tracks add to.

use fearless_simd::Level;

use super::layout::Layout;
use super::passes::Passes;
use crate::Ratio;
use crate::buffers::{Frames, Read, Write};
use crate::filter::TwoSided;
use crate::kernel::Form;
use crate::kernel::lanes::{Aligned, Lane};

/// A stretch's length in reaches of the filter. Each pass runs over one reach more.
const STRETCH_REACHES: usize = 4;
/// The most bytes in the rows of the faster side, which keeps them in the second-level cache.
const ROWS_BYTES: usize = 384 << 10;
/// The most samples of the faster side in a block.
const BLOCK_SAMPLES: usize = 1 << 18;

#[derive(Clone)]
pub(super) struct Stretches<E: Lane> {
    passes: Passes<E>,
    ratio: Ratio,
    channels: usize,
    stretches: usize,
    /// The periods in a stretch.
    periods: usize,
    /// The frames before and after a stretch that belong to its tracks.
    margins: Frames,
    /// A block with its margins, interleaved. That of the stream's first block is silent.
    ///
    /// All buffers grow only as they are needed, so that a short clip is cheap.
    input: Vec<E>,
    filled_frames: usize,
    output: Vec<E>,
    /// The output frames before the stream's start that are still in `output`.
    hidden_frames: usize,
    input_rows: Aligned<E>,
    output_rows: Aligned<E>,
}

impl<E: Lane> Stretches<E> {
    /// `None` if the period is too long.
    pub fn new(filter: &TwoSided, ratio: Ratio, channels: usize) -> Option<Self> {
        let lanes = E::LONG_LANES;
        let passes = Passes::new(filter, ratio)?;
        // As many as fill one row, or else the fewest that leave at most a seventh of the lanes idle.
        let is_dense = |tracks: usize| 7 * tracks >= 6 * tracks.next_multiple_of(lanes);
        let stretches = match lanes % channels {
            0 => lanes / channels,
            _ => (1..).find(|stretches| is_dense(stretches * channels))?,
        };
        let (input, output) = (
            ratio.input_frames() as usize,
            ratio.output_frames() as usize,
        );
        let margin = filter.reach(&filter.branches) + 1;
        let most_frames =
            (ROWS_BYTES / (lanes * size_of::<E>())).min(BLOCK_SAMPLES / (stretches * channels));
        let periods = (STRETCH_REACHES * margin)
            .div_ceil(input.min(output))
            .min(most_frames / input.max(output));
        let (input_margin, output_margin) = match passes.form() {
            Form::Up => (margin, 0),
            Form::Down => (0, margin),
        };
        Some(Self {
            passes,
            ratio,
            channels,
            stretches,
            periods,
            margins: Frames {
                input: input_margin,
                output: output_margin,
            },
            input: Vec::new(),
            filled_frames: input_margin,
            output: Vec::new(),
            hidden_frames: output_margin,
            input_rows: Aligned::zeros(0),
            output_rows: Aligned::zeros(0),
        })
    }

    /// Takes `frames`, and returns the frames that it gave.
    pub fn push(
        &mut self,
        level: Level,
        mut frames: usize,
        source: &mut dyn Read<E>,
        sink: &mut dyn Write<E>,
    ) -> usize {
        let mut given = 0;
        let block = self.layouts().input.block_samples();
        while frames > 0 {
            let start = self.filled_frames * self.channels;
            let read = frames.min((block - start) / self.channels);
            let end = start + read * self.channels;
            grow(&mut self.input, end.next_power_of_two().min(block));
            source.read(level, read, &mut self.input[start..end]);
            (frames, self.filled_frames) = (frames - read, self.filled_frames + read);
            if end == block {
                given += self.convert_block(level, usize::MAX, sink);
            }
        }
        given
    }

    /// Gives `frames` more, with silence for input.
    pub fn finish(&mut self, level: Level, mut frames: usize, sink: &mut dyn Write<E>) {
        while frames > 0 {
            // A short clip need not pay for a whole block.
            let period = self.ratio.output_frames() as usize;
            let needed = (frames + self.hidden_frames).div_ceil(self.stretches * period);
            let held = (self.filled_frames - self.margins.input)
                .div_ceil(self.stretches * self.ratio.input_frames() as usize);
            self.periods = self.periods.min(needed.max(held));
            let block = self.layouts().input.block_samples();
            grow(&mut self.input, block);
            self.input[self.filled_frames * self.channels..block].fill(E::default());
            frames -= self.convert_block(level, frames, sink);
        }
    }

    fn layouts(&self) -> Frames<Layout> {
        let layout = |period: u64, margin| Layout {
            channels: self.channels,
            tracks: self.stretches * self.channels,
            stretch_frames: self.periods * period as usize,
            margin,
        };
        Frames {
            input: layout(self.ratio.input_frames(), self.margins.input),
            output: layout(self.ratio.output_frames(), self.margins.output),
        }
    }

    /// Converts the block, gives up to `most_frames`, and returns their number.
    fn convert_block(
        &mut self,
        level: Level,
        most_frames: usize,
        sink: &mut dyn Write<E>,
    ) -> usize {
        let (channels, Frames { input, output }) = (self.channels, self.layouts());
        grow(&mut self.output, output.block_samples());
        for (rows, layout) in [
            (&mut self.input_rows, input),
            (&mut self.output_rows, output),
        ] {
            if rows.len() < layout.rows() * E::LONG_LANES {
                *rows = Aligned::zeros(layout.rows() * E::LONG_LANES);
            }
        }
        for first_track in (0..input.tracks).step_by(E::LONG_LANES) {
            input.gather(first_track, &self.input, &mut self.input_rows);
            let (from, to) = (&mut self.input_rows, &mut self.output_rows);
            self.passes.run(level, self.periods, from, to);
            output.scatter(first_track, &self.output_rows, &mut self.output);
        }

        let made = self.stretches * output.stretch_frames;
        let hidden = self.hidden_frames.min(made);
        let given = most_frames.min(made - hidden);
        self.hidden_frames -= hidden;
        sink.write(
            level,
            given,
            &self.output[hidden * channels..][..given * channels],
        );

        // What follows the stretches is the start of the next block.
        self.filled_frames = 2 * input.margin;
        input.move_margins_to_front(&mut self.input);
        if output.margin > 0 {
            output.move_margins_to_front(&mut self.output);
            self.output[2 * output.margin * channels..].fill(E::default());
        }
        given
    }
}

/// Adds silence, up to `samples` if it holds fewer.
fn grow<E: Lane>(buffer: &mut Vec<E>, samples: usize) {
    if let Some(more @ 1..) = samples.checked_sub(buffer.len()) {
        buffer.reserve_exact(more);
        buffer.resize(samples, E::default());
    }
}
