//! The user's own plugin folders, as the CLAP and VST3 specifications name them.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

use crate::bundle::{CLAP, VST3};
use crate::workspace;

/// The variable that names the user's folder, and the CLAP and VST3 folders within it.
const FOLDERS: (&str, [&str; 2]) = if cfg!(windows) {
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

fn user_folder() -> Result<PathBuf> {
    let folder = env::var_os(FOLDERS.0)
        .map(PathBuf::from)
        .filter(|path| path.is_absolute());
    folder.with_context(|| format!("{} does not name your own folder", FOLDERS.0))
}

fn places(user: &Path) -> impl Iterator<Item = (PathBuf, &str)> {
    FOLDERS
        .1
        .map(|folder| user.join(folder))
        .into_iter()
        .zip([CLAP, VST3])
}

pub fn install(bundled: &Path) -> Result<()> {
    install_in(bundled, &user_folder()?)?;
    println!("Rescan the plugins in your host to find Polespin.");
    Ok(())
}

pub fn uninstall() -> Result<()> {
    uninstall_in(&user_folder()?)
}

fn install_in(bundled: &Path, user: &Path) -> Result<()> {
    for (folder, name) in places(user) {
        let path = folder.join(name);
        replace(&bundled.join(name), &folder, &path)
            .with_context(|| format!("cannot install {}", path.display()))?;
        println!("Installed {}", path.display());
    }
    Ok(())
}

/// Copies first and then renames, so that a failed copy keeps the old version, and a host that
/// has the old version loaded keeps running.
fn replace(bundle: &Path, folder: &Path, path: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    let scratch = tempfile::tempdir_in(folder)?;
    let copy = scratch.path().join("bundle");
    workspace::copy(bundle, &copy)?;
    workspace::remove(path)?;
    Ok(fs::rename(copy, path)?)
}

fn uninstall_in(user: &Path) -> Result<()> {
    for (folder, name) in places(user) {
        let path = folder.join(name);
        let outcome = if workspace::remove(&path)? {
            "Removed"
        } else {
            "Not installed:"
        };
        println!("{outcome} {}", path.display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(path: &Path, text: &str) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    #[test]
    fn install_replaces_and_uninstall_removes_only_our_bundles() {
        let scratch = tempfile::tempdir().unwrap();
        let (bundled, user) = (
            scratch.path().join("bundled"),
            scratch.path().join("a user"),
        );
        let [claps, vst3s] = FOLDERS.1.map(|folder| user.join(folder));
        write(&bundled.join(CLAP), "new clap");
        write(&bundled.join(VST3).join("Contents/module"), "new vst3");
        write(&vst3s.join(VST3).join("Contents/stale"), "old");
        write(&vst3s.join("Other.vst3"), "other");

        install_in(&bundled, &user).unwrap();
        assert_eq!(fs::read(claps.join(CLAP)).unwrap(), b"new clap");
        assert_eq!(
            fs::read(vst3s.join(VST3).join("Contents/module")).unwrap(),
            b"new vst3"
        );
        assert!(!vst3s.join(VST3).join("Contents/stale").exists());

        assert!(install_in(&scratch.path().join("missing"), &user).is_err());
        assert_eq!(fs::read(claps.join(CLAP)).unwrap(), b"new clap");

        uninstall_in(&user).unwrap();
        uninstall_in(&user).unwrap();
        assert_eq!(fs::read_dir(&claps).unwrap().count(), 0);
        assert_eq!(fs::read_dir(&vst3s).unwrap().count(), 1);
        assert_eq!(fs::read(vst3s.join("Other.vst3")).unwrap(), b"other");
    }
}
