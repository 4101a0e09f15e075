//! The `polespin` command: converts the sample rate and speed of audio files.

mod args;
mod audio;
mod batch;
mod convert;
mod formats;
mod gapless;
mod input;
mod interrupt;
mod jobs;
mod metadata;
mod notes;
mod output;
mod place;
mod quantise;
mod reading;
mod resample;
mod seams;
mod sources;
mod values;
mod writing;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use args::Args;

fn main() -> ExitCode {
    let mut args = Args::try_parse().unwrap_or_else(|error| {
        // The message quotes the word that is wrong, which may be a file's name.
        let escaped = std::env::args_os().map(|word| notes::escape(&word.to_string_lossy()));
        Args::try_parse_from(escaped).err().unwrap_or(error).exit()
    });
    if cfg!(windows) {
        let names = args.files.into_iter();
        args.files = names.flat_map(sources::expand_wildcards).collect();
    }
    match jobs::plan(&args) {
        Ok(plan) => batch::run(&plan, &args),
        Err(usage) => Args::command()
            .error(ErrorKind::ArgumentConflict, notes::escape(&usage))
            .exit(),
    }
}
