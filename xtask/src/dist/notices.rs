//! The licences of everything that is linked into the plugin and the command, fonts included.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{MetadataCommand, Package};

use crate::workspace;

const PREAMBLE: &str = "\
Polespin contains the Rust standard library (MIT OR Apache-2.0) and the crates below, unchanged.
Each one's source is published on crates.io under its name and version. Where a crate offers a
choice of licences, any of them applies. A crate that ships no licence file is under the standard
text of the licence named, which stands further down, with its authors as the copyright holders.
";

/// The notices for these targets, or with none for this machine.
pub fn collect(targets: &[&str]) -> Result<String> {
    let shipped = shipped(targets)?;
    let mut packages = MetadataCommand::new().exec()?.packages;
    packages.retain(|package| package.source.is_some() && shipped.contains(&title(package)));
    packages.sort_by_key(title);

    let mut notices = PREAMBLE.to_owned();
    let mut users_of_text: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in &packages {
        let files = licence_files(package)?;
        ensure!(
            package.license.is_some() || !files.is_empty(),
            "{} has no licence",
            title(package)
        );
        let licence = package.license.as_deref().unwrap_or("see its text below");
        notices += &format!("\n{}: {licence}\n", title(package));
        for line in package.authors.iter().chain(&package.repository) {
            notices += &format!("    {line}\n");
        }
        for file in files {
            let text = String::from_utf8_lossy(&fs::read(file)?).replace('\r', "");
            users_of_text
                .entry(text.trim().to_owned())
                .or_default()
                .push(title(package));
        }
    }
    let rule = "=".repeat(80);
    for (text, users) in users_of_text {
        notices += &format!("\n{rule}\n{}\n{rule}\n\n{text}\n", users.join("\n"));
    }
    Ok(notices)
}

fn title(package: &Package) -> String {
    format!("{} v{}", package.name, package.version)
}

/// The titles of the crates that are linked.
fn shipped(targets: &[&str]) -> Result<BTreeSet<String>> {
    let tree = workspace::cargo()
        .args(["tree", "--package=polespin", "--package=polespin-cli"])
        .args(["--edges=normal,no-proc-macro", "--prefix=none"])
        .args(targets.iter().map(|target| format!("--target={target}")))
        .output()?;
    ensure!(
        tree.status.success(),
        "{}",
        String::from_utf8_lossy(&tree.stderr)
    );
    let lines = str::from_utf8(&tree.stdout)?.lines();
    Ok(lines
        .filter_map(|line| Some(line.split(" (").next()?.to_owned()))
        .collect())
}

fn licence_files(package: &Package) -> Result<BTreeSet<PathBuf>> {
    let root = package
        .manifest_path
        .parent()
        .context("a manifest has no folder")?;
    let mut files: BTreeSet<_> = package.license_file().map(Into::into).into_iter().collect();
    find_licences(root.as_std_path(), &mut files)?;
    Ok(files)
}

fn find_licences(folder: &Path, found: &mut BTreeSet<PathBuf>) -> Result<()> {
    const STEMS: [&str; 6] = ["licen", "unlicen", "copying", "copyright", "notice", "ofl"];
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) = (
            entry.path(),
            entry.file_name().to_string_lossy().to_lowercase(),
        );
        let beside_fonts = folder.ends_with("fonts") && name.ends_with(".txt");
        let named = STEMS.iter().any(|stem| name.starts_with(stem)) && !name.ends_with(".rs");
        if path.is_dir() {
            find_licences(&path, found)?;
        } else if beside_fonts || named {
            found.insert(path);
        }
    }
    Ok(())
}
