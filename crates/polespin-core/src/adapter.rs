//! The converters on [`audioadapter`]'s buffers, which rubato also takes.

use audioadapter::{Adapter, AdapterMut};
use fearless_simd::Level;

use crate::buffers::{Frames, Sink, Source};
use crate::{Converter, Error, Sample, Varispeed};

/// With the `audioadapter` feature. These methods are real-time safe if the buffers are. They make
/// a call for each sample, so plain slices are faster.
impl Converter {
    /// [`push`](Self::push) on buffers of any layout and sample format.
    ///
    /// ```
    /// use audioadapter_buffers::direct::{InterleavedSlice, SequentialSliceOfVecs};
    /// use polespin_core::{Converter, Filter, Quality, Ratio};
    ///
    /// let ratio = Ratio::from_rates(44_100.0, 48_000.0)?;
    /// let mut converter = Converter::new(&Filter::preset(Quality::Standard), ratio, 2)?;
    /// let (planar, mut interleaved) = (vec![vec![0.5_f32; 441]; 2], [0.0; 2 * 480]);
    /// let input = SequentialSliceOfVecs::new(&planar, 2, 441)?;
    /// let mut output = InterleavedSlice::new_mut(&mut interleaved, 2, 480)?;
    /// assert_eq!(converter.push_adapter(&input, &mut output)?, 480);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ChannelMismatch`] or [`Error::OutputTooShort`].
    pub fn push_adapter<T: Sample>(
        &mut self,
        input: &dyn Adapter<T>,
        output: &mut dyn AdapterMut<T>,
    ) -> Result<usize, Error> {
        let held = both_frames(input, output, self.channels())?;
        self.push_between(held, &mut Cursor::new(input), &mut Cursor::new(output))
    }

    /// [`pull`](Self::pull) on buffers of any layout and sample format.
    ///
    /// # Errors
    ///
    /// [`Error::ChannelMismatch`] or [`Error::InputTooShort`].
    pub fn pull_adapter<T: Sample>(
        &mut self,
        input: &dyn Adapter<T>,
        output: &mut dyn AdapterMut<T>,
    ) -> Result<usize, Error> {
        let held = both_frames(input, output, self.channels())?;
        self.pull_between(held, &mut Cursor::new(input), &mut Cursor::new(output))
    }

    /// [`flush`](Self::flush) into a buffer of any layout and sample format.
    ///
    /// # Errors
    ///
    /// [`Error::ChannelMismatch`] or [`Error::OutputTooShort`].
    pub fn flush_adapter<T: Sample>(
        &mut self,
        output: &mut dyn AdapterMut<T>,
    ) -> Result<usize, Error> {
        let room = frames(output, self.channels())?;
        self.flush_into(room, &mut Cursor::new(output))
    }
}

/// With the `audioadapter` feature.
impl Varispeed {
    /// [`pull`](Self::pull) on buffers of any layout and sample format.
    ///
    /// # Errors
    ///
    /// [`Error::Speed`], [`Error::ChannelMismatch`], [`Error::InputTooShort`] or
    /// [`Error::OutputTooShort`].
    pub fn pull_adapter<T: Sample>(
        &mut self,
        input: &dyn Adapter<T>,
        speeds: &[f64],
        output: &mut dyn AdapterMut<T>,
    ) -> Result<usize, Error> {
        let held = both_frames(input, output, self.channels())?;
        self.pull_between(
            held,
            speeds,
            &mut Cursor::new(input),
            &mut Cursor::new(output),
        )
    }
}

fn frames<T>(buffer: &dyn Adapter<T>, expected: usize) -> Result<usize, Error> {
    match buffer.channels() {
        found if found == expected => Ok(buffer.frames()),
        found => Err(Error::ChannelMismatch { expected, found }),
    }
}

fn both_frames<T>(
    input: &dyn Adapter<T>,
    output: &dyn Adapter<T>,
    channels: usize,
) -> Result<Frames, Error> {
    Ok(Frames {
        input: frames(input, channels)?,
        output: frames(output, channels)?,
    })
}

/// A buffer, and how many of its frames are done.
struct Cursor<Buffer> {
    buffer: Buffer,
    done: usize,
}

impl<Buffer> Cursor<Buffer> {
    fn new(buffer: Buffer) -> Self {
        Self { buffer, done: 0 }
    }
}

impl<T: Sample> Source for Cursor<&dyn Adapter<T>> {
    fn read(&mut self, _: Level, _: usize, to: &mut [f64]) {
        for frame in to.chunks_exact_mut(self.buffer.channels()) {
            for (channel, sample) in frame.iter_mut().enumerate() {
                *sample = self
                    .buffer
                    .read_sample(channel, self.done)
                    .map_or(0.0, T::to_f64);
            }
            self.done += 1;
        }
    }
}

impl<T: Sample> Sink for Cursor<&mut dyn AdapterMut<T>> {
    fn write(&mut self, _: Level, _: usize, from: &[f64]) {
        for frame in from.chunks_exact(self.buffer.channels()) {
            for (channel, &sample) in frame.iter().enumerate() {
                self.buffer
                    .write_sample(channel, self.done, &T::from_f64(sample));
            }
            self.done += 1;
        }
    }
}
