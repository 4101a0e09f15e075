//! Build, demo and install commands.

mod bundle;
mod demo;
mod dist;
mod install;
mod notices;
mod workspace;

use std::env;
use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::bundle::Cpus;
use crate::workspace::Workspace;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  bundle [--universal]  Build Polespin.clap and Polespin.vst3 in target/bundled
  demo [--input IN.wav] [--output OUT.wav]
                        Play generated music or a file through the CLAP, and write a WAV
  install               Build both bundles and put them in your plugin folders
  uninstall             Remove them from there
  dist [--universal]    Pack the bundles, the command and the licences in target/dist
  bench [ARGS]          Run Polespin and other resamplers side by side

--universal builds for both Apple silicon and Intel, on macOS.";

fn main() -> ExitCode {
    let args: Vec<String> = env::args().skip(1).collect();
    match run(&args.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: &[&str]) -> Result<()> {
    match args {
        ["bundle"] => bundle::build(&Workspace::enter()?, Cpus::Native).map(drop),
        ["bundle", "--universal"] => bundle::build(&Workspace::enter()?, Cpus::Universal).map(drop),
        ["dist"] => dist::pack(&Workspace::enter()?, Cpus::Native),
        ["dist", "--universal"] => dist::pack(&Workspace::enter()?, Cpus::Universal),
        ["install"] => install::install(&bundle::build(&Workspace::enter()?, Cpus::Native)?),
        ["uninstall"] => install::uninstall(),
        ["bench", rest @ ..] => bench(rest),
        [] | ["help"] | [.., "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        ["demo", options @ ..] => demo::run(options),
        _ => bail!("cannot make sense of \"{}\"\n\n{USAGE}", args.join(" ")),
    }
}

fn bench(args: &[&str]) -> Result<()> {
    bundle::build(&Workspace::enter()?, Cpus::Native)?;
    let manifest = "--manifest-path=crates/polespin-bench/Cargo.toml";
    workspace::run(
        workspace::cargo()
            .args(["run", "--release", manifest, "--"])
            .args(args),
    )
}
