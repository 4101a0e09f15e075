//! One file, from its input to its output.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, bail};

use crate::args::Args;
use crate::input::Input;
use crate::jobs::Job;
use crate::metadata::change::Timeline;
use crate::notes::Notes;
use crate::output::Output;
use crate::place::Place;
use crate::quantise::Range;
use crate::reading::Reading;
use crate::resample::{Resampler, Sink, changes_samples};
use crate::seams::Seams;
use crate::writing::{Level, Writing};

/// Calls `progress` with the fraction that is done.
pub fn convert(job: &Job, args: &Args, progress: &mut dyn FnMut(f64)) -> Result<Notes> {
    let mut input = open_input(job)?;
    let output = create_output(job, &input, args)?;
    if args.no_clip {
        input.make_seekable()?;
    }
    let (mut reading, metadata) = Reading::open(&input, job.container, args)?;
    let again = || Reading::open(&input, job.container, args).map(|opened| opened.0);

    let loops = metadata.repeating_loops();
    let mut seams = None;
    if changes_samples(reading.ratio) && !loops.is_empty() {
        match input.end() {
            Some(_) => seams = Seams::survey(again()?, &loops, &mut reading.notes)?,
            None => (reading.notes).warn("its loops may click, as it came through a pipe"),
        }
    }
    let passes = if args.no_clip { 2.0 } else { 1.0 };
    let mut run = |reading: Reading, pass: f64, sink: &mut Sink| {
        let sink: &mut Sink = &mut |block| {
            progress((pass + input.fraction_read()) / passes);
            sink(block)
        };
        if let Some(seams) = &seams {
            return seams.resample(reading, args, sink);
        }
        let mut resampler = Resampler::new(args, reading.ratio, reading.target.channels)?;
        let notes = reading.run(&mut |block| resampler.push(block, sink))?;
        resampler.finish(sink).map(|()| notes)
    };

    let mut level = None;
    if args.no_clip {
        let mut file = Range::default();
        run(again()?, 0.0, &mut |block| {
            file.include(block);
            Ok(())
        })?;
        level = Some(Level { file, shared: file });
    }
    let timeline = (seams.as_ref()).map_or(Timeline::new(reading.ratio), Seams::timeline);
    let (to, from) = ((output, job.container), (&reading, metadata));
    let mut writing = Writing::start(to, from, timeline, level, args)?;
    let notes = run(reading, passes - 1.0, &mut |block| writing.write(block))?;
    writing.finish(notes)
}

pub fn open_input(job: &Job) -> Result<Input> {
    match &job.conflict {
        Some(conflict) => bail!("{conflict}"),
        None => Input::open(&job.input),
    }
}

pub fn create_output(job: &Job, input: &Input, args: &Args) -> Result<Output> {
    if let (Some(_), Place::File(path)) = (&args.out_dir, &job.output)
        && let Some(folder) = path.parent()
    {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    }
    Output::create(&job.output, input.file(), args.force)
}

/// Turns a panic into an error, so that one file cannot cost the others.
pub fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref().copied()).unwrap_or("unknown");
        Err(anyhow!("an internal error stopped it: {cause}"))
    })
}
