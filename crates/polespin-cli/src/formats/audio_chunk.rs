//! Reads the samples in the audio chunk of WAV, AIFF and their kin.

use anyhow::{Context, Result};

use super::adpcm::Adpcm;
use super::chunks::{self, Extent};
use super::pcm::{Alignment, Packing};
use super::{Decoder, Length, Source};
use crate::audio::{BLOCK_SAMPLES, Spec};
use crate::input::Input;
use crate::notes::Notes;

pub enum Coding {
    Pcm(Packing, Alignment),
    Adpcm(Adpcm),
}

/// What a header says about the audio chunk.
pub struct Audio {
    pub spec: Spec,
    pub coding: Coding,
    pub extent: Extent,
    /// The bytes of the chunk before the first sample.
    pub preamble_bytes: u64,
    /// A count of frames, in a format that has one beside the chunk's size.
    pub frames: Option<u64>,
    /// The most frames after that count that are only padding.
    pub padding_frames: u64,
}

impl Audio {
    /// Takes `input` at the first sample.
    pub fn open(mut self, input: Input, notes: &mut Notes) -> Result<Source> {
        let of_samples = |bytes: u64| bytes.saturating_sub(self.preamble_bytes);
        let bytes = self.extent.found.map(of_samples);
        let by_size = (self.extent.stated).map(|bytes| self.frames_in(of_samples(bytes)));
        let stated = by_size.map(|by_size| (by_size, self.frames.unwrap_or(by_size)));
        let frames = bytes.map(|bytes| self.frames_in(bytes));
        // Padding lies within the chunk's stated size. What lies beyond it is audio.
        let within = frames.filter(|_| frames <= by_size);
        let is_padded =
            |&count: &u64| within.is_some_and(|n| n.abs_diff(count) <= self.padding_frames);
        let limit = (stated.map(|stated| stated.1)).filter(is_padded);
        self.spec.frames = frames.map(|frames| frames.min(limit.unwrap_or(frames)));
        let is_pipe = input.end().is_none();
        let reader = Reader {
            audio: self,
            input,
            stated,
            limit,
            bytes_left: bytes,
            frames_read: 0,
            is_pipe,
        };
        let spec = reader.audio.spec;
        if let Some(frames) = spec.frames.filter(|_| !is_pipe) {
            reader.report_length(frames, notes)?;
        }
        let decoder = Box::new(reader);
        Ok(Source { spec, decoder })
    }

    /// The bytes that are decoded together: a frame, or a block of ADPCM.
    fn unit_bytes(&self) -> u64 {
        match &self.coding {
            Coding::Pcm(packing, _) => (self.spec.channels * packing.format.bytes()) as u64,
            Coding::Adpcm(adpcm) => adpcm.block_bytes as u64,
        }
    }

    fn frames_in(&self, bytes: u64) -> u64 {
        match &self.coding {
            Coding::Pcm(..) => bytes / self.unit_bytes(),
            Coding::Adpcm(adpcm) => adpcm.frames_in(bytes),
        }
    }
}

struct Reader {
    audio: Audio,
    input: Input,
    /// The frames according to the chunk's size, and according to the header's count.
    stated: Option<(u64, u64)>,
    /// The frame at which padding starts.
    limit: Option<u64>,
    bytes_left: Option<u64>,
    frames_read: u64,
    /// Cleared when the end of the pipe has been dealt with.
    is_pipe: bool,
}

impl Reader {
    fn report_length(&self, found: u64, notes: &mut Notes) -> Result<()> {
        let Some((by_size, by_count)) = self.stated else {
            return Ok(());
        };
        let stated = match found < by_count {
            true => by_count,
            false => by_count.min(by_size),
        };
        let rate_hz = self.audio.spec.rate_hz;
        let length = Length {
            found,
            stated,
            rate_hz,
        };
        length.report(false, notes)
    }

    /// At the stated end of the audio in a pipe, finds out whether more of it follows.
    fn look_beyond(&mut self, left: u64) -> Result<u64> {
        self.input.make_seekable()?;
        let Extent { outline, found, .. } = &mut self.audio.extent;
        let (at, size) = (self.input.position() + left, found.unwrap_or(0));
        let surplus = outline.surplus(&self.input, at, size)?;
        *found = Some(size + surplus);
        self.limit = self.limit.filter(|_| surplus == 0);
        Ok(left + surplus)
    }
}

impl Decoder for Reader {
    fn read(&mut self, block: &mut Vec<f64>, notes: &mut Notes) -> Result<()> {
        let (unit_bytes, channels) = (self.audio.unit_bytes(), self.audio.spec.channels);
        let unit_samples = self.audio.frames_in(unit_bytes) as usize * channels;
        let most = (BLOCK_SAMPLES / unit_samples).max(1) as u64 * unit_bytes;
        if let Some(left) = self.bytes_left.filter(|&left| left <= most)
            && self.input.end().is_none()
        {
            self.bytes_left = Some(self.look_beyond(left)?);
        }
        let wanted = self.bytes_left.map_or(most, |left| left.min(most));
        let bytes = self.input.peek(wanted as usize).context("cannot read it")?;
        match &mut self.audio.coding {
            Coding::Pcm(packing, alignment) => {
                let (whole, partial) =
                    bytes.split_at(bytes.len() - bytes.len() % unit_bytes as usize);
                // A single byte is the chunk's padding.
                if partial.len() > 1 {
                    notes.alert("left out its incomplete last frame");
                }
                packing.unpack(whole, block);
                alignment.apply(block)?;
            }
            Coding::Adpcm(adpcm) => {
                let damaged = adpcm.decode(bytes, block);
                if damaged > 0 {
                    let seconds = damaged as f64 / self.audio.spec.exact_hz;
                    notes.lost(Some(seconds), "it has damaged blocks of ADPCM")?;
                    notes.alert("silence stands in for what is damaged");
                }
            }
        }
        let read = bytes.len();
        self.input.consume(read);
        self.bytes_left = self.bytes_left.map(|left| left - read as u64);
        let allowed = self
            .limit
            .map_or(u64::MAX, |limit| limit - self.frames_read);
        let frames = allowed.min((block.len() / channels) as u64);
        block.truncate(frames as usize * channels);
        self.frames_read += frames;

        if block.is_empty() && std::mem::take(&mut self.is_pipe) {
            self.report_length(self.frames_read, notes)?;
            if let (Some(left), Some(size)) = (self.bytes_left, self.audio.extent.found) {
                self.input.skip(left)?;
                self.input.make_seekable()?;
                chunks::drop_trailing(&mut self.input, self.audio.extent.outline, size, notes)?;
            }
        }
        Ok(())
    }
}
