//! The plugin folders, as the CLAP and VST3 specifications name them.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::bundle::{CLAP, VST3};

/// Where one bundle may be installed.
pub struct Folders {
    pub bundle: &'static str,
    /// The folder for all users on Windows, where some hosts scan nothing else.
    pub shared: Option<PathBuf>,
    pub user: PathBuf,
}

impl Folders {
    pub fn all(&self) -> impl Iterator<Item = &PathBuf> {
        self.shared.iter().chain([&self.user])
    }
}

/// The variable that names the user's folder, and the CLAP and VST3 folders within it.
const USER: (&str, [&str; 2]) = if cfg!(windows) {
    (
        "LOCALAPPDATA",
        [r"Programs\Common\CLAP", r"Programs\Common\VST3"],
    )
} else if cfg!(target_os = "macos") {
    (
        "HOME",
        ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"],
    )
} else {
    ("HOME", [".clap", ".vst3"])
};

fn named_by(variable: &str) -> Option<PathBuf> {
    let folder = env::var_os(variable).map(PathBuf::from);
    folder.filter(|path| path.is_absolute())
}

/// This machine's folders for both bundles.
pub fn find() -> Result<[Folders; 2]> {
    let (variable, [claps, vst3s]) = USER;
    let user =
        named_by(variable).with_context(|| format!("{variable} does not name your own folder"))?;
    let common = named_by("CommonProgramFiles").filter(|_| cfg!(windows));
    let formats = [(CLAP, "CLAP", claps), (VST3, "VST3", vst3s)];
    Ok(formats.map(|(bundle, in_common, in_user)| Folders {
        bundle,
        shared: common.as_ref().map(|common| common.join(in_common)),
        user: user.join(in_user),
    }))
}
