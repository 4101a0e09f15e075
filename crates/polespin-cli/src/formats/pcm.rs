//! Uncompressed samples, to and from bytes.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use audio_codec_algorithms::{decode_alaw, decode_ulaw, encode_alaw, encode_ulaw};

use super::fields::Order;
use super::{Decoder, Source, chunks, truncated_audio};
use crate::audio::{BLOCK_SAMPLES, SampleFormat, Samples, Spec};
use crate::input::Input;
use crate::notes::Notes;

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
    fn unpack(self, bytes: &[u8], samples: &mut Vec<f64>) {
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
    fn apply(&mut self, samples: &mut [f64]) -> Result<()> {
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

/// What a header says about the audio chunk.
pub struct Audio {
    pub spec: Spec,
    pub packing: Packing,
    pub alignment: Alignment,
    /// The byte order of chunk sizes.
    pub chunk_order: Order,
    /// The bytes from the first sample to the end of the chunk, if known.
    pub bytes: Option<u64>,
}

impl Audio {
    fn frame_bytes(&self) -> u64 {
        (self.spec.channels * self.packing.format.bytes()) as u64
    }

    /// Takes `input` at the first sample. Without `spec.frames`, the chunk's size gives the length.
    pub fn open(mut self, input: Input) -> Result<Source> {
        let in_file = input.end().map(|end| end.saturating_sub(input.position()));
        let in_chunk = self.bytes.or(in_file);
        self.spec.frames = (self.spec.frames).or(in_chunk.map(|bytes| bytes / self.frame_bytes()));
        let available = [in_file, in_chunk].into_iter().flatten().min();
        if let (Some(bytes), Some(promised)) = (available, self.spec.frames) {
            let found = bytes / self.frame_bytes();
            ensure!(found >= promised, truncated_audio(found, promised));
        }
        Ok(Source {
            spec: self.spec,
            decoder: Box::new(Reader {
                audio: self,
                input,
                frames_read: 0,
                bytes: Vec::new(),
            }),
        })
    }
}

struct Reader {
    audio: Audio,
    input: Input,
    frames_read: u64,
    bytes: Vec<u8>,
}

impl Decoder for Reader {
    fn read(&mut self, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()> {
        let Self { audio, input, .. } = self;
        let frame_bytes = audio.frame_bytes();
        let left = audio.spec.frames.map_or(u64::MAX, |n| n - self.frames_read);
        let wanted = left.min((BLOCK_SAMPLES / audio.spec.channels) as u64);
        self.bytes.clear();
        let read = input
            .take(wanted * frame_bytes)
            .read_to_end(&mut self.bytes);
        let frames = read.context("cannot read it")? as u64 / frame_bytes;
        self.frames_read += frames;
        if let Some(promised) = audio.spec.frames {
            ensure!(
                frames == wanted,
                truncated_audio(self.frames_read, promised)
            );
        }
        let (whole, partial) = self.bytes.split_at((frames * frame_bytes) as usize);
        // A single byte is the chunk's padding.
        notes.dropped_if(partial.len() > 1, "an incomplete last frame");
        audio.packing.unpack(whole, block);
        audio.alignment.apply(block)?;

        if let (0, Some(bytes), None) = (frames, audio.bytes, input.end()) {
            input.skip(bytes - self.frames_read * frame_bytes)?;
            chunks::drop_trailing(input, bytes, audio.chunk_order, notes)?;
        }
        Ok(())
    }
}
