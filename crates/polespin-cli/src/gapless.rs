//! Converts a batch as one stream, and cuts the result where the files meet.

use std::collections::VecDeque;

use anyhow::{Result, ensure};

use crate::args::Args;
use crate::convert::{contained, create_output, open_input};
use crate::input::Input;
use crate::jobs::Job;
use crate::metadata::Metadata;
use crate::metadata::change::Timeline;
use crate::notes::Notes;
use crate::quantise::Range;
use crate::reading::Reading;
use crate::resample::Resampler;
use crate::writing::{Level, Writing};

/// Calls `progress` with the fraction that is done, and `report` once for each job, in order.
pub fn convert(
    jobs: &[Job],
    args: &Args,
    progress: &dyn Fn(f64),
    report: &mut dyn FnMut(&Job, Result<Notes>),
) {
    let passes = if args.no_clip { 2.0 } else { 1.0 };
    let mut ranges = vec![Range::default(); jobs.len()];
    if args.no_clip {
        let mut keep = |index: usize, result: Result<(Range, Notes)>| {
            ranges[index] = result.map_or(Range::default(), |result| result.0);
        };
        let start = |_, _: &_, _: &_, _| Ok(Range::default());
        Stream::new(&mut keep).run(jobs, args, &|done| progress(done / passes), &start);
    }
    let shared = ranges.iter().copied().fold(Range::default(), Range::merge);
    let start = |index: usize, input: &Input, reading: &Reading, metadata| {
        let (job, file) = (&jobs[index], ranges[index]);
        let to = (create_output(job, input, args)?, job.container);
        let level = args.no_clip.then_some(Level { file, shared });
        let timeline = Timeline::new(reading.ratio);
        Writing::start(to, (reading, metadata), timeline, level, args)
    };
    let mut finish = |index: usize, result: Result<(Writing, Notes)>| {
        let finished = result.and_then(|(writing, notes)| writing.finish(notes));
        report(&jobs[index], finished);
    };
    let progress = |done| progress((passes - 1.0 + done) / passes);
    Stream::new(&mut finish).run(jobs, args, &progress, &start);
}

/// Takes the resampled audio of one file.
trait Destination {
    fn take(&mut self, block: &[f64]) -> Result<()>;
}

impl Destination for Writing {
    fn take(&mut self, block: &[f64]) -> Result<()> {
        self.write(block)
    }
}

impl Destination for Range {
    fn take(&mut self, block: &[f64]) -> Result<()> {
        self.include(block);
        Ok(())
    }
}

/// Makes the destination of the job with this index.
type Start<'a, D> = dyn Fn(usize, &Input, &Reading, Metadata) -> Result<D> + 'a;
/// Takes it back when it has all its audio.
type Finish<'a, D> = dyn FnMut(usize, Result<(D, Notes)>) + 'a;

/// A file that is still owed audio. The resampler's output lags its input.
struct Track<D> {
    index: usize,
    /// A file that cannot be written still lends its audio to its neighbours.
    destination: Result<D>,
    notes: Notes,
    /// The sample of the output stream before which it ends, once it has all been read.
    end: u64,
}

struct Queue<'a, D> {
    tracks: VecDeque<Track<D>>,
    /// The samples of the output stream that have been handed out.
    position: u64,
    finish: &'a mut Finish<'a, D>,
}

impl<D: Destination> Queue<'_, D> {
    fn hand_out(&mut self, mut block: &[f64]) -> Result<()> {
        while let Some(track) = self.tracks.front_mut() {
            let owed = (track.end - self.position).min(block.len() as u64);
            let (part, rest) = block.split_at(owed as usize);
            if let Ok(destination) = &mut track.destination
                && let Err(error) = destination.take(part)
            {
                track.destination = Err(error);
            }
            (block, self.position) = (rest, self.position + owed);
            let position = self.position;
            let Some(track) = self.tracks.pop_front_if(|track| track.end == position) else {
                break;
            };
            (self.finish)(track.index, track.destination.map(|d| (d, track.notes)));
        }
        Ok(())
    }
}

struct Stream<'a, D> {
    queue: Queue<'a, D>,
    /// With the rate and the channel count that it takes.
    resampler: Option<(Resampler, (f64, usize))>,
}

impl<'a, D: Destination> Stream<'a, D> {
    fn new(finish: &'a mut Finish<'a, D>) -> Self {
        let queue = Queue {
            tracks: VecDeque::new(),
            position: 0,
            finish,
        };
        let resampler = None;
        Self { queue, resampler }
    }

    fn run(mut self, jobs: &[Job], args: &Args, progress: &dyn Fn(f64), start: &Start<D>) {
        for (index, job) in jobs.iter().enumerate() {
            let progress = |done| progress((index as f64 + done) / jobs.len() as f64);
            if let Err(error) = contained(|| self.add(index, job, args, &progress, start)) {
                self.queue.tracks.pop_back_if(|track| track.index == index);
                self.end();
                (self.queue.finish)(index, Err(error));
            }
        }
        self.end();
    }

    fn add(
        &mut self,
        index: usize,
        job: &Job,
        args: &Args,
        progress: &dyn Fn(f64),
        start: &Start<D>,
    ) -> Result<()> {
        let input = open_input(job)?;
        ensure!(
            !args.no_clip || input.end().is_some(),
            "--gapless with --no-clip reads it twice, so it cannot be a pipe"
        );
        let (mut reading, metadata) = Reading::open(&input, job.container, args)?;
        let channels = reading.source.spec.channels;
        let shape = (reading.source.spec.exact_hz, channels);
        if self.resampler.as_ref().is_some_and(|old| old.1 != shape) {
            let warning = "not joined to the file before it, whose rate or channel count differs";
            reading.notes.warn(warning);
            self.end();
        }
        let Self { queue, resampler } = self;
        let (resampler, _) = match resampler {
            Some(resampler) => resampler,
            None => resampler.insert((Resampler::new(args, reading.ratio, channels)?, shape)),
        };
        queue.tracks.push_back(Track {
            index,
            destination: start(index, &input, &reading, metadata),
            notes: Notes::default(),
            end: u64::MAX,
        });
        let notes = reading.run(&mut |block| {
            progress(input.fraction_read());
            resampler.push(block, &mut |output| queue.hand_out(output))
        })?;
        let track = queue.tracks.back_mut().expect("it has no end to reach yet");
        (track.notes, track.end) = (notes, resampler.output_frames() * channels as u64);
        queue.hand_out(&[])
    }

    /// Completes the files so far. The next one starts a new stream.
    fn end(&mut self) {
        let queue = &mut self.queue;
        if let Some((resampler, _)) = self.resampler.take()
            && let Err(error) = resampler.finish(&mut |output| queue.hand_out(output))
        {
            for track in queue.tracks.drain(..) {
                (queue.finish)(track.index, Err(anyhow::anyhow!("{error:#}")));
            }
        }
        queue.position = 0;
    }
}
