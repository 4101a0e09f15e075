//! The input side of a conversion: a file's samples, made fit to resample.

use anyhow::Result;
use polespin_core::Ratio;

use crate::args::Args;
use crate::audio::{Spec, reorder};
use crate::formats::{self, Container, Source};
use crate::input::Input;
use crate::metadata::Metadata;
use crate::notes::{Notes, count};
use crate::quantise::silence_invalid;
use crate::resample::{self, Sink, changes_samples};

pub struct Reading {
    pub source: Source,
    /// What the output is to be.
    pub target: Spec,
    pub ratio: Ratio,
    pub notes: Notes,
    /// See [`Metadata::channel_order`].
    channel_order: Option<Vec<usize>>,
    must_be_valid: bool,
}

impl Reading {
    /// Reads up to the first sample, and leaves `input` where it is unless that is a pipe.
    pub fn open(input: &Input, container: Container, args: &Args) -> Result<(Self, Metadata)> {
        let mut notes = Notes::new(args.salvage);
        let (source, mut metadata) = formats::open(input.clone(), &mut notes)?;
        let from = source.spec;
        let mut target = from;
        if let Some(rate_hz) = args.rate {
            (target.rate_hz, target.exact_hz) = (rate_hz, rate_hz.into());
        }
        let ratio = resample::ratio(from.exact_hz, target.exact_hz, args.speed)?;
        let (exact, rounded) = (target.exact_hz, f64::from(target.rate_hz));
        if container != Container::Aiff && (exact - rounded).abs() > 1e-6 {
            notes.warn(format!(
                "took its rate of {exact:.3} Hz as {rounded} Hz; --rate {rounded} converts it"
            ));
        }
        let wanted = args.bits.map_or(from.format, Into::into);
        target.format = container.nearest(wanted);
        target.frames = from.frames.map(|frames| ratio.output_len(frames));
        if wanted.integer_bits().is_none() && target.format != wanted {
            notes.warn("rounded to 24 bits, since FLAC cannot hold float samples");
        }
        metadata.native.take_if(|native| native.0 != container);
        let channel_order = (metadata.channel_order.take()).filter(|_| metadata.native.is_none());
        if channel_order.is_some() {
            notes.warn("put its channels in the standard order of their speakers");
        }
        let copied = !changes_samples(ratio) && from.format == target.format && !args.no_clip;
        let reading = Self {
            source,
            target,
            ratio,
            notes,
            channel_order,
            must_be_valid: from.format.integer_bits().is_none() && !copied,
        };
        Ok((reading, metadata))
    }

    /// Passes every sample to `sink`, and returns what there is to say about the input.
    pub fn run(mut self, sink: &mut Sink) -> Result<Notes> {
        let (mut block, mut invalid) = (Vec::new(), 0);
        loop {
            self.source.decoder.read(&mut block, &mut self.notes)?;
            if block.is_empty() {
                break;
            }
            if self.must_be_valid {
                invalid += silence_invalid(&mut block);
            }
            if let Some(order) = &self.channel_order {
                reorder(&mut block, order);
            }
            sink(&block)?;
        }
        if invalid > 0 {
            let samples = count(invalid, "NaN, infinite or huge sample");
            self.notes.alert(format!("replaced {samples} with silence"));
        }
        Ok(self.notes)
    }
}
