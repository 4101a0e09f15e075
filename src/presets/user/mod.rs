//! The user's presets: one text file each, in one folder.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};
use tempfile::NamedTempFile;

use super::Preset;
use super::file_name::{escape, unescape};

const EXTENSION: &str = "polespin";

/// Twice the longest preset that can be saved, once that is in UTF-16.
const MAX_FILE_BYTES: u64 = 1 << 20;

/// File systems allow 255 for the whole file name.
const MAX_STEM_BYTES: usize = 200;

/// A folder of presets. Errors are one-line messages for the user.
#[derive(Clone)]
pub struct Folder(pub PathBuf);

/// A preset file, whether or not it can be read.
#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    /// Taken from the file's name, so that renaming the file renames the preset.
    pub name: String,
    path: PathBuf,
}

impl Folder {
    /// The platform's place for a user's data, if the user has a home.
    pub fn usual() -> Option<Self> {
        let data = choose_native_strategy().ok()?.data_dir();
        Some(Self(data.join("Polespin").join("Presets")))
    }

    /// The presets by name. A folder that is not there has none.
    pub fn list(&self) -> Vec<Stored> {
        let paths = fs::read_dir(&self.0)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let mut presets: Vec<Stored> = paths.filter_map(Stored::at).collect();
        presets.sort_by_cached_key(|stored| stored.name.to_lowercase());
        presets
    }

    /// Whether saving under this name would replace a file.
    pub fn holds(&self, name: &str) -> bool {
        self.path_of(name).is_ok_and(|path| path.exists())
    }

    /// Writes the whole preset or, if anything fails, leaves the folder as it was.
    pub fn save(&self, preset: &Preset) -> Result<(), String> {
        let path = self.path_of(&preset.name)?;
        let write = || -> io::Result<()> {
            fs::create_dir_all(&self.0)?;
            let mut file = NamedTempFile::new_in(&self.0)?;
            file.write_all(preset.to_text().as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            Ok(())
        };
        write().map_err(|error| format!("Could not save in {}: {error}", self.0.display()))
    }

    fn path_of(&self, name: &str) -> Result<PathBuf, String> {
        let stem = escape(name.trim());
        match stem.len() {
            0 => Err("A preset needs a name.".to_owned()),
            1..=MAX_STEM_BYTES => Ok(self.0.join(format!("{stem}.{EXTENSION}"))),
            _ => Err("That name is too long.".to_owned()),
        }
    }
}

impl Stored {
    fn at(path: PathBuf) -> Option<Self> {
        let stem = path.file_stem()?.to_string_lossy();
        let is_preset = path.extension()?.eq_ignore_ascii_case(EXTENSION) && path.is_file();
        // macOS leaves hidden "._" twins on shared drives.
        let name = (is_preset && !stem.starts_with('.')).then(|| unescape(&stem))?;
        Some(Self { name, path })
    }

    pub fn load(&self) -> Result<Preset, String> {
        let text = read_text(&self.path).map_err(|error| error.to_string());
        let preset = text.and_then(|text| Preset::parse(&text).map_err(|error| error.to_string()));
        let preset =
            preset.map_err(|fault| format!("Could not load \"{}\": {fault}", self.name))?;
        Ok(Preset {
            name: self.name.clone(),
            ..preset
        })
    }
}

/// Reads UTF-8, or UTF-16 with a byte-order mark. Ids and values are ASCII, so a stray byte from a
/// legacy code page can do no more than spoil a letter of the description or fail its line.
fn read_text(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other("the file is too large to be a preset"));
    }
    let unit = match bytes[..] {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return Ok(String::from_utf8_lossy(&bytes).into_owned()),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    Ok(String::from_utf16_lossy(&units))
}

#[cfg(test)]
mod tests;
