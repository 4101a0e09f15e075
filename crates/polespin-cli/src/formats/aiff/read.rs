//! Reads an AIFF header.

use anyhow::{Context, Result};

use super::{WHOLE_EXPONENT, read_meta};
use crate::audio::{SampleFormat, Spec};
use crate::formats::adpcm::Adpcm;
use crate::formats::audio_chunk::{Audio, Coding};
use crate::formats::chunks::{self, Dialect};
use crate::formats::fields::{Fields, Order};
use crate::formats::framing::Framing;
use crate::formats::pcm::{Alignment, Packing};
use crate::formats::{Container, Source, unread};
use crate::input::Input;
use crate::metadata::{Chunk, Id, Metadata};
use crate::notes::Notes;

const DIALECT: Dialect = Dialect {
    format: b"COMM",
    audio: b"SSND",
    preamble_bytes: 8,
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
            encoding: fields.array().filter(|_| compressed).unwrap_or(*b"NONE"),
        })
    }

    fn packing(&self) -> Result<Packing> {
        let integer = || {
            let format = SampleFormat::integer(self.bits.into());
            format.with_context(|| format!("its {}-bit samples are not supported", self.bits))
        };
        let encoding = self.encoding.map(|byte| byte.to_ascii_lowercase());
        let (format, order) = match &encoding {
            b"none" | b"twos" | [0, 0, 0, 0] => (integer()?, Order::Big),
            b"sowt" => (integer()?, Order::Little),
            b"raw " => (SampleFormat::Int8, Order::Big),
            b"ima4" => (SampleFormat::Int16, Order::Big),
            b"in24" => (SampleFormat::Int24, Order::Big),
            b"42ni" | b"42n1" => (SampleFormat::Int24, Order::Little),
            b"in32" => (SampleFormat::Int32, Order::Big),
            b"23ni" => (SampleFormat::Int32, Order::Little),
            b"fl32" => (SampleFormat::Float32, Order::Big),
            b"fl64" => (SampleFormat::Float64, Order::Big),
            b"ulaw" => (SampleFormat::MuLaw, Order::Big),
            b"alaw" => (SampleFormat::ALaw, Order::Big),
            b"mac3" | b"mac6" => return unread("AIFC with MACE audio"),
            b"gsm " => return unread("AIFC with GSM audio"),
            _ => {
                return unread(&format!(
                    "AIFC in the encoding \"{}\"",
                    self.encoding.escape_ascii()
                ));
            }
        };
        Ok(Packing {
            format,
            order,
            unsigned: encoding == *b"raw ",
        })
    }
}

/// Takes the `tags` that came before the file proper.
pub fn open(
    mut input: Input,
    tags: Vec<Chunk>,
    into: &mut Metadata,
    notes: &mut Notes,
) -> Result<Source> {
    let contents = chunks::scan(&mut input, Framing::Iff, &DIALECT, tags, notes)?;
    let fields = Fields::new(&contents.format, Order::Big);
    let common = Common::parse(fields, contents.form == *b"AIFC")
        .context("it is damaged: its format chunk is too short")?;
    let packing = common.packing()?;
    let spec = Spec::new(common.rate_hz, common.channels.into(), packing.format)?;
    read_meta::read(&contents.chunks, spec.channels, into);
    into.native = Some((Container::Aiff, contents.chunks));

    let room = contents.extent.found.unwrap_or(u64::MAX);
    let preamble = input.read_up_to(room.min(DIALECT.preamble_bytes))?;
    let mut fields = Fields::new(&preamble, Order::Big);
    let [offset, block_bytes] = [(); 2].map(|()| u64::from(fields.u32().unwrap_or(0)));
    input.skip(offset.min(room - preamble.len() as u64))?;
    let mut audio = Audio {
        spec,
        coding: Coding::Pcm(packing, Alignment::High),
        extent: contents.extent,
        preamble_bytes: DIALECT.preamble_bytes + offset,
        frames: Some(common.frames.into()),
        // The samples may be filled up to a whole block, or the size may count the pad byte.
        padding_frames: block_bytes.clamp(2, 1 << 13).saturating_sub(1) / spec.frame_bytes(),
    };
    if common.encoding.eq_ignore_ascii_case(b"ima4") {
        audio.coding = Coding::Adpcm(Adpcm::apple(spec.channels)?);
        // Programs disagree on what the count means here: packets, or packets of one channel.
        audio.frames = None;
    }
    audio.open(input, notes)
}
