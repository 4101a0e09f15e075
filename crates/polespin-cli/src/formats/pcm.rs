//! Uncompressed samples, to and from bytes.

use anyhow::{Result, ensure};
use audio_codec_algorithms::{decode_alaw, decode_ulaw, encode_alaw, encode_ulaw};

use super::fields::Order;
use crate::audio::{SampleFormat, Samples};

/// How samples lie in the audio chunk.
#[derive(Clone, Copy)]
pub struct Packing {
    pub format: SampleFormat,
    pub order: Order,
    /// Whether 8-bit samples have their zero at 128.
    pub unsigned: bool,
}

impl Packing {
    /// Replaces `samples`.
    pub fn unpack(self, bytes: &[u8], samples: &mut Vec<f64>) {
        let int16 = |value: i16| f64::from(value) / 32768.0;
        let int32 = |value: i32| f64::from(value) / 2_147_483_648.0;
        let offset = if self.unsigned { 0x80 } else { 0 };
        let (o, s) = (self.order, samples);
        s.clear();
        match self.format {
            SampleFormat::Int8 => unpack(bytes, o, s, |[a]| f64::from((a ^ offset) as i8) / 128.0),
            SampleFormat::Int16 => unpack(bytes, o, s, |b| int16(i16::from_le_bytes(b))),
            SampleFormat::Int24 => unpack(bytes, o, s, |[a, b, c]| {
                int32(i32::from_le_bytes([0, a, b, c]))
            }),
            SampleFormat::Int32 => unpack(bytes, o, s, |b| int32(i32::from_le_bytes(b))),
            SampleFormat::Float32 => unpack(bytes, o, s, |b| f32::from_le_bytes(b).into()),
            SampleFormat::Float64 => unpack(bytes, o, s, f64::from_le_bytes),
            SampleFormat::MuLaw => unpack(bytes, o, s, |[a]| int16(decode_ulaw(a))),
            SampleFormat::ALaw => unpack(bytes, o, s, |[a]| int16(decode_alaw(a))),
        }
    }

    /// Replaces `bytes`.
    pub fn pack(self, samples: Samples, bytes: &mut Vec<u8>) {
        let offset = if self.unsigned { 0x80 } else { 0 };
        let (o, b) = (self.order, bytes);
        match (samples, self.format) {
            (Samples::Float(s), SampleFormat::Float64) => pack(s, o, b, f64::to_le_bytes),
            (Samples::Float(s), _) => pack(s, o, b, |x| (x as f32).to_le_bytes()),
            (Samples::Integer(s), format) => match format {
                SampleFormat::Int8 => pack(s, o, b, |x| [x as u8 ^ offset]),
                SampleFormat::Int16 => pack(s, o, b, |x| (x as i16).to_le_bytes()),
                SampleFormat::Int24 => {
                    pack(s, o, b, |x| [x as u8, (x >> 8) as u8, (x >> 16) as u8]);
                }
                SampleFormat::MuLaw => pack(s, o, b, |x| [encode_ulaw(x as i16)]),
                SampleFormat::ALaw => pack(s, o, b, |x| [encode_alaw(x as i16)]),
                _ => pack(s, o, b, i32::to_le_bytes),
            },
        }
    }
}

/// `decode` takes little-endian bytes. Each format and order becomes a loop of its own.
fn unpack<const N: usize>(
    bytes: &[u8],
    order: Order,
    samples: &mut Vec<f64>,
    decode: impl Fn([u8; N]) -> f64,
) {
    let stored = bytes.as_chunks::<N>().0.iter().copied();
    match order {
        Order::Little => samples.extend(stored.map(decode)),
        Order::Big => samples.extend(stored.map(reversed).map(decode)),
    }
}

/// `encode` gives little-endian bytes.
fn pack<T: Copy, const N: usize>(
    samples: &[T],
    order: Order,
    bytes: &mut Vec<u8>,
    encode: impl Fn(T) -> [u8; N],
) {
    bytes.resize(samples.len() * N, 0);
    let pairs = bytes.as_chunks_mut::<N>().0.iter_mut().zip(samples);
    match order {
        Order::Little => pairs.for_each(|(stored, &x)| *stored = encode(x)),
        Order::Big => pairs.for_each(|(stored, &x)| *stored = reversed(encode(x))),
    }
}

fn reversed<const N: usize>(mut bytes: [u8; N]) -> [u8; N] {
    bytes.reverse();
    bytes
}

/// Where 24 bits lie in a 32-bit word. The standard says high; ALSA's `S24_LE` puts them low
/// under the same header, so the first samples that are not zero have to tell.
#[derive(Clone, Copy, PartialEq)]
pub enum Alignment {
    High,
    Low,
    Unknown,
}

impl Alignment {
    /// Takes samples that were unpacked as 32-bit integers.
    pub fn apply(&mut self, samples: &mut [f64]) -> Result<()> {
        let word = |sample: &f64| (sample * 2_147_483_648.0) as i32;
        if *self == Self::High {
            return Ok(());
        }
        let top_unused = samples.iter().all(|x| matches!(word(x) >> 24, 0 | -1));
        if *self == Self::Unknown && samples.iter().any(|&x| x != 0.0) {
            let bottom_used = samples.iter().any(|x| word(x) & 0xff != 0);
            let low = top_unused && bottom_used;
            *self = if low { Self::Low } else { Self::High };
        }
        if *self == Self::Low {
            ensure!(
                top_unused,
                "its samples have more bits than its header says"
            );
            for sample in samples {
                *sample = f64::from(word(sample) << 8) / 2_147_483_648.0;
            }
        }
        Ok(())
    }
}
