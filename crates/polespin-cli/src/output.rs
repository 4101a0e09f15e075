//! Writing that loses nothing: a file appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use same_file::Handle;

use crate::interrupt::TemporaryFile;
use crate::place::{Place, duplicate, is_regular};

/// An open output. Dropped before [`Output::commit`], it leaves no file behind.
pub struct Output {
    name: String,
    target: Target,
}

enum Target {
    File {
        temporary: TemporaryFile,
        path: PathBuf,
        replaces: bool,
    },
    /// A pipe or a device, which takes each byte once.
    Stream(File),
}

impl Output {
    /// Refuses to write over `input`, or over any other file without `force`.
    pub fn create(place: &Place, input: &File, force: bool) -> Result<Self> {
        let name = place.name("standard output");
        let target = Target::open(place, input, force).with_context(|| cannot_write(&name))?;
        Ok(Self { name, target })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let mut file = match &self.target {
            Target::File { temporary, .. } => temporary.file(),
            Target::Stream(file) => file,
        };
        file.write_all(bytes)
            .with_context(|| cannot_write(&self.name))
    }

    /// Whether [`Output::commit`] can replace the header.
    pub fn is_file(&self) -> bool {
        matches!(self.target, Target::File { .. })
    }

    /// Gives a file its final header, which is as long as the first, and its name.
    pub fn commit(self, header: &[u8]) -> Result<()> {
        let Target::File {
            temporary,
            path,
            replaces,
        } = self.target
        else {
            return Ok(());
        };
        let commit = || {
            let mut file = temporary.file();
            file.rewind()?;
            file.write_all(header)?;
            if replaces {
                // Or a power cut soon after the rename could leave neither version.
                file.sync_all()?;
            }
            temporary.rename(&path, replaces)
        };
        commit().with_context(|| cannot_write(&self.name))
    }
}

fn cannot_write(name: &str) -> String {
    format!("cannot write {name}")
}

impl Target {
    fn open(place: &Place, input: &File, force: bool) -> Result<Self> {
        let Place::File(path) = place else {
            return Self::stream(duplicate(&io::stdout())?, input);
        };
        let existing = fs::metadata(path).ok();
        let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        ensure!(
            !names_folder && !path.is_dir(),
            "it is a folder; use --out-dir"
        );
        if is_pipe_or_device(path) {
            return Self::stream(File::options().write(true).open(path)?, input);
        }
        if let Some(existing) = &existing {
            ensure!(existing.is_file(), "it is not a regular file");
            refuse_input(Handle::from_path(path), input)?;
        }
        let replaces = path.symlink_metadata().is_ok();
        ensure!(force || !replaces, "it exists; --force replaces it");

        // A link stays a link: the file that it points to is replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.clone());
        let folder = path.parent().filter(|p| !p.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        // On Windows, only a canonical path may be longer than 260 characters in a rename.
        let folder = fs::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
        let path = folder.join(path.file_name().unwrap_or_default());
        let temporary = TemporaryFile::create_in(&folder)?;
        if let Some(existing) = existing {
            // Some file systems have no permissions to set.
            let _ = temporary.file().set_permissions(existing.permissions());
        }
        Ok(Self::File {
            temporary,
            path,
            replaces,
        })
    }

    fn stream(file: File, input: &File) -> Result<Self> {
        ensure!(!file.is_terminal(), "it is a terminal; redirect it");
        if is_regular(&file) {
            refuse_input(file.try_clone().and_then(Handle::from_file), input)?;
        }
        Ok(Self::Stream(file))
    }
}

fn refuse_input(output: io::Result<Handle>, input: &File) -> Result<()> {
    let input = input.try_clone().and_then(Handle::from_file);
    let same = matches!((output, input), (Ok(output), Ok(input)) if output == input);
    ensure!(!same, "it is the input, which is never replaced");
    Ok(())
}

#[cfg(unix)]
fn is_pipe_or_device(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    let kind = fs::metadata(path).map(|metadata| metadata.file_type());
    kind.is_ok_and(|kind| kind.is_fifo() || kind.is_char_device())
}

/// `NUL` is short for `\\.\NUL`, and a named pipe is `\\.\pipe\NAME`.
#[cfg(windows)]
fn is_pipe_or_device(path: &Path) -> bool {
    let full = std::path::absolute(path).unwrap_or_default();
    let full = full.to_string_lossy();
    full.starts_with(r"\\.\") && !full.contains(':')
}
