//! Build, demo and install commands.

mod bundle;
mod demo;
mod dist;
mod install;
mod platform;
mod workspace;

use std::env;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::bundle::{Cpus, Product};
use crate::workspace::Workspace;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  bundle [OPTIONS]      Build Polespin.clap and Polespin.vst3 in target/bundled
  demo [--input IN.wav] [--output OUT.wav] [--no-build]
                        Play generated music or a file through the CLAP, and write a WAV
  install [--from DIR]  Put both bundles in the plugin folders: a new build, or those in DIR
  uninstall             Remove them from there
  dist [OPTIONS]        Pack the bundles, the command and the licences in target/dist
  bench [ARGS]          Run Polespin and other resamplers side by side

Options of bundle and dist:
  --target TARGET       Build for another system or processor, in target/bundled/TARGET
  --universal           Build for both Apple silicon and Intel, on macOS
  --no-build            Take what the last `cargo build --release` made";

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
        ["install"] => install::install(&bundle::build(&Workspace::enter()?, Cpus::Native)?),
        ["install", "--from", folder] if !folder.starts_with('-') => {
            install::install(Path::new(folder))
        }
        ["uninstall"] => install::uninstall(),
        ["bench", rest @ ..] => bench(rest),
        [] | ["help"] | [.., "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        ["bundle", options @ ..] => {
            let cpus = compile(&[Product::Plugin], options)?;
            bundle::assemble(&Workspace::enter()?, cpus).map(drop)
        }
        ["dist", options @ ..] => {
            let cpus = compile(&[Product::Plugin, Product::Command], options)?;
            dist::pack(&Workspace::enter()?, cpus)
        }
        ["demo", options @ ..] => demo::run(options),
        _ => bail!("cannot make sense of \"{}\"\n\n{USAGE}", args.join(" ")),
    }
}

/// Whether `--no-build` is among the options, and the others.
fn take_no_build<'a>(options: &[&'a str]) -> (bool, Vec<&'a str>) {
    let (found, rest): (Vec<&str>, _) = options.iter().partition(|option| **option == "--no-build");
    (!found.is_empty(), rest)
}

/// Builds products as the options of `bundle` and `dist` ask, and returns what they are for.
fn compile<'a>(products: &[Product], options: &[&'a str]) -> Result<Cpus<'a>> {
    let (no_build, rest) = take_no_build(options);
    let cpus = match rest[..] {
        [] => Cpus::Native,
        ["--universal"] => Cpus::Universal,
        ["--target", target] => Cpus::Target(target),
        [joined] if let Some(target) = joined.strip_prefix("--target=") => Cpus::Target(target),
        _ => bail!("cannot make sense of \"{}\"\n\n{USAGE}", rest.join(" ")),
    };
    if !no_build {
        Workspace::enter()?;
        for &product in products {
            bundle::compile(product, cpus)?;
        }
    }
    Ok(cpus)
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
