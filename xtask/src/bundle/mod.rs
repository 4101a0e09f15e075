//! Release builds, and the two plugin bundles.

mod layout;
pub mod macos;
#[cfg(test)]
mod tests;
mod windows;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

pub use crate::platform::Cpus;
use crate::platform::{Platform, System};
use crate::workspace::{self, Workspace};

pub const CLAP: &str = "Polespin.clap";
pub const VST3: &str = "Polespin.vst3";

/// What is shipped.
#[derive(Clone, Copy)]
pub enum Product {
    Plugin,
    Command,
}

/// Builds both bundles, and returns the folder that holds them.
pub fn build(workspace: &Workspace, cpus: Cpus) -> Result<PathBuf> {
    compile(Product::Plugin, cpus)?;
    assemble(workspace, cpus)
}

/// Builds for release.
pub fn compile(product: Product, cpus: Cpus) -> Result<()> {
    workspace::run(&mut compilation(product, cpus)?)
}

fn compilation(product: Product, cpus: Cpus) -> Result<Command> {
    let mut cargo = workspace::cargo();
    cargo.args(["build", "--release", "--package=polespin"]);
    if let Product::Command = product {
        // With the plugin's package named too, the converter's dependencies get the features
        // that they had for the plugin, and the converter is not compiled a second time.
        cargo.args(["--package=polespin-cli", "--bin=polespin"]);
    }
    for target in cpus.targets() {
        cargo.arg(format!("--target={target}"));
    }
    if cpus.platform()?.system == System::MacOs {
        cargo.env("MACOSX_DEPLOYMENT_TARGET", macos::MINIMUM_SYSTEM);
    }
    Ok(cargo)
}

/// Makes both bundles of the last release build, and returns the folder that holds them.
pub fn assemble(workspace: &Workspace, cpus: Cpus) -> Result<PathBuf> {
    let platform = cpus.platform()?;
    let mut bundled = workspace.target.join("bundled");
    if let Cpus::Target(target) = cpus {
        bundled.push(target);
    }
    let scratch = tempfile::tempdir()?;
    let library = scratch.path().join("library");
    fetch(workspace, cpus, platform.library(), &library)?;
    write(&library, &platform, &bundled, macos::sign)?;
    println!("Bundled {CLAP} and {VST3} in {}", bundled.display());
    Ok(bundled)
}

/// Copies a file of the release build, with every processor's code in it, if it is fit to ship.
pub fn fetch(workspace: &Workspace, cpus: Cpus, name: &str, to: &Path) -> Result<()> {
    let built = |target: &str| workspace.target.join(target).join("release").join(name);
    let from = match cpus {
        Cpus::Native => built(""),
        Cpus::Target(target) => built(target),
        Cpus::Universal => return macos::join(cpus.targets().into_iter().map(built), to),
    };
    fs::copy(&from, to).with_context(|| format!("cannot copy {}", from.display()))?;
    if cpus.platform()?.system == System::Windows {
        windows::check_imports(&fs::read(to)?)
            .with_context(|| format!("{} cannot be shipped", from.display()))?;
    }
    Ok(())
}

/// Replaces the bundles in `folder`, but only once both new ones are whole and signed.
fn write(
    library: &Path,
    platform: &Platform,
    folder: &Path,
    sign: impl Fn(&Path) -> Result<()>,
) -> Result<()> {
    fs::create_dir_all(folder)?;
    let scratch = tempfile::tempdir_in(folder)?;
    for (name, format) in [(CLAP, "clap"), (VST3, "vst3")] {
        let bundle = scratch.path().join(name);
        let module = layout::module(&bundle, platform);
        fs::create_dir_all(module.parent().context("a module has no folder")?)?;
        fs::copy(library, module)?;
        if platform.system == System::MacOs {
            macos::describe(&bundle, format)?;
            sign(&bundle)?;
        }
    }
    for name in [CLAP, VST3] {
        // Writing over a library that a host has loaded would crash the host.
        workspace::remove(&folder.join(name))?;
        fs::rename(scratch.path().join(name), folder.join(name))?;
    }
    Ok(())
}
