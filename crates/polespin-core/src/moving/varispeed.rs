//! The reader: a speed for each output frame.

use super::controls::controls;
use super::start::MAX_START;
use super::track::ONE;
use super::{Clock, Engine, PlanRequest, Role, SteadyPlan};
use crate::buffers::{self, Frames, Padded, Planar, Sink, Source};
use crate::{Error, Filter, Sample};

/// Plays a stream at a speed that may change on every frame, from 0 to 256.
///
/// Each output frame has a speed, in input frames per output frame, and between frames the speed
/// moves in a straight line. The first output frame lies on the first input frame. The filter
/// follows the slower of the two rates (see [`clock_rate`](crate::clock_rate)), so nothing aliases
/// at any speed.
///
/// **With one speed for each block, use [`pull_towards`](Self::pull_towards).** Filling
/// [`pull`](Self::pull)'s speeds with one value makes a step at the start of each block, and every
/// step clicks.
///
/// Readers share their filter's tables, so a mono or stereo one takes under 8 KB of its own. A call
/// takes about 40 KB of stack.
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

    /// The frames that [`pull_towards`](Self::pull_towards) would read now for `output_frames`.
    ///
    /// # Errors
    /// [`Error::Speed`].
    pub fn input_frames_towards(&self, speed: f64, output_frames: usize) -> Result<usize, Error> {
        self.0.crossings_towards(speed, output_frames)
    }

    /// Fills all of `output`, interleaved, while the speed glides towards `speed`, and returns the
    /// frames read.
    ///
    /// The glide is smooth and never overshoots. It goes on from call to call, so a block of any
    /// size may bring a new speed or the same again. A stream's first frame has `speed` at once.
    /// [`set_glide`](Self::set_glide) says how long it takes.
    ///
    /// ```
    /// use polespin_core::{Filter, Quality, Varispeed};
    ///
    /// let mut player = Varispeed::new(&Filter::preset(Quality::Standard), 1)?;
    /// let (input, mut output) = ([1.0_f32; 4096], [0.0; 2048]);
    /// player.pull_towards(&input, 1.0, &mut output)?;
    /// player.pull_towards(&input, 2.0, &mut output)?;
    /// assert!(output.iter().all(|sample| (sample - 1.0).abs() < 1e-5));
    /// # Ok::<(), polespin_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Speed`], [`Error::PartialFrame`], or [`Error::InputTooShort`] if `input` holds
    /// fewer frames than [`input_frames_towards`](Self::input_frames_towards) says.
    pub fn pull_towards<T: Sample>(
        &mut self,
        input: &[T],
        speed: f64,
        output: &mut [T],
    ) -> Result<usize, Error> {
        let held = buffers::interleaved(input, output, self.channels())?;
        self.glide_between(held, speed, &mut { input }, &mut { output })
    }

    /// [`pull_towards`](Self::pull_towards) with one slice for each channel.
    ///
    /// # Errors
    /// As `pull_towards`, and [`Error::ChannelMismatch`] or [`Error::UnequalChannels`].
    pub fn pull_towards_planar<T: Sample>(
        &mut self,
        input: &[impl AsRef<[T]>],
        speed: f64,
        output: &mut [impl AsMut<[T]>],
    ) -> Result<usize, Error> {
        let held = buffers::planar(input, output, self.channels())?;
        self.glide_between(
            held,
            speed,
            &mut Planar::new(input),
            &mut Planar::new(output),
        )
    }

    /// Sets by how many output frames, on average, the speed lags behind its target: 512 at first.
    ///
    /// Four times the frames between two new targets keeps the steps 120 dB down. A shorter glide
    /// answers sooner. After twice its frames it is 99 % done, and after 5.5 times it has ended.
    pub fn set_glide(&mut self, frames: usize) {
        self.0.glide.set_frames(frames);
    }

    /// How late low frequencies come out at a steady `speed` and the present cutoff, in output
    /// frames. It grows without limit as the speed nears 0.
    pub fn delay(&self, speed: f64) -> f64 {
        let Engine { clock, track, .. } = &self.0;
        let filter = self.0.delay_ticks / (track.cutoff.after(0) * clock.rate(speed));
        match self.0.role {
            Role::Holder => filter + 0.5 / speed,
            _ => filter,
        }
    }

    /// Resets, and puts the next output frame `input_frames` past the next input frame, which need
    /// not be a whole number. `start_at(speed * delay(speed))` aligns the output with the input.
    ///
    /// The next call reads the frames before the start too, and the filter hears them. To start
    /// far into a recording, give it the input from shortly before.
    ///
    /// # Errors
    /// [`Error::Start`] outside 0 to 1e6.
    pub fn start_at(&mut self, input_frames: f64) -> Result<(), Error> {
        if !(0.0..=MAX_START).contains(&input_frames) {
            return Err(Error::Start(input_frames));
        }
        self.reset();
        self.0.track.start = (input_frames * ONE as f64) as u64;
        Ok(())
    }

    /// The frames that a [`flush`](Self::flush) of `input_frames` would write now: those until the
    /// head passes their end, plus the [`delay`](Self::delay) rounded up.
    ///
    /// # Errors
    /// [`Error::Ratio`] for a speed outside 1/256 to 256.
    pub fn flush_frames(&self, input_frames: usize, speed: f64) -> Result<usize, Error> {
        let frames = self.0.frames_until_end(speed, input_frames)?;
        Ok(match (self.0.track.speed, input_frames) {
            (None, 0) => 0,
            _ => frames.saturating_add(self.delay(speed).ceil() as usize),
        })
    }

    /// Ends the stream: plays `input`, which is all that is left of it and may be empty, and then
    /// what the delay holds back. The speed glides towards `speed`. Returns the frames written, and
    /// resets.
    ///
    /// # Errors
    /// [`Error::Ratio`], [`Error::PartialFrame`], or [`Error::OutputTooShort`] if `output` holds
    /// fewer frames than [`flush_frames`](Self::flush_frames) says.
    pub fn flush<T: Sample>(
        &mut self,
        input: &[T],
        speed: f64,
        output: &mut [T],
    ) -> Result<usize, Error> {
        let held = buffers::interleaved(input, output, self.channels())?;
        self.flush_between(held, speed, input, &mut { output })
    }

    /// [`flush`](Self::flush) with one slice for each channel.
    ///
    /// # Errors
    /// As `flush`, and [`Error::ChannelMismatch`] or [`Error::UnequalChannels`].
    pub fn flush_planar<T: Sample>(
        &mut self,
        input: &[impl AsRef<[T]>],
        speed: f64,
        output: &mut [impl AsMut<[T]>],
    ) -> Result<usize, Error> {
        let held = buffers::planar(input, output, self.channels())?;
        self.flush_between(held, speed, Planar::new(input), &mut Planar::new(output))
    }

    controls!();

    pub(crate) fn pull_between(
        &mut self,
        held: Frames,
        speeds: &[f64],
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) -> Result<usize, Error> {
        let read = self.input_frames_for(speeds)?;
        buffers::check_input(read, held.input)?;
        buffers::check_output(speeds.len(), held.output)?;
        if !speeds.is_empty() {
            self.0.glide.stop();
        }
        self.0.render(speeds, source, sink);
        Ok(read)
    }

    pub(crate) fn glide_between(
        &mut self,
        held: Frames,
        speed: f64,
        source: &mut dyn Source,
        sink: &mut dyn Sink,
    ) -> Result<usize, Error> {
        let read = self.input_frames_towards(speed, held.output)?;
        buffers::check_input(read, held.input)?;
        self.0.render_towards(speed, held.output, source, sink);
        Ok(read)
    }

    pub(crate) fn flush_between(
        &mut self,
        held: Frames,
        speed: f64,
        source: impl Source,
        sink: &mut dyn Sink,
    ) -> Result<usize, Error> {
        let (written, frames) = (self.flush_frames(held.input, speed)?, held.input);
        buffers::check_output(written, held.output)?;
        self.0
            .render_towards(speed, written, &mut Padded { source, frames }, sink);
        self.reset();
        Ok(written)
    }
}
