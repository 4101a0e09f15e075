//! An ID3v2 tag as a list of undecoded frames, so that a damaged, oversized or outdated frame
//! costs no other. The `id3` crate decodes them one at a time.

use std::io::{self, Cursor};

use id3::{Tag, TagLike, Version};

use super::MAX_ITEMS;
use crate::input::Input;
use crate::notes::Notes;

pub const HEADER_BYTES: usize = 10;
const UNSYNCHRONISED: u8 = 0x80;
const EXTENDED_HEADER: u8 = 0x40;
const FOOTER: u8 = 0x10;
/// What is kept of a tag that is too large to keep whole.
const SMALL_FRAME_BYTES: u64 = 1 << 20;

/// The whole size of the tag that `bytes` starts with.
pub fn tag_bytes(bytes: &[u8]) -> Option<u64> {
    let &[b'I', b'D', b'3', 2..=4, 0..=0xfe, flags, ref size @ ..] = bytes.get(..HEADER_BYTES)?
    else {
        return None;
    };
    Some(number(size, 7) + if flags & FOOTER == 0 { 10 } else { 20 })
}

/// Reads a tag of `size` bytes. If that is over `budget`, it leaves out the large frames.
pub fn take(input: &mut Input, size: u64, budget: u64, notes: &mut Notes) -> io::Result<Vec<u8>> {
    if size <= budget {
        return input.read_up_to(size);
    }
    let end = input.position() + size;
    let start = input.peek(HEADER_BYTES)?;
    let plain = tag_bytes(start).is_some() && start[5] == 0;
    let mut tag = RawTag::new(if plain { start[3] } else { 4 });
    let mut room = budget.saturating_sub(HEADER_BYTES as u64 + 1);
    input.skip(size.min(HEADER_BYTES as u64))?;
    while plain
        && tag.frames.len() < MAX_ITEMS
        && let Some(bytes) = tag.frame_bytes(input.peek(HEADER_BYTES)?, tag.size_bits())
        && input.position() + bytes <= end
    {
        if bytes <= room.min(SMALL_FRAME_BYTES) {
            room -= bytes;
            tag.frames.push(input.read_up_to(bytes)?);
        } else {
            input.skip(bytes)?;
        }
    }
    input.skip(end - input.position())?;
    notes.dropped(crate::formats::over_budget("large ID3 frames"));
    Ok(tag.to_bytes())
}

/// A big-endian number with so many bits in each byte.
fn number(bytes: &[u8], bits: u32) -> u64 {
    let digits = bytes.iter().map(|&byte| u64::from(byte) % (1 << bits));
    digits.fold(0, |number, digit| number << bits | digit)
}

fn seven_bit_size(size: usize) -> [u8; 4] {
    [21, 14, 7, 0].map(|shift| (size >> shift) as u8 & 0x7f)
}

pub struct RawTag {
    /// The 3 of ID3v2.3.
    version: u8,
    /// Each with its header.
    pub frames: Vec<Vec<u8>>,
    /// Whether something that is not padding follows the frames.
    pub damaged: bool,
}

impl RawTag {
    pub fn new(version: u8) -> Self {
        Self {
            version,
            frames: Vec::new(),
            damaged: false,
        }
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        tag_bytes(bytes)?;
        let (header, body) = bytes.split_at(HEADER_BYTES);
        let (mut tag, flags) = (Self::new(header[3]), header[5]);
        let mut rest = &body[..body.len().min(number(&header[6..], 7) as usize)];
        let restored: Vec<u8>;
        if flags & UNSYNCHRONISED != 0 && tag.version < 4 {
            let kept = (0..rest.len()).filter(|&n| n == 0 || rest[n - 1..=n] != [0xff, 0]);
            restored = kept.map(|n| rest[n]).collect();
            rest = &restored;
        }
        // Some programs set this flag and write no such header.
        if flags & EXTENDED_HEADER != 0 && tag.frame_bytes(rest, 8).is_none() {
            let size = number(rest.get(..4)?, 7) + if tag.version == 3 { 4 } else { 0 };
            rest = rest.get(size as usize..)?;
        }
        while tag.frames.len() < MAX_ITEMS {
            // iTunes wrote ID3v2.4 with the eight-bit sizes of ID3v2.3.
            let sizes = [tag.size_bits(), 8].map(|bits| tag.frame_bytes(rest, bits));
            let mut splits =
                (sizes.iter()).filter_map(|&size| rest.split_at_checked(size? as usize));
            let is_end = |next: &[u8]| next.iter().take(64).all(|&byte| byte == 0);
            let fits = |next: &[u8]| is_end(next) || tag.frame_bytes(next, 8).is_some();
            let best = splits.clone().find(|split| fits(split.1));
            let Some((frame, next)) = best.or(splits.next()) else {
                break;
            };
            let mut frame = frame.to_vec();
            if tag.version == 4 {
                let size = seven_bit_size(frame.len() - HEADER_BYTES);
                frame[4..8].copy_from_slice(&size);
                frame[9] |= if flags & UNSYNCHRONISED == 0 { 0 } else { 2 };
            }
            tag.frames.push(frame);
            rest = next;
        }
        tag.damaged = rest.iter().any(|&byte| byte != 0);
        Some(tag)
    }

    fn size_bits(&self) -> u32 {
        if self.version == 4 { 7 } else { 8 }
    }

    /// The bytes in a frame's name, which its size has too, and in its whole header.
    fn widths(&self) -> (usize, usize) {
        if self.version == 2 { (3, 6) } else { (4, 10) }
    }

    fn frame_bytes(&self, start: &[u8], size_bits: u32) -> Option<u64> {
        let (width, header_bytes) = self.widths();
        let (id, size) = start.get(..header_bytes)?[..2 * width].split_at(width);
        let legal = |c: &u8| matches!(c, b'A'..=b'Z' | b'0'..=b'9' | b' ');
        (id.iter().all(legal)).then(|| header_bytes as u64 + number(size, size_bits))
    }

    pub fn id<'a>(&self, frame: &'a [u8]) -> &'a str {
        str::from_utf8(&frame[..self.widths().0]).unwrap_or_default()
    }

    /// The text of a frame that claims to be in Latin-1. For a picture it is empty.
    pub fn latin1_text<'a>(&self, frame: &'a [u8]) -> Option<&'a [u8]> {
        let text = frame[self.widths().1..].strip_prefix(&[0])?;
        match self.id(frame) {
            _ if self.version > 2 && frame[9] != 0 => None,
            "COMM" | "COM" | "USLT" | "ULT" => text.get(3..),
            "APIC" | "PIC" => Some(&[]),
            id => id.starts_with('T').then_some(text),
        }
    }

    /// A tag with only this frame.
    pub fn decode(&self, frame: &[u8]) -> Option<Tag> {
        let mut alone = Self::new(self.version);
        let mut frame = frame.to_vec();
        // In the older versions the crate takes every slash for a separator, as in "AC/DC".
        if self.version == 3 && frame[0] == b'T' && frame[9] == 0 {
            let size = seven_bit_size(frame.len() - HEADER_BYTES);
            frame[4..8].copy_from_slice(&size);
            alone.version = 4;
        }
        alone.frames.push(frame);
        let (version, bytes) = (alone.version, alone.to_bytes());
        drop(alone);
        let mut tag = Tag::read_from2(Cursor::new(bytes)).ok()?;
        let first = tag.frames().next()?;
        if let Some(text) = first.content().text().filter(|_| version < 4) {
            let mended = id3::Frame::text(first.id(), text.replace('\0', "/"));
            tag.add_frame(mended);
        }
        Some(tag)
    }

    pub fn encode(&self, frame: id3::Frame) -> Option<Vec<u8>> {
        let versions = [Version::Id3v22, Version::Id3v23, Version::Id3v24];
        let (mut tag, mut bytes) = (Tag::new(), Vec::new());
        tag.add_frame(frame);
        (tag.write_to(&mut bytes, versions[usize::from(self.version) - 2])).ok()?;
        Some(bytes.split_off(HEADER_BYTES))
    }

    /// Padded to an even size.
    pub fn to_bytes(&self) -> Vec<u8> {
        let size = self.frames.iter().map(Vec::len).sum::<usize>();
        let size = size.next_multiple_of(2);
        let mut bytes = Vec::with_capacity(HEADER_BYTES + size);
        bytes.extend(b"ID3".iter().chain(&[self.version, 0, 0]));
        bytes.extend(seven_bit_size(size));
        self.frames.iter().for_each(|frame| bytes.extend(frame));
        bytes.resize(HEADER_BYTES + size, 0);
        bytes
    }
}
