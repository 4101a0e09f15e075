//! Conversion at a fixed ratio.

mod chunks;
mod stream;

use std::fmt;

use crate::buffers::{self, Frames, Planar, SILENCE, Sink, Source};
use crate::filter::Branch;
use crate::{Error, Filter, Ratio, Sample, kernel};
use stream::Stream;

/// The largest pole magnitude. Far beyond it a mode would underflow within a tick.
const MAX_POLE: f64 = 100.0;

/// The largest start offset, in output frames.
const MAX_ADVANCE: f64 = 1e9;

/// Converts a stream at a fixed ratio, with no latency but the filter's own short delay.
///
/// Output frame `n` is the filter's output at input time `n * speed`. The output is the same,
/// bit for bit, however the stream is cut into blocks, and whether it is pushed or pulled.
/// A ratio of 1 still filters. Only [`new`](Self::new) allocates; every other method is
/// real-time safe.
///
/// A stereo converter at [`Standard`](crate::Quality::Standard) takes under 8 KB. Where the
/// ratio's period is short, as between the common rates, it also keeps up to 32 KB of taps, which
/// its clones share. For many streams at one ratio, clone one converter.
///
/// A sample that is not finite counts as silence, and a tail ends in exact zeros.
///
/// ```
/// use polespin_core::{Converter, Filter, Quality, Ratio};
///
/// let ratio = Ratio::from_rates(44_100.0, 48_000.0)?;
/// let mut converter = Converter::new(&Filter::preset(Quality::Standard), ratio, 2)?;
/// let input = [0.25_f32; 2 * 441];
/// let mut output = vec![0.0; 2 * converter.output_frames_for(441)];
/// assert_eq!(converter.push(&input, &mut output)?, 480);
/// assert!((output[2 * 479] - 0.25).abs() < 1e-4);
/// # Ok::<(), polespin_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Converter {
    stream: Stream,
    ratio: Ratio,
    /// The filter's delay at DC, in output frames.
    filter_delay: f64,
    advance: f64,
}

impl fmt::Debug for Converter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Converter")
            .field("ratio", &self.ratio)
            .field("channels", &self.channels())
            .field("delay", &self.delay())
            .field("frames", &self.stream.total)
            .finish_non_exhaustive()
    }
}

impl Converter {
    /// A converter for 1 to 64 channels. `filter` runs at the slower of the two rates.
    ///
    /// # Errors
    /// [`Error::Channels`], or [`Error::PoleTooFast`] for a pole of magnitude above 100.
    pub fn new(filter: &Filter, ratio: Ratio, channels: usize) -> Result<Self, Error> {
        let mut converter = Self::from_branches(filter.branches(), ratio, channels)?;
        converter
            .stream
            .keep_period(ratio.period(), filter.precision().at_speed(ratio.speed()));
        converter.filter_delay = filter.group_delay(0.0) / ratio.speed().min(1.0);
        Ok(converter)
    }

    /// One that keeps no period.
    pub(crate) fn from_branches(
        branches: &[Branch],
        ratio: Ratio,
        channels: usize,
    ) -> Result<Self, Error> {
        kernel::check_poles(branches, MAX_POLE)?;
        Ok(Self {
            stream: Stream::new(branches, ratio, buffers::check_channels(channels)?),
            ratio,
            filter_delay: 0.0,
            advance: 0.0,
        })
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.stream.channels()
    }

    /// The ratio.
    pub fn ratio(&self) -> Ratio {
        self.ratio
    }

    /// How late low frequencies come out, in output frames, less any [`advance`](Self::advance).
    pub fn delay(&self) -> f64 {
        self.filter_delay - self.advance
    }

    /// Resets the converter, and leaves out the first `output_frames`, which need not be whole,
    /// of this and every later stream. `advance(delay())` aligns the output with the input.
    ///
    /// Call it before cloning. Kept taps hold for one start within a frame, so a converter that
    /// shares them and moves its start does without them, and is slower.
    ///
    /// # Errors
    /// [`Error::Advance`] outside 0 to 1e9.
    pub fn advance(&mut self, output_frames: f64) -> Result<(), Error> {
        if !(0.0..=MAX_ADVANCE).contains(&output_frames) {
            return Err(Error::Advance(output_frames));
        }
        self.advance = output_frames;
        self.reset();
        self.stream.refit_period();
        Ok(())
    }

    /// Forgets the stream so far.
    pub fn reset(&mut self) {
        let units = self.stream.output_frame_units();
        let part = (self.advance.fract() * units as f64) as u128;
        self.stream.restart(self.advance as u128 * units + part);
    }

    /// Resets, and puts output frame 0 at input time `position / ratio.output_frames()`. An input
    /// frame exactly at an output's time counts towards it.
    pub(crate) fn restart_at(&mut self, position: u64) {
        let units = self.stream.output_frame_units() / u128::from(self.ratio.input_frames());
        self.stream.restart(u128::from(position) * units);
    }

    /// The frames that a push of `input_frames` would write now.
    #[inline]
    pub fn output_frames_for(&self, input_frames: usize) -> usize {
        self.stream.output_for(input_frames)
    }

    /// The frames that a pull of `output_frames` would read now.
    #[inline]
    pub fn input_frames_for(&self, output_frames: usize) -> usize {
        self.stream.input_for(output_frames)
    }

    /// Converts all of `input`, interleaved, and returns the frames written to `output`.
    ///
    /// # Errors
    /// [`Error::PartialFrame`], or [`Error::OutputTooShort`] if `output` holds fewer frames than
    /// [`output_frames_for`](Self::output_frames_for) says.
    pub fn push<T: Sample>(&mut self, input: &[T], output: &mut [T]) -> Result<usize, Error> {
        let held = buffers::interleaved(input, output, self.channels())?;
        self.push_between(held, &mut { input }, &mut { output })
    }

    /// Fills all of `output`, interleaved, and returns the frames read from `input`.
    ///
    /// # Errors
    /// [`Error::PartialFrame`], or [`Error::InputTooShort`] if `input` holds fewer frames than
    /// [`input_frames_for`](Self::input_frames_for) says.
    pub fn pull<T: Sample>(&mut self, input: &[T], output: &mut [T]) -> Result<usize, Error> {
        let held = buffers::interleaved(input, output, self.channels())?;
        self.pull_between(held, &mut { input }, &mut { output })
    }

    /// [`push`](Self::push) with one slice for each channel.
    ///
    /// # Errors
    /// [`Error::ChannelMismatch`], [`Error::UnequalChannels`] or [`Error::OutputTooShort`].
    pub fn push_planar<T: Sample>(
        &mut self,
        input: &[impl AsRef<[T]>],
        output: &mut [impl AsMut<[T]>],
    ) -> Result<usize, Error> {
        let held = buffers::planar(input, output, self.channels())?;
        self.push_between(held, &mut Planar::new(input), &mut Planar::new(output))
    }

    /// [`pull`](Self::pull) with one slice for each channel.
    ///
    /// # Errors
    /// [`Error::ChannelMismatch`], [`Error::UnequalChannels`] or [`Error::InputTooShort`].
    pub fn pull_planar<T: Sample>(
        &mut self,
        input: &[impl AsRef<[T]>],
        output: &mut [impl AsMut<[T]>],
    ) -> Result<usize, Error> {
        let held = buffers::planar(input, output, self.channels())?;
        self.pull_between(held, &mut Planar::new(input), &mut Planar::new(output))
    }

    /// The frames that a [`flush`](Self::flush) would write now: those that bring the stream to
    /// [`Ratio::output_len`] of its input, plus its [`delay`](Self::delay) rounded up.
    pub fn flush_frames(&self) -> usize {
        let Frames { input, output } = self.stream.total;
        let end = match input {
            0 => 0,
            _ => (self.ratio.output_len(input)).saturating_add_signed(self.delay().ceil() as i64),
        };
        end.saturating_sub(output) as usize
    }

    /// Ends the stream: writes the frames that the delay holds back, returns their number, and
    /// resets the converter.
    ///
    /// # Errors
    /// [`Error::PartialFrame`], or [`Error::OutputTooShort`] if `output` holds fewer frames than
    /// [`flush_frames`](Self::flush_frames) says.
    pub fn flush<T: Sample>(&mut self, output: &mut [T]) -> Result<usize, Error> {
        let room = buffers::interleaved_frames(output.len(), self.channels())?;
        self.flush_into(room, &mut { output })
    }

    /// [`flush`](Self::flush) with one slice for each channel.
    ///
    /// # Errors
    /// [`Error::ChannelMismatch`], [`Error::UnequalChannels`] or [`Error::OutputTooShort`].
    pub fn flush_planar<T: Sample>(
        &mut self,
        output: &mut [impl AsMut<[T]>],
    ) -> Result<usize, Error> {
        let room = buffers::planar_output_frames(output, self.channels())?;
        self.flush_into(room, &mut Planar::new(output))
    }

    /// Not public API: lets tests and benchmarks choose the instruction set.
    #[doc(hidden)]
    pub fn set_simd_level(&mut self, level: fearless_simd::Level) {
        self.stream.level = level;
    }

    #[inline]
    pub(crate) fn push_between(
        &mut self,
        held: Frames,
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) -> Result<usize, Error> {
        let output = self.output_frames_for(held.input);
        buffers::check_output(output, held.output)?;
        self.stream.run(Frames { output, ..held }, source, sink);
        Ok(output)
    }

    #[inline]
    pub(crate) fn pull_between(
        &mut self,
        held: Frames,
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) -> Result<usize, Error> {
        let input = self.input_frames_for(held.output);
        buffers::check_input(input, held.input)?;
        self.stream.run(Frames { input, ..held }, source, sink);
        Ok(input)
    }

    pub(crate) fn flush_into(&mut self, room: usize, sink: &mut dyn Sink) -> Result<usize, Error> {
        let output = self.flush_frames();
        buffers::check_output(output, room)?;
        let input = self.input_frames_for(output);
        self.stream
            .run(Frames { input, output }, &mut { SILENCE }, sink);
        self.reset();
        Ok(output)
    }
}
