//! File formats.
//!
//! WAV, AIFF and their kin are parsed here, because no crate reads RF64, RIFX and stale sizes and
//! keeps every chunk. Compressed audio is decoded by crates, and checked here for what they would
//! pass over in silence.

mod adpcm;
mod aiff;
mod audio_chunk;
mod caf;
mod chunks;
mod container;
mod detect;
pub mod fields;
mod flac;
mod framing;
mod packets;
mod pcm;
mod wav;

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, bail, ensure};

pub use container::{Container, Encoder};
pub use detect::is_audio;

use crate::audio::Spec;
use crate::input::Input;
use crate::metadata::{BUDGET_BYTES, Chunk, Metadata, id3, id3_frames};
use crate::notes::Notes;
use detect::Kind;

const DAMAGED_HEADER: &str = "its header is damaged";
const SECOND_PART: &str = "it has a second part with audio of its own, which cannot be read";

/// The samples of an input.
pub trait Decoder {
    /// Replaces `block` with the next interleaved frames. It is empty at the end.
    fn read(&mut self, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()>;
}

/// An input whose header has been read.
pub struct Source {
    pub spec: Spec,
    pub decoder: Box<dyn Decoder>,
}

/// Recognises a format by its content and reads up to the first sample.
pub fn open(mut input: Input, notes: &mut Notes) -> Result<(Source, Metadata)> {
    ensure!(!input.peek(1)?.is_empty(), "it is empty");
    let (mut tags, mut budget) = (Vec::new(), BUDGET_BYTES);
    let kind = loop {
        match detect::find(&mut input, !tags.is_empty(), notes)? {
            Kind::Id3(size) => {
                let tag = id3_frames::take(&mut input, size, budget, notes)?;
                budget = budget.saturating_sub(tag.len() as u64 + chunks::COST_BYTES);
                ensure!(tags.len() < 64, "it is damaged: it has only ID3 tags");
                tags.push(Chunk::new(b"ID3 ", tag));
            }
            kind => break kind,
        }
    };
    let mut metadata = Metadata::default();
    let into = &mut metadata;
    if !matches!(kind, Kind::Wav | Kind::Aiff) {
        (tags.drain(..)).for_each(|tag| id3::read(&tag.body, into));
    }
    if matches!(kind, Kind::Flac | Kind::Mpeg) {
        read_trailing_tags(&mut input, into, notes)?;
    }
    let source = match kind {
        Kind::Wav => wav::open(input, tags, into, notes),
        Kind::Aiff => aiff::open(input, tags, into, notes),
        Kind::Caf => caf::open(input, into, notes),
        Kind::Flac => flac::open(input, into, notes),
        Kind::Ogg => packets::open_ogg(input, into, notes),
        Kind::Mp4 => packets::open_mp4(input, into, notes),
        Kind::Mpeg => packets::open_mpeg(input, into, notes),
        Kind::Unread(what) => unread(what),
        Kind::Id3(_) => unknown_format(),
    }?;
    metadata.limit();
    Ok((source, metadata))
}

/// Ends `input` before its ID3v1, Lyrics3 and APE tags, which could be mistaken for audio.
fn read_trailing_tags(input: &mut Input, into: &mut Metadata, notes: &mut Notes) -> Result<()> {
    let start = input.position();
    for _each_kind in 0..3 {
        let Some(end) = input.end() else {
            return Ok(());
        };
        let tail = input.seek(end.saturating_sub(id3::V1_BYTES as u64).max(start));
        let tail = tail.peek(id3::V1_BYTES)?;
        let size = if let Some(footer) = tail.last_chunk::<32>()
            && footer.starts_with(b"APETAGEX")
        {
            notes.dropped("APE tags");
            let header = if footer[23] & 0x80 == 0 { 0 } else { 32 };
            header + fields::get_u32(footer, 12, fields::Order::Little).map_or(0, u64::from)
        } else if let Some(before) = tail.strip_suffix(b"LYRICS200") {
            notes.dropped("Lyrics3 tags");
            let digits = str::from_utf8(&before[before.len().saturating_sub(6)..]);
            digits
                .unwrap_or_default()
                .parse::<u32>()
                .map_or(0, u64::from)
                + 15
        } else {
            id3::read_v1(tail, into).map_or(0, |()| id3::V1_BYTES as u64)
        };
        // A size that takes in the whole file is damaged.
        input.end_at(end.checked_sub(size).filter(|&n| n > start).unwrap_or(end));
    }
    input.seek(start);
    Ok(())
}

pub fn over_budget(what: &str) -> String {
    format!("{what} (over {} MB of metadata)", BUDGET_BYTES >> 20)
}

/// Runs another crate's code, which a damaged file can make panic.
fn guarded<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok().flatten()
}

fn unknown_format<T>() -> Result<T> {
    bail!("it is not a WAV, AIFF, FLAC, MP3, M4A, Ogg or other known audio file")
}

fn unread<T>(what: &str) -> Result<T> {
    bail!("it is {what}, which cannot be read")
}

fn truncated_header() -> anyhow::Error {
    anyhow::anyhow!("it is truncated: it ends inside its header")
}

/// How the number of frames that an input has compares with the number in its header.
struct Length {
    found: u64,
    stated: u64,
    rate_hz: u32,
}

impl Length {
    /// A stream that `ends_on_a_frame` of its codec was most likely cut on purpose.
    fn report(self, ends_on_a_frame: bool, notes: &mut Notes) -> Result<()> {
        let Self { found, stated, .. } = self;
        let share = format!("it has {found} of the {stated} frames in its header");
        if found > stated {
            notes.alert(format!(
                "its header states {stated} frames, but it has {found}; read them all"
            ));
        } else if found < stated && ends_on_a_frame {
            notes.alert(format!("it ends early: {share}"));
        } else if found < stated {
            let seconds = (stated - found) as f64 / f64::from(self.rate_hz);
            notes.lost(Some(seconds), format!("it is truncated: {share}"))?;
        }
        Ok(())
    }
}
