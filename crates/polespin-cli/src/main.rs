//! The `polespin` command: converts the sample rate and speed of audio files.

mod args;
mod audio;
mod batch;
mod convert;
mod formats;
mod input;
mod interrupt;
mod jobs;
mod metadata;
mod notes;
mod output;
mod place;
mod quantise;
mod resample;
mod values;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use args::Args;

fn main() -> ExitCode {
    let args = Args::parse_from(wild::args_os());
    match jobs::plan(&args) {
        Ok(jobs) => batch::run(&jobs, &args),
        Err(usage) => Args::command()
            .error(ErrorKind::ArgumentConflict, usage)
            .exit(),
    }
}
