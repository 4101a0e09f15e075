//! The formats that can be written.

use anyhow::Result;

use super::{aiff, flac, wav};
use crate::audio::{SampleFormat, Samples};
use crate::metadata::Metadata;
use crate::metadata::change::Change;
use crate::notes::Notes;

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
    ///
    /// Only an output that `is_file` can have anything after its audio, or a header made last.
    pub fn encoder(
        self,
        mut metadata: Metadata,
        change: &Change,
        is_file: bool,
        notes: &mut Notes,
    ) -> Result<Box<dyn Encoder>> {
        let (spec, from) = (change.to, &mut metadata);
        let mut chunks = match from.native.take() {
            Some((_, chunks)) => chunks,
            None => {
                notes.append(std::mem::take(&mut from.untranslated));
                let ambisonic = from.ambisonic && self != Self::Wav;
                notes.dropped_if(ambisonic, "the Ambisonic B-format mark");
                match self {
                    Self::Wav => wav::translate(from, spec.rate_hz, notes),
                    Self::Aiff => aiff::translate(from, spec.channels, notes),
                    Self::Flac => flac::translate(from, spec.channels, notes),
                }
            }
        };
        (from.pictures, from.id3_frames) = Default::default();
        (chunks.iter_mut()).for_each(|chunk| chunk.after_audio &= is_file);
        Ok(match self {
            Self::Wav => {
                wav::update(&mut chunks, change, notes);
                Box::new(wav::Writer::new(spec, chunks, from))
            }
            Self::Aiff => {
                aiff::update(&mut chunks, change, notes);
                Box::new(aiff::Writer::new(spec, chunks))
            }
            Self::Flac => {
                flac::update(&mut chunks, change, notes);
                Box::new(flac::Writer::new(spec, chunks, is_file)?)
            }
        })
    }
}
