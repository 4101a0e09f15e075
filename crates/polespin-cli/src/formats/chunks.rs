//! The chunk structure that WAV and AIFF share.

use anyhow::{Result, bail};

use super::fields::{Fields, Order};
use super::{over_budget, truncated_header, unknown_format};
use crate::input::Input;
use crate::metadata::BUDGET_BYTES;
use crate::notes::{Notes, count};

pub type Id = [u8; 4];

/// The size that we write when the length is not known.
pub const UNKNOWN_SIZE: u32 = u32::MAX;

/// Chunks that hold padding, or only what follows from the audio.
const IGNORED: [&Id; 8] = [
    b"JUNK", b"junk", b"PAD ", b"FLLR", b"fact", b"PEAK", b"levl", b"FVER",
];

/// The chunk names of one format.
pub struct Dialect {
    pub forms: &'static [&'static Id],
    pub format: &'static Id,
    pub audio: &'static Id,
    pub metadata: &'static [&'static Id],
}

/// A file whose chunks have been read, apart from the audio.
pub struct Contents {
    pub form: Id,
    pub format: Vec<u8>,
    pub metadata: Vec<(Id, Vec<u8>)>,
    /// The size of the audio chunk; `None` if it runs to the end of the file.
    pub audio_bytes: Option<u64>,
}

/// Reads what can be reached, and leaves `input` at the body of the audio chunk.
pub fn scan(
    input: &mut Input,
    order: Order,
    dialect: &Dialect,
    notes: &mut Notes,
) -> Result<Contents> {
    let header = input.read_up_to(12)?;
    let mut fields = Fields::new(&header, order);
    let (Some(_), Some(size), Some(form)) = (fields.u32(), fields.u32(), fields.array()) else {
        return Err(truncated_header());
    };
    if !dialect.forms.contains(&&form) {
        return unknown_format();
    }
    let start = input.position() - 4;
    let mut file_size = u64::from(size);
    let mut long_audio_size = None;
    let mut budget = BUDGET_BYTES;
    let (mut format, mut audio, mut metadata) = (None, None, Vec::new());

    while let Some((id, mut size)) = next_header(input, order)? {
        if id == *dialect.audio && audio.is_none() {
            if size == u64::from(u32::MAX) {
                size = long_audio_size.unwrap_or(size);
            }
            let streamed = is_streamed(size, start.saturating_add(file_size), input)
                || (size == 0 && is_placeholder(file_size));
            if format.is_none() && !streamed {
                input.make_seekable()?;
            }
            audio = Some((input.position(), (!streamed).then_some(size)));
            if streamed || input.end().is_none() {
                break;
            }
            skip_body(input, size)?;
            continue;
        }
        let essential = (id == *dialect.format && format.is_none()) || id == *b"ds64";
        let wanted = dialect.metadata.contains(&&id);
        // Each chunk costs a little, so that a great many empty ones are bounded too.
        let cost = size + 64;
        let whole = if essential || (wanted && cost <= budget) {
            let body = input.read_up_to(if essential { size.min(256) } else { size })?;
            let rest = size - body.len() as u64;
            let whole = input.skip(rest)? == rest;
            skip_pad(input, size)?;
            if id == *b"ds64" {
                let mut fields = Fields::new(&body, order);
                file_size = fields.u64().unwrap_or(file_size);
                long_audio_size = fields.u64();
            } else if essential {
                format = Some(body);
            } else if whole {
                budget -= cost;
                metadata.push((id, body));
            } else {
                notes.dropped(format!("truncated {}", name(&id)));
            }
            whole
        } else {
            if wanted {
                notes.dropped(over_budget(&name(&id)));
            } else {
                notes.dropped_if(!IGNORED.contains(&&id), &name(&id));
            }
            skip_body(input, size)?
        };
        if !whole && audio.is_none() {
            return Err(truncated_header());
        }
    }

    let (format, (position, audio_bytes)) = match (format, audio) {
        (Some(format), Some(audio)) => (format, audio),
        _ if input.position() < start.saturating_add(file_size) && input.peek(8)?.len() < 8 => {
            return Err(truncated_header());
        }
        (None, _) => bail!("it is damaged: it has no {}", name(dialect.format)),
        // AIFF needs no audio chunk for no audio.
        (Some(format), None) if dialect.audio == b"SSND" => (format, (input.position(), Some(0))),
        (_, None) => bail!("it is damaged: it has no {}", name(dialect.audio)),
    };
    if input.end().is_some() && audio_bytes.is_some() {
        drop_rest(input, notes)?;
        input.seek(position)?;
    }
    Ok(Contents {
        form,
        format,
        metadata,
        audio_bytes,
    })
}

/// Names the chunks that follow an audio chunk of `size` bytes in a pipe, too late to be used.
pub fn drop_trailing(input: &mut Input, size: u64, order: Order, notes: &mut Notes) -> Result<()> {
    skip_pad(input, size)?;
    while let Some((id, size)) = next_header(input, order)? {
        let what = format!("{} (after the audio in a pipe)", name(&id));
        notes.dropped_if(!IGNORED.contains(&&id), &what);
        skip_body(input, size)?;
    }
    drop_rest(input, notes)
}

/// Often this is audio that a recorder wrote after it last updated the header.
fn drop_rest(input: &mut Input, notes: &mut Notes) -> Result<()> {
    let bytes = input.skip(u64::MAX)?;
    let what = format!("{} after the last chunk", count(bytes, "byte"));
    notes.dropped_if(bytes >= 8, &what);
    Ok(())
}

pub fn name(id: &[u8]) -> String {
    format!("chunk \"{}\"", id.escape_ascii())
}

/// Whether an audio chunk's size is a stand-in from a program that could not seek back.
fn is_streamed(size: u64, stated_end: u64, input: &Input) -> bool {
    if size == 0 {
        return stated_end <= input.position();
    }
    let fits = input.end() == Some(stated_end) && size <= stated_end - input.position();
    is_placeholder(size) && !fits
}

/// The sizes that ffmpeg, SoX, arecord and GStreamer write to pipes, give or take a frame.
fn is_placeholder(size: u64) -> bool {
    let placeholders = [0x7f00_0000, 0x7fff_0000, 0x7fff_f000, 1 << 31, 1 << 32];
    size >= i64::MAX as u64 || placeholders.iter().any(|&p| size.abs_diff(p) <= 512)
}

fn is_id(bytes: &[u8]) -> bool {
    bytes.len() == 4 && bytes.iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// Consumes nothing if what comes next is not a chunk.
fn next_header(input: &mut Input, order: Order) -> Result<Option<(Id, u64)>> {
    let mut fields = Fields::new(input.peek(8)?, order);
    let header = fields.array().filter(|id| is_id(id)).zip(fields.u32());
    if header.is_some() {
        input.read_up_to(8)?;
    }
    Ok(header.map(|(id, size)| (id, size.into())))
}

/// Returns whether the whole body was there.
fn skip_body(input: &mut Input, size: u64) -> Result<bool> {
    let whole = input.skip(size)? == size;
    skip_pad(input, size)?;
    Ok(whole)
}

/// Some programs leave the pad byte out; then the next name starts at once.
fn skip_pad(input: &mut Input, size: u64) -> Result<()> {
    if size % 2 == 1 && !is_id(input.peek(4)?) {
        input.skip(1)?;
    }
    Ok(())
}

/// The pad byte of an audio chunk. Without a size in the header it would be read as a sample.
pub fn audio_padding(bytes: Option<u64>) -> Vec<u8> {
    vec![0; bytes.map_or(0, |bytes| bytes % 2) as usize]
}
