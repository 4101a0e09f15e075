//! An archive for people without Rust.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::{self, CLAP, Cpus, VST3};
use crate::notices;
use crate::workspace::{self, Workspace};

pub fn pack(workspace: &Workspace, cpus: Cpus) -> Result<()> {
    let bundled = bundle::build(workspace, cpus)?;
    let releases = bundle::compile(workspace, "polespin-cli", cpus)?;

    let cpu = if cpus == Cpus::Universal {
        "universal"
    } else {
        ARCH
    };
    let name = format!("polespin-{}-{OS}-{cpu}", env!("CARGO_PKG_VERSION"));
    let dist = workspace.target.join("dist");
    let folder = dist.join(&name);
    workspace::remove(&folder)?;
    fs::create_dir_all(&folder)?;

    let add = |from: &Path, name: &str| {
        workspace::copy(&from.join(name), &folder.join(name))
            .with_context(|| format!("cannot copy {name}"))
    };
    add(&bundled, CLAP)?;
    add(&bundled, VST3)?;
    for name in ["README.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"] {
        add(Path::new("."), name)?;
    }
    let command = format!("polespin{EXE_SUFFIX}");
    if let [release] = &releases[..] {
        add(release, &command)?;
    } else {
        let parts = releases.iter().map(|release| release.join(&command));
        let mut lipo = Command::new("lipo");
        workspace::run(
            lipo.args(parts)
                .args(["-create", "-output"])
                .arg(folder.join(&command)),
        )?;
    }
    fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices::collect()?)?;

    let archive = format!("{name}.tar.gz");
    workspace::run(
        Command::new("tar")
            .current_dir(&dist)
            .args(["-czf", &archive, &name]),
    )?;
    println!("Wrote {}", dist.join(archive).display());
    Ok(())
}
