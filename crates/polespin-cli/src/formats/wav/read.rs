//! Reads a WAV header.

use anyhow::{Context, Result, ensure};

use super::{A_LAW, AMBISONIC_TAIL, EXTENSIBLE, FLOAT, GUID_TAIL, IMA_ADPCM, MICROSOFT_ADPCM};
use super::{MP3, MPEG, MU_LAW, PCM, read_meta};
use crate::audio::{SampleFormat, Spec};
use crate::formats::adpcm::{Adpcm, Flavour, MICROSOFT_PREDICTORS};
use crate::formats::audio_chunk::{Audio, Coding};
use crate::formats::chunks::{self, Dialect};
use crate::formats::fields::{Fields, Order, get_u32};
use crate::formats::framing::Framing;
use crate::formats::pcm::{Alignment, Packing};
use crate::formats::{Container, Source, packets, unread};
use crate::input::Input;
use crate::metadata::{Chunk, Metadata, layout};
use crate::notes::Notes;

const DIALECT: Dialect = Dialect {
    format: b"fmt ",
    audio: b"data",
    preamble_bytes: 0,
};

/// The `fmt ` chunk, with the values of an extensible one in place of the plain ones.
struct Format {
    code: u16,
    channels: usize,
    rate_hz: u32,
    bytes_a_second: u32,
    /// The size of a frame, or of a block of ADPCM.
    block_bytes: usize,
    bits: usize,
    valid_bits: usize,
    layout: Option<u32>,
    ambisonic: bool,
    predictors: Vec<[i16; 2]>,
}

impl Format {
    fn parse(mut fields: Fields) -> Option<Self> {
        let (code, channels, rate_hz) = (fields.u16()?, fields.u16()?, fields.u32()?);
        let (bytes_a_second, block_bytes) = (fields.u32()?, fields.u16()?);
        // The oldest form of the chunk ends here.
        let bits = fields.u16().filter(|&bits| bits > 0).map(usize::from);
        let bits = bits.unwrap_or(usize::from(block_bytes / channels.max(1)) * 8);
        let mut format = Self {
            code,
            channels: channels.into(),
            rate_hz,
            bytes_a_second,
            block_bytes: block_bytes.into(),
            bits,
            valid_bits: bits,
            layout: None,
            ambisonic: false,
            predictors: Vec::new(),
        };
        if code == EXTENSIBLE {
            format.code = PCM;
            format.parse_extension(fields);
        } else if code == MICROSOFT_ADPCM {
            let count = fields.bytes(4).and(fields.u16()).unwrap_or(0);
            let pair = |_| Some([fields.u16()? as i16, fields.u16()? as i16]);
            format.predictors = (0..count).map_while(pair).collect();
        }
        if format.predictors.len() < MICROSOFT_PREDICTORS.len() {
            format.predictors = MICROSOFT_PREDICTORS.into();
        }
        Some(format)
    }

    fn parse_extension(&mut self, mut fields: Fields) -> Option<()> {
        let (_size, valid_bits, mask) = (fields.u16()?, fields.u16()?.into(), fields.u32()?);
        if (1..self.bits).contains(&valid_bits) {
            self.valid_bits = valid_bits;
        }
        self.layout = Some(layout::fitted(mask, self.channels));
        // In RIFX, some programs swap the code as 16 bits and some as 32.
        let (code, tail) = (fields.u16()? | fields.u16()?, fields.array::<12>()?);
        self.ambisonic = tail[4..] == AMBISONIC_TAIL[4..];
        self.code = match code {
            0 => PCM,
            _ if self.ambisonic || tail[4..] == GUID_TAIL[4..] || code <= MU_LAW => code,
            _ => EXTENSIBLE,
        };
        Some(())
    }

    fn stored_as(&self, notes: &mut Notes) -> Result<SampleFormat> {
        let Self { bits, channels, .. } = *self;
        // The frame size gives the width of a sample, unless it is plainly wrong.
        let least = bits.next_multiple_of(8);
        let width = match self
            .block_bytes
            .checked_div(channels)
            .map(|bytes| bytes * 8)
        {
            Some(8) if matches!(self.code, A_LAW | MU_LAW) => 8,
            Some(32) if least == 24 => 32,
            Some(width) if width > least => {
                notes.alert(format!(
                    "its header has two sample sizes; took {least} bits"
                ));
                least
            }
            _ => least,
        };
        let format = match (self.code, width) {
            (PCM, _) => SampleFormat::integer(width),
            (FLOAT, 32) => Some(SampleFormat::Float32),
            (FLOAT, 64) => Some(SampleFormat::Float64),
            (A_LAW, 8) => Some(SampleFormat::ALaw),
            (MU_LAW, 8) => Some(SampleFormat::MuLaw),
            (FLOAT | A_LAW | MU_LAW, _) => None,
            (code, _) => return unread(&format!("WAV with {}", encoding_name(code))),
        };
        format.with_context(|| format!("its {width}-bit samples are not supported"))
    }

    fn coding(self, order: Order, notes: &mut Notes) -> Result<(Spec, Coding)> {
        let mut spec = Spec::new(self.rate_hz.into(), self.channels, SampleFormat::Int16)?;
        if matches!(self.code, IMA_ADPCM | MICROSOFT_ADPCM) {
            ensure!(
                self.bits == 4,
                "its {}-bit ADPCM is not supported",
                self.bits
            );
            ensure!(
                order == Order::Little,
                "its big-endian ADPCM is not supported"
            );
            let flavour = match self.code {
                IMA_ADPCM => Flavour::Ima,
                _ => Flavour::Microsoft(self.predictors),
            };
            let adpcm = Adpcm::new(flavour, self.channels, self.block_bytes)?;
            return Ok((spec, Coding::Adpcm(adpcm)));
        }
        let packing = Packing {
            format: self.stored_as(notes)?,
            order,
            unsigned: true,
        };
        let alignment;
        (spec.format, alignment) = match (packing.format, self.valid_bits) {
            (SampleFormat::Int32, 17..=24) => (SampleFormat::Int24, Alignment::Unknown),
            (stored, _) => (stored, Alignment::High),
        };
        Ok((spec, Coding::Pcm(packing, alignment)))
    }
}

fn encoding_name(code: u16) -> String {
    let name = match code {
        0x10 | 0x17 => "OKI ADPCM",
        0x14 | 0x40 | 0x45 | 0x64 => "G.726 ADPCM",
        0x20 => "Yamaha ADPCM",
        0x22 => "TrueSpeech",
        0x31 => "GSM",
        0x38 => "NMS ADPCM",
        0x65 | 0x28f => "G.722",
        0x92 | 0x2000 => "AC-3",
        0xff | 0x1600..=0x1610 => "AAC",
        0x160..=0x166 => "Windows Media",
        0x270 => "ATRAC",
        0x2001 => "DTS",
        0x566f | 0x674f..=0x6771 => "Vorbis",
        0xf1ac => "FLAC",
        _ => "unknown",
    };
    format!("{name} audio (format {code:#06x})")
}

/// Takes the `tags` that came before the file proper.
pub fn open(
    mut input: Input,
    tags: Vec<Chunk>,
    into: &mut Metadata,
    notes: &mut Notes,
) -> Result<Source> {
    let framing = match input.peek(4)? {
        b"RIFX" => Framing::Iff,
        b"riff" => Framing::Wave64,
        _ => Framing::Riff,
    };
    let order = framing.order();
    let mut contents = chunks::scan(&mut input, framing, &DIALECT, tags, notes)?;
    let format = Format::parse(Fields::new(&contents.format, order))
        .context("it is damaged: its format chunk is too short")?;
    let mut fact = None;
    contents.chunks.retain(|Chunk { id, body, .. }| {
        fact = fact.or(get_u32(body, 0, order).filter(|_| id == b"fact"));
        // Wave64's lists and markers are not laid out as WAV's are.
        let foreign = framing == Framing::Wave64 && (id == b"list" || !id.is_ascii());
        notes.dropped_if(foreign, "Wave64 markers or summary");
        !foreign && id != b"fact"
    });
    (into.layout, into.ambisonic) = (format.layout, format.ambisonic);
    read_meta::read(&contents.chunks, order, into);
    into.native = (order == Order::Little).then_some((Container::Wav, contents.chunks));
    let extent = contents.extent;

    if matches!(format.code, MPEG | MP3) {
        if let (Some(found), Some(stated), Some(_)) = (extent.found, extent.stated, input.end()) {
            input.end_at(input.position() + found);
            if found != stated {
                // A header may state no bit rate. A low one, 32 kbit/s, overstates the loss.
                let rate = Some(format.bytes_a_second).filter(|&rate| rate > 0);
                let seconds = stated.saturating_sub(found) as f64 / f64::from(rate.unwrap_or(4000));
                let fault =
                    format!("its header states {stated} bytes of audio, but it has {found}");
                notes.lost(Some(seconds), fault)?;
            }
        }
        return packets::open_mpeg(input, into, notes);
    }
    let (spec, coding) = format.coding(order, notes)?;
    let (mut frames, mut padding_frames) = (None, 0);
    if let Coding::Adpcm(adpcm) = &coding {
        // Only here is the count in `fact` needed. Some programs make it too large.
        let by_size = adpcm.frames_in(extent.stated.unwrap_or(0));
        // libsndfile divides it by the number of channels.
        let is_divided = |frames| spec.channels > 1 && frames == by_size / spec.channels as u64;
        frames = fact
            .map(u64::from)
            .filter(|&n| n <= by_size && !is_divided(n));
        padding_frames = adpcm.frames_in(adpcm.block_bytes as u64);
    }
    let audio = Audio {
        spec,
        coding,
        extent,
        preamble_bytes: 0,
        frames,
        padding_frames,
    };
    audio.open(input, notes)
}
