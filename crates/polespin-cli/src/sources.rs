//! From the names on the command line to audio files: wildcards and folders.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::formats::{self, Container};

/// Extensions of audio formats that cannot be written. Some cannot be read either.
const NOT_WRITTEN: &str = "aac ac3 amr ape au caf dff dsf dts m4a m4b m4r mka mp1 mp2 mp3 mp4 \
                           mpc oga ogg opus snd spx tta voc w64 webm wma wv";

/// In lower case, without the dot.
pub fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

pub fn is_audio_extension(extension: &str) -> bool {
    Container::from_extension(extension).is_some()
        || NOT_WRITTEN.split(' ').any(|known| known == extension)
}

/// The files that `*` and `?` match, as a Unix shell would give them, or else the name itself.
///
/// This is for Windows, whose shells leave it to the program and whose file names cannot hold
/// those two characters. They can hold brackets, so those match only themselves.
pub fn expand_wildcards(name: PathBuf) -> Vec<PathBuf> {
    let text = name.to_str().unwrap_or_default();
    let text = text.strip_prefix(r"\\?\").unwrap_or(text);
    if !text.contains(['*', '?']) {
        return vec![name];
    }
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let matches = glob::glob_with(&text.replace('[', "[[]"), options);
    let mut paths: Vec<_> = matches.into_iter().flatten().flatten().collect();
    paths.sort_by_cached_key(|path| natural_order(path));
    if paths.is_empty() { vec![name] } else { paths }
}

/// What lies in a folder and the folders within it, hidden names aside.
#[derive(Default)]
pub struct Listing {
    pub audio: Vec<PathBuf>,
    /// What could not be looked into, and why.
    pub failures: Vec<(PathBuf, String)>,
    /// The number of files that are not audio.
    pub others: u64,
}

/// Stays out of `out_dir`, so that a second run does not convert the outputs of the first.
pub fn list(folder: &Path, out_dir: &Path) -> Listing {
    let wanted = |entry: &DirEntry| {
        let hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_output = || same_file::is_same_file(entry.path(), out_dir).unwrap_or(false);
        entry.depth() == 0 || !(hidden || entry.file_type().is_dir() && is_output())
    };
    let mut listing = Listing::default();
    let walk = WalkDir::new(folder).follow_links(true).into_iter();
    for entry in walk.filter_entry(wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if entry.file_type().is_file() && is_audio(entry.path()) => {
                listing.audio.push(entry.into_path());
            }
            Ok(_) => listing.others += 1,
            Err(error) => {
                // Without a cause, it is a link to a folder that is being listed already.
                if let (Some(path), Some(cause)) = (error.path(), error.io_error()) {
                    let reason = format!("cannot open it: {cause}");
                    listing.failures.push((path.to_owned(), reason));
                }
            }
        }
    }
    listing.audio.sort_by_cached_key(|path| natural_order(path));
    listing
}

fn is_audio(path: &Path) -> bool {
    let mut start = [0; 16];
    let mut read = || File::open(path).and_then(|mut file| file.read_exact(&mut start));
    is_audio_extension(&extension(path)) || (read().is_ok() && formats::is_audio(&start))
}

/// A key that puts "track 2" before "track 10", as `--gapless` needs, and ignores case.
fn natural_order(path: &Path) -> (Vec<Vec<u8>>, PathBuf) {
    let padded = |name: &std::ffi::OsStr| {
        let name = name.as_encoded_bytes().to_ascii_lowercase();
        let mut key = Vec::new();
        for run in name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            if run[0].is_ascii_digit() {
                key.resize(key.len() + 20_usize.saturating_sub(run.len()), b'0');
            }
            key.extend(run);
        }
        key
    };
    (path.iter().map(padded).collect(), path.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_ignore_case_and_take_brackets_as_they_are() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a[1] 10.wav", "A[1] 2.WAV", "a1 3.wav", "._a.wav"] {
            File::create(folder.path().join(name)).unwrap();
        }
        let names = |pattern: &str| -> Vec<_> {
            let paths = expand_wildcards(folder.path().join(pattern)).into_iter();
            let names = paths.map(|path| path.file_name().unwrap().to_owned());
            names.collect()
        };
        assert_eq!(names("a[1]*.wav"), ["A[1] 2.WAV", "a[1] 10.wav"]);
        assert_eq!(names("*.wav").len(), 3);
        assert_eq!(names("a[1] 3.wav"), ["a[1] 3.wav"]);
        assert_eq!(names("b?.wav"), ["b?.wav"]);
    }
}
