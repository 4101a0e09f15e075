//! The caller's buffers, checked once and then read or written a chunk at a time.

use std::marker::PhantomData;

use fearless_simd::Level;

use crate::{Error, Sample};

const MAX_CHANNELS: usize = 64;

pub(crate) fn check_channels(channels: usize) -> Result<usize, Error> {
    if (1..=MAX_CHANNELS).contains(&channels) {
        Ok(channels)
    } else {
        Err(Error::Channels(channels))
    }
}

/// A count for each side of a converter.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frames<Count = usize> {
    pub input: Count,
    pub output: Count,
}

/// Input, read in order as interleaved `f64`.
pub(crate) trait Source {
    fn read(&mut self, level: Level, frames: usize, to: &mut [f64]);
}

/// Output, written in order from interleaved `f64`.
pub(crate) trait Sink {
    fn write(&mut self, level: Level, frames: usize, from: &[f64]);
}

/// Endless zeros.
pub(crate) struct Silence;

impl Source for Silence {
    fn read(&mut self, _: Level, _: usize, to: &mut [f64]) {
        to.fill(0.0);
    }
}

impl<T: Sample> Source for &[T] {
    #[inline]
    fn read(&mut self, level: Level, _: usize, to: &mut [f64]) {
        let (now, later) = self.split_at(to.len());
        T::widen(level, now, to);
        *self = later;
    }
}

impl<T: Sample> Sink for &mut [T] {
    #[inline]
    fn write(&mut self, level: Level, _: usize, from: &[f64]) {
        let (now, later) = std::mem::take(self).split_at_mut(from.len());
        T::narrow(level, from, now);
        *self = later;
    }
}

/// One slice for each channel, and how many frames of them are done.
pub(crate) struct Planar<Channels, T> {
    channels: Channels,
    done: usize,
    sample: PhantomData<T>,
}

impl<Channels, T> Planar<Channels, T> {
    pub fn new(channels: Channels) -> Self {
        Self {
            channels,
            done: 0,
            sample: PhantomData,
        }
    }
}

impl<T: Sample, C: AsRef<[T]>> Source for Planar<&[C], T> {
    fn read(&mut self, level: Level, frames: usize, to: &mut [f64]) {
        let range = self.done..self.done + frames;
        self.done = range.end;
        match self.channels {
            [mono] => T::widen(level, &mono.as_ref()[range], to),
            [left, right] => {
                let pair = [left, right].map(|channel| &channel.as_ref()[range.clone()]);
                T::widen_stereo(level, pair, to);
            }
            many => {
                for (index, channel) in many.iter().enumerate() {
                    let from = &channel.as_ref()[range.clone()];
                    for (frame, sample) in to.chunks_exact_mut(many.len()).zip(from) {
                        frame[index] = sample.to_f64();
                    }
                }
            }
        }
    }
}

impl<T: Sample, C: AsMut<[T]>> Sink for Planar<&mut [C], T> {
    fn write(&mut self, level: Level, frames: usize, from: &[f64]) {
        let count = self.channels.len();
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let to = &mut channel.as_mut()[self.done..][..frames];
            T::narrow_channel(level, from, index, count, to);
        }
        self.done += frames;
    }
}

/// The frames in an interleaved buffer.
#[inline]
pub(crate) fn interleaved_frames(samples: usize, channels: usize) -> Result<usize, Error> {
    let frames = if channels.is_power_of_two() {
        samples >> channels.trailing_zeros()
    } else {
        samples / channels
    };
    if frames * channels == samples {
        Ok(frames)
    } else {
        Err(Error::PartialFrame { samples, channels })
    }
}

/// The frames in two interleaved buffers.
#[inline]
pub(crate) fn interleaved<T>(input: &[T], output: &[T], channels: usize) -> Result<Frames, Error> {
    Ok(Frames {
        input: interleaved_frames(input.len(), channels)?,
        output: interleaved_frames(output.len(), channels)?,
    })
}

/// The frames in two planar buffers.
pub(crate) fn planar<T>(
    input: &[impl AsRef<[T]>],
    output: &mut [impl AsMut<[T]>],
    channels: usize,
) -> Result<Frames, Error> {
    Ok(Frames {
        input: common_length(input.iter().map(|one| one.as_ref().len()), channels)?,
        output: planar_output_frames(output, channels)?,
    })
}

/// The frames in a planar output buffer.
pub(crate) fn planar_output_frames<T>(
    output: &mut [impl AsMut<[T]>],
    channels: usize,
) -> Result<usize, Error> {
    common_length(output.iter_mut().map(|one| one.as_mut().len()), channels)
}

fn common_length(
    mut lengths: impl ExactSizeIterator<Item = usize>,
    channels: usize,
) -> Result<usize, Error> {
    if lengths.len() != channels {
        return Err(Error::ChannelMismatch {
            expected: channels,
            found: lengths.len(),
        });
    }
    let expected = lengths.next().unwrap_or(0);
    match (1..).zip(lengths).find(|&(_, found)| found != expected) {
        None => Ok(expected),
        Some((channel, found)) => Err(Error::UnequalChannels {
            channel,
            expected,
            found,
        }),
    }
}

#[inline]
pub(crate) fn check_input(needed: usize, found: usize) -> Result<(), Error> {
    if found < needed {
        return Err(Error::InputTooShort { needed, found });
    }
    Ok(())
}

#[inline]
pub(crate) fn check_output(needed: usize, found: usize) -> Result<(), Error> {
    if found < needed {
        return Err(Error::OutputTooShort { needed, found });
    }
    Ok(())
}
