//! Release builds, and the two plugin bundles.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::workspace::{self, Workspace};

pub const CLAP: &str = "Polespin.clap";
pub const VST3: &str = "Polespin.vst3";

/// The processors that a build runs on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cpus {
    Native,
    /// Apple silicon and Intel in one file.
    Universal,
}

/// Builds a package for release, and returns the folder that holds it for each processor.
pub fn compile(workspace: &Workspace, package: &str, cpus: Cpus) -> Result<Vec<PathBuf>> {
    let mut cargo = workspace::cargo();
    cargo.args(["build", "--release", "--package", package]);
    let mut folders = vec![workspace.target.join("release")];
    if cpus == Cpus::Universal {
        ensure!(cfg!(target_os = "macos"), "--universal works on macOS only");
        let targets = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
        cargo.args(targets.map(|target| format!("--target={target}")));
        folders = targets
            .map(|target| workspace.target.join(target).join("release"))
            .into();
    }
    workspace::run(&mut cargo)?;
    Ok(folders)
}

/// Builds both bundles, and returns the folder that holds them.
pub fn build(workspace: &Workspace, cpus: Cpus) -> Result<PathBuf> {
    // The bundler would take the `polespin` command beside the library for a standalone plugin,
    // so it is shown a profile folder that holds the library alone.
    const STAGE: &str = "plugin";
    let library = format!("{DLL_PREFIX}polespin{DLL_SUFFIX}");
    for release in compile(workspace, "polespin", cpus)? {
        let stage = release.with_file_name(STAGE);
        fs::create_dir_all(&stage)?;
        fs::copy(release.join(&library), stage.join(&library))?;
    }
    // Writing over a library that a host has loaded would crash the host.
    let bundled = workspace.target.join("bundled");
    workspace::remove(&bundled.join(CLAP))?;
    workspace::remove(&bundled.join(VST3))?;
    let args = [format!("--profile={STAGE}")];
    nice_plug_xtask::bundle(
        &workspace.target,
        "polespin",
        &args,
        cpus == Cpus::Universal,
    )?;
    Ok(bundled)
}
