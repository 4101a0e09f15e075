//! MP4, M4A and QuickTime movies (ISO/IEC 14496-12).
//!
//! Symphonia reads their packets and tags. The boxes that it does not pass on are read here: the
//! edit list, which states the encoder's delay, and what shows whether a track was read whole.

use std::io;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_OPUS};
use symphonia::core::formats::{FormatReader, Track};
use symphonia::core::io::ReadBytes;
use symphonia::default::formats::IsoMp4Reader;

use super::codec::{Codec, OpusHeader};
use super::container::{audio_params, note_other_tracks, read_tags};
use super::mp4_track::{Fragments, TrackPackets, media_source};
use super::trim::MAX_PADDING;
use super::{Stream, Trim};
use crate::formats::fields::{Fields, Order, get_u32};
use crate::formats::{SECOND_PART, Source, guarded, unread};
use crate::input::Input;
use crate::metadata::tags::{Tags, from_mp4};
use crate::metadata::{BUDGET_BYTES, Id, Metadata};
use crate::notes::Notes;

/// The most boxes of one name that are looked at.
const MAX_BOXES: usize = 4096;
/// The most that is read of a box.
const BOX_BYTES: u64 = 1024;
/// The box within a tag, with its type and language but no value.
const EMPTY_TAG_BYTES: u64 = 16;

/// Where the body of a box lies in the file.
type Body = Range<u64>;

/// The name of the box at `at`, and where it says that its body is.
fn box_at(input: &mut Input, at: u64) -> io::Result<Option<(Id, Body)>> {
    let end = input.end().unwrap_or(0);
    let mut fields = Fields::new(input.seek(at).peek(16)?, Order::Big);
    let (header_bytes, size, id) = match (fields.u32(), fields.array::<4>()) {
        (Some(0), Some(id)) => (8, end - at, id),
        (Some(1), Some(id)) => (16, fields.u64().unwrap_or(0).min(1 << 62), id),
        (Some(size), Some(id)) => (8, size.into(), id),
        _ => return Ok(None),
    };
    Ok((size >= header_bytes).then_some((id, at + header_bytes..at + size)))
}

/// The boxes of this name within `parent`, cut to fit it.
fn children(input: &mut Input, parent: Body, name: &str) -> io::Result<Vec<Body>> {
    let (mut at, mut found) = (parent.start, Vec::new());
    while found.len() < MAX_BOXES
        && let Some((id, body)) = box_at(input, at)?.filter(|it| it.1.start <= parent.end)
    {
        at = body.end;
        found.extend((id == name.as_bytes()).then_some(body.start..at.min(parent.end)));
    }
    Ok(found)
}

/// Where the last box ends. Symphonia gives up on a file that ends anywhere else, as one does that
/// is truncated or has a tag added.
fn stated_end(input: &mut Input, file: Body) -> io::Result<u64> {
    let mut at = file.start;
    let is_box = |(id, body): &(Id, Body)| body.end <= file.end || id == b"mdat" || id == b"moov";
    while let Some((_, body)) = box_at(input, at)?.filter(is_box) {
        at = body.end;
    }
    Ok(at)
}

/// The first box at this path within `parent`. It is empty if there is none.
fn find_box(input: &mut Input, mut parent: Body, path: &str) -> io::Result<Body> {
    for name in path.split('/') {
        match children(input, parent, name)?.into_iter().next() {
            Some(child) => parent = child,
            None => return Ok(0..0),
        }
    }
    Ok(parent)
}

/// The start of that box.
fn read_box(input: &mut Input, parent: Body, path: &str) -> io::Result<Vec<u8>> {
    let body = find_box(input, parent, path)?;
    (input.seek(body.start)).read_up_to((body.end - body.start).min(BOX_BYTES))
}

/// Whether the list of tags has one that is not among `tags`. Symphonia skips what it does not know.
fn has_other_tags(input: &mut Input, movie: Body, tags: &Tags) -> io::Result<bool> {
    let meta = find_box(input, movie, "udta/meta")?;
    let mut list = find_box(input, meta.start + 4..meta.end, "ilst")?;
    while let Some((id, body)) = box_at(input, list.start)?.filter(|it| it.1.end <= list.end) {
        let key = String::from_iter(id.map(char::from));
        let is_empty = body.end - body.start <= EMPTY_TAG_BYTES;
        let is_read =
            matches!(&id, b"----" | b"covr" | b"gnre") || tags.get(from_mp4(&key)).is_some();
        if !is_empty && !is_read {
            return Ok(true);
        }
        list.start = body.end;
    }
    Ok(false)
}

/// The field that follows the two dates of `mvhd`, `tkhd` and `mdhd`.
fn after_dates(body: &[u8]) -> Option<u32> {
    get_u32(body, if *body.first()? == 0 { 12 } else { 20 }, Order::Big)
}

/// A part of a track that is to be played.
struct Edit {
    /// In the movie's time scale.
    duration: u64,
    /// In the track's time scale.
    start: u64,
}

fn edits(list: &[u8]) -> Vec<Edit> {
    let mut fields = Fields::new(list.get(8..).unwrap_or_default(), Order::Big);
    let entries = std::iter::from_fn(|| {
        let (duration, start) = match list.first()? {
            0 => (fields.u32()?.into(), (fields.u32()? as i32).into()),
            _ => (fields.u64()?, fields.u64()? as i64),
        };
        fields.u32().map(|_speed| (duration, start))
    });
    // A negative start stands for a wait, which only places the track among the others.
    let edit = |(duration, start): (u64, i64)| {
        let start = start.try_into().ok()?;
        Some(Edit { duration, start })
    };
    entries.filter_map(edit).collect()
}

/// What the boxes of an audio track say.
struct AudioTrack {
    id: Option<u32>,
    /// The body of `stsd`.
    description: Vec<u8>,
    /// Where the later of the tables of its packets' sizes and places ends, if it has both.
    tables_end: Option<u64>,
    ticks_a_second: u32,
    edits: Vec<Edit>,
    packets: u64,
}

impl AudioTrack {
    fn read(input: &mut Input, track: Body) -> io::Result<Option<Self>> {
        let tables = find_box(input, track.clone(), "mdia/minf/stbl")?;
        let mut end = |name| find_box(input, tables.clone(), name).map(|body| body.end);
        let ends = [end("stsz")?, end("stco")?.max(end("co64")?)];
        let mut read = |path| read_box(input, track.clone(), path);
        if read("mdia/hdlr")?.get(8..12) != Some(b"soun") {
            return Ok(None);
        }
        let (description, sizes) = (read("mdia/minf/stbl/stsd")?, read("mdia/minf/stbl/stsz")?);
        Ok(Some(Self {
            id: after_dates(&read("tkhd")?),
            description,
            tables_end: (!ends.contains(&0)).then(|| ends[0].max(ends[1])),
            ticks_a_second: after_dates(&read("mdia/mdhd")?).unwrap_or(0),
            edits: edits(&read("edts/elst")?),
            packets: get_u32(&sizes, 8, Order::Big).unwrap_or(0).into(),
        }))
    }

    /// Its name, unless it is one that may be decoded.
    fn foreign_encoding(&self) -> Option<String> {
        let name = match self.description.get(12..16).unwrap_or_default() {
            b"mp4a" | b"alac" | b"Opus" | b"fLaC" | b".mp3" => return None,
            b"ac-3" | b"ec-3" | b"ac-4" => "Dolby Digital",
            b"samr" | b"sawb" => "AMR",
            b"drms" | b"enca" | b"aavd" => "copy-protected",
            b"sowt" | b"twos" | b"lpcm" | b"ipcm" | b"in24" | b"in32" | b"fl32" => "PCM",
            other => &format!("\"{}\"", other.escape_ascii()),
        };
        Some(format!("MP4 with {name} audio"))
    }

    /// QuickTime wraps the header of ALAC in a box that Symphonia does not look into.
    fn wrapped_alac(&self) -> Option<AudioCodecParameters> {
        let is_header = |start: &[u8]| start == b"\0\0\0\x24alac";
        let at = self.description.windows(8).position(is_header)?;
        Some(AudioCodecParameters {
            codec: CODEC_ID_ALAC,
            extra_data: Some(self.description.get(at + 12..at + 36)?.into()),
            ..Default::default()
        })
    }

    fn trim(&self, track: &Track, movie_ticks: u32, rate_hz: u32, notes: &mut Notes) -> Trim {
        let frames = |ticks: u64, a_second: u32| {
            (ticks as f64 * f64::from(rate_hz) / f64::from(a_second.max(1))).round() as u64
        };
        let total = track
            .duration
            .map(|ticks| frames(ticks.get(), self.ticks_a_second));
        let mut trim = Trim {
            length: total.filter(|&total| total > 0),
            slack: MAX_PADDING / 2,
            ..Trim::default()
        };
        let [edit] = &self.edits[..] else {
            if self.edits.len() > 1 {
                notes.alert("ignored its list of edits, and read all its audio");
            }
            return trim;
        };
        trim.delay = frames(edit.start, self.ticks_a_second);
        if trim.delay > MAX_PADDING {
            let frames = trim.delay;
            notes.alert(format!("left out {frames} frames that its edit list skips"));
        }
        trim.length = trim.length.map(|total| total.saturating_sub(trim.delay));
        // The movie's ticks are often whole milliseconds, and then the track's total is finer.
        let (edited, tick) = (frames(edit.duration, movie_ticks), frames(1, movie_ticks));
        let is_shorter = |length: u64| length.saturating_sub(edited) >= tick.max(1);
        if edited > 0 && trim.length.is_none_or(is_shorter) {
            trim.length = Some(edited);
        }
        trim
    }
}

pub fn open(mut input: Input, into: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    input.make_seekable()?;
    let file = input.position()..input.end().unwrap_or(0);
    let boxes = &mut input.clone();
    let movie = children(boxes, file.clone(), "moov")?.into_iter().next();
    let movie = movie.context("it is truncated or unfinished: it has no index (moov)")?;
    let (tracks, mut audio) = (children(boxes, movie.clone(), "trak")?, Vec::new());
    for track in &tracks {
        audio.extend(AudioTrack::read(boxes, track.clone())?);
    }
    ensure!(!audio.is_empty(), "it is an MP4 file without audio");
    note_other_tracks(audio.len(), tracks.len(), notes);
    let has_chapters = !read_box(boxes, movie.clone(), "udta/chpl")?.is_empty();
    notes.dropped_if(has_chapters, "chapters");
    let known = audio.iter().find(|it| it.foreign_encoding().is_none());
    let audio = known.unwrap_or(&audio[0]);
    if let Some(what) = audio.foreign_encoding() {
        return unread(&what);
    }

    // An index that comes last has tags at its end, and the audio does not need those.
    let end = stated_end(boxes, file.clone())?;
    let lacks_tags = movie.end == file.end
        && (file.end + 1..file.end + BUDGET_BYTES).contains(&end)
        && audio.tables_end.is_some_and(|end| end < file.end);
    let mut source = media_source(input, end, if lacks_tags { file.end..end } else { 0..0 });
    // The reader expects to be where a search for "ftyp" would have left it.
    source.ignore_bytes(4)?;
    let format = guarded(|| IsoMp4Reader::try_new(source, Default::default()).ok());
    let mut format = format.context("it is truncated or damaged: its index cannot be read")?;
    read_tags(&mut format, into, notes);
    let has_others = has_other_tags(boxes, movie.clone(), &into.tags)?;
    notes.dropped_if(has_others, "tags of unknown kinds");
    if lacks_tags {
        notes.alert("it is truncated within its index, which costs its tags but no audio");
        into.tags.0.retain(|tag| tag.0 == "iTunSMPB");
        into.pictures.clear();
    }
    let track = format.tracks().iter().find(|it| Some(it.id) == audio.id);
    let track = track
        .context("it is damaged: its index cannot be read")?
        .clone();
    let codecs = symphonia::default::get_codecs();
    let params = audio_params(&track).filter(|params| {
        matches!(params.codec, CODEC_ID_OPUS | CODEC_ID_FLAC)
            || codecs.get_audio_decoder(params.codec).is_some()
    });
    let Some(mut params) = params.cloned().or_else(|| audio.wrapped_alac()) else {
        return unread("MP4 with an unusual kind of audio");
    };
    let mut packets = TrackPackets::new(Box::new(format), track.id, &mut params)?;
    packets.packets_left = audio.packets;
    if tracks.len() == 1 {
        let data = children(boxes, file.clone(), "mdat")?;
        packets.bytes_left = data.iter().map(|body| body.end - body.start).sum();
    }

    let movie_ticks = after_dates(&read_box(boxes, movie.clone(), "mvhd")?).unwrap_or(0);
    let rate_hz = Codec::new(&params)?.spec.rate_hz;
    let mut trim = audio.trim(&track, movie_ticks, rate_hz, notes);
    let tagged = into.tags.take_itunes_trim().and_then(Trim::of_itunes);
    if !find_box(boxes, movie, "mvex")?.is_empty() {
        let has_edit = matches!(&audio.edits[..], [edit] if edit.duration > 0);
        packets.fragments = Some(Fragments {
            frames_a_tick: f64::from(rate_hz) / f64::from(audio.ticks_a_second.max(1)),
            ticks: 0,
            is_edited: has_edit || tagged.is_some(),
        });
    } else if children(boxes, file, "ftyp")?.len() > 1 {
        notes.lost(None, SECOND_PART)?;
    }
    if let (0, Some(tagged)) = (trim.delay, tagged) {
        trim = tagged;
    } else if let (0, Some(header)) = (trim.delay, OpusHeader::of(&params)) {
        trim.delay = header.delay.into();
        trim.length = trim.length.map(|total| total.saturating_sub(trim.delay));
    }
    super::start(packets, Stream { params, trim }, into)
}
