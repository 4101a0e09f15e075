//! Reads Apple's Core Audio Format.

use anyhow::{Context, Result};

use super::adpcm::Adpcm;
use super::audio_chunk::{Audio, Coding};
use super::chunks::{self, Dialect};
use super::fields::{Fields, Order, get_u32};
use super::framing::Framing;
use super::pcm::{Alignment, Packing};
use super::{Source, packets, unread};
use crate::audio::{SampleFormat, Spec};
use crate::input::Input;
use crate::metadata::{Chunk, Metadata, layout};
use crate::notes::Notes;

const DIALECT: Dialect = Dialect {
    format: b"desc",
    audio: b"data",
    preamble_bytes: 4,
};
/// Where the format chunk, which is always the first, names the encoding.
const ENCODING: std::ops::Range<usize> = 28..32;
const FLOAT: u32 = 1;
const LITTLE_ENDIAN: u32 = 2;

pub fn open(mut input: Input, into: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    let encoding = input.peek(ENCODING.end)?.get(ENCODING).unwrap_or_default();
    let codec = packets::caf::codec(encoding);
    if codec.is_some() {
        input.make_seekable()?;
    }
    let contents = chunks::scan(&mut input, Framing::Caf, &DIALECT, Vec::new(), notes)?;
    let description = contents.format.first_chunk::<32>();
    let description = description.context("it is damaged: its format chunk is too short")?;
    let rate_hz = Fields::new(description, Order::Big)
        .u64()
        .map_or(0.0, f64::from_bits);
    let [flags, packet_bytes, packet_frames, channels, bits] =
        [12, 16, 20, 24, 28].map(|at| get_u32(description, at, Order::Big).unwrap_or(0));
    let mut spec = Spec::new(rate_hz, channels as usize, SampleFormat::Int16)?;
    for chunk in &contents.chunks {
        read_chunk(chunk, spec.channels, into, notes);
    }
    let body = |id| {
        contents
            .chunks
            .iter()
            .find(|chunk| chunk.id == id)
            .map(|chunk| &chunk.body[..])
    };
    input.skip(DIALECT.preamble_bytes)?;
    if let Some(codec) = codec {
        // The decoder knows the order in which it gives the channels.
        (into.layout, into.channel_order) = (None, None);
        let size = contents.extent.found.unwrap_or(0);
        input.end_at(input.position() + size.saturating_sub(DIALECT.preamble_bytes));
        let description = packets::caf::Description {
            codec,
            channels: spec.channels,
            packet_bytes,
            packet_frames,
            cookie: body(*b"kuki").unwrap_or_default(),
            table: body(*b"pakt"),
        };
        return packets::caf::open(input, &description, into, notes);
    }

    let width = packet_bytes as usize / spec.channels * 8;
    let (is_float, encoding) = (flags & FLOAT != 0, &description[8..12]);
    let format = match encoding {
        b"lpcm" if is_float && width == 32 => Some(SampleFormat::Float32),
        b"lpcm" if is_float && width == 64 => Some(SampleFormat::Float64),
        b"lpcm" => SampleFormat::integer(width).filter(|_| !is_float),
        b"ulaw" => Some(SampleFormat::MuLaw),
        b"alaw" => Some(SampleFormat::ALaw),
        b"ima4" => Some(SampleFormat::Int16),
        b"aach" | b"aacp" => return unread("HE-AAC in CAF"),
        _ => {
            return unread(&format!(
                "CAF in the encoding \"{}\"",
                encoding.escape_ascii()
            ));
        }
    };
    spec.format = format.with_context(|| format!("its {bits}-bit samples are not supported"))?;
    let packing = Packing {
        format: spec.format,
        order: [Order::Big, Order::Little][usize::from(flags & LITTLE_ENDIAN != 0)],
        unsigned: false,
    };
    let coding = match encoding {
        b"ima4" => Coding::Adpcm(Adpcm::apple(spec.channels)?),
        _ => Coding::Pcm(packing, Alignment::High),
    };
    // The packet table's count of frames leaves out the padding of the last packet.
    let frames = body(*b"pakt").and_then(|table| Fields::new(table.get(8..)?, Order::Big).u64());
    let audio = Audio {
        spec,
        coding,
        extent: contents.extent,
        preamble_bytes: DIALECT.preamble_bytes,
        frames: frames.filter(|&frames| frames > 0 && encoding == b"ima4"),
        padding_frames: 63,
    };
    audio.open(input, notes)
}

fn read_chunk(chunk: &Chunk, channels: usize, into: &mut Metadata, notes: &mut Notes) {
    match &chunk.id {
        b"chan" => {
            let understood = layout::read_core_audio(&chunk.body, channels, into);
            notes.dropped_if(understood.is_none(), "the channel layout");
        }
        b"info" => {
            let texts = chunk.body.get(4..).unwrap_or_default().split(|&b| b == 0);
            let mut texts = texts.map(String::from_utf8_lossy);
            while let Some((name, value)) = texts.next().zip(texts.next()) {
                let name = match &*name {
                    "comments" => "COMMENT",
                    "year" | "recorded date" => "DATE",
                    "track number" | "track" => "TRACKNUMBER",
                    "tempo" => "BPM",
                    "key signature" => "INITIALKEY",
                    "encoding application" => "ENCODER",
                    other => other,
                };
                into.tags.add(name, &value);
            }
        }
        b"pakt" | b"kuki" | b"peak" | b"ovvw" => {}
        id => notes.dropped(chunks::name(id)),
    }
}
