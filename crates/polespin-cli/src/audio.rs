//! What a stream of samples is, and the limits on it.

use anyhow::{Result, ensure};

/// Sixteen times 192 kHz. It keeps a WAV header's bytes a second within 32 bits.
pub const MAX_RATE_HZ: u32 = 3_072_000;
const MAX_CHANNELS: usize = 64;

/// Samples handled at a time: enough to make system calls rare, few enough to stay in cache.
pub const BLOCK_SAMPLES: usize = 1 << 15;

/// How a file stores one sample. In memory, every sample is an `f64` with full scale at 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleFormat {
    Int8,
    Int16,
    Int24,
    Int32,
    Float32,
    Float64,
    MuLaw,
    ALaw,
}

impl SampleFormat {
    /// The narrowest integer format that holds so many bits.
    pub fn integer(bits: usize) -> Option<Self> {
        match bits {
            1..=8 => Some(Self::Int8),
            9..=16 => Some(Self::Int16),
            17..=24 => Some(Self::Int24),
            25..=32 => Some(Self::Int32),
            _ => None,
        }
    }

    /// The size of a stored sample.
    pub fn bytes(self) -> usize {
        match self {
            Self::Int8 | Self::MuLaw | Self::ALaw => 1,
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    /// The width of the integers that samples are rounded to, or `None` for floats.
    pub fn integer_bits(self) -> Option<u32> {
        match self {
            Self::Int8 => Some(8),
            Self::Int16 | Self::MuLaw | Self::ALaw => Some(16),
            Self::Int24 => Some(24),
            Self::Int32 => Some(32),
            Self::Float32 | Self::Float64 => None,
        }
    }

    pub fn is_linear_integer(self) -> bool {
        matches!(self, Self::Int8 | Self::Int16 | Self::Int24 | Self::Int32)
    }
}

/// The shape of a stream.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    /// To the nearest hertz.
    pub rate_hz: u32,
    /// Differs from `rate_hz` in some AIFF and CAF files.
    pub exact_hz: f64,
    pub channels: usize,
    pub format: SampleFormat,
    /// The length, where it is known beforehand. A header can be wrong about it.
    pub frames: Option<u64>,
}

impl Spec {
    /// Holds a header's figures against the limits.
    pub fn new(rate_hz: f64, channels: usize, format: SampleFormat) -> Result<Self> {
        ensure!(
            (1.0..=f64::from(MAX_RATE_HZ)).contains(&rate_hz),
            "its sample rate, {rate_hz:?} Hz, is outside 1 to {MAX_RATE_HZ} Hz"
        );
        ensure!(
            (1..=MAX_CHANNELS).contains(&channels),
            "its channel count, {channels}, is outside 1 to {MAX_CHANNELS}"
        );
        Ok(Self {
            rate_hz: rate_hz.round() as u32,
            exact_hz: rate_hz,
            channels,
            format,
            frames: None,
        })
    }

    pub fn frame_bytes(&self) -> u64 {
        (self.channels * self.format.bytes()) as u64
    }
}

/// Gives each channel of `samples` the samples that the channel at its index in `order` had.
pub fn reorder(samples: &mut [f64], order: &[usize]) {
    let mut old = vec![0.0; order.len()];
    for frame in samples.chunks_exact_mut(order.len()) {
        old.copy_from_slice(frame);
        (frame.iter_mut().zip(order)).for_each(|(sample, &from)| *sample = old[from]);
    }
}

/// Interleaved samples that are ready to be stored.
#[derive(Clone, Copy)]
pub enum Samples<'a> {
    /// Within the range of [`SampleFormat::integer_bits`].
    Integer(&'a [i32]),
    Float(&'a [f64]),
}
