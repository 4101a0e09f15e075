//! Tells a file's format from its content.

use anyhow::{Result, ensure};

use super::packets::mpeg_header;
use super::unknown_format;
use crate::input::Input;
use crate::metadata::id3_frames::tag_bytes;
use crate::notes::{Notes, count};

/// How far into a file MP3 frames may start. Any file seems to have some if searched for long.
const SEARCH_BYTES: u64 = 8192;
/// How much junk may follow an ID3 tag, zeros aside. A wrong tag size can leave a picture there.
const SEARCH_BYTES_AFTER_TAG: u64 = 16 << 20;

#[derive(Clone, Copy)]
pub enum Kind {
    Wav,
    Aiff,
    Caf,
    Flac,
    Ogg,
    Mp4,
    /// Bare frames of MP3, its forerunners, or AAC.
    Mpeg,
    /// A tag of this size, which any format may follow.
    Id3(u64),
    Unread(&'static str),
}

/// The formats that are only named: an offset, the bytes there, and what that makes the file.
const UNREAD: &[(usize, &[u8], &str)] = &[
    (0, b"\x1a\x45\xdf\xa3", "a Matroska or WebM file"),
    (0, b"\x30\x26\xb2\x75", "a Windows Media (WMA) file"),
    (0, b"wvpk", "a WavPack file"),
    (0, b"MAC ", "a Monkey's Audio (APE) file"),
    (0, b"TTA1", "a True Audio (TTA) file"),
    (0, b"tBaK", "a TAK file"),
    (0, b"ajkg", "a Shorten file"),
    (0, b"MPCK", "a Musepack file"),
    (0, b"MP+", "a Musepack file"),
    (0, b"DSD ", "a DSD (DSF) file"),
    (0, b"FRM8", "a DSD (DSDIFF) file"),
    (0, b".snd", "a Sun or NeXT (AU) file"),
    (0, b"dns.", "a Sun or NeXT (AU) file"),
    (0, b"Creative Voice", "a Creative Voice (VOC) file"),
    (0, b"NIST_1A", "a NIST SPHERE file"),
    (0, b"#!AMR", "an AMR file"),
    (0, b".RMF", "a RealMedia file"),
    (0, b"FLV\x01", "a Flash Video file"),
    (0, b"\0\0\x01\xba", "an MPEG video file"),
    (0, b"\x0b\x77", "a Dolby Digital (AC-3) file"),
    (0, b"\x7f\xfe\x80\x01", "a DTS file"),
    (0, b"ADIF", "an AAC (ADIF) file"),
    (0, b"MThd", "a MIDI file"),
    (0, b"PK\x03\x04", "a ZIP archive"),
    (4, b"moov", "an old QuickTime movie"),
    (4, b"mdat", "an old QuickTime movie"),
    (4, b"free", "an old QuickTime movie"),
    (4, b"styp", "a fragment of an MP4 stream"),
    (4, b"moof", "a fragment of an MP4 stream"),
    (4, b"wide", "an old QuickTime movie"),
    (8, b"AVI ", "an AVI file"),
    (8, b"sfbk", "a SoundFont"),
    (8, b"XWMA", "an xWMA file"),
    (8, b"8SVX", "an Amiga (8SVX) file"),
];

/// Whether the first 16 bytes of a file mark it as one that holds only audio.
pub fn is_audio(start: &[u8]) -> bool {
    by_signature(start).is_some_and(|kind| !matches!(kind, Kind::Mp4))
}

/// The signatures that are too long to turn up in junk.
fn by_signature(start: &[u8]) -> Option<Kind> {
    let form = start.get(8..12);
    match (start.get(..4)?, form) {
        (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", Some(b"WAVE") | None) => Some(Kind::Wav),
        (b"riff", Some([0xa5, 0xd6, 0x28, 0xdb])) => Some(Kind::Wav),
        (b"FORM", Some(b"AIFF" | b"AIFC") | None) => Some(Kind::Aiff),
        (b"caff", Some(b"desc")) => Some(Kind::Caf),
        (b"fLaC", _) => Some(Kind::Flac),
        (b"OggS", _) => Some(Kind::Ogg),
        _ if start.get(4..8) == Some(b"ftyp") => Some(Kind::Mp4),
        _ => (tag_bytes(start).filter(|_| start[6..10].is_ascii())).map(Kind::Id3),
    }
}

fn by_name_only(start: &[u8]) -> Option<Kind> {
    let has = |at: usize, bytes: &[u8]| start.get(at..).is_some_and(|s| s.starts_with(bytes));
    let what = match UNREAD.iter().find(|row| has(row.0, row.1)) {
        Some(row) => row.2,
        None if (0..4).all(|n| has(188 * n, b"G")) => "an MPEG transport stream",
        None if mpeg_header::is_free_format(start) => "free-format MP3",
        None => return None,
    };
    Some(Kind::Unread(what))
}

/// Leaves `input` where the format starts.
pub fn find(input: &mut Input, after_tag: bool, notes: &mut Notes) -> Result<Kind> {
    let start = input.peek(4096)?;
    let sloppy_tag = || tag_bytes(start).map(Kind::Id3);
    if let Some(kind) = by_signature(start).or(sloppy_tag()).or(by_name_only(start)) {
        return Ok(kind);
    }
    let (mut skipped, mut junk) = (0, 0);
    while (after_tag && junk < SEARCH_BYTES_AFTER_TAG) || skipped < SEARCH_BYTES {
        let ahead = input.peek(mpeg_header::RUN_BYTES)?;
        let Some(&byte) = ahead.first() else {
            break;
        };
        let by_frames = || mpeg_header::starts_run(ahead).then_some(Kind::Mpeg);
        if let Some(kind) = (after_tag.then(|| by_signature(ahead)).flatten()).or_else(by_frames) {
            if junk > 0 {
                let bytes = count(skipped, "byte");
                notes.alert(format!("skipped {bytes} before the start of its audio"));
            }
            return Ok(kind);
        }
        input.consume(1);
        skipped += 1;
        junk += u64::from(byte != 0);
    }
    ensure!(!after_tag, "it has an ID3 tag, but no known audio after it");
    unknown_format()
}
