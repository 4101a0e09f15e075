//! One file, from its input to its output.

use anyhow::{Result, bail, ensure};
use polespin_core::Ratio;

use crate::args::Args;
use crate::audio::Spec;
use crate::formats::{self, Container, Encoder, Source};
use crate::input::Input;
use crate::jobs::Job;
use crate::notes::{Notes, count};
use crate::output::Output;
use crate::quantise::{Quantiser, Range, silence_invalid};
use crate::resample::{self, Resampler, Sink, changes_samples};

/// Calls `progress` with the fraction that is done.
pub fn convert(job: &Job, args: &Args, progress: &mut dyn FnMut(f64)) -> Result<Notes> {
    if let Some(conflict) = &job.conflict {
        bail!("{conflict}");
    }
    let mut input = Input::open(&job.input)?;
    let mut output = Output::create(&job.output, input.file(), args.force)?;
    if args.no_clip {
        input.make_seekable()?;
    }
    let mut notes = Notes::default();
    let (mut source, mut metadata) = formats::open(input.try_clone()?, &mut notes)?;

    let rate_hz = args.rate.unwrap_or(source.spec.rate_hz);
    let ratio = resample::ratio(source.spec.rate_hz, rate_hz, args.speed)?;
    let wanted = args.bits.map_or(source.spec.format, Into::into);
    let spec = Spec {
        rate_hz,
        channels: source.spec.channels,
        format: job.container.nearest(wanted),
        frames: source.spec.frames.map(|frames| ratio.output_len(frames)),
    };
    if wanted.integer_bits().is_none() && spec.format != wanted {
        notes.warn("rounded to 24 bits, since FLAC cannot hold float samples");
    }
    if changes_samples(ratio) {
        metadata.move_points(|frame| ratio.output_len(frame));
    }
    if changes_samples(args.speed) {
        metadata.drop_tempo_and_times(&mut notes);
    }
    let mut encoder = job.container.encoder(spec, metadata, &mut notes)?;
    check_length(spec.frames.unwrap_or(0), job.container, encoder.as_ref())?;

    let pass = Pass { args, ratio, spec };
    let passes = if args.no_clip { 2.0 } else { 1.0 };
    let mut range = None;
    if args.no_clip {
        let range = range.insert(Range::default());
        pass.run(source, &mut Notes::default(), &mut |block| {
            range.include(block);
            progress(input.fraction_read().unwrap_or(0.0) / passes);
            Ok(())
        })?;
        input.seek(input.position())?;
        (source, _) = formats::open(input.try_clone()?, &mut Notes::default())?;
    }

    let stored = source.spec.format;
    let mut quantiser = Quantiser::new(stored, spec.format, changes_samples(ratio), range);
    let (mut frames, mut bytes) = (0, Vec::new());
    output.write(&encoder.header(spec.frames))?;
    pass.run(source, &mut notes, &mut |block| {
        frames += (block.len() / spec.channels) as u64;
        check_length(frames, job.container, encoder.as_ref())?;
        encoder.encode(quantiser.run(block), &mut bytes)?;
        progress((passes - 1.0 + input.fraction_read().unwrap_or(0.0)) / passes);
        output.write(&bytes)
    })?;
    let stated = spec.frames.or(output.is_file().then_some(frames));
    output.write(&encoder.finish(stated)?)?;
    output.commit(&encoder.header(stated))?;
    report_level(&quantiser, &mut notes);
    Ok(notes)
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

fn report_level(quantiser: &Quantiser, notes: &mut Notes) {
    if quantiser.clipped() > 0 {
        let samples = count(quantiser.clipped(), "sample");
        notes.warn(format!("clipped {samples}; --no-clip prevents that"));
    }
    if quantiser.gain() < 1.0 {
        let decibels = -20.0 * quantiser.gain().log10();
        notes.warn(format!("lowered by {decibels:.3} dB to prevent clipping"));
    }
}

/// One trip through the input.
struct Pass<'a> {
    args: &'a Args,
    ratio: Ratio,
    /// Of the output.
    spec: Spec,
}

impl Pass<'_> {
    fn run(&self, mut source: Source, notes: &mut Notes, sink: &mut Sink) -> Result<()> {
        let Self { args, ratio, spec } = *self;
        let mut resampler = Resampler::new(args.quality.into(), args.phase, ratio, spec.channels)?;
        let stored = source.spec.format;
        let copied = !changes_samples(ratio) && stored == spec.format && !args.no_clip;
        let must_be_valid = stored.integer_bits().is_none() && !copied;
        let (mut block, mut invalid) = (Vec::new(), 0);
        loop {
            source.decoder.read(&mut block, notes)?;
            if block.is_empty() {
                break;
            }
            if must_be_valid {
                invalid += silence_invalid(&mut block);
            }
            resampler.push(&block, sink)?;
        }
        if invalid > 0 {
            let samples = count(invalid, "NaN, infinite or huge sample");
            notes.warn(format!("replaced {samples} with silence"));
        }
        resampler.finish(sink)
    }
}
