//! Where audio comes from or goes to.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    File(PathBuf),
    /// Standard input or output, written `-`.
    Pipe,
}

impl Place {
    pub fn new(argument: &Path) -> Self {
        if argument.as_os_str() == "-" {
            Self::Pipe
        } else {
            Self::File(argument.to_owned())
        }
    }

    /// The name for messages.
    pub fn name(&self, if_pipe: &str) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Pipe => if_pipe.to_owned(),
        }
    }
}

/// A standard stream as a file: unbuffered, and seekable if the shell redirected one.
#[cfg(unix)]
pub fn duplicate(stream: &impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// A standard stream as a file: unbuffered, and seekable if the shell redirected one.
#[cfg(windows)]
pub fn duplicate(stream: &impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// Whether this is a file on a disk, and not a pipe or a device.
#[cfg(unix)]
pub fn is_regular(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}

/// Whether this is a file on a disk. Here `Metadata::is_file` is true of a pipe too.
#[cfg(windows)]
pub fn is_regular(file: &File) -> bool {
    winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk())
}
