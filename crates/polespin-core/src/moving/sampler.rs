//! The writer: a rate for each input frame.

use super::controls::controls;
use super::{Clock, Engine, PlanRequest, Role, SteadyPlan};
use crate::buffers::{self, Planar, Sink, Source};
use crate::{Error, Filter, Sample};

/// Records a stream at a rate that may change on every frame: the push form, and the transpose,
/// of [`Varispeed`](crate::Varispeed).
///
/// Each input frame has a rate, in output frames per input frame from 0 to 256, that is reached
/// as the frame ends. The first output frame lies at the end of the first input frame.
///
/// A `Sampler` and a `Varispeed` that are given the same numbers move the same frames in every
/// call. So audio can go to another rate and back, block by block, with no queue between them.
/// What `Varispeed` promises of block sizes and real-time safety holds here too.
///
/// ```
/// use polespin_core::{Filter, Quality, Sampler, Varispeed};
///
/// let filter = Filter::preset(Quality::Standard);
/// let (mut down, mut up) = (Sampler::new(&filter, 1)?, Varispeed::new(&filter, 1)?);
/// let rates = [8_000.0 / 48_000.0; 600];
/// let (mut audio, mut narrow) = ([0.5_f32; 600], [0.0; 600]);
/// let written = down.push(&audio, &rates, &mut narrow)?;
/// assert_eq!(up.pull(&narrow[..written], &rates, &mut audio)?, written);
/// # Ok::<(), polespin_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sampler(Engine);

impl Sampler {
    /// A writer for 1 to 64 channels, whose filter follows the slower of the two rates.
    ///
    /// # Errors
    /// [`Error::Channels`], or [`Error::PoleTooFast`] for a pole of magnitude above 10.
    pub fn new(filter: &Filter, channels: usize) -> Result<Self, Error> {
        Engine::new(Role::Writer, Clock::Slower, filter, channels).map(Self)
    }

    /// A writer with no anti-alias filter: `filter` runs at the input rate and only interpolates,
    /// so all that lies above half the output rate folds down. It asks for no plans.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn unfiltered(filter: &Filter, channels: usize) -> Result<Self, Error> {
        Engine::new(Role::Writer, Clock::Regular, filter, channels).map(Self)
    }

    /// The frames that a push at `rates` would write now.
    ///
    /// # Errors
    /// [`Error::Speed`].
    pub fn output_frames_for(&self, rates: &[f64]) -> Result<usize, Error> {
        self.0.track.crossings(self.0.level, rates)
    }

    /// Reads one interleaved frame for each of `rates`, and returns the frames written.
    ///
    /// # Errors
    /// [`Error::Speed`], [`Error::PartialFrame`], [`Error::InputTooShort`], or
    /// [`Error::OutputTooShort`] if `output` holds fewer frames than
    /// [`output_frames_for`](Self::output_frames_for) says.
    pub fn push<T: Sample>(
        &mut self,
        input: &[T],
        rates: &[f64],
        output: &mut [T],
    ) -> Result<usize, Error> {
        let held = buffers::interleaved(input, output, self.channels())?;
        self.push_between(held, rates, &mut { input }, &mut { output })
    }

    /// [`push`](Self::push) with one slice for each channel.
    ///
    /// # Errors
    /// As `push`, and [`Error::ChannelMismatch`] or [`Error::UnequalChannels`].
    pub fn push_planar<T: Sample>(
        &mut self,
        input: &[impl AsRef<[T]>],
        rates: &[f64],
        output: &mut [impl AsMut<[T]>],
    ) -> Result<usize, Error> {
        let held = buffers::planar(input, output, self.channels())?;
        self.push_between(
            held,
            rates,
            &mut Planar::new(input),
            &mut Planar::new(output),
        )
    }

    controls!();

    fn push_between(
        &mut self,
        held: buffers::Frames,
        rates: &[f64],
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) -> Result<usize, Error> {
        let written = self.output_frames_for(rates)?;
        buffers::check_input(rates.len(), held.input)?;
        buffers::check_output(written, held.output)?;
        self.0.render(rates, source, sink);
        Ok(written)
    }
}
