//! Runs the jobs in parallel, and tells the user how they went.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::{fs, thread};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use crate::args::Args;
use crate::convert::{contained, convert};
use crate::jobs::{Job, Plan};
use crate::notes::{Notes, count, escape};
use crate::place::Place;
use crate::{gapless, interrupt};

/// The length of one file on the progress bar.
const STEPS: u64 = 10_000;
/// What a shell reports for a process that a closed pipe has ended.
const CLOSED_PIPE: u8 = 141;

struct Batch<'a> {
    jobs: &'a [Job],
    args: &'a Args,
    bar: ProgressBar,
    next: AtomicUsize,
    failed: AtomicUsize,
    pipe_closed: AtomicBool,
}

pub fn run(plan: &Plan, args: &Args) -> ExitCode {
    let jobs = &plan.jobs[..];
    if let Err(error) = prepare(args) {
        print(&format!("error: {error:#}"));
        return ExitCode::FAILURE;
    }
    for (folder, files) in plan.passed_over.iter().filter(|_| !args.quiet) {
        let (folder, files) = (folder.display(), count(*files, "other file"));
        print(&format!("warning: {folder}: passed over {files}"));
    }
    let batch = Batch {
        jobs,
        args,
        bar: progress_bar(jobs, args.quiet),
        next: AtomicUsize::new(0),
        failed: AtomicUsize::new(0),
        pipe_closed: AtomicBool::new(false),
    };
    if args.gapless {
        batch.work_as_one_stream();
    } else {
        let threads = args.jobs.or(thread::available_parallelism().ok());
        thread::scope(|scope| {
            for _ in 1..threads.map_or(1, NonZeroUsize::get).min(jobs.len()) {
                // Without this thread, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, || batch.work());
            }
            batch.work();
        });
    }
    batch.bar.finish_and_clear();

    let failed = batch.failed.into_inner();
    if failed > 0 && jobs.len() > 1 {
        let total = jobs.len();
        print(&format!("error: {failed} of {total} files failed"));
    }
    match (failed, batch.pipe_closed.into_inner()) {
        (0, false) => ExitCode::SUCCESS,
        (0, true) => ExitCode::from(CLOSED_PIPE),
        _ => ExitCode::FAILURE,
    }
}

fn prepare(args: &Args) -> Result<()> {
    if let Some(folder) = &args.out_dir {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    }
    // A panic is caught, and reported as the error of its file.
    std::panic::set_hook(Box::new(|_| {}));
    interrupt::watch().context("cannot watch for interrupts")
}

/// Draws only on a terminal. A pipe has no known length to show progress against.
fn progress_bar(jobs: &[Job], quiet: bool) -> ProgressBar {
    let template = match jobs {
        _ if quiet => return ProgressBar::hidden(),
        [job] if job.input == Place::Pipe => "{spinner} {elapsed}",
        _ => "{wide_bar} {percent:>3}%  {eta:>3} left",
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    ProgressBar::new(jobs.len() as u64 * STEPS).with_style(style)
}

/// Unlike `eprintln!`, carries on if nobody is listening.
fn print(line: &str) {
    let _ = writeln!(io::stderr().lock(), "polespin: {}", escape(line));
}

impl Batch<'_> {
    fn work(&self) {
        while let Some(job) = self.jobs.get(self.next.fetch_add(1, Relaxed)) {
            let mut shown = 0;
            let mut progress = |fraction: f64| {
                let steps = ((fraction * STEPS as f64) as u64).clamp(shown, STEPS);
                self.bar.inc(steps - shown);
                shown = steps;
            };
            let result = contained(|| convert(job, self.args, &mut progress));
            progress(1.0);
            self.bar.suspend(|| self.report(job, result));
        }
    }

    fn work_as_one_stream(&self) {
        let length = self.jobs.len() as f64 * STEPS as f64;
        let progress = |fraction: f64| self.bar.set_position((fraction * length) as u64);
        let mut report = |job: &Job, result| self.bar.suspend(|| self.report(job, result));
        gapless::convert(self.jobs, self.args, &progress, &mut report);
    }

    fn report(&self, job: &Job, result: Result<Notes>) {
        let name = job.input.name("standard input");
        match result {
            Ok(notes) => {
                for line in notes.into_lines(self.args.quiet) {
                    print(&format!("warning: {name}: {line}"));
                }
            }
            Err(error) if is_closed_pipe(&error) && self.jobs.len() == 1 => {
                self.pipe_closed.store(true, Relaxed);
            }
            Err(error) => {
                self.failed.fetch_add(1, Relaxed);
                print(&format!("error: {name}: {error:#}"));
            }
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.root_cause().downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
