//! Offline conversion with zero delay: one pass forwards and one backwards.

mod layout;
mod passes;
mod reversal;
mod stretches;

use std::fmt;

use fearless_simd::Level;

use crate::buffers::{Frames, Sink, Source, check_channels, interleaved_frames};
use crate::filter::TwoSided;
use crate::kernel::lanes::Precision;
use crate::{Error, Quality, Ratio, Sample};
use reversal::Reversal;
use stretches::Stretches;

/// Converts a recording at a fixed ratio with linear phase and no delay.
///
/// The impulse response is symmetric, so all frequencies stay aligned, and output frame `n` lies
/// exactly at input time `n * speed`. Ripple and edges are those of the [`Quality`], and the total
/// rejection is at least as high. What lies before and after the stream counts as silence, and so
/// does a sample that is not finite.
///
/// It looks ahead, works in blocks of some tens of thousands of frames and allocates, so it is not
/// for the audio thread. Its memory does not grow with the stream: under 2 MB for stereo at common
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
#[derive(Clone)]
pub struct LinearPhase {
    level: Level,
    ratio: Ratio,
    channels: usize,
    /// The frames taken and given so far.
    total: Frames<u64>,
    method: Method,
}

#[derive(Clone)]
enum Method {
    Double(Box<Stretches<f64>>),
    Single(Box<Stretches<f32>>),
    Reversal(Box<Reversal>),
}

impl fmt::Debug for LinearPhase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LinearPhase")
            .field("ratio", &self.ratio)
            .field("channels", &self.channels)
            .field("frames", &self.total)
            .finish_non_exhaustive()
    }
}

impl LinearPhase {
    /// A converter for 1 to 64 channels.
    ///
    /// # Errors
    ///
    /// [`Error::Channels`].
    pub fn new(quality: Quality, ratio: Ratio, channels: usize) -> Result<Self, Error> {
        Self::with_simd_level(quality, ratio, channels, Level::new())
    }

    /// Not public API: lets tests and benchmarks choose the instruction set.
    #[doc(hidden)]
    pub fn with_simd_level(
        quality: Quality,
        ratio: Ratio,
        channels: usize,
        level: Level,
    ) -> Result<Self, Error> {
        let (filter, channels) = (TwoSided::new(quality), check_channels(channels)?);
        let stretches = match filter.precision.at_speed(ratio.speed()) {
            Precision::Double => {
                Stretches::new(&filter, ratio, channels).map(|s| Method::Double(s.into()))
            }
            Precision::Single => {
                Stretches::new(&filter, ratio, channels).map(|s| Method::Single(s.into()))
            }
        };
        Ok(Self {
            level,
            ratio,
            channels,
            total: Frames::default(),
            method: match stretches {
                Some(method) => method,
                None => Method::Reversal(Reversal::new(level, &filter, ratio, channels)?.into()),
            },
        })
    }

    /// Takes all of `input`, interleaved, and appends the frames that are complete to `output`.
    ///
    /// # Errors
    ///
    /// [`Error::PartialFrame`].
    pub fn push<T: Sample>(&mut self, input: &[T], output: &mut Vec<T>) -> Result<(), Error> {
        let frames = interleaved_frames(input.len(), self.channels)?;
        self.push_between(frames, &mut { input }, output);
        Ok(())
    }

    /// Ends the stream and appends the rest to `output`, which makes [`Ratio::output_len`] frames
    /// in all. The rest is at most a block and 2,500 frames of the slower rate.
    pub fn finish<T: Sample>(self, output: &mut Vec<T>) {
        self.finish_into(output);
    }

    fn push_between(&mut self, frames: usize, source: &mut dyn Source, sink: &mut dyn Sink) {
        let given = match &mut self.method {
            Method::Double(method) => method.push(self.level, frames, source, sink),
            Method::Single(method) => method.push(self.level, frames, source, sink),
            Method::Reversal(method) => method.push(self.level, frames, source, sink),
        };
        self.total.input += frames as u64;
        self.total.output += given as u64;
    }

    fn finish_into(self, sink: &mut dyn Sink) {
        let frames = (self.ratio.output_len(self.total.input) - self.total.output) as usize;
        match self.method {
            Method::Double(mut method) => method.finish(self.level, frames, sink),
            Method::Single(mut method) => method.finish(self.level, frames, sink),
            Method::Reversal(mut method) => method.finish(self.level, frames, sink),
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
