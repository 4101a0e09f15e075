//! Putting the bundles in the plugin folders, and taking them out.

mod folders;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::io::{Write, stdout};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use self::folders::Folders;
use crate::workspace;

pub fn install(bundled: &Path) -> Result<()> {
    install_in(bundled, &folders::find()?, &mut stdout())?;
    println!("Rescan the plugins in your host to find Polespin.");
    Ok(())
}

pub fn uninstall() -> Result<()> {
    uninstall_in(&folders::find()?, &mut stdout())
}

fn install_in(bundled: &Path, places: &[Folders], report: &mut impl Write) -> Result<()> {
    for place in places {
        let bundle = bundled.join(place.bundle);
        ensure!(bundle.exists(), "there is no {}", bundle.display());
    }
    ensure_not_loaded(places)?;
    for place in places {
        let folder = choose(place, report)?;
        let path = folder.join(place.bundle);
        replace(&bundled.join(place.bundle), folder, &path)
            .with_context(|| format!("cannot install {}", path.display()))?;
        writeln!(report, "Installed {}", path.display())?;

        // A host that finds two copies may load the older one.
        for other in place.all().filter(|other| !is_same(other, folder)) {
            let older = other.join(place.bundle);
            match workspace::remove(&older) {
                Ok(true) => writeln!(report, "Removed the older {}", older.display())?,
                Err(_) if older.exists() => writeln!(
                    report,
                    "Warning: hosts may still load the older {}, which only an administrator can remove.",
                    older.display()
                )?,
                _ => {}
            }
        }
    }
    Ok(())
}

/// People link one plugin folder to the other, so that hosts find both.
fn is_same(one: &Path, other: &Path) -> bool {
    one == other || one.canonicalize().ok() == other.canonicalize().ok()
}

/// The shared folder if it can be written, or else the user's.
fn choose<'a>(place: &'a Folders, report: &mut impl Write) -> Result<&'a Path> {
    if let Some(shared) = &place.shared {
        if fs::create_dir_all(shared).is_ok() && tempfile::tempdir_in(shared).is_ok() {
            return Ok(shared);
        }
        writeln!(
            report,
            "{} cannot be written, so your own folder is used. If your host does not scan that, \
             run this again as an administrator.",
            shared.display()
        )?;
    }
    Ok(&place.user)
}

/// Windows neither replaces nor removes a library that a host has loaded. Asking first avoids
/// ending with one format new and the other old.
fn ensure_not_loaded(places: &[Folders]) -> Result<()> {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    if !cfg!(windows) {
        return Ok(());
    }
    let is_loaded = |file: &Path| {
        let opened = File::options().write(true).open(file);
        opened.is_err_and(|error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION))
    };
    for place in places {
        for path in place.all().map(|folder| folder.join(place.bundle)) {
            let inside = workspace::files_in(&path).unwrap_or_default();
            ensure!(
                !is_loaded(&path) && !inside.iter().any(|file| is_loaded(&path.join(file))),
                "{} is in use: close your host, and try again",
                path.display()
            );
        }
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

/// Removes all the copies that it can, even if one resists.
fn uninstall_in(places: &[Folders], report: &mut impl Write) -> Result<()> {
    ensure_not_loaded(places)?;
    let mut failures = Vec::new();
    for place in places {
        for path in place.all().map(|folder| folder.join(place.bundle)) {
            match workspace::remove(&path) {
                Ok(true) => writeln!(report, "Removed {}", path.display())?,
                Err(error) if path.exists() => failures.push(format!("{error:#}")),
                _ => writeln!(report, "Not installed: {}", path.display())?,
            }
        }
    }
    let hint = if cfg!(windows) {
        "\nRun this again as an administrator."
    } else {
        ""
    };
    ensure!(failures.is_empty(), "{}{hint}", failures.join("\n"));
    Ok(())
}
