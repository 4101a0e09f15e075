//! The output side of a conversion: from resampled audio and metadata to a finished file.

use anyhow::{Result, ensure};

use crate::args::Args;
use crate::audio::Spec;
use crate::formats::{Container, Encoder};
use crate::metadata::Metadata;
use crate::metadata::change::{Change, Timeline};
use crate::notes::{Notes, count};
use crate::output::Output;
use crate::quantise::{Quantiser, Range};
use crate::reading::Reading;
use crate::resample::changes_samples;

/// What `--no-clip` has measured of the resampled audio.
#[derive(Clone, Copy)]
pub struct Level {
    pub file: Range,
    /// Of all the files that get the same gain.
    pub shared: Range,
}

pub struct Writing {
    output: Output,
    container: Container,
    spec: Spec,
    encoder: Box<dyn Encoder>,
    quantiser: Quantiser,
    frames: u64,
    bytes: Vec<u8>,
    notes: Notes,
}

impl Writing {
    /// Writes the header.
    pub fn start(
        (mut output, container): (Output, Container),
        (reading, metadata): (&Reading, Metadata),
        timeline: Timeline,
        level: Option<Level>,
        args: &Args,
    ) -> Result<Self> {
        let (from, spec) = (reading.source.spec, reading.target);
        let resampled = changes_samples(reading.ratio);
        let range = level.map(|level| level.shared);
        let quantiser = Quantiser::new(from.format, spec.format, resampled, range);
        let mut notes = Notes::default();
        let change = Change {
            from,
            to: spec,
            speed: args.speed.speed(),
            gain: quantiser.gain(),
            peak: level.map_or(0.0, |level| level.file.peak() * quantiser.gain()),
            loop_cents: timeline.loop_cents(&metadata, &mut notes),
            tagged_loop_start: metadata.tags.loop_frames().map_or(0, |frames| frames.start),
            timeline,
        };
        let encoder = container.encoder(metadata, &change, output.is_file(), &mut notes)?;
        check_length(spec.frames.unwrap_or(0), container, encoder.as_ref())?;
        output.write(&encoder.header(spec.frames))?;
        Ok(Self {
            output,
            container,
            spec,
            encoder,
            quantiser,
            frames: 0,
            bytes: Vec::new(),
            notes,
        })
    }

    pub fn write(&mut self, block: &[f64]) -> Result<()> {
        self.frames += (block.len() / self.spec.channels) as u64;
        check_length(self.frames, self.container, self.encoder.as_ref())?;
        (self.encoder).encode(self.quantiser.run(block), &mut self.bytes)?;
        self.output.write(&self.bytes)
    }

    /// Completes the file, and adds to `notes` what there is to say about it.
    pub fn finish(mut self, mut notes: Notes) -> Result<Notes> {
        let frames = self.frames;
        let stated = match self.output.is_file() {
            true => Some(frames),
            false => self.spec.frames,
        };
        if let Some(stated) = stated.filter(|&stated| stated != frames) {
            notes.alert(format!(
                "the output has {frames} frames, but its header was sent stating {stated}"
            ));
        }
        let last_bytes = self.encoder.finish(stated.map(|_| frames))?;
        self.output.write(&last_bytes)?;
        self.output.commit(&self.encoder.header(stated))?;
        notes.append(self.notes);
        if self.quantiser.clipped() > 0 {
            let samples = count(self.quantiser.clipped(), "sample");
            notes.warn(format!("clipped {samples}; --no-clip prevents that"));
        }
        if self.quantiser.gain() < 1.0 {
            let decibels = -20.0 * self.quantiser.gain().log10();
            notes.warn(format!("lowered by {decibels:.3} dB to prevent clipping"));
        }
        Ok(notes)
    }
}

fn check_length(frames: u64, container: Container, encoder: &dyn Encoder) -> Result<()> {
    let (limit, name) = (encoder.max_frames(), container.extension());
    ensure!(
        frames <= limit,
        "the output is too long for {}, which holds {limit} such frames",
        name.to_uppercase()
    );
    Ok(())
}
