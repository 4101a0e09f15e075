//! How the chunks of WAV, AIFF, Wave64 and CAF are told apart, and told from audio.

use std::io;

use super::fields::{Fields, Order};
use crate::input::Input;
use crate::metadata::{Id, id3, id3_frames};

/// Names that are taken for a chunk's wherever they stand.
pub const WELL_KNOWN: [&Id; 26] = [
    b"fmt ", b"data", b"fact", b"LIST", b"JUNK", b"bext", b"iXML", b"cue ", b"smpl", b"inst",
    b"acid", b"id3 ", b"ID3 ", b"_PMX", b"RIFF", b"FORM", b"COMM", b"SSND", b"MARK", b"INST",
    b"APPL", b"pakt", b"RIFX", b"RF64", b"riff", b"caff",
];
/// How much of a file's end is searched for chunks, where the audio's size is of no use.
const TAIL_BYTES: u64 = 1 << 20;
/// Up to so many zeros after the stated end of a file fill its last disk sector.
const FILLER_BYTES: u64 = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Framing {
    Riff,
    /// AIFF and RIFX.
    Iff,
    Wave64,
    Caf,
}

impl Framing {
    pub fn order(self) -> Order {
        match self {
            Self::Riff | Self::Wave64 => Order::Little,
            Self::Iff | Self::Caf => Order::Big,
        }
    }

    pub fn header_bytes(self) -> usize {
        match self {
            Self::Riff | Self::Iff => 8,
            Self::Wave64 => 24,
            Self::Caf => 12,
        }
    }

    /// The bytes that should follow a body of this size. Some programs leave them out.
    pub fn padding(self, size: u64) -> u64 {
        match self {
            Self::Riff | Self::Iff => size % 2,
            Self::Wave64 => size.wrapping_neg() % 8,
            Self::Caf => 0,
        }
    }

    /// The name of a chunk and the size of its body, if `bytes` could start with one.
    pub fn header(self, bytes: &[u8]) -> Option<(Id, u64)> {
        let mut fields = Fields::new(bytes, self.order());
        let id: Id = fields.array()?;
        let mut named = id.iter().all(|byte| (b' '..=b'~').contains(byte));
        let size = match self {
            Self::Riff | Self::Iff => fields.u32()?.into(),
            Self::Caf => fields.u64()?,
            Self::Wave64 => {
                // Its names are GUIDs, of which Sony's all end alike.
                named |= fields.bytes(12)?.ends_with(b"\xc0\x4f\x8e\xdb\x8a");
                fields.u64()?.saturating_sub(24)
            }
        };
        named.then_some((id, size.min(1 << 62)))
    }
}

/// What is known of a file's structure.
#[derive(Clone, Copy)]
pub struct Outline {
    pub framing: Framing,
    /// Where the file ends according to its header.
    pub stated_end: u64,
}

impl Outline {
    /// The bytes of audio after an audio chunk of `size` bytes that ends at `at`, which a recorder
    /// wrote after it last updated the header. Not for a pipe.
    pub fn surplus(self, input: &Input, at: u64, size: u64) -> io::Result<u64> {
        let (input, end) = (&mut input.clone(), input.end().unwrap_or(0));
        let padded = at + self.framing.padding(size);
        if self.is_metadata(input, padded)? || self.is_metadata(input, at)? {
            return Ok(0);
        }
        let bytes = self.audio_end(input, at)? - at;
        let outside = padded >= self.stated_end && size > 8;
        let zeros = (input
            .seek(at)
            .peek(bytes.min(FILLER_BYTES) as usize)?
            .iter())
        .all(|&b| b == 0);
        let is_filler = match bytes {
            ..2 => outside || zeros,
            2..8 => zeros,
            8..=FILLER_BYTES => outside && zeros,
            _ => false,
        };
        Ok(if is_filler { 0 } else { bytes.min(end - at) })
    }

    /// Where audio from `at` on ends: with the file, or where the last chunks and tags start.
    pub fn audio_end(self, input: &mut Input, at: u64) -> io::Result<u64> {
        let from = at.max(input.end().unwrap_or(0).saturating_sub(TAIL_BYTES));
        let mut tail = input.seek(from).peek(TAIL_BYTES as usize)?;
        if let Some((before, tag)) = tail.split_last_chunk::<{ id3::V1_BYTES }>()
            && tag.starts_with(b"TAG")
        {
            tail = before;
        }
        let audio_bytes = (0..tail.len()).find(|&n| self.chunks_fill(&tail[n..]).is_some());
        Ok(from + audio_bytes.unwrap_or(tail.len()) as u64)
    }

    /// Whether `bytes` are chunks from first to last.
    fn chunks_fill(self, mut bytes: &[u8]) -> Option<()> {
        for _ in 0..64 {
            let (id, size) = self.framing.header(bytes).filter(|header| header.1 > 0)?;
            // In quiet audio small sizes are common.
            (size >= 16 || WELL_KNOWN.contains(&&id)).then_some(())?;
            bytes = bytes.get(self.framing.header_bytes() + usize::try_from(size).ok()?..)?;
            if self.framing.header(bytes).is_none() {
                bytes = bytes
                    .get(self.framing.padding(size) as usize..)
                    .unwrap_or(bytes);
            }
            if bytes.is_empty() {
                return Some(());
            }
        }
        None
    }

    /// Whether what is at `at` is a chunk, a tag or the end. Audio can look like one chunk header
    /// by chance, so an unknown chunk must also end where something else starts.
    fn is_metadata(self, input: &mut Input, at: u64) -> io::Result<bool> {
        let (end, header_bytes) = (input.end().unwrap_or(0), self.framing.header_bytes());
        let start = input.seek(at).peek(32)?;
        if at >= end || is_tag(start, end - at) {
            return Ok(true);
        }
        let Some((id, size)) = self.framing.header(start) else {
            return Ok(false);
        };
        let body_end = at + header_bytes as u64 + size;
        for next in [body_end + self.framing.padding(size), body_end] {
            let left = end.checked_sub(next);
            let after = input.seek(next).peek(32)?;
            let chunk_follows =
                (self.framing.header(after).zip(left)).is_some_and(|(h, n)| h.1 < n);
            let end_follows = left.is_some_and(|left| left < 8 || is_tag(after, left));
            if WELL_KNOWN.contains(&&id) || next == self.stated_end || chunk_follows || end_follows
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether `start`, with so many bytes `left` in the file, is a tag of the kind that MP3 has.
pub fn is_tag(start: &[u8], left: u64) -> bool {
    (start.starts_with(b"TAG") && left == id3::V1_BYTES as u64)
        || start.starts_with(b"APETAGEX")
        || id3_frames::tag_bytes(start).is_some_and(|size| size <= left)
}
