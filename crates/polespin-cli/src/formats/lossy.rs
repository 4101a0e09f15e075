//! Reads Ogg Vorbis and MP3, trimmed to the frames that went into the encoder.

use std::io::{ErrorKind, Read};

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::{Hint, Probe, ProbeOptions};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::meta::StandardVisualKey;
use symphonia::core::packet::Packet;
use symphonia::default::formats::{MpaReader, OggReader};

use super::ogg_pages::CheckedPages;
use super::{Decoder, Source, truncated_audio, unknown_format};
use crate::audio::{SampleFormat, Spec};
use crate::input::Input;
use crate::metadata::{Metadata, Picture, id3, usual_layout};
use crate::notes::{Notes, count};

/// How far in an MP3 may start. Any file seems to have MP3 frames if searched for long enough.
const SEARCH_BYTES: u32 = 8192;

pub fn open(mut input: Input, metadata: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    let is_ogg = input.peek(4)? == b"OggS";
    // Given a seekable MP3, symphonia guesses its length from the first frames and cuts it there.
    let stream: Box<dyn MediaSource> = if is_ogg {
        Box::new(ReadOnlySource::new(CheckedPages::new(input)))
    } else {
        let length = read_trailing_tags(&mut input, metadata, notes)?;
        Box::new(ReadOnlySource::new(input.take(length)))
    };
    let stream = MediaSourceStream::new(stream, Default::default());
    let mut probe = Probe::new_with_options(&ProbeOptions {
        max_probe_depth: SEARCH_BYTES,
        ..Default::default()
    });
    probe.register_format::<OggReader>();
    probe.register_format::<MpaReader>();
    let mut format = match probe.probe(&Hint::new(), stream, Default::default(), Default::default())
    {
        Ok(format) => format,

        Err(_) if is_ogg => bail!("it is truncated or damaged near its start"),
        Err(_) => return unknown_format(),
    };
    read_comments(format.as_mut(), metadata, notes);
    let track = Track::open(format.as_ref())?;
    let spec = track.spec;
    metadata.layout = usual_layout(spec.channels);
    let decoder = Box::new(Reader {
        format,
        track,
        held: Vec::new(),
        frames_read: 0,
        damaged: 0,
    });
    Ok(Source { spec, decoder })
}

/// Returns the bytes before the ID3v1 and APE tags, which could be mistaken for MP3 frames.
fn read_trailing_tags(
    input: &mut Input,

    metadata: &mut Metadata,
    notes: &mut Notes,
) -> Result<u64> {
    let (start, Some(mut end)) = (input.position(), input.end()) else {
        return Ok(u64::MAX);
    };
    input.seek(end.saturating_sub(128).max(start))?;
    if let Some(tags) = id3::read_v1(&input.read_up_to(128)?) {
        metadata.tags.fill_from(tags);
        end -= 128;
    }
    input.seek(end.saturating_sub(32).max(start))?;
    if let Some(&[_, _, _, _, a, b, c, d]) = input.read_up_to(16)?.strip_prefix(b"APETAGEX") {
        notes.dropped("APE tags");
        end = end.saturating_sub(u32::from_le_bytes([a, b, c, d]).into());
    }
    input.seek(start)?;
    Ok(end.saturating_sub(start))
}

fn read_comments(format: &mut dyn FormatReader, into: &mut Metadata, notes: &mut Notes) {
    notes.dropped_if(format.chapters().is_some(), "chapters");
    let mut log = format.metadata();
    let Some(revision) = log.skip_to_latest() else {
        return;
    };
    let per_track = revision.per_track.iter().map(|track| &track.metadata);
    for found in per_track.chain([&revision.media]) {
        for tag in &found.tags {
            into.tags.add(&tag.raw.key, &tag.raw.value.to_string());
        }
        into.pictures
            .extend(found.visuals.iter().map(|visual| Picture {
                kind: match visual.usage {
                    Some(StandardVisualKey::FrontCover) => 3,
                    Some(StandardVisualKey::BackCover) => 4,
                    _ => 0,
                },
                media_type: visual.media_type.clone().unwrap_or_default(),
                description: String::new(),
                data: visual.data.to_vec(),
            }));
    }
}

fn is_end(error: &Error) -> bool {
    matches!(error, Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof)
}

struct Track {
    id: u32,
    spec: Spec,
    decoder: Box<dyn AudioDecoder>,
    /// Samples of encoder delay that are still to be cut from the start.
    delay: usize,
    /// Samples of padding at the end.
    padding: usize,
    /// The length in an MP3's header. Files that were joined are longer than that.
    least_frames: u64,
}

impl Track {
    fn open(format: &dyn FormatReader) -> Result<Self> {
        let unsupported = "it is an Ogg file without Vorbis audio";
        let track = format
            .default_track(TrackType::Audio)
            .context(unsupported)?;
        let params = track.codec_params.as_ref().and_then(|codec| codec.audio());
        let params = params.context(unsupported)?;
        let channels = params.channels.as_ref().map_or(0, |layout| layout.count());
        let rate_hz = params.sample_rate.unwrap_or(0).into();
        let spec = Spec::new(rate_hz, channels, SampleFormat::Float32)?;
        // Symphonia would trim an MP3 to the length in its header, so that is done here.
        let is_mp3 = params.codec == CODEC_ID_MP3;
        let options = AudioDecoderOptions::default().gapless(!is_mp3);
        let codecs = symphonia::default::get_codecs();
        ensure!(
            codecs.get_audio_decoder(params.codec).is_some(),
            unsupported
        );
        let decoder = codecs.make_audio_decoder(params, &options);
        let trim = |frames: Option<u32>| frames.filter(|_| is_mp3).unwrap_or(0) as usize * channels;
        Ok(Self {
            id: track.id,
            spec,
            decoder: decoder.context("its header is damaged")?,
            delay: trim(track.delay),
            padding: trim(track.padding),
            least_frames: track.num_frames.filter(|_| is_mp3).unwrap_or(0),
        })
    }

    /// Replaces `samples`, or returns `None` for a packet that is damaged.
    fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Option<()> {
        let audio = self.decoder.decode(packet).ok()?;
        let fits = audio.spec().channels().count() == self.spec.channels
            && audio.spec().rate() == self.spec.rate_hz;
        fits.then(|| audio.copy_to_vec_interleaved(samples))
    }
}

struct Reader {
    format: Box<dyn FormatReader>,
    track: Track,
    /// The newest samples, which are padding if no more follow.
    held: Vec<f64>,
    frames_read: u64,
    damaged: u64,
}

impl Reader {
    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => return Ok(packet),
                // One Ogg file can be a chain of streams.
                Err(Error::ResetRequired) => {
                    let next = Track::open(self.format.as_ref())?;
                    let shape = |track: &Track| (track.spec.rate_hz, track.spec.channels);
                    ensure!(
                        shape(&next) == shape(&self.track),
                        "its rate or channel count changes after {} frames",
                        self.frames_read
                    );
                    self.track = next;
                }
                Err(error) => {
                    let fault = if is_end(&error) {
                        "truncated"
                    } else {
                        "damaged"
                    };
                    bail!("it is {fault} after {} frames", self.frames_read);
                }
            }
        }
    }

    fn check_end(&self, notes: &mut Notes) -> Result<()> {
        let (found, promised) = (self.frames_read, self.track.least_frames);
        ensure!(found >= promised, truncated_audio(found, promised));
        if self.damaged > 0 {
            let packets = count(self.damaged, "damaged packet");
            notes.warn(format!("replaced {packets} with silence"));
        }
        Ok(())
    }
}

impl Decoder for Reader {
    fn read(&mut self, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()> {
        block.clear();
        while block.is_empty() {
            let Some(packet) = self.next_packet()? else {
                return self.check_end(notes);
            };
            let track = &mut self.track;
            if track.decode(&packet, block).is_none() {
                self.damaged += 1;
                block.resize(packet.dur.get() as usize * track.spec.channels, 0.0);
            }
            let cut = track.delay.min(block.len());
            track.delay -= cut;
            self.held.extend_from_slice(&block[cut..]);
            block.clear();
            let ready = self.held.len().saturating_sub(track.padding);
            block.extend(self.held.drain(..ready));
        }
        self.frames_read += (block.len() / self.track.spec.channels) as u64;
        Ok(())
    }
}
