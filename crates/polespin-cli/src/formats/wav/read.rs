//! Reads a WAV header.

use anyhow::{Context, Result, bail, ensure};

use super::{A_LAW, EXTENSIBLE, FLOAT, GUID_TAIL, MU_LAW, PCM, meta};
use crate::audio::{SampleFormat, Spec};
use crate::formats::Source;
use crate::formats::chunks::{self, Dialect};
use crate::formats::fields::{Fields, Order};
use crate::formats::pcm::{Alignment, Audio, Packing};
use crate::input::Input;
use crate::metadata::Metadata;
use crate::notes::Notes;

const DIALECT: Dialect = Dialect {
    forms: &[b"WAVE"],
    format: b"fmt ",
    audio: b"data",
    metadata: meta::CHUNKS,
};

/// The `fmt ` chunk, with the values of an extensible one in place of the plain ones.
struct Format {
    code: u16,
    channels: usize,
    rate_hz: u32,
    frame_bytes: usize,
    bits: usize,
    valid_bits: usize,
    layout: Option<u32>,
    ambisonic: bool,
}

impl Format {
    fn parse(mut fields: Fields) -> Option<Self> {
        let (code, channels, rate_hz) = (fields.u16()?, fields.u16()?, fields.u32()?);
        let (_bytes_a_second, frame_bytes, bits) = (fields.u32()?, fields.u16()?, fields.u16()?);
        let mut format = Self {
            code,
            channels: channels.into(),
            rate_hz,
            frame_bytes: frame_bytes.into(),
            bits: bits.into(),
            valid_bits: bits.into(),
            layout: None,
            ambisonic: false,
        };
        if code == EXTENSIBLE {
            let (_size, valid_bits, layout) = (fields.u16()?, fields.u16()?, fields.u32()?);
            if (1..bits).contains(&valid_bits) {
                format.valid_bits = valid_bits.into();
            }
            format.layout = Some(layout);
            // In RIFX, some programs swap the code as 16 bits and some as 32.
            format.code = fields.u16()? | fields.u16()?;
            format.ambisonic = fields.array::<12>()?[4..] != GUID_TAIL[4..];
        }
        Some(format)
    }

    fn stored_as(&self) -> Result<SampleFormat> {
        let Self { bits, channels, .. } = *self;
        // The frame size gives the width of a sample, unless it is plainly wrong.
        let width = match self.frame_bytes.checked_div(channels) {
            Some(bytes) if bytes * channels == self.frame_bytes && bytes * 8 >= bits => bytes * 8,
            _ => bits.next_multiple_of(8),
        };
        let format = match (self.code, width) {
            (PCM, _) => SampleFormat::integer(width),
            (FLOAT, 32) => Some(SampleFormat::Float32),
            (FLOAT, 64) => Some(SampleFormat::Float64),
            (A_LAW, 8) => Some(SampleFormat::ALaw),
            (MU_LAW, 8) => Some(SampleFormat::MuLaw),
            (FLOAT | A_LAW | MU_LAW, _) => None,
            (code, _) => {
                bail!("its encoding, WAV format {code:#06x}, is not PCM, float, mu-law or A-law")
            }
        };
        let format =
            format.with_context(|| format!("its {width}-bit samples are not supported"))?;
        ensure!(
            bits.next_multiple_of(8) == width || (bits, width) == (24, 32),
            "it is damaged: its header puts {bits}-bit samples in {width} bits"
        );
        Ok(format)
    }
}

pub fn open(mut input: Input, metadata: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    let order = match input.peek(4)? {
        b"RIFX" => Order::Big,
        _ => Order::Little,
    };
    let contents = chunks::scan(&mut input, order, &DIALECT, notes)?;
    let format = Format::parse(Fields::new(&contents.format, order))
        .context("it is damaged: its format chunk is too short")?;
    let stored = format.stored_as()?;
    let (sample_format, alignment) = match (stored, format.valid_bits) {
        (SampleFormat::Int32, 24) => (SampleFormat::Int24, Alignment::Unknown),
        _ => (stored, Alignment::High),
    };
    let spec = Spec::new(format.rate_hz.into(), format.channels, sample_format)?;
    metadata.layout = format.layout;
    notes.dropped_if(format.ambisonic, "the Ambisonic B-format mark");
    meta::read(contents.metadata, order, metadata, notes);
    let audio = Audio {
        spec,
        packing: Packing {
            format: stored,
            order,
            unsigned: true,
        },
        alignment,
        chunk_order: order,
        bytes: contents.audio_bytes,
    };
    audio.open(input)
}
