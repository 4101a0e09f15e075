//! Linear phase at any ratio: one converter runs forwards, and another on the reversed input.

use fearless_simd::Level;

use crate::buffers::{Read, Write};
use crate::filter::TwoSided;
use crate::{Converter, Error, Ratio};

/// A block's length in reaches of the filter. The backward pass repeats one reach for each block.
const BLOCK_REACHES: usize = 16;
/// The most samples in a block, on the faster side.
const BLOCK_SAMPLES: usize = 1 << 19;
/// The frames of the faster side that are reversed at a time, few enough to stay in the cache.
const CHUNK_FRAMES: usize = 1024;

#[derive(Clone)]
pub(super) struct Reversal {
    forward: Converter,
    backward: Converter,
    /// The weight of an input frame exactly at an output's time, which both passes count.
    centre_tap: f64,
    block_frames: usize,
    /// The backward pass has to bridge the end of each block, and does so on the slower side,
    /// where the filter's reach is fewest frames. If that is the input, the pass starts so many
    /// frames after the block.
    lookahead_frames: usize,
    /// If it is the output, so many frames wait for the next block's pass to ring out into them.
    holdback_frames: usize,
    input: Window,
    output: Window,
    reversed_input: Vec<f64>,
    reversed_output: Vec<f64>,
}

/// An interleaved stretch of a stream.
#[derive(Clone)]
struct Window {
    first_frame: u64,
    samples: Vec<f64>,
}

impl Reversal {
    pub fn new(
        level: Level,
        filter: &TwoSided,
        ratio: Ratio,
        channels: usize,
    ) -> Result<Self, Error> {
        let mut forward = Converter::from_branches(&filter.branches, ratio, channels)?;
        forward.set_simd_level(level);
        let reach = filter.reach(&filter.branches);
        let speed = ratio.speed();
        let input_within = |faster_frames: usize| faster_frames as f64 * speed.min(1.0);
        let block_frames = ((BLOCK_REACHES * reach) as f64 * speed.max(1.0))
            .min(input_within(BLOCK_SAMPLES / channels));
        let chunk_frames = input_within(CHUNK_FRAMES) as usize;
        let (lookahead_frames, holdback_frames) = if speed > 1.0 { (0, reach) } else { (reach, 0) };
        let window = |frames: usize| Window {
            first_frame: 0,
            samples: Vec::with_capacity(frames * channels),
        };
        Ok(Self {
            backward: forward.clone(),
            forward,
            centre_tap: filter.centre() / speed.max(1.0),
            block_frames: block_frames as usize,
            lookahead_frames,
            holdback_frames,
            input: window(block_frames as usize + lookahead_frames),
            output: window((block_frames / speed) as usize + 2 + holdback_frames),
            reversed_input: vec![0.0; chunk_frames * channels],
            reversed_output: vec![0.0; (CHUNK_FRAMES + 1) * channels],
        })
    }

    /// Takes `frames`, and returns the frames that it gave.
    pub fn push(
        &mut self,
        level: Level,
        mut frames: usize,
        source: &mut dyn Read<f64>,
        sink: &mut dyn Write<f64>,
    ) -> usize {
        let (channels, given_before) = (self.forward.channels(), self.output.first_frame);
        let full = (self.block_frames + self.lookahead_frames) * channels;
        while frames > 0 {
            let held = self.input.samples.len();
            let read = frames.min((full - held) / channels);
            self.input.samples.resize(held + read * channels, 0.0);
            source.read(level, read, &mut self.input.samples[held..]);
            frames -= read;
            if self.input.samples.len() == full {
                self.convert_block();
                self.give(level, self.complete_end(), sink);
            }
        }
        (self.output.first_frame - given_before) as usize
    }

    /// Gives `frames` more, with silence for input.
    pub fn finish(&mut self, level: Level, frames: usize, sink: &mut dyn Write<f64>) {
        let total = self.output.first_frame + frames as u64;
        while !self.input.samples.is_empty() {
            self.convert_block();
            self.give(level, self.complete_end().min(total), sink);
        }
        self.give(level, total, sink);
    }

    fn complete_end(&self) -> u64 {
        self.output_end()
            .saturating_sub(self.holdback_frames as u64)
    }

    fn input_end(&self) -> u64 {
        self.input.first_frame + (self.input.samples.len() / self.forward.channels()) as u64
    }

    fn output_end(&self) -> u64 {
        self.output.first_frame + (self.output.samples.len() / self.forward.channels()) as u64
    }

    /// Moves the output before frame `end` to the caller.
    fn give(&mut self, level: Level, end: u64, sink: &mut dyn Write<f64>) {
        let frames = end.saturating_sub(self.output.first_frame);
        let samples = frames as usize * self.forward.channels();
        sink.write(level, frames as usize, &self.output.samples[..samples]);
        self.output.samples.drain(..samples);
        self.output.first_frame += frames;
    }

    /// Converts the oldest block of the input, or what there is of it, and drops it.
    fn convert_block(&mut self) {
        let channels = self.forward.channels();
        let frames = self.block_frames.min(self.input.samples.len() / channels);
        let held = self.output.samples.len();
        let made = self.forward.output_frames_for(frames) * channels;
        self.output.samples.resize(held + made, 0.0);
        let block = &self.input.samples[..frames * channels];
        (self.forward.push(block, &mut self.output.samples[held..]))
            .expect("the buffers are sized for the block");
        self.add_backward_pass();
        self.count_ties_once(frames);
        self.input.samples.drain(..frames * channels);
        self.input.first_frame += frames as u64;
    }

    /// Runs from the newest input frame back to the oldest output frame that is held.
    ///
    /// Whole buffers are reversed, sample by sample. That also reverses the order of the channels
    /// on the way in, and restores it on the way out.
    fn add_backward_pass(&mut self) {
        let (ratio, channels) = (self.backward.ratio(), self.backward.channels());
        let newest = u128::from(self.input_end() - 1) * u128::from(ratio.output_frames());
        let step = u128::from(ratio.input_frames());
        self.backward.restart_at((newest % step) as u64);
        let frames = ((newest / step) as u64 + 1).saturating_sub(self.output.first_frame);
        // Where the pass stands in the output window. With a lookahead it starts past the end.
        let mut end = frames as usize * channels;
        let mut chunks = self.input.samples.rchunks(self.reversed_input.len());
        while end > 0 {
            let chunk = chunks.next().unwrap_or_default();
            let (filled, silent) = self.reversed_input.split_at_mut(chunk.len());
            for (to, from) in filled.iter_mut().zip(chunk.iter().rev()) {
                *to = *from;
            }
            silent.fill(0.0);
            let made = (self
                .backward
                .push(&self.reversed_input, &mut self.reversed_output))
            .expect("the buffers are sized for a chunk");
            let reversed = &self.reversed_output[..end.min(made * channels)];
            end -= reversed.len();
            let held = self.output.samples.get_mut(end..).unwrap_or_default();
            for (to, from) in held.iter_mut().zip(reversed.iter().rev()) {
                *to += from;
            }
        }
    }

    /// Takes back one of the two counts of each input frame that lies exactly at an output's time.
    fn count_ties_once(&mut self, block_frames: usize) {
        let (ratio, channels) = (self.forward.ratio(), self.forward.channels());
        let first = self.input.first_frame;
        let tie_from = |frame: u64| frame.div_ceil(ratio.input_frames());
        for tie in tie_from(first)..tie_from(first + block_frames as u64) {
            let from = (tie * ratio.input_frames() - first) as usize * channels;
            let to = (tie * ratio.output_frames() - self.output.first_frame) as usize * channels;
            let frame = &self.input.samples[from..][..channels];
            for (output, input) in self.output.samples[to..].iter_mut().zip(frame) {
                *output -= self.centre_tap * input;
            }
        }
    }
}
