//! Compressed audio that comes in packets: MP3, AAC, ALAC, Vorbis, Opus, and FLAC in a container.

mod aac;
pub mod caf;
mod codec;
mod container;
mod mp2;
mod mp4;
mod mp4_track;
mod mpeg;
pub mod mpeg_header;
mod ogg;
mod ogg_pages;
mod trim;

use anyhow::Result;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

pub use mp4::open as open_mp4;
pub use mpeg::open as open_mpeg;
pub use ogg::open as open_ogg;

use super::{Decoder, Length, Source};
use crate::metadata::Metadata;
use crate::notes::Notes;
use codec::Codec;
use trim::{Trim, Trimmer};

/// 30 dB over full scale.
const IMPOSSIBLE_LEVEL: f64 = 32.0;

/// Splits a file into packets, and reports what it has to pass over.
trait Demuxer {
    fn next(&mut self, progress: &mut Progress, notes: &mut Notes) -> Result<Event>;
}

enum Event {
    Packet(Packet),
    /// Another stream follows, as in files that were joined.
    Stream(Box<Stream>),
    End,
}

/// What a header says about the packets that follow it.
struct Stream {
    params: AudioCodecParameters,
    trim: Trim,
}

/// How far the current stream has been decoded.
#[derive(Default)]
struct Progress {
    trimmer: Trimmer,
    /// The frames that have been handed out, by earlier streams too.
    frames: u64,
    packets: u64,
    packet_bytes: u64,
    seconds: f64,
    /// Set where bytes are missing or unusable. Otherwise a short stream was cut on purpose.
    broken: bool,
}

impl Progress {
    /// The audio that so many bytes of this stream hold on average.
    fn seconds_in(&self, bytes: u64) -> Option<f64> {
        (self.packet_bytes > 0).then(|| bytes as f64 * self.seconds / self.packet_bytes as f64)
    }

    /// Reports a `fault` that may have cost so many seconds. Where the length is stated, the end
    /// of the stream shows what it did cost.
    fn report(&mut self, seconds: Option<f64>, fault: String, notes: &mut Notes) -> Result<()> {
        self.broken = true;
        notes.lost(
            self.trimmer.trim.length.map_or(seconds, |_| Some(0.0)),
            fault,
        )
    }
}

struct Reader {
    /// `None` after the end.
    demuxer: Option<Box<dyn Demuxer>>,
    codec: Codec,
    progress: Progress,
}

fn start(demuxer: impl Demuxer + 'static, stream: Stream, into: &mut Metadata) -> Result<Source> {
    let codec = Codec::new(&stream.params)?;
    let spec = codec.spec;
    into.layout = into.layout.or(codec.layout);
    let decoder = Box::new(Reader {
        demuxer: Some(Box::new(demuxer)),
        codec,
        progress: Progress {
            trimmer: Trimmer::new(stream.trim),
            ..Progress::default()
        },
    });
    Ok(Source { spec, decoder })
}

impl Reader {
    fn decode(&mut self, packet: &Packet, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()> {
        let (spec, progress) = (self.codec.spec, &mut self.progress);
        let decoded = self.codec.decode(packet, block);
        let seconds = (block.len() / spec.channels) as f64 / spec.exact_hz;
        if !decoded {
            let cost = Some(seconds).filter(|_| !spec.format.is_linear_integer());
            let frames = progress.frames;
            notes.lost(cost, format!("it is damaged after {frames} frames"))?;
            notes.alert("silence stands in for what is damaged");
        }
        if block.iter().any(|sample| sample.abs() > IMPOSSIBLE_LEVEL) {
            notes.alert("parts of it decode to far above full scale, and are probably wrong");
        }
        progress.packets += 1;
        progress.seconds += seconds;
        progress.packet_bytes += packet.data.len() as u64;
        progress.trimmer.run(block, spec.channels);
        progress.frames += (block.len() / spec.channels) as u64;
        Ok(())
    }

    fn end_stream(&self, notes: &mut Notes) -> Result<()> {
        if self.codec.lacks_high_band() {
            notes.lost(None, "it is HE-AAC, whose upper band cannot be read")?;
        }
        let trimmer = &self.progress.trimmer;
        let length = Length {
            found: trimmer.frames(),
            stated: trimmer.trim.length.unwrap_or(trimmer.frames()),
            rate_hz: self.codec.spec.rate_hz,
        };
        length.report(!self.progress.broken, notes)
    }

    fn change_stream(&mut self, stream: &Stream, notes: &mut Notes) -> Result<()> {
        self.end_stream(notes)?;
        let shape = |codec: &Codec| (codec.spec.rate_hz, codec.spec.channels, codec.spec.format);
        let frames = self.progress.frames;
        match Codec::new(&stream.params) {
            Ok(codec) if shape(&codec) == shape(&self.codec) => self.codec = codec,
            _ => {
                self.demuxer = None;
                let fault = "its rate, channel count or encoding changes";
                notes.lost(None, format!("{fault} after {frames} frames"))?;
            }
        }
        self.progress = Progress {
            trimmer: Trimmer::new(stream.trim),
            frames,
            ..Progress::default()
        };
        Ok(())
    }
}

impl Decoder for Reader {
    fn read(&mut self, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()> {
        block.clear();
        while let Some(demuxer) = self.demuxer.as_mut().filter(|_| block.is_empty()) {
            match demuxer.next(&mut self.progress, notes)? {
                Event::Packet(packet) => self.decode(&packet, block, notes)?,
                Event::Stream(stream) => self.change_stream(&stream, notes)?,
                Event::End => {
                    self.demuxer = None;
                    self.end_stream(notes)?;
                }
            }
        }
        Ok(())
    }
}
