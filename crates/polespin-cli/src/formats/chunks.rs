//! Reads the chunks of WAV, AIFF and their kin.

use anyhow::{Result, bail};

use super::fields::{Builder, Fields, Order};
use super::framing::{Framing, Outline, WELL_KNOWN, is_tag};
use super::{SECOND_PART, over_budget, truncated_header};
use crate::input::Input;
use crate::metadata::{BUDGET_BYTES, Chunk, Id, id3_frames};
use crate::notes::{Notes, count};

/// The size that we write when the length is not known.
pub const UNKNOWN_SIZE: u32 = u32::MAX;
/// What each chunk costs beside its body, so that a great many empty ones are bounded too.
pub const COST_BYTES: u64 = 256;
/// How far to look for the next chunk after a wrong size or stray bytes.
const SEARCH_BYTES: usize = 1 << 16;

/// Chunks that hold padding, or only what the writer states anew.
const IGNORED: [&Id; 7] = [
    b"JUNK", b"junk", b"PAD ", b"FLLR", b"free", b"FVER", b"ds64",
];

/// The chunk names of one format.
pub struct Dialect {
    pub format: &'static Id,
    pub audio: &'static Id,
    /// The bytes in the audio chunk before the first sample, at the least.
    pub preamble_bytes: u64,
}

/// A file whose chunks have been read, apart from the audio.
pub struct Contents {
    pub form: Id,
    pub format: Vec<u8>,
    pub chunks: Vec<Chunk>,
    pub extent: Extent,
}

/// The size of the audio chunk.
#[derive(Clone, Copy)]
pub struct Extent {
    pub outline: Outline,
    /// `None` if the header has a stand-in for it.
    pub stated: Option<u64>,
    /// What a file has. For a pipe it is what was stated, or `None` for all that comes.
    pub found: Option<u64>,
}

struct Scan<'a> {
    input: &'a mut Input,
    outline: Outline,
    chunks: Vec<Chunk>,
    budget: u64,
    after_audio: bool,
    notes: &'a mut Notes,
}

/// Adds to `chunks` what can be reached, and leaves `input` at the body of the audio chunk.
pub fn scan(
    input: &mut Input,
    framing: Framing,
    dialect: &Dialect,
    chunks: Vec<Chunk>,
    notes: &mut Notes,
) -> Result<Contents> {
    let start = input.position();
    let (form, size) = read_file_header(input, framing)?.ok_or_else(truncated_header)?;
    let stated_end = start.saturating_add(size);
    let spent: u64 = chunks.iter().map(|chunk| chunk.body.len() as u64).sum();
    let mut scan = Scan {
        input,
        outline: Outline {
            framing,
            stated_end,
        },
        chunks,
        budget: BUDGET_BYTES.saturating_sub(spent),
        after_audio: false,
        notes,
    };
    let (mut format, mut audio, mut long_size) = (None, None::<(u64, Extent)>, None);
    while let Some((id, size)) = scan.next_header()? {
        let empty = |extent: Extent| extent.found.is_some_and(|n| n <= dialect.preamble_bytes);
        if id == *dialect.audio && audio.is_none_or(|audio| empty(audio.1)) {
            let size = long_size
                .filter(|_| size == UNKNOWN_SIZE.into())
                .unwrap_or(size);
            if format.is_none() {
                scan.input.make_seekable()?;
            }
            let position = scan.input.position();
            let extent = scan.measure_audio(size, dialect.preamble_bytes)?;
            (audio, scan.after_audio) = (Some((position, extent)), true);
            match extent.found.filter(|_| scan.input.end().is_some()) {
                Some(found) => scan.input.seek(position).skip(found)?,
                None => break,
            };
            scan.skip_padding(extent.found.unwrap_or(0))?;
        } else if id == *dialect.format && format.is_none() {
            format = scan.read_essential(size)?;
        } else if id == *b"ds64" && framing == Framing::Riff {
            let body = scan.read_essential(size)?.unwrap_or_default();
            let mut fields = Fields::new(&body, Order::Little);
            let size = fields.u64().map(|size| size.saturating_add(start + 8));
            scan.outline.stated_end = size.unwrap_or(stated_end);
            long_size = fields.u64().map(|size| size.min(1 << 62));
        } else if id == *dialect.format {
            scan.read_essential(size)?;
        } else {
            scan.read_other(id, size, dialect.audio)?;
        }
    }

    let Scan { input, outline, .. } = scan;
    let ends_early = input.position() < outline.stated_end && input.peek(8)?.len() < 8;
    let (format, (position, extent)) = match (format, audio) {
        (Some(format), Some(audio)) => (format, audio),
        _ if ends_early => return Err(truncated_header()),
        (None, _) => bail!("it is damaged: it has no {}", name(dialect.format)),
        // AIFF needs no audio chunk for no audio.
        (Some(format), None) if dialect.audio == b"SSND" => {
            let (stated, found) = (Some(0), Some(0));
            let extent = Extent {
                outline,
                stated,
                found,
            };
            (format, (input.position(), extent))
        }
        (_, None) => bail!("it is damaged: it has no {}", name(dialect.audio)),
    };
    if input.end().is_some() {
        drop_rest(input, scan.notes)?;
        input.seek(position);
    }
    Ok(Contents {
        form,
        format,
        chunks: scan.chunks,
        extent,
    })
}

/// The kind of file, and its whole size.
fn read_file_header(input: &mut Input, framing: Framing) -> Result<Option<(Id, u64)>> {
    let header = input.read_up_to(match framing {
        Framing::Riff | Framing::Iff => 12,
        Framing::Wave64 => 40,
        Framing::Caf => return Ok((input.skip(8)? == 8).then_some((*b"caff", u64::MAX))),
    })?;
    let form = header
        .get(framing.header_bytes()..)
        .and_then(|rest| rest.first_chunk());
    let size = framing
        .header(&header)
        .map(|h| h.1 + framing.header_bytes() as u64);
    Ok(form.copied().zip(size))
}

/// Names the chunks that follow `size` bytes of audio from a pipe, too late to be used.
pub fn drop_trailing(
    input: &mut Input,
    outline: Outline,
    size: u64,
    notes: &mut Notes,
) -> Result<()> {
    let mut scan = Scan {
        input,
        outline,
        chunks: Vec::new(),
        budget: BUDGET_BYTES,
        after_audio: true,
        notes,
    };
    scan.skip_padding(size)?;
    while let Some((id, size)) = scan.next_header()? {
        scan.read_other(id, size, b"data")?;
    }
    for chunk in scan.chunks {
        notes.dropped(format!("{} (after the audio in a pipe)", name(&chunk.id)));
    }
    drop_rest(input, notes)
}

fn drop_rest(input: &mut Input, notes: &mut Notes) -> Result<()> {
    let left = input.end().unwrap_or(0).saturating_sub(input.position());
    let start = input.peek(SEARCH_BYTES)?;
    if is_tag(start, left) {
        notes.dropped("the ID3v1 or APE tag at its end");
    } else if start.iter().any(|&byte| byte != 0) && left >= 8 {
        let bytes = count(left, "byte");
        notes.alert(format!("left out {bytes} after its last chunk"));
    }
    Ok(())
}

impl Scan<'_> {
    /// Passes over stray bytes if a well-known chunk follows them. Takes in an ID3 tag.
    fn next_header(&mut self) -> Result<Option<(Id, u64)>> {
        let framing = self.outline.framing;
        let left = (self.input.end()).map_or(u64::MAX, |n| n.saturating_sub(self.input.position()));
        let start = self.input.peek(framing.header_bytes().max(10))?;
        if is_tag(start, left) {
            return Ok(id3_frames::tag_bytes(start).map(|size| (*b"ID3 ", size)));
        }
        if framing.header(start).is_none() {
            let ahead = self.input.peek(SEARCH_BYTES)?;
            let known = |id: &[u8]| WELL_KNOWN.iter().any(|known| *known == id);
            let reach = if self.after_audio { 8 } else { SEARCH_BYTES };
            let stray = ahead.windows(4).take(reach).position(known);
            self.input.consume(stray.unwrap_or(0));
        }
        let header = framing.header(self.input.peek(framing.header_bytes())?);
        (self.input).consume(header.map_or(0, |_| framing.header_bytes()));
        Ok(header)
    }

    fn measure_audio(&mut self, size: u64, preamble_bytes: u64) -> Result<Extent> {
        let (outline, position) = (self.outline, self.input.position());
        let fits =
            self.input.end() == Some(outline.stated_end) && position + size <= outline.stated_end;
        let stated = Some(size).filter(|&size| fits || !is_placeholder(size));
        let found = match (stated, self.input.end()) {
            (None, None) => None,
            (None, Some(_)) => Some(outline.audio_end(self.input, position)? - position),
            (Some(size), Some(end)) if position + size >= end => Some(end - position),
            (Some(size), Some(_)) => {
                Some(size + outline.surplus(self.input, position + size, size)?)
            }
            (Some(size), None) if size <= preamble_bytes => {
                let next = self.input.peek(size as usize + 4)?.get(size as usize..);
                let is_empty = WELL_KNOWN.iter().any(|id| Some(&id[..]) == next);
                is_empty.then_some(size)
            }
            (Some(size), None) => Some(size),
        };
        Ok(Extent {
            outline,
            stated,
            found,
        })
    }

    /// The start of a chunk that must be whole.
    fn read_essential(&mut self, size: u64) -> Result<Option<Vec<u8>>> {
        let size = self.true_size(size, b"data")?;
        let body = self.input.read_up_to(size.min(2048))?;
        let rest = size - body.len() as u64;
        let whole = self.input.skip(rest)? == rest;
        self.skip_padding(size)?;
        Ok(whole.then_some(body))
    }

    /// Some programs state a size that runs into the audio chunk. That shows where the chunk's
    /// stated end has no other chunk after it.
    fn true_size(&mut self, size: u64, audio: &Id) -> Result<u64> {
        let framing = self.outline.framing;
        if self.after_audio {
            return Ok(size);
        }
        let ahead = self
            .input
            .peek(size.min(SEARCH_BYTES as u64) as usize + 32)?;
        let body = &ahead[..ahead.len().min((size as usize).saturating_add(3))];
        let Some(inside) = body.windows(4).position(|id| id == audio) else {
            return Ok(size);
        };
        let header_at = |at: u64| framing.header(ahead.get(usize::try_from(at).ok()?..)?);
        let followed = header_at(size)
            .or(header_at(size + framing.padding(size)))
            .is_some();
        let stated_end = self.input.position() + size;
        let fits = size > SEARCH_BYTES as u64 && stated_end < self.input.end().unwrap_or(u64::MAX);
        Ok(if followed || fits {
            size
        } else {
            inside as u64
        })
    }

    fn read_other(&mut self, id: Id, size: u64, audio: &Id) -> Result<()> {
        let starts_part = [audio, b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"caff"];
        if starts_part.contains(&&id) && size > 8 && self.after_audio {
            self.notes.lost(None, SECOND_PART)?;
            return Ok(self.input.skip(size).map(drop)?);
        }
        let size = self.true_size(size, audio)?;
        let position = self.input.position();
        let body = if IGNORED.contains(&&id) || id == *audio {
            None
        } else if id.eq_ignore_ascii_case(b"id3 ") && self.budget > COST_BYTES {
            Some(id3_frames::take(self.input, size, self.budget, self.notes)?)
        } else if size + COST_BYTES <= self.budget {
            Some(self.input.read_up_to(size)?)
        } else {
            self.notes.dropped(over_budget(&name(&id)));
            None
        };
        self.input.skip(position + size - self.input.position())?;
        let whole = self.input.position() == position + size;
        // What is there of a list, a tag or a packet table can still be read.
        let usable = whole || [b"LIST", b"id3 ", b"ID3 ", b"pakt"].contains(&&id);
        if let Some(body) = body {
            (self.notes).dropped_if(!usable, &format!("truncated {}", name(&id)));
            self.budget = self.budget.saturating_sub(body.len() as u64 + COST_BYTES);
            let after_audio = self.after_audio;
            (self.chunks).extend(usable.then_some(Chunk {
                id,
                body,
                after_audio,
            }));
        }
        self.skip_padding(size)
    }

    /// Where the padding was left out, the next name starts at once.
    fn skip_padding(&mut self, size: u64) -> Result<()> {
        let framing = self.outline.framing;
        let ahead = self.input.peek(framing.header_bytes() + 1)?;
        let known_after = WELL_KNOWN.iter().any(|id| ahead.get(1..5) == Some(&id[..]));
        if framing.header(ahead).is_none() || known_after {
            self.input.skip(framing.padding(size))?;
        }
        Ok(())
    }
}

pub fn name(id: &[u8]) -> String {
    format!("chunk \"{}\"", id.escape_ascii())
}

/// The sizes that ffmpeg, SoX, arecord and GStreamer write to pipes, give or take a frame.
fn is_placeholder(size: u64) -> bool {
    let placeholders = [0x7f00_0000, 0x7fff_0000, 0x7fff_f000, 1 << 31, 1 << 32];
    size >= 1 << 62 || placeholders.iter().any(|&p| size.abs_diff(p) <= 512)
}

/// The chunks that come before the audio, and those after it.
pub fn lay_out(chunks: Vec<Chunk>, order: Order) -> [Vec<u8>; 2] {
    let mut sides = [Builder::new(order), Builder::new(order)];
    for chunk in chunks {
        sides[usize::from(chunk.after_audio)].raw_chunk(&chunk.id, &chunk.body);
    }
    sides.map(Builder::into_bytes)
}

/// What follows the samples. Without a size in the header, a pad byte would be read as one more.
pub fn ending(audio_bytes: Option<u64>, chunks: &[u8]) -> Vec<u8> {
    let padding = audio_bytes.map_or(0, |bytes| bytes % 2) as usize;
    [&[0][..padding], chunks].concat()
}
