//! Reads an AIFF header.

use anyhow::{Context, Result, bail};

use super::{WHOLE_EXPONENT, meta};
use crate::audio::{SampleFormat, Spec};
use crate::formats::chunks::{self, Dialect, Id};
use crate::formats::fields::{Fields, Order};
use crate::formats::pcm::{Alignment, Audio, Packing};
use crate::formats::{Source, truncated_header};
use crate::input::Input;
use crate::metadata::Metadata;
use crate::notes::Notes;

const DIALECT: Dialect = Dialect {
    forms: &[b"AIFF", b"AIFC"],
    format: b"COMM",
    audio: b"SSND",
    metadata: meta::CHUNKS,
};

/// The `COMM` chunk.
struct Common {
    channels: u16,
    frames: u32,
    bits: u16,
    rate_hz: f64,
    encoding: Id,
}

impl Common {
    fn parse(mut fields: Fields, compressed: bool) -> Option<Self> {
        let (channels, frames, bits) = (fields.u16()?, fields.u32()?, fields.u16()?);
        let (sign_and_exponent, mantissa) = (fields.u16()?, fields.u64()?);
        let exponent = i32::from(sign_and_exponent & 0x7fff) - WHOLE_EXPONENT;
        let sign = if sign_and_exponent < 0x8000 {
            1.0
        } else {
            -1.0
        };
        Some(Self {
            channels,
            frames,
            bits,
            rate_hz: sign * mantissa as f64 * 2f64.powi(exponent),
            encoding: if compressed {
                fields.array()?
            } else {
                *b"NONE"
            },
        })
    }

    fn packing(&self) -> Result<Packing> {
        let integer = || {
            let format = SampleFormat::integer(self.bits.into());
            format.with_context(|| format!("its {}-bit samples are not supported", self.bits))
        };
        let encoding = self.encoding.map(|byte| byte.to_ascii_lowercase());
        let (format, order) = match &encoding {
            b"none" | b"twos" => (integer()?, Order::Big),
            b"sowt" => (integer()?, Order::Little),
            b"raw " => (SampleFormat::Int8, Order::Big),
            b"in24" => (SampleFormat::Int24, Order::Big),
            b"42ni" => (SampleFormat::Int24, Order::Little),
            b"in32" => (SampleFormat::Int32, Order::Big),
            b"23ni" => (SampleFormat::Int32, Order::Little),
            b"fl32" => (SampleFormat::Float32, Order::Big),
            b"fl64" => (SampleFormat::Float64, Order::Big),
            b"ulaw" => (SampleFormat::MuLaw, Order::Big),
            b"alaw" => (SampleFormat::ALaw, Order::Big),
            _ => bail!(
                "its encoding, AIFC \"{}\", is not PCM, float, mu-law or A-law",
                self.encoding.escape_ascii()
            ),
        };
        Ok(Packing {
            format,
            order,
            unsigned: encoding == *b"raw ",
        })
    }
}

pub fn open(mut input: Input, metadata: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    let contents = chunks::scan(&mut input, Order::Big, &DIALECT, notes)?;
    let fields = Fields::new(&contents.format, Order::Big);
    let common = Common::parse(fields, contents.form == *b"AIFC")
        .context("it is damaged: its format chunk is too short")?;
    let packing = common.packing()?;
    let mut spec = Spec::new(common.rate_hz, common.channels.into(), packing.format)?;
    if (f64::from(spec.rate_hz) - common.rate_hz).abs() > 1e-6 {
        let (exact, rounded) = (common.rate_hz, spec.rate_hz);
        notes.warn(format!("took its rate of {exact:.3} Hz as {rounded} Hz"));
    }
    meta::read(contents.metadata, metadata, notes);

    let mut bytes = contents.audio_bytes;
    if bytes != Some(0) {
        let start = input.read_up_to(8)?;
        let offset = Fields::new(&start, Order::Big).u32();
        let offset = u64::from(offset.ok_or_else(truncated_header)?);
        input.skip(offset)?;
        bytes = bytes.map(|bytes| bytes.saturating_sub(8 + offset));
    }
    // A count of zero next to a chunk full of audio was never filled in.
    spec.frames = (bytes.is_some() && common.frames > 0).then_some(common.frames.into());
    let audio = Audio {
        spec,
        packing,
        alignment: Alignment::High,
        chunk_order: Order::Big,
        bytes,
    };
    audio.open(input)
}
