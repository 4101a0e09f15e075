//! The caller's buffers, checked once and then read or written a chunk at a time.

use std::marker::PhantomData;

use fearless_simd::Level;

use crate::Error;
use crate::kernel::lanes::Lane;
use crate::sample::{Convert, cast};

pub(crate) const MAX_CHANNELS: usize = 64;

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

/// Input, read in order as interleaved `E`.
pub(crate) trait Read<E> {
    fn read(&mut self, level: Level, frames: usize, to: &mut [E]);
}

/// Output, written in order from interleaved `E`.
pub(crate) trait Write<E> {
    fn write(&mut self, level: Level, frames: usize, from: &[E]);
}

/// Input for kernels of either precision.
pub(crate) trait Source: Read<f32> + Read<f64> {}
impl<T: Read<f32> + Read<f64>> Source for T {}

/// Output for kernels of either precision.
pub(crate) trait Sink: Write<f32> + Write<f64> {}
impl<T: Write<f32> + Write<f64>> Sink for T {}

/// So many frames of a source, and then endless silence.
pub(crate) struct Padded<S> {
    pub source: S,
    pub frames: usize,
}

/// Nothing but silence.
pub(crate) const SILENCE: Padded<&[f64]> = Padded {
    source: &[],
    frames: 0,
};

impl<E: Lane, S: Read<E>> Read<E> for Padded<S> {
    fn read(&mut self, level: Level, frames: usize, to: &mut [E]) {
        let real = frames.min(self.frames);
        self.frames -= real;
        let (filled, silent) = to.split_at_mut(to.len() / frames.max(1) * real);
        self.source.read(level, real, filled);
        silent.fill(E::default());
    }
}

impl<E, T: Convert<E>> Read<E> for &[T] {
    #[inline]
    fn read(&mut self, level: Level, _: usize, to: &mut [E]) {
        let (now, later) = self.split_at(to.len());
        T::load(level, now, to);
        *self = later;
    }
}

impl<E, T: Convert<E>> Write<E> for &mut [T] {
    #[inline]
    fn write(&mut self, level: Level, _: usize, from: &[E]) {
        let (now, later) = std::mem::take(self).split_at_mut(from.len());
        T::store(level, from, now);
        *self = later;
    }
}

/// Appends, in pieces that stay in the first-level cache.
impl<E, T: Convert<E> + Default> Write<E> for Vec<T> {
    fn write(&mut self, level: Level, _: usize, from: &[E]) {
        self.reserve(from.len());
        for piece in from.chunks(1024) {
            let start = self.len();
            self.resize(start + piece.len(), T::default());
            T::store(level, piece, &mut self[start..]);
        }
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

impl<E: Lane, T: Convert<E>, C: AsRef<[T]>> Read<E> for Planar<&[C], T> {
    fn read(&mut self, level: Level, frames: usize, to: &mut [E]) {
        let range = self.done..self.done + frames;
        self.done = range.end;
        match self.channels {
            [mono] => T::load(level, &mono.as_ref()[range], to),
            [left, right] => {
                let pair = [left, right].map(|channel| &channel.as_ref()[range.clone()]);
                T::load_stereo(level, pair, to);
            }
            many => {
                for (index, channel) in many.iter().enumerate() {
                    let from = &channel.as_ref()[range.clone()];
                    for (frame, &sample) in to.chunks_exact_mut(many.len()).zip(from) {
                        frame[index] = cast(sample);
                    }
                }
            }
        }
    }
}

impl<E: Lane, T: Convert<E>, C: AsMut<[T]>> Write<E> for Planar<&mut [C], T> {
    fn write(&mut self, level: Level, frames: usize, from: &[E]) {
        let (range, count) = (self.done..self.done + frames, self.channels.len());
        self.done = range.end;
        match &mut *self.channels {
            [mono] => T::store(level, from, &mut mono.as_mut()[range]),
            [left, right] => {
                let pair = [left, right].map(|channel| &mut channel.as_mut()[range.clone()]);
                T::store_stereo(level, from, pair);
            }
            many => {
                for (index, channel) in many.iter_mut().enumerate() {
                    let to = &mut channel.as_mut()[range.clone()];
                    for (sample, frame) in to.iter_mut().zip(from.chunks_exact(count)) {
                        *sample = cast(frame[index]);
                    }
                }
            }
        }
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
