//! Writes AIFF, or AIFC for float, mu-law and A-law samples.

use anyhow::Result;

use super::WHOLE_EXPONENT;
use crate::audio::{SampleFormat, Samples, Spec};
use crate::formats::Encoder;
use crate::formats::chunks;
use crate::formats::fields::{Builder, Order};
use crate::formats::pcm::Packing;
use crate::metadata::{Chunk, Id};

/// The only version of AIFC.
const VERSION: u32 = 0xa280_5140;
/// What SoX states for a stream of unknown length. AIFF's sizes are signed, so all ones will not do.
const STREAMED_BYTES: u64 = 0x7f00_0000;
/// More than the header needs besides the metadata.
const FIXED_HEADER_BYTES: u64 = 128;

pub struct Writer {
    spec: Spec,
    /// The chunks before the audio.
    before: Vec<u8>,
    after: Vec<u8>,
}

impl Writer {
    pub fn new(spec: Spec, chunks: Vec<Chunk>) -> Self {
        let [before, after] = chunks::lay_out(chunks, Order::Big);
        Self {
            spec,
            before,
            after,
        }
    }

    fn encoding(&self) -> Option<&Id> {
        match self.spec.format {
            SampleFormat::Float32 => Some(b"fl32"),
            SampleFormat::Float64 => Some(b"fl64"),
            SampleFormat::MuLaw => Some(b"ulaw"),
            SampleFormat::ALaw => Some(b"alaw"),
            _ => None,
        }
    }

    fn write_common(&self, body: &mut Builder, frames: u32) {
        let Spec { format, .. } = self.spec;
        let bits = format.integer_bits().unwrap_or(format.bytes() as u32 * 8);
        let shift = 63 - self.spec.exact_hz.log2().floor() as i32;
        body.u16(self.spec.channels as u16).u32(frames);
        body.u16(bits as u16);
        body.u16((WHOLE_EXPONENT - shift) as u16);
        body.u64((self.spec.exact_hz * 2f64.powi(shift)) as u64);
        if let Some(encoding) = self.encoding() {
            // Then an empty name.
            body.bytes(encoding).u16(0);
        }
    }
}

impl Encoder for Writer {
    fn header(&self, frames: Option<u64>) -> Vec<u8> {
        let frames = frames.unwrap_or(STREAMED_BYTES / self.spec.frame_bytes());
        let sound_size = 8 + (frames * self.spec.frame_bytes()) as u32;
        let mut form = Builder::new(Order::Big);
        match self.encoding() {
            Some(_) => form
                .bytes(b"AIFC")
                .raw_chunk(b"FVER", &VERSION.to_be_bytes()),
            None => form.bytes(b"AIFF"),
        };
        form.chunk(b"COMM", |body| self.write_common(body, frames as u32));
        let others = form.as_bytes().len() + self.before.len() + 8 + self.after.len();
        let mut header = Builder::new(Order::Big);
        header.bytes(b"FORM");
        header.u32(others as u32 + sound_size.next_multiple_of(2));
        header.bytes(form.as_bytes()).bytes(&self.before);
        header.bytes(b"SSND").u32(sound_size).u64(0);
        header.into_bytes()
    }

    fn max_frames(&self) -> u64 {
        let header = FIXED_HEADER_BYTES + (self.before.len() + self.after.len()) as u64;
        (u64::from(u32::MAX) - header) / self.spec.frame_bytes()
    }

    fn encode(&mut self, samples: Samples, bytes: &mut Vec<u8>) -> Result<()> {
        let packing = Packing {
            format: self.spec.format,
            order: Order::Big,
            unsigned: false,
        };
        packing.pack(samples, bytes);
        Ok(())
    }

    fn finish(&mut self, frames: Option<u64>) -> Result<Vec<u8>> {
        let audio_bytes = frames.map(|n| n * self.spec.frame_bytes());
        Ok(chunks::ending(audio_bytes, &self.after))
    }
}
