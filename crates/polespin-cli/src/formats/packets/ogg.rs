//! Vorbis, Opus and FLAC in Ogg.

use std::io::ErrorKind;
use std::sync::mpsc::{Receiver, channel};

use anyhow::{Context, Result};
use symphonia::core::errors::Error;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;
use symphonia::default::formats::OggReader;

use super::codec::OpusHeader;
use super::container::{audio_params, note_other_tracks, read_tags};
use super::ogg_pages::{CheckedPages, Fault};
use super::trim::MAX_PADDING;
use super::{Demuxer, Event, Progress, Stream, Trim};
use crate::formats::{Source, flac, guarded, unread};
use crate::input::Input;
use crate::metadata::Metadata;
use crate::notes::{Notes, count};

/// How the first packet of a stream starts, and what that makes a file that cannot be read.
const UNREAD: [(&[u8], &str); 4] = [
    (b"Speex   ", "Ogg Speex"),
    (b"CELT    ", "Ogg CELT"),
    (b"fLaC", "Ogg FLAC of the oldest kind"),
    (b"\x80theora", "Ogg video without known audio"),
];
/// Where the first packet starts.
const FIRST_PACKET: usize = 28;
const FAULTY_START: &str = "it is truncated or damaged near its start";

struct Packets {
    format: OggReader<'static>,
    track_id: u32,
    faults: Receiver<Fault>,
    /// Set when the end of a truncated file has been seen: the bytes lost, if they are known.
    truncated: Option<Option<u64>>,
    /// The newest frames that lie beyond the position which their page states.
    excess: u64,
}

pub fn open(mut input: Input, into: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    let first = input.peek(64)?.get(FIRST_PACKET..).unwrap_or_default();
    let foreign = UNREAD.iter().find(|row| first.starts_with(row.0));
    // Symphonia knows only the mappings for surround sound, and takes the rest for no audio.
    let has_odd_mapping = first.starts_with(b"OpusHead") && first.get(18) > Some(&1);
    let (sender, faults) = channel();
    let pages = ReadOnlySource::new(CheckedPages::new(input, sender));
    let source = MediaSourceStream::new(Box::new(pages), Default::default());
    let format = guarded(|| OggReader::try_new(source, Default::default()).ok());
    let first_stream = format.as_ref().and_then(|format| stream(format, notes));
    let ((track_id, stream), mut format) = match (first_stream.zip(format), foreign) {
        _ if has_odd_mapping => return unread("Opus with an unusual channel mapping"),
        (None, Some(row)) => return unread(row.1),
        (found, _) => found.context(FAULTY_START)?,
    };
    read_tags(&mut format, into, notes);
    flac::take_layout_tag(into);
    let packets = Packets {
        format,
        track_id,
        faults,
        truncated: None,
        excess: 0,
    };
    super::start(packets, stream, into)
}

/// The first audio track, and its number.
fn stream(format: &OggReader, notes: &mut Notes) -> Option<(u32, Stream)> {
    let tracks = format.tracks();
    let (id, params) = (tracks.iter()).find_map(|track| Some((track.id, audio_params(track)?)))?;
    note_other_tracks(
        tracks.iter().filter_map(audio_params).count(),
        tracks.len(),
        notes,
    );
    let trim = Trim {
        delay: OpusHeader::of(params).map_or(0, |header| header.delay.into()),
        ..Trim::default()
    };
    let params = params.clone();
    Some((id, Stream { params, trim }))
}

impl Packets {
    fn report_faults(&mut self, frames: u64, notes: &mut Notes) -> Result<()> {
        for fault in self.faults.try_iter() {
            match fault {
                Fault::Damaged => {
                    notes.lost(None, format!("it is damaged after {frames} frames"))?
                }
                Fault::LateStart => notes.alert("its first pages of audio are missing"),
                Fault::Junk(bytes) => {
                    notes.alert(format!(
                        "left out {} outside its pages",
                        count(bytes, "byte")
                    ));
                }
                Fault::Truncated(bytes) => self.truncated = Some(bytes),
            }
        }
        Ok(())
    }

    /// Symphonia marks whatever lies beyond a page's stated position as padding. It is that only
    /// at the end of a stream, and only if there is little of it.
    fn take_padding(&mut self, packet: &mut Packet, trim: &mut Trim, notes: &mut Notes) {
        self.excess = match std::mem::replace(&mut packet.trim_end, Duration::ZERO).get() {
            0 => 0,
            frames => self.excess + frames,
        };
        trim.padding = self.excess;
        if self.excess > MAX_PADDING {
            trim.padding = 0;
            notes.alert("its pages state fewer frames than they have; read them all");
        }
    }

    fn end(&self, error: Option<Error>, progress: &Progress, notes: &mut Notes) -> Result<()> {
        let frames = progress.frames;
        match (self.truncated, error) {
            (Some(bytes), _) => {
                let seconds = bytes.and_then(|bytes| progress.seconds_in(bytes));
                notes.lost(seconds, format!("it is truncated after {frames} frames"))
            }
            (None, None) => Ok(()),
            (None, Some(Error::IoError(error))) if error.kind() == ErrorKind::UnexpectedEof => {
                notes.alert(format!("it ends early, after {frames} frames"));
                Ok(())
            }
            (None, Some(Error::IoError(error))) => Err(error).context("cannot read it"),
            _ => notes.lost(None, format!("it is damaged after {frames} frames")),
        }
    }
}

impl Demuxer for Packets {
    fn next(&mut self, progress: &mut Progress, notes: &mut Notes) -> Result<Event> {
        let error = loop {
            let next = guarded(|| Some(self.format.next_packet()));
            self.report_faults(progress.frames, notes)?;
            match next.unwrap_or(Err(Error::DecodeError("it panicked"))) {
                Ok(Some(packet)) if packet.track_id != self.track_id => {}
                Ok(Some(mut packet)) => {
                    self.take_padding(&mut packet, &mut progress.trimmer.trim, notes);
                    return Ok(Event::Packet(packet));
                }
                Ok(None) => break None,
                Err(Error::ResetRequired) => {
                    let Some((track_id, stream)) = stream(&self.format, notes) else {
                        break Some(Error::ResetRequired);
                    };
                    // Each stream's tags would stay in memory.
                    self.format.metadata().skip_to_latest();
                    (self.track_id, self.excess) = (track_id, 0);
                    return Ok(Event::Stream(stream.into()));
                }
                Err(error) => break Some(error),
            }
        };
        self.end(error, progress, notes).map(|()| Event::End)
    }
}
