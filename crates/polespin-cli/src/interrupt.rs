//! Temporary files that go away when the process is interrupted.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A hidden file that is removed on drop or on an interrupt, unless it was renamed.
pub struct TemporaryFile {
    // Dropped in this order, so the file never exists unlisted.
    file: NamedTempFile,
    _listing: Listing,
}

struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

impl TemporaryFile {
    pub fn create_in(folder: &Path) -> io::Result<Self> {
        let mut unfinished = unfinished();
        // Opened as any new file is, so that the umask decides who may read the result.
        let file = tempfile::Builder::new()
            .prefix(".polespin-")
            .suffix(".tmp")
            .make_in(folder, |path| File::create_new(path))?;
        let path = file.path().to_owned();
        unfinished.push(path.clone());
        Ok(Self {
            file,
            _listing: Listing(path),
        })
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Without `replace`, fails if another program has made `path` in the meantime.
    pub fn rename(self, path: &Path, replace: bool) -> io::Result<()> {
        let _no_interrupt = unfinished();
        let renamed = if replace {
            self.file.persist(path)
        } else {
            self.file.persist_noclobber(path).or_else(|failed| {
                // FAT and some network file systems cannot rename on condition.
                match path.symlink_metadata() {
                    Ok(_) => Err(failed),
                    Err(_) => failed.file.persist(path),
                }
            })
        };
        renamed.map(drop).map_err(|failed| failed.error)
    }
}

/// The caller holds the guard until the process ends, so that no new file appears.
fn remove_unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    let unfinished = unfinished();
    for path in unfinished.iter() {
        let _ = fs::remove_file(path);
    }
    unfinished
}

/// Starts to watch for the signals that ask a process to end.
#[cfg(unix)]
pub fn watch() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    let watched = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ];
    let watched = watched.into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    std::thread::Builder::new().spawn(move || {
        // Once SIGXFSZ is caught, a write past the size limit fails like one to a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _guard = remove_unfinished();
            // Dying of the signal, rather than exiting, also stops a shell loop around us.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    })?;
    Ok(())
}

/// Whether the parent asked for a signal to be ignored, as `nohup` does.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: `sigaction` is plain data for which zeros are valid, and with a null new action
    // the call only writes the current one to it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Starts to watch for Ctrl-C.
#[cfg(windows)]
pub fn watch() -> io::Result<()> {
    ctrlc::set_handler(|| {
        let _guard = remove_unfinished();
        std::process::exit(130);
    })
    .map_err(io::Error::other)
}
