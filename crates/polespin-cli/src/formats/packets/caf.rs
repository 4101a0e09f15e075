//! The packets of a CAF file, which its packet table tells apart.

use anyhow::{Context, Result};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_MP3, CODEC_ID_OPUS,
};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::trim::MAX_PADDING;
use super::{Demuxer, Event, Progress, Stream, Trim, mpeg};
use crate::formats::fields::{Fields, Order};
use crate::formats::{DAMAGED_HEADER, Source};
use crate::input::Input;
use crate::metadata::Metadata;
use crate::notes::Notes;

/// No packet of these encodings is longer.
const MAX_PACKET_BYTES: u64 = 4 << 20;

/// What the chunks of the file say.
pub struct Description<'a> {
    pub codec: AudioCodecId,
    pub channels: usize,
    /// Each is zero if the packet table gives it for every packet.
    pub packet_bytes: u32,
    pub packet_frames: u32,
    /// The codec's own header.
    pub cookie: &'a [u8],
    pub table: Option<&'a [u8]>,
}

/// The encodings whose packets vary in size.
pub fn codec(encoding: &[u8]) -> Option<AudioCodecId> {
    match encoding {
        b"aac " => Some(CODEC_ID_AAC),
        b"alac" => Some(CODEC_ID_ALAC),
        b"opus" => Some(CODEC_ID_OPUS),
        b".mp1" | b".mp2" | b".mp3" => Some(CODEC_ID_MP3),
        _ => None,
    }
}

struct Packets {
    input: Input,
    /// The bytes and the frames of a packet, or zero to take each from `table`.
    sizes: [u32; 2],
    table: std::vec::IntoIter<u8>,
    left: u64,
}

/// Takes a file that has been cut down to its audio.
pub fn open(
    input: Input,
    caf: &Description,
    into: &mut Metadata,
    notes: &mut Notes,
) -> Result<Source> {
    if caf.codec == CODEC_ID_MP3 {
        return mpeg::open(input, into, notes);
    }
    let table = caf
        .table
        .context("it is truncated or unfinished: it has no packet table")?;
    let mut fields = Fields::new(table, Order::Big);
    let (packets, frames) = fields.u64().zip(fields.u64()).context(DAMAGED_HEADER)?;
    let [delay, padding] = [(); 2].map(|()| u64::from(fields.u32().unwrap_or(0)).min(MAX_PADDING));
    // Some programs count a short last packet as a whole one.
    let is_rough = frames == packets.saturating_mul(caf.packet_frames.into())
        && (caf.codec == CODEC_ID_ALAC || delay + padding > 0);
    let trim = Trim {
        delay,
        length: Some(frames).filter(|&frames| frames > 0 && !is_rough),
        padding: if is_rough { 0 } else { padding },
        slack: caf.packet_frames.min(MAX_PADDING as u32).into(),
    };
    let header = match caf.codec {
        CODEC_ID_AAC => aac_config(caf.cookie).unwrap_or(caf.cookie),
        CODEC_ID_ALAC => alac_header(caf.cookie).context(DAMAGED_HEADER)?,
        _ => caf.cookie,
    };
    let params = AudioCodecParameters {
        codec: caf.codec,
        channels: Some(Channels::Discrete(caf.channels as u16)),
        extra_data: Some(header.into()),
        ..Default::default()
    };
    let packets = Packets {
        input,
        sizes: [caf.packet_bytes, caf.packet_frames],
        table: Vec::from(fields.rest()).into_iter(),
        left: packets,
    };
    super::start(packets, Stream { params, trim }, into)
}

/// A number with seven bits in each byte, and the top bit set in all but the last.
fn number(bytes: &mut impl Iterator<Item = u8>) -> Option<u64> {
    let mut value = 0;
    for byte in bytes.take(5) {
        value = value << 7 | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// The innermost of three descriptors (ISO/IEC 14496-1, 7.2.6), each after some fixed fields.
fn aac_config(cookie: &[u8]) -> Option<&[u8]> {
    let (mut fields, mut size) = (Fields::new(cookie, Order::Big), 0);
    for (tag, fixed_bytes) in [(3, 3), (4, 13), (5, 0)] {
        fields.u8().filter(|&found| found == tag)?;
        size = number(&mut std::iter::from_fn(|| fields.u8()))?;
        fields.bytes(fixed_bytes)?;
    }
    fields.bytes(size.try_into().ok()?)
}

/// The header may be wrapped in QuickTime atoms. The channel count alone gives the layout.
fn alac_header(mut cookie: &[u8]) -> Option<&[u8]> {
    while matches!(cookie.get(4..8)?, b"frma" | b"alac") {
        cookie = cookie.get(12..)?;
    }
    cookie.get(..24)
}

impl Demuxer for Packets {
    fn next(&mut self, progress: &mut Progress, notes: &mut Notes) -> Result<Event> {
        let [bytes, frames] = self.sizes.map(|size| match size {
            0 => number(&mut self.table),
            size => Some(size.into()),
        });
        let rest = self
            .input
            .end()
            .unwrap_or(0)
            .saturating_sub(self.input.position());
        // A count that is too low does not end the table.
        let bytes = bytes.filter(|&bytes| bytes > 0 && bytes <= rest.min(MAX_PACKET_BYTES));
        if let Some((bytes, frames)) = bytes.zip(frames) {
            self.left = self.left.saturating_sub(1);
            let data = self.input.read_up_to(bytes).context("cannot read it")?;
            let packet = Packet::new(0, Timestamp::ZERO, Duration::new(frames), data);
            return Ok(Event::Packet(packet));
        }
        let frames = progress.frames;
        if self.left > 0 {
            let seconds = self.left as f64 * progress.seconds / progress.packets.max(1) as f64;
            let fault = format!("it is truncated or damaged after {frames} frames");
            progress.report(Some(seconds).filter(|&seconds| seconds > 0.0), fault, notes)?;
        } else if rest > 1 {
            let fault = format!("it is damaged: its packet table ends after {frames} frames");
            notes.lost(progress.seconds_in(rest), fault)?;
        }
        Ok(Event::End)
    }
}
