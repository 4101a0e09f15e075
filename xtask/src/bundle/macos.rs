//! What macOS wants of a bundle: a description, a signature, and one file for all processors.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::workspace;

/// The first version for Apple silicon. The sound works from here on, the editor from 14.
pub const MINIMUM_SYSTEM: &str = "11.0";

/// Apple allows three numbers and nothing after them.
const VERSION: &str = concat!(
    env!("CARGO_PKG_VERSION_MAJOR"),
    ".",
    env!("CARGO_PKG_VERSION_MINOR"),
    ".",
    env!("CARGO_PKG_VERSION_PATCH"),
);

/// Writes `Info.plist` and `PkgInfo`.
///
/// The identifier holds the format, because a host may load both bundles, and the system tells
/// loaded bundles apart by their identifiers.
pub fn describe(bundle: &Path, format: &str) -> Result<()> {
    let identifier = format!("polespin.polespin.{format}");
    let entries = [
        ("CFBundleDevelopmentRegion", "en"),
        ("CFBundleDisplayName", "Polespin"),
        ("CFBundleExecutable", "Polespin"),
        ("CFBundleIdentifier", &identifier),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", "Polespin"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", VERSION),
        ("CFBundleSignature", "????"),
        ("CFBundleVersion", VERSION),
        ("LSMinimumSystemVersion", MINIMUM_SYSTEM),
    ];
    let entries = entries
        .map(|(key, value)| format!("  <key>{key}</key>\n  <string>{value}</string>\n"))
        .concat();
    let plist = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
{entries}  <key>NSHighResolutionCapable</key>
  <true/>
</dict>
</plist>
"#
    );
    fs::write(bundle.join("Contents/Info.plist"), plist)?;
    Ok(fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?)
}

/// Signs ad hoc, without which Apple silicon loads no code. Away from a Mac, `CODESIGN` can name
/// a program that takes the same arguments.
pub fn sign(path: &Path) -> Result<()> {
    let signer = env::var_os("CODESIGN").unwrap_or_else(|| "codesign".into());
    sign_with(&signer, path)
}

pub(super) fn sign_with(signer: &OsStr, path: &Path) -> Result<()> {
    let mut signer = Command::new(signer);
    workspace::run(signer.args(["--force", "--sign", "-"]).arg(path))
        .with_context(|| format!("cannot sign {}", path.display()))
}

/// Makes one universal file of each processor's.
pub fn join(parts: impl Iterator<Item = PathBuf>, to: &Path) -> Result<()> {
    let mut lipo = Command::new("lipo");
    workspace::run(lipo.args(parts).args(["-create", "-output"]).arg(to))
}
