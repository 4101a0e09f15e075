//! Bare packets of MP3, MP2, MP1 or AAC.
//!
//! Symphonia's reader for them passes over damage in silence, and ends a stream at the length in
//! its header.

use anyhow::{Context, Result, bail};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::mpeg_header::{HEADER_BYTES, Header, RUN_BYTES, Shape, starts_run};
use super::{Demuxer, Event, Progress, Stream, Trim};
use crate::formats::fields::{Fields, Order, get_u32};
use crate::formats::{Source, unread};
use crate::input::Input;
use crate::metadata::{Metadata, id3, id3_frames};
use crate::notes::{Notes, count};

/// The frames by which every MP3 decoder lags. Headers state only the encoder's delay.
const DECODER_DELAY: u64 = 529;
/// The delays of iTunes and LAME with the decoder's added, as some programs write `iTunSMPB`.
const WHOLE_DELAYS: [u64; 2] = [528 + DECODER_DELAY, 576 + DECODER_DELAY];

struct Packets {
    input: Input,
    shape: Shape,
}

pub fn open(mut input: Input, into: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    if Header::parse(input.peek(HEADER_BYTES)?).is_none() {
        let junk = skip_to_run(&mut input)?;
        if junk > 0 {
            notes.alert(format!("skipped {} before its audio", count(junk, "byte")));
        }
    }
    let Some(header) = Header::parse(input.peek(HEADER_BYTES)?) else {
        bail!("it is damaged: it has no MPEG audio");
    };
    let shape = header.shape;
    if shape.codec == CODEC_ID_AAC && shape.frames > 1024 {
        return unread("AAC with several blocks in a packet");
    }
    let mut packets = Packets { input, shape };
    let mut stream = packets.start_stream(header, notes)?;
    let tagged = into.tags.take_itunes_trim();
    if let Some(trim) = tagged.and_then(|numbers| itunes_trim(numbers, shape))
        && stream.trim.delay == 0
    {
        stream.trim = trim;
    }
    super::start(packets, stream, into)
}

fn itunes_trim(numbers: [u64; 3], shape: Shape) -> Option<Trim> {
    let mut trim = Trim::of_itunes(numbers)?;
    if shape.codec == CODEC_ID_AAC {
        return Some(trim);
    }
    if !WHOLE_DELAYS.contains(&trim.delay) && trim.delay > 0 && trim.padding >= DECODER_DELAY {
        trim.delay += DECODER_DELAY;
        trim.padding -= DECODER_DELAY;
    }
    // A tag that was copied from an AAC file adds up to whole packets of that.
    let total: u64 = numbers.iter().sum();
    (total.is_multiple_of(shape.frames) || !total.is_multiple_of(1024)).then_some(trim)
}

/// What the Xing, Info or VBRI header in the first packet of an MP3 says. It has no audio.
fn stated_trim(packet: &[u8], header: Header) -> Option<Trim> {
    let shape = Some(header.shape).filter(|shape| shape.codec == CODEC_ID_MP3)?;
    let frames = |packets: u32| Some(u64::from(packets) * shape.frames).filter(|&n| n > 0);
    if packet.get(36..40) == Some(b"VBRI") {
        return Some(Trim {
            length: frames(get_u32(packet, 50, Order::Big)?),
            ..Trim::default()
        });
    }
    let side_bytes = match (shape.frames, shape.channels) {
        (1152, 2) => 32,
        (576, 1) => 9,
        _ => 17,
    };
    let mut starts = [4, header.body_at]
        .into_iter()
        .filter_map(|at| packet.get(at + side_bytes..));
    let tag = starts.find(|tag| tag.starts_with(b"Xing") || tag.starts_with(b"Info"))?;
    let mut fields = Fields::new(&tag[4..], Order::Big);
    let flags = fields.u32()?;
    let [packets, ..] = [(1, 4), (2, 4), (4, 100), (8, 4)]
        .map(|(flag, bytes)| fields.bytes(if flags & flag == 0 { 0 } else { bytes }));
    let mut trim = Trim::default();
    if let Some([b'L', b'A' | b'a' | b'3', .., a, b, c]) = fields.array::<24>() {
        let both = u64::from(u32::from_be_bytes([0, a, b, c]));
        trim.delay = (both >> 12) + DECODER_DELAY;
        trim.padding = (both & 0xfff).saturating_sub(DECODER_DELAY);
    }
    let total = packets.and_then(|bytes| frames(get_u32(bytes, 0, Order::Big)?));
    trim.length = total.map(|total| total.saturating_sub(trim.delay + trim.padding));
    Some(trim)
}

/// Goes to the next packets, or the end. Returns the bytes passed over, not counting tags.
fn skip_to_run(input: &mut Input) -> Result<u64> {
    let mut junk = 0;
    loop {
        let ahead = input.peek(RUN_BYTES).context("cannot read it")?;
        let tag_bytes = match ahead {
            [] => return Ok(junk),
            _ if starts_run(ahead) => return Ok(junk),
            _ if junk > 0 => None,
            [b'T', b'A', b'G', ..] => Some(id3::V1_BYTES as u64),
            _ if ahead.starts_with(b"APETAGEX") => {
                get_u32(ahead, 12, Order::Little).map(|size| u64::from(size) + 32)
            }
            _ => id3_frames::tag_bytes(ahead),
        };
        match tag_bytes {
            Some(bytes) => drop(input.skip(bytes)?),
            None => {
                input.consume(1);
                junk += 1;
            }
        }
    }
}

impl Packets {
    fn start_stream(&mut self, header: Header, notes: &mut Notes) -> Result<Stream> {
        self.shape = header.shape;
        let packet = self.input.peek(header.bytes)?;
        let (trim, bytes) = (stated_trim(packet, header), packet.len());
        self.input.consume(trim.map_or(0, |_| bytes));
        // An MP3 packet starts with the number of its bytes that lie in earlier packets.
        let borrowed = match self.input.peek(header.body_at + 2)?.get(header.body_at..) {
            Some(&[high, low]) => high != 0 || (low >= 0x80 && header.shape.frames == 1152),
            _ => false,
        };
        if borrowed && header.shape.codec == CODEC_ID_MP3 {
            notes.alert("it was cut from a longer stream, so its first moment is silent");
        }
        Ok(Stream {
            params: header.shape.params(),
            trim: trim.unwrap_or_default(),
        })
    }

    /// Passes over what is not a packet. Returns whether any packets follow.
    fn resume(&mut self, progress: &mut Progress, notes: &mut Notes) -> Result<bool> {
        let is_blank = self.input.peek(RUN_BYTES)?.iter().all(|&byte| byte == 0);
        let junk = skip_to_run(&mut self.input)?;
        let goes_on = !self.input.peek(1)?.is_empty();
        let (bytes, frames) = (count(junk, "byte"), progress.frames);
        if junk > 0 && goes_on {
            let fault = format!("it is damaged after {frames} frames: {bytes} are not audio");
            progress.report(progress.seconds_in(junk), fault, notes)?;
        } else if junk > 0 {
            progress.broken = true;
            if !is_blank || junk > RUN_BYTES as u64 {
                notes.alert(format!("left out {bytes} after its last packet"));
            }
        }
        Ok(goes_on)
    }
}

impl Demuxer for Packets {
    fn next(&mut self, progress: &mut Progress, notes: &mut Notes) -> Result<Event> {
        let header = loop {
            let start = self.input.peek(HEADER_BYTES).context("cannot read it")?;
            match Header::parse(start) {
                Some(header) if header.shape == self.shape => break header,
                Some(header) if starts_run(self.input.peek(RUN_BYTES)?) => break header,
                _ if self.resume(progress, notes)? => {}
                _ => return Ok(Event::End),
            }
        };
        let packet = self.input.peek(header.bytes)?;
        if header.shape != self.shape || stated_trim(packet, header).is_some() {
            return Ok(Event::Stream(self.start_stream(header, notes)?.into()));
        }
        if packet.len() < header.bytes {
            let seconds = self.shape.frames as f64 / f64::from(self.shape.rate_hz);
            let fault = "it is truncated: it ends inside a packet".into();
            progress.report(Some(seconds), fault, notes)?;
            return Ok(Event::End);
        }
        let is_aac = self.shape.codec == CODEC_ID_AAC;
        let data = &packet[if is_aac { header.body_at } else { 0 }..];
        let packet = Packet::new(0, Timestamp::ZERO, Duration::new(self.shape.frames), data);
        self.input.consume(header.bytes);
        Ok(Event::Packet(packet))
    }
}
