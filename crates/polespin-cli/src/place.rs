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
