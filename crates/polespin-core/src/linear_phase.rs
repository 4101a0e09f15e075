//! Offline conversion with zero delay: one pass forwards and one backwards.

use crate::buffers::interleaved_frames;
use crate::filter::TwoSided;
use crate::{Converter, Error, Quality, Ratio, Sample};

/// A block's length in reaches of the filter. The backward pass repeats one reach for each block.
const BLOCK_REACHES: f64 = 16.0;
/// The most samples in a block, on the faster side.
const BLOCK_SAMPLES: usize = 1 << 19;
/// The frames of the faster side that are reversed at a time, few enough to stay in the cache.
const CHUNK_FRAMES: usize = 1024;

/// Converts a recording at a fixed ratio with linear phase and no delay.
///
/// The impulse response is symmetric, so all frequencies stay aligned, and output frame `n` lies
/// exactly at input time `n * speed`. Ripple and edges are those of the [`Quality`], and the total
/// rejection is at least as high. What lies before and after the stream counts as silence.
///
/// It looks ahead, works in blocks of about 15,000 frames and allocates, so it is not for
/// the audio thread. Its memory does not grow with the stream: under 2 MB for stereo at common
/// rates, and at most 10 MB in any case. The output does not depend on how the input is cut up.
///
/// ```
/// use polespin_core::{LinearPhase, Quality, Ratio};
///
/// let ratio = Ratio::from_rates(96_000.0, 44_100.0)?;
/// let mut converter = LinearPhase::new(Quality::High, ratio, 2)?;
/// let mut output = Vec::new();
/// for block in vec![0.5_f32; 2 * 96_000].chunks(2 * 4096) {
///     converter.push(block, &mut output)?;
///     // To keep memory bounded, write `output` out here and clear it.
/// }
/// converter.finish(&mut output);
/// assert_eq!(output.len(), 2 * 44_100);
/// # Ok::<(), polespin_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LinearPhase {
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
#[derive(Clone, Debug)]
struct Window {
    first_frame: u64,
    samples: Vec<f64>,
}

impl LinearPhase {
    /// A converter for 1 to 64 channels.
    ///
    /// # Errors
    ///
    /// [`Error::Channels`].
    pub fn new(quality: Quality, ratio: Ratio, channels: usize) -> Result<Self, Error> {
        let filter = TwoSided::new(quality);
        let forward = Converter::from_branches(&filter.branches, ratio, channels)?;
        let speed = ratio.speed();
        let input_within = |faster_frames: usize| faster_frames as f64 * speed.min(1.0);
        let block_frames = (BLOCK_REACHES * filter.reach * speed.max(1.0))
            .min(input_within(BLOCK_SAMPLES / channels));
        let chunk_frames = input_within(CHUNK_FRAMES) as usize;
        let reach = filter.reach.ceil() as usize;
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

    /// Takes all of `input`, interleaved, and appends the frames that are complete to `output`.
    ///
    /// # Errors
    ///
    /// [`Error::PartialFrame`].
    pub fn push<T: Sample>(&mut self, mut input: &[T], output: &mut Vec<T>) -> Result<(), Error> {
        let channels = self.forward.channels();
        interleaved_frames(input.len(), channels)?;
        let full = (self.block_frames + self.lookahead_frames) * channels;
        while !input.is_empty() {
            let (now, later) = input.split_at(input.len().min(full - self.input.samples.len()));
            self.input
                .samples
                .extend(now.iter().map(|sample| sample.to_f64()));
            input = later;
            if self.input.samples.len() == full {
                self.convert_block();
                self.give(
                    self.output_end()
                        .saturating_sub(self.holdback_frames as u64),
                    output,
                );
            }
        }
        Ok(())
    }

    /// Ends the stream and appends the rest to `output`, which makes [`Ratio::output_len`] frames
    /// in all. The rest is at most a block and 2,000 frames of the slower rate.
    pub fn finish<T: Sample>(mut self, output: &mut Vec<T>) {
        let total = self.forward.ratio().output_len(self.input_end());
        while !self.input.samples.is_empty() {
            self.convert_block();
            let complete = self
                .output_end()
                .saturating_sub(self.holdback_frames as u64);
            self.give(complete.min(total), output);
        }
        self.give(total, output);
    }

    fn input_end(&self) -> u64 {
        self.input.first_frame + (self.input.samples.len() / self.forward.channels()) as u64
    }

    fn output_end(&self) -> u64 {
        self.output.first_frame + (self.output.samples.len() / self.forward.channels()) as u64
    }

    /// Moves the output before frame `end` to the caller.
    fn give<T: Sample>(&mut self, end: u64, output: &mut Vec<T>) {
        let frames = end.saturating_sub(self.output.first_frame);
        let samples = frames as usize * self.forward.channels();
        output.extend(
            self.output.samples[..samples]
                .iter()
                .map(|&sample| T::from_f64(sample)),
        );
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

/// Converts a whole interleaved clip in one call, with [`LinearPhase`].
///
/// The result is aligned with the input, and has [`Ratio::output_len`] frames.
///
/// ```
/// use polespin_core::{Quality, Ratio, convert_clip};
///
/// let mut clip = [0.0_f32; 441];
/// clip[147] = 1.0;
/// let ratio = Ratio::from_rates(44_100.0, 48_000.0)?;
/// let converted = convert_clip(&clip, Quality::High, ratio, 1)?;
/// assert_eq!(converted.len(), 480);
/// assert!(converted[160] > 0.9);
/// # Ok::<(), polespin_core::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Channels`] or [`Error::PartialFrame`].
pub fn convert_clip<T: Sample>(
    input: &[T],
    quality: Quality,
    ratio: Ratio,
    channels: usize,
) -> Result<Vec<T>, Error> {
    let mut converter = LinearPhase::new(quality, ratio, channels)?;
    let frames = interleaved_frames(input.len(), channels)?;
    let mut output = Vec::with_capacity(ratio.output_len(frames as u64) as usize * channels);
    converter.push(input, &mut output)?;
    converter.finish(&mut output);
    Ok(output)
}
