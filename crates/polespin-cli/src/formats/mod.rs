//! File formats.
//!
//! WAV and AIFF are parsed here because no crate reads RF64, RIFX, streamed sizes and loops.
//! FLAC frames are left to `flac-codec`, Vorbis and MP3 to `symphonia`.

mod aiff;
mod chunks;
mod fields;
mod flac;
mod lossy;
mod ogg_pages;
mod pcm;
mod wav;

use anyhow::{Result, bail, ensure};

use crate::audio::{SampleFormat, Samples, Spec};
use crate::input::Input;
use crate::metadata::{self, BUDGET_BYTES, Metadata};
use crate::notes::Notes;

/// The samples of an input.
pub trait Decoder {
    /// Replaces `block` with the next interleaved frames. It is empty at the end.
    fn read(&mut self, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()>;
}

/// Turns samples into the bytes of a file, and does no I/O.
pub trait Encoder {
    /// All that comes before the audio. Its size does not depend on `frames`.
    fn header(&self, frames: Option<u64>) -> Vec<u8>;

    /// The most frames that the format can hold.
    fn max_frames(&self) -> u64;

    /// Replaces `bytes` with the encoded samples.
    fn encode(&mut self, samples: Samples, bytes: &mut Vec<u8>) -> Result<()>;

    /// The last bytes of the file. `frames` is its length, if its header gives that.
    fn finish(&mut self, frames: Option<u64>) -> Result<Vec<u8>>;
}

/// An input whose header has been read.
pub struct Source {
    pub spec: Spec,
    pub decoder: Box<dyn Decoder>,
}

/// Recognises a format by its content and reads up to the first sample.
pub fn open(mut input: Input, notes: &mut Notes) -> Result<(Source, Metadata)> {
    let mut metadata = Metadata::default();
    ensure!(!input.peek(1)?.is_empty(), "it is empty");
    read_leading_id3(&mut input, &mut metadata, notes)?;
    let source = match input.peek(4)? {
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" => wav::open(input, &mut metadata, notes),
        b"FORM" => aiff::open(input, &mut metadata, notes),
        b"fLaC" => flac::open(input, &mut metadata, notes),
        _ => lossy::open(input, &mut metadata, notes),
    }?;
    metadata.limit(notes);
    Ok((source, metadata))
}

fn read_leading_id3(input: &mut Input, metadata: &mut Metadata, notes: &mut Notes) -> Result<()> {
    let mut budget = BUDGET_BYTES;
    while let &[b'I', b'D', b'3', _, _, flags, a, b, c, d] = input.peek(10)? {
        let body = [a, b, c, d]
            .iter()
            .fold(0, |size, byte| size << 7 | u64::from(byte & 0x7f));
        let header_and_footer = if flags & 0x10 == 0 { 10 } else { 20 };
        let size = body + header_and_footer;
        if let Some(rest) = budget.checked_sub(size) {
            budget = rest;
            metadata::id3::read(&input.read_up_to(size)?, metadata, notes);
        } else {
            input.skip(size)?;
            notes.dropped(over_budget("ID3 tags"));
        }
    }
    Ok(())
}

fn over_budget(what: &str) -> String {
    format!("{what} (over {} MB of metadata)", BUDGET_BYTES >> 20)
}

fn unknown_format<T>() -> Result<T> {
    bail!("it is not a WAV, AIFF, FLAC, Ogg Vorbis or MP3 file")
}

fn truncated_header() -> anyhow::Error {
    anyhow::anyhow!("it is truncated: it ends inside its header")
}

fn truncated_audio(found: u64, promised: u64) -> anyhow::Error {
    anyhow::anyhow!("it is truncated: it has {found} of the {promised} frames in its header")
}

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Container {
    Wav,
    Aiff,
    Flac,
}

impl Container {
    /// Takes a lower-case extension.
    pub fn from_extension(extension: &str) -> Option<Self> {
        match extension {
            "wav" | "wave" | "bwf" | "rf64" => Some(Self::Wav),
            "aif" | "aiff" | "aifc" => Some(Self::Aiff),
            "flac" => Some(Self::Flac),
            _ => None,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Aiff => "aiff",
            Self::Flac => "flac",
        }
    }

    /// The sample format that comes closest to `wanted`.
    pub fn nearest(self, wanted: SampleFormat) -> SampleFormat {
        match (self, wanted) {
            (Self::Flac, SampleFormat::Float32 | SampleFormat::Float64) => SampleFormat::Int24,
            (Self::Flac, SampleFormat::MuLaw | SampleFormat::ALaw) => SampleFormat::Int16,
            _ => wanted,
        }
    }

    /// Names in `notes` whatever of `metadata` the format cannot hold.
    pub fn encoder(
        self,
        spec: Spec,
        metadata: Metadata,
        notes: &mut Notes,
    ) -> Result<Box<dyn Encoder>> {
        Ok(match self {
            Self::Wav => Box::new(wav::Writer::new(spec, metadata, notes)?),
            Self::Aiff => Box::new(aiff::Writer::new(spec, metadata, notes)?),
            Self::Flac => Box::new(flac::Writer::new(spec, metadata, notes)?),
        })
    }
}
