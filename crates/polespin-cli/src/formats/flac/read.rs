//! Reads FLAC.

use std::io::ErrorKind;

use anyhow::{Context, Result, ensure};
use flac_codec::Error;
use flac_codec::stream::FrameHeader;

use super::blocks::block;
use super::frames::{FrameDecoder, MAX_HEADER_BYTES};
use super::{LAST, PADDING, STREAM_INFO, STREAM_INFO_BYTES, read_meta, translate};
use crate::audio::BLOCK_SAMPLES;
use crate::formats::chunks::COST_BYTES;
use crate::formats::framing::is_tag;
use crate::formats::{Container, DAMAGED_HEADER, Decoder, Length, Source};
use crate::formats::{over_budget, truncated_header};
use crate::input::Input;
use crate::metadata::{BUDGET_BYTES, Chunk, Metadata, layout};
use crate::notes::{Notes, count};

/// The most silence that stands in for one damaged stretch.
const MAX_SILENCE_FRAMES: u64 = 1 << 20;

pub fn open(mut input: Input, into: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    let (frames, mut blocks) = read_header(&mut input, notes)?;
    // What ID3 tags have is kept where FLAC's own tags lack it.
    let mut foreign = std::mem::take(into);
    read_meta::read(&blocks, into);
    (foreign.tags.0).retain(|(name, _)| into.tags.get(name).is_none());
    (foreign.pictures).retain(|old| into.pictures.iter().all(|new| new.data != old.data));
    notes.append(std::mem::take(&mut foreign.untranslated));
    if !(foreign.tags.0.is_empty() && foreign.pictures.is_empty()) {
        translate::add_tags(&mut blocks, &foreign, notes);
        into.tags.fill_from(foreign.tags);
        into.pictures.append(&mut foreign.pictures);
    }
    into.native = Some((Container::Flac, blocks));

    let spec = frames.spec;
    let tagged = into.layout.map(|mask| layout::fitted(mask, spec.channels));
    into.layout = tagged.or(layout::of_flac(spec.channels));
    let decoder = Box::new(Reader {
        input,
        frames,
        stated: spec.frames,
        found: 0,
        latest: None,
        silence_owed: 0,
        ended: false,
    });
    Ok(Source { spec, decoder })
}

/// Returns the blocks that are worth keeping, and leaves `input` at the first packet.
fn read_header(input: &mut Input, notes: &mut Notes) -> Result<(FrameDecoder, Vec<Chunk>)> {
    input.skip(4)?;
    let (mut frames, mut blocks, mut budget) = (None, Vec::new(), BUDGET_BYTES);
    loop {
        let &[flags, a, b, c] = input.peek(4)? else {
            return Err(truncated_header());
        };
        // Some tag editors forget to mark the last block, and no block starts as a packet does.
        if flags == 0xff {
            break;
        }
        input.consume(4);
        let (kind, size) = (flags & !LAST, u32::from_be_bytes([0, a, b, c]).into());
        let (start, name) = (input.position(), read_meta::name(kind));
        if kind == STREAM_INFO && frames.is_none() {
            ensure!(size == u64::from(STREAM_INFO_BYTES), DAMAGED_HEADER);
            let body = input.read_up_to(size)?;
            ensure!(body.len() as u64 == size, truncated_header());
            frames = Some(FrameDecoder::new(&body)?);
        } else if matches!(kind, STREAM_INFO | PADDING) {
            input.skip(size)?;
        } else if size + COST_BYTES <= budget {
            budget -= size + COST_BYTES;
            blocks.push(block(kind, input.read_up_to(size)?));
        } else {
            notes.dropped(over_budget(name));
            input.skip(size)?;
        }
        ensure!(input.position() == start + size, truncated_header());
        if flags & LAST != 0 {
            break;
        }
    }
    Ok((frames.context(DAMAGED_HEADER)?, blocks))
}

struct Reader {
    input: Input,
    frames: FrameDecoder,
    stated: Option<u64>,
    found: u64,
    /// The header of the latest sound packet.
    latest: Option<FrameHeader>,
    /// Frames of silence that are to stand in for damaged packets.
    silence_owed: u64,
    ended: bool,
}

impl Reader {
    /// The frames between the latest packet and `next`, going by their numbers.
    fn gap_before(&self, next: &FrameHeader) -> u64 {
        let Some(latest) = &self.latest else {
            return 0;
        };
        let frames = u64::from(u16::from(latest.block_size));
        let step = next.frame_number.0.saturating_sub(latest.frame_number.0);
        // Old encoders number by frames without setting the flag that says so.
        match latest.blocking_strategy || step == frames {
            true => step.saturating_sub(frames),
            false => step.saturating_sub(1) * frames,
        }
    }

    /// Goes to the next packet, stream or the end. Returns the bytes passed over.
    fn skip_junk(&mut self) -> Result<u64> {
        let from = self.input.position();
        loop {
            let start = self
                .input
                .peek(MAX_HEADER_BYTES)
                .context("cannot read it")?;
            if start.is_empty() || starts_stream(start) || self.frames.header(start).is_some() {
                return Ok(self.input.position() - from);
            }
            self.input.consume(1);
        }
    }

    /// Takes the header of a file that was joined to this one.
    fn join(&mut self, notes: &mut Notes) -> Result<()> {
        let shape = |frames: &FrameDecoder| {
            let spec = frames.spec;
            (spec.rate_hz, spec.channels, spec.format)
        };
        match read_header(&mut self.input, &mut Notes::default()) {
            Ok((next, _)) if shape(&next) == shape(&self.frames) => {
                notes.alert("it is several files joined; read them all");
                self.stated = self.stated.zip(next.spec.frames).map(|(a, b)| a + b);
                (self.frames, self.latest) = (next, None);
                Ok(())
            }
            _ => {
                self.ended = true;
                let fault = "its rate, channel count or encoding changes";
                notes.lost(None, format!("{fault} after {} frames", self.found))
            }
        }
    }

    fn end(&mut self, ends_on_a_packet: bool, notes: &mut Notes) -> Result<()> {
        self.ended = true;
        let (found, rate_hz) = (self.found, self.frames.spec.rate_hz);
        let stated = self.stated.unwrap_or(found);
        let length = Length {
            found,
            stated,
            rate_hz,
        };
        length.report(ends_on_a_packet, notes)
    }

    fn damaged(&self, notes: &mut Notes) -> Result<()> {
        notes.lost(None, format!("it is damaged after {} frames", self.found))
    }

    fn read_packet(&mut self, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()> {
        let start = self.input.peek(MAX_HEADER_BYTES)?;
        let is_harmless = is_tag(start, u64::MAX) || start.starts_with(b"TAG");
        let junk = self.skip_junk()?;
        let start = self.input.peek(MAX_HEADER_BYTES)?;
        let (header, is_end) = (self.frames.header(start), start.is_empty());
        let gap = header.as_ref().map_or(0, |header| self.gap_before(header));
        let starts_late = self.found == 0 && header.as_ref().is_some_and(|h| h.frame_number.0 > 0);
        if gap > 0 || (junk > 0 && starts_late) {
            self.damaged(notes)?;
            notes.alert("silence stands in for what is damaged");
            (self.latest, self.silence_owed) = (None, gap.min(MAX_SILENCE_FRAMES));
            return Ok(());
        }
        if junk > 0 && !is_harmless {
            notes.alert(format!(
                "left out {} outside its packets",
                count(junk, "byte")
            ));
        }
        let header = match header {
            Some(header) => header,
            None if is_end => return self.end(junk == 0 || is_harmless, notes),
            None => return self.join(notes),
        };
        match self.frames.decode(&mut self.input, block) {
            Ok(()) => self.latest = Some(header),
            Err(Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                if self.stated.is_none_or(|stated| stated <= self.found) {
                    let seconds =
                        f64::from(u16::from(header.block_size)) / self.frames.spec.exact_hz;
                    let fault = format!("it is truncated after {} frames", self.found);
                    notes.lost(Some(seconds), fault)?;
                }
                self.end(false, notes)?;
            }
            Err(Error::Io(error)) => return Err(error).context("cannot read it"),
            Err(_) => {
                self.damaged(notes)?;
                self.skip_junk()?;
            }
        }
        Ok(())
    }
}

fn starts_stream(start: &[u8]) -> bool {
    matches!(
        start,
        [
            b'f',
            b'L',
            b'a',
            b'C',
            STREAM_INFO | LAST,
            0,
            0,
            STREAM_INFO_BYTES,
            ..
        ]
    )
}

impl Decoder for Reader {
    fn read(&mut self, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()> {
        let channels = self.frames.spec.channels;
        block.clear();
        while block.is_empty() && !self.ended {
            match self.silence_owed.min((BLOCK_SAMPLES / channels) as u64) {
                0 => self.read_packet(block, notes)?,
                frames => {
                    self.silence_owed -= frames;
                    block.resize(frames as usize * channels, 0.0);
                }
            }
        }
        self.found += (block.len() / channels) as u64;
        Ok(())
    }
}
