//! An archive for people without Rust.

mod notices;
mod zip;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::{self, CLAP, Cpus, VST3, macos};
use crate::platform::System;
use crate::workspace::{self, Workspace};

/// Packs the last release builds of the plugin and the command.
pub fn pack(workspace: &Workspace, cpus: Cpus) -> Result<()> {
    let platform = cpus.platform()?;
    let bundled = bundle::assemble(workspace, cpus)?;

    let version = env!("CARGO_PKG_VERSION");
    let name = format!("polespin-{version}-{}-{}", platform.os, platform.arch);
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
    let command = folder.join(platform.command());
    bundle::fetch(workspace, cpus, platform.command(), &command)?;
    if platform.system == System::MacOs {
        macos::sign(&command)?;
    }
    let notices = notices::collect(&cpus.targets())?;
    fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices)?;

    let archive = match platform.system {
        System::Windows => format!("{name}.zip"),
        System::Linux | System::MacOs => format!("{name}.tar.gz"),
    };
    if platform.system == System::Windows {
        zip::write(&folder, &name, &dist.join(&archive))?;
    } else {
        let mut tar = Command::new("tar");
        // Or Apple's tar adds a `._` file beside each file that has extended attributes.
        tar.env("COPYFILE_DISABLE", "1");
        workspace::run(tar.current_dir(&dist).args(["-czf", &archive, &name]))?;
    }
    println!("Wrote {}", dist.join(archive).display());
    Ok(())
}
