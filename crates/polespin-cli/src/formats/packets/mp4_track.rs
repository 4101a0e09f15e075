//! The packets of one track of an MP4 file.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Context, Result};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3};
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

use super::mpeg_header::Header;
use super::{Demuxer, Event, Progress, Trim};
use crate::formats::guarded;
use crate::input::Input;
use crate::notes::Notes;

/// A file, less any tag that comes before its container.
struct Window {
    input: Input,
    start: u64,
    /// A truncated file has less than this.
    end: u64,
    /// The missing end of an index, which is read as zeros.
    zeros: Range<u64>,
}

impl Read for Window {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let missing = self.zeros.end.saturating_sub(self.input.position());
        if missing == 0 || self.input.position() < self.zeros.start {
            return self.input.read(buffer);
        }
        let count = io::repeat(0).take(missing).read(buffer)?;
        self.input.seek(self.input.position() + count as u64);
        Ok(count)
    }
}

impl Seek for Window {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => self.start.checked_add(offset),
            SeekFrom::Current(offset) => self.input.position().checked_add_signed(offset),
            SeekFrom::End(offset) => self.end.checked_add_signed(offset),
        };
        let position = position.filter(|&position| position >= self.start);
        let position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.input.seek(position).position() - self.start)
    }
}

impl MediaSource for Window {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.end - self.start)
    }
}

/// Not for a pipe.
pub fn media_source(input: Input, end: u64, zeros: Range<u64>) -> MediaSourceStream<'static> {
    let start = input.position();
    MediaSourceStream::new(
        Box::new(Window {
            input,
            start,
            end,
            zeros,
        }),
        Default::default(),
    )
}

pub struct TrackPackets {
    format: Box<dyn FormatReader>,
    track_id: u32,
    /// A packet that was read to complete the header.
    first: Option<Packet>,
    /// What the file has besides the packets so far, where that is known.
    pub packets_left: u64,
    pub bytes_left: u64,
    pub fragments: Option<Fragments>,
}

/// A fragmented file states its length piece by piece. What its header says is only the least.
pub struct Fragments {
    pub frames_a_tick: f64,
    /// The duration of the packets so far.
    pub ticks: u64,
    /// Whether an edit has fixed the length all the same.
    pub is_edited: bool,
}

impl Fragments {
    /// The frames so far, after the encoder's delay.
    fn frames(&self, trim: &Trim) -> u64 {
        ((self.ticks as f64 * self.frames_a_tick).round() as u64).saturating_sub(trim.delay)
    }
}

impl TrackPackets {
    /// Completes `params`: of MPEG audio, a container states too little.
    pub fn new(
        format: Box<dyn FormatReader>,
        track_id: u32,
        params: &mut AudioCodecParameters,
    ) -> Result<Self> {
        let mut packets = Self {
            format,
            track_id,
            first: None,
            packets_left: 0,
            bytes_left: 0,
            fragments: None,
        };
        if matches!(params.codec, CODEC_ID_MP1 | CODEC_ID_MP2 | CODEC_ID_MP3) {
            packets.first = packets.read().flatten();
            let header = packets.first.as_ref().and_then(|p| Header::parse(&p.data));
            let header = header.context("it is truncated or damaged near its start")?;
            *params = header.shape.params();
        }
        Ok(packets)
    }

    /// `None` for a fault, and `Some(None)` at the end.
    fn read(&mut self) -> Option<Option<Packet>> {
        loop {
            match self
                .first
                .take()
                .map(Some)
                .or_else(|| guarded(|| self.format.next_packet().ok()))?
            {
                Some(packet) if packet.track_id != self.track_id => {}
                packet => return Some(packet),
            }
        }
    }
}

impl Demuxer for TrackPackets {
    fn next(&mut self, progress: &mut Progress, notes: &mut Notes) -> Result<Event> {
        /// Some programs leave a few unused bytes among the packets.
        const STRAY_BYTES: u64 = 1024;
        let frames = progress.frames;
        let trim = &mut progress.trimmer.trim;
        // Whatever follows the last packet of the index cannot cost any audio.
        let is_whole =
            self.fragments.is_none() && self.packets_left == 0 && trim.length == Some(frames);
        let next = self.read().or(is_whole.then_some(None));
        let fragments = self.fragments.as_mut().filter(|it| !it.is_edited);
        match next {
            Some(Some(packet)) => {
                self.packets_left = self.packets_left.saturating_sub(1);
                self.bytes_left = self.bytes_left.saturating_sub(packet.data.len() as u64);
                if let Some(fragments) = fragments {
                    fragments.ticks = fragments.ticks.saturating_add(packet.dur.get());
                    trim.length = trim.length.max(Some(fragments.frames(trim)));
                }
                return Ok(Event::Packet(packet));
            }
            None => {
                if fragments.is_some_and(|it| trim.length <= Some(it.frames(trim))) {
                    trim.length = None;
                }
                let fault = format!("it is truncated or damaged after {frames} frames");
                progress.report(None, fault, notes)?;
            }
            Some(None) if self.packets_left > 0 => {
                let fault = format!("it is damaged: its index ends after {frames} frames");
                notes.lost(None, fault)?;
            }
            Some(None) if self.bytes_left > STRAY_BYTES => {
                let bytes = self.bytes_left;
                notes.alert(format!("left out {bytes} bytes that are not in its index"));
            }
            Some(None) => {}
        }
        Ok(Event::End)
    }
}
