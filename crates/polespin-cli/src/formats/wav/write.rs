//! Writes WAV, and RF64 past 4 GB.

use anyhow::Result;

use super::{A_LAW, AMBISONIC_TAIL, EXTENSIBLE, FLOAT, GUID_TAIL, MU_LAW, PCM};
use crate::audio::{SampleFormat, Samples, Spec};
use crate::formats::Encoder;
use crate::formats::chunks::{self, UNKNOWN_SIZE};
use crate::formats::fields::{Builder, Order};
use crate::formats::pcm::Packing;
use crate::metadata::{Chunk, Metadata};

const DS64_BYTES: usize = 28;

pub struct Writer {
    spec: Spec,
    /// The chunks before the audio, the format's first.
    before: Vec<u8>,
    after: Vec<u8>,
    /// Whether the header keeps room for RF64's sizes. Without it, a plain file has the 44-byte
    /// header that simple readers expect.
    may_be_long: bool,
}

impl Writer {
    pub fn new(spec: Spec, mut chunks: Vec<Chunk>, metadata: &Metadata) -> Self {
        let format = Builder::build(Order::Little, |body| write_format(body, spec, metadata));
        chunks.insert(0, Chunk::new(b"fmt ", format));
        let [before, after] = chunks::lay_out(chunks, Order::Little);
        let mut writer = Self {
            spec,
            before,
            after,
            may_be_long: false,
        };
        writer.may_be_long = spec.frames.is_none_or(|frames| writer.is_long(frames));
        writer
    }

    fn has_fact(&self) -> bool {
        !self.spec.format.is_linear_integer()
    }

    fn audio_bytes(&self, frames: u64) -> u64 {
        frames.saturating_mul(self.spec.frame_bytes())
    }

    /// The size of the file, less its first eight bytes.
    fn riff_size(&self, frames: u64) -> u64 {
        let room = if self.may_be_long { 8 + DS64_BYTES } else { 0 };
        let fact = if self.has_fact() { 12 } else { 0 };
        let others = 4 + room + self.before.len() + fact + 8 + self.after.len();
        self.audio_bytes(frames).saturating_add(others as u64 + 1) & !1
    }

    fn is_long(&self, frames: u64) -> bool {
        self.riff_size(frames) >= u64::from(UNKNOWN_SIZE)
    }
}

fn write_format(body: &mut Builder, spec: Spec, metadata: &Metadata) {
    let layout = metadata.unusual_layout(spec.channels);
    let code = match spec.format {
        SampleFormat::Float32 | SampleFormat::Float64 => FLOAT,
        SampleFormat::MuLaw => MU_LAW,
        SampleFormat::ALaw => A_LAW,
        _ => PCM,
    };
    let extensible = spec.channels > 2 || layout.is_some();
    let bits = spec.format.bytes() as u16 * 8;
    body.u16(if extensible { EXTENSIBLE } else { code })
        .u16(spec.channels as u16)
        .u32(spec.rate_hz)
        .u32(spec.rate_hz * spec.frame_bytes() as u32)
        .u16(spec.frame_bytes() as u16)
        .u16(bits);
    if extensible {
        body.u16(22).u16(bits).u32(layout.unwrap_or(0));
        let tail = [GUID_TAIL, AMBISONIC_TAIL][usize::from(metadata.ambisonic)];
        body.u32(code.into()).bytes(&tail);
    } else if code != PCM {
        body.u16(0);
    }
}

impl Encoder for Writer {
    fn header(&self, frames: Option<u64>) -> Vec<u8> {
        let long = frames.filter(|&frames| self.is_long(frames));
        let short = frames.filter(|_| long.is_none());
        let size = |size: Option<u64>| size.map_or(UNKNOWN_SIZE, |size| size as u32);
        let mut header = Builder::new(Order::Little);
        header
            .bytes(if long.is_some() { b"RF64" } else { b"RIFF" })
            .u32(size(short.map(|frames| self.riff_size(frames))))
            .bytes(b"WAVE");
        if let Some(frames) = long {
            header.chunk(b"ds64", |body| {
                body.u64(self.riff_size(frames));
                body.u64(self.audio_bytes(frames)).u64(frames).u32(0);
            });
        } else if self.may_be_long {
            header.raw_chunk(b"JUNK", &[0; DS64_BYTES]);
        }
        header.bytes(&self.before);
        if self.has_fact() {
            header.raw_chunk(b"fact", &size(short).to_le_bytes());
        }
        let audio_bytes = short.map(|frames| self.audio_bytes(frames));
        header.bytes(b"data").u32(size(audio_bytes));
        header.into_bytes()
    }

    fn max_frames(&self) -> u64 {
        let size = match self.may_be_long {
            true => 1 << 62,
            false => u64::from(UNKNOWN_SIZE) - 1,
        };
        (size - self.riff_size(0)) / self.spec.frame_bytes()
    }

    fn encode(&mut self, samples: Samples, bytes: &mut Vec<u8>) -> Result<()> {
        let packing = Packing {
            format: self.spec.format,
            order: Order::Little,
            unsigned: true,
        };
        packing.pack(samples, bytes);
        Ok(())
    }

    fn finish(&mut self, frames: Option<u64>) -> Result<Vec<u8>> {
        Ok(chunks::ending(
            frames.map(|n| self.audio_bytes(n)),
            &self.after,
        ))
    }
}
