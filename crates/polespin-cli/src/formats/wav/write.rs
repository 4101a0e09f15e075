//! Writes WAV, and RF64 past 4 GB.

use anyhow::Result;

use super::{A_LAW, EXTENSIBLE, FLOAT, GUID_TAIL, MU_LAW, PCM, meta};
use crate::audio::{SampleFormat, Samples, Spec};
use crate::formats::Encoder;
use crate::formats::chunks::{UNKNOWN_SIZE, audio_padding};
use crate::formats::fields::{Builder, Order};
use crate::formats::pcm::Packing;
use crate::metadata::Metadata;
use crate::notes::Notes;

const DS64_BYTES: usize = 28;

pub struct Writer {
    spec: Spec,
    /// The format and metadata chunks.
    chunks: Vec<u8>,
    /// Whether the header keeps room for RF64's sizes. Without it, a plain file has the 44-byte
    /// header that simple readers expect.
    may_be_long: bool,
}

impl Writer {
    pub fn new(spec: Spec, metadata: Metadata, notes: &mut Notes) -> Result<Self> {
        let mut chunks = Builder::new(Order::Little);
        chunks.chunk(b"fmt ", |body| {
            write_format(body, spec, metadata.unusual_layout(spec.channels));
        });
        meta::write(&mut chunks, metadata, spec.rate_hz, notes)?;
        let mut writer = Self {
            spec,
            chunks: chunks.into_bytes(),
            may_be_long: false,
        };
        writer.may_be_long = spec.frames.is_none_or(|frames| writer.is_long(frames));
        Ok(writer)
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
        let header = 4 + room + self.chunks.len() + fact + 8;
        self.audio_bytes(frames).saturating_add(header as u64 + 1) & !1
    }

    fn is_long(&self, frames: u64) -> bool {
        self.riff_size(frames) >= u64::from(UNKNOWN_SIZE)
    }
}

fn write_format(body: &mut Builder, spec: Spec, layout: Option<u32>) {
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
        body.u32(code.into()).bytes(&GUID_TAIL);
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
        header.bytes(&self.chunks);
        if self.has_fact() {
            header.raw_chunk(b"fact", &size(short).to_le_bytes());
        }
        let audio_bytes = short.map(|frames| self.audio_bytes(frames));
        header.bytes(b"data").u32(size(audio_bytes));
        header.into_bytes()
    }

    fn max_frames(&self) -> u64 {
        (1 << 62) / self.spec.frame_bytes()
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
        Ok(audio_padding(frames.map(|n| self.audio_bytes(n))))
    }
}
