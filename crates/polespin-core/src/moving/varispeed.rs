//! The reader: a speed for each output frame.

use super::controls::controls;
use super::{Clock, Engine, PlanRequest, Role, SteadyPlan};
use crate::buffers::{self, Planar, Sink, Source};
use crate::{Error, Filter, Sample};

/// Plays a stream at a speed that may change on every frame, from 0 to 256.
///
/// Each output frame has a speed, in input frames per output frame, and between frames the speed
/// moves in a straight line. The first output frame lies on the first input frame. The filter
/// follows the slower of the two rates (see [`clock_rate`](crate::clock_rate)), so nothing aliases
/// at any speed. Low frequencies come out `filter.group_delay(0.0) / clock_rate(speed)` frames
/// late; to end a stream, feed it silence.
///
/// The output is the same, bit for bit, however the stream is cut into blocks. Only the
/// constructors allocate; every other method is real-time safe. Tails and samples that are not
/// finite are treated as by a [`Converter`](crate::Converter).
///
/// ```
/// use polespin_core::{Filter, Quality, Varispeed};
///
/// let mut player = Varispeed::new(&Filter::preset(Quality::Standard), 1)?;
/// let slowing: Vec<f64> = (0..1000).map(|frame| 1.0 - frame as f64 / 1000.0).collect();
/// let input = vec![0.5_f32; player.input_frames_for(&slowing)?];
/// let mut output = [0.0; 1000];
/// assert_eq!(player.pull(&input, &slowing, &mut output)?, 500);
/// assert!((output[999] - 0.5).abs() < 1e-4);
/// # Ok::<(), polespin_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Varispeed(Engine);

impl Varispeed {
    /// A reader for 1 to 64 channels.
    ///
    /// # Errors
    /// [`Error::Channels`], or [`Error::PoleTooFast`] for a pole of magnitude above 10.
    pub fn new(filter: &Filter, channels: usize) -> Result<Self, Error> {
        Engine::new(Role::Reader, Clock::Slower, filter, channels).map(Self)
    }

    /// A reader that holds each input frame until the next, as a converter chip with no filter
    /// does. `filter` runs at the output rate, so the staircase keeps its images and gains no
    /// aliases. It asks for no plans.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn hold(filter: &Filter, channels: usize) -> Result<Self, Error> {
        Engine::new(Role::Holder, Clock::Regular, filter, channels).map(Self)
    }

    /// The frames that a pull at `speeds` would read now.
    ///
    /// # Errors
    /// [`Error::Speed`].
    pub fn input_frames_for(&self, speeds: &[f64]) -> Result<usize, Error> {
        self.0.track.crossings(self.0.level, speeds)
    }

    /// Writes one interleaved frame for each of `speeds`, and returns the frames read.
    ///
    /// # Errors
    /// [`Error::Speed`], [`Error::PartialFrame`], [`Error::OutputTooShort`], or
    /// [`Error::InputTooShort`] if `input` holds fewer frames than
    /// [`input_frames_for`](Self::input_frames_for) says.
    pub fn pull<T: Sample>(
        &mut self,
        input: &[T],
        speeds: &[f64],
        output: &mut [T],
    ) -> Result<usize, Error> {
        let held = buffers::interleaved(input, output, self.channels())?;
        self.pull_between(held, speeds, &mut { input }, &mut { output })
    }

    /// [`pull`](Self::pull) with one slice for each channel.
    ///
    /// # Errors
    /// As `pull`, and [`Error::ChannelMismatch`] or [`Error::UnequalChannels`].
    pub fn pull_planar<T: Sample>(
        &mut self,
        input: &[impl AsRef<[T]>],
        speeds: &[f64],
        output: &mut [impl AsMut<[T]>],
    ) -> Result<usize, Error> {
        let held = buffers::planar(input, output, self.channels())?;
        self.pull_between(
            held,
            speeds,
            &mut Planar::new(input),
            &mut Planar::new(output),
        )
    }

    controls!();

    pub(crate) fn pull_between(
        &mut self,
        held: buffers::Frames,
        speeds: &[f64],
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) -> Result<usize, Error> {
        let read = self.input_frames_for(speeds)?;
        buffers::check_input(read, held.input)?;
        buffers::check_output(speeds.len(), held.output)?;
        self.0.render(speeds, source, sink);
        Ok(read)
    }
}
