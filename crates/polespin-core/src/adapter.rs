//! The converters on [`audioadapter`]'s buffers, which rubato also takes.

use audioadapter::{Adapter, AdapterMut};
use fearless_simd::Level;

use crate::buffers::{Frames, Read, Write};
use crate::kernel::lanes::Lane;
use crate::sample::cast;
use crate::{Converter, Error, Sample, Varispeed};

/// With the `audioadapter` feature. These methods are real-time safe if the buffers are. They make
/// several calls for each sample, so plain slices are faster. Output to a buffer of integers is
/// rounded to the nearest.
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

    /// [`pull_towards`](Self::pull_towards) on buffers of any layout and sample format.
    ///
    /// # Errors
    ///
    /// [`Error::Speed`], [`Error::ChannelMismatch`] or [`Error::InputTooShort`].
    pub fn pull_towards_adapter<T: Sample>(
        &mut self,
        input: &dyn Adapter<T>,
        speed: f64,
        output: &mut dyn AdapterMut<T>,
    ) -> Result<usize, Error> {
        let held = both_frames(input, output, self.channels())?;
        self.glide_between(
            held,
            speed,
            &mut Cursor::new(input),
            &mut Cursor::new(output),
        )
    }

    /// [`flush`](Self::flush) on buffers of any layout and sample format.
    ///
    /// # Errors
    ///
    /// [`Error::Ratio`], [`Error::ChannelMismatch`] or [`Error::OutputTooShort`].
    pub fn flush_adapter<T: Sample>(
        &mut self,
        input: &dyn Adapter<T>,
        speed: f64,
        output: &mut dyn AdapterMut<T>,
    ) -> Result<usize, Error> {
        let held = both_frames(input, output, self.channels())?;
        self.flush_between(held, speed, Cursor::new(input), &mut Cursor::new(output))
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

impl<E: Lane, T: Sample> Read<E> for Cursor<&dyn Adapter<T>> {
    fn read(&mut self, _: Level, _: usize, to: &mut [E]) {
        for frame in to.chunks_exact_mut(self.buffer.channels()) {
            for (channel, sample) in frame.iter_mut().enumerate() {
                *sample = cast(
                    self.buffer
                        .read_sample(channel, self.done)
                        .unwrap_or_default(),
                );
            }
            self.done += 1;
        }
    }
}

impl<E: Lane, T: Sample> Write<E> for Cursor<&mut dyn AdapterMut<T>> {
    fn write(&mut self, _: Level, _: usize, from: &[E]) {
        for frame in from.chunks_exact(self.buffer.channels()) {
            for (channel, &sample) in frame.iter().enumerate() {
                write_nearest(self.buffer, channel, self.done, cast(sample));
            }
            self.done += 1;
        }
    }
}

/// Writes the nearest value that the buffer's format holds.
///
/// Adapters cut integers off, and do not tell their format. So this reads back what was lost, and
/// tries again with that much more, which reaches the next step if half a step or more was lost.
fn write_nearest<T: Sample>(
    buffer: &mut dyn AdapterMut<T>,
    channel: usize,
    frame: usize,
    sample: T,
) {
    let wanted = sample.to_f64();
    let mut loss_with = |value: f64| {
        buffer.write_sample(channel, frame, &T::from_f64(value));
        buffer
            .read_sample(channel, frame)
            .map_or(0.0, |held| wanted - held.to_f64())
    };
    let loss = loss_with(wanted);
    // A format that rounds by itself was right the first time.
    if loss != 0.0 && loss_with(wanted + loss).abs() > loss.abs() {
        loss_with(wanted);
    }
}
