//! The user's presets: one text file each, in one folder.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};
use tempfile::NamedTempFile;

use super::Preset;

const EXTENSION: &str = "polespin";

/// Fifty times a real preset.
const MAX_FILE_BYTES: u64 = 32 * 1024;

/// File systems allow 255 for the whole file name.
const MAX_STEM_BYTES: usize = 200;

/// What some file system reads as more than a letter, and the mark that stands in for them.
const ESCAPED: &str = r#"/\:*?"<>|%"#;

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

/// A name as a plain, visible file name on every platform: `33/45` becomes `33%2F45`.
fn escape(name: &str) -> String {
    let needs_disguise = name.starts_with('.') || is_windows_device(name);
    let pieces = name.char_indices().map(|(index, letter)| {
        if letter.is_ascii_control() || ESCAPED.contains(letter) || (index == 0 && needs_disguise) {
            format!("%{:02X}", u32::from(letter))
        } else {
            letter.to_string()
        }
    });
    pieces.collect()
}

fn unescape(stem: &str) -> String {
    let mut pieces = stem.split('%');
    let mut name = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let digits = piece.get(..2).filter(|digits| !digits.starts_with('+'));
        match digits
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
            .filter(u8::is_ascii)
        {
            Some(code) => name.extend([char::from(code)].into_iter().chain(piece[2..].chars())),
            None => name.extend(['%'].into_iter().chain(piece.chars())),
        }
    }
    name
}

/// Windows takes these for devices, whatever follows a dot.
fn is_windows_device(name: &str) -> bool {
    let word = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_uppercase();
    let numbered = word.strip_prefix("COM").or(word.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL"].contains(&word.as_str())
        || numbered
            .is_some_and(|rest| rest.chars().count() == 1 && rest.chars().all(char::is_numeric))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn preset(name: &str, values: &str) -> Preset {
        let text = format!("polespin_preset = 1\n{values}\nend");
        Preset {
            name: name.to_owned(),
            ..Preset::parse(&text).unwrap()
        }
    }

    fn files(folder: &Path) -> Vec<PathBuf> {
        fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect()
    }

    /// What loading a file with these bytes gives.
    fn load(bytes: &[u8]) -> Result<Preset, String> {
        let home = tempfile::tempdir().unwrap();
        fs::write(home.path().join("Mine.polespin"), bytes).unwrap();
        Folder(home.path().into()).list()[0].load()
    }

    #[test]
    fn any_name_is_one_file_in_the_folder_and_comes_back() {
        let names = [
            "Warm",
            "../up",
            "..",
            "/root",
            r"C:\x",
            r"..\..\up",
            "33/45",
            "100%",
            "%2F",
            "a?*\"<>|",
            ".hidden",
            "dot.",
            "nul",
            "COM1.x",
            "tab\there",
            "Ünï 音",
        ];
        for name in names {
            let home = tempfile::tempdir().unwrap();
            let folder = Folder(home.path().join("a").join("b"));
            let saved = preset(name, "ratio = 0.5");
            folder.save(&saved).unwrap();

            assert_eq!(files(home.path()), [home.path().join("a")], "{name}");
            assert_eq!(
                files(&home.path().join("a")),
                std::slice::from_ref(&folder.0),
                "{name}"
            );
            let [path] = &files(&folder.0)[..] else {
                panic!("{name} is not one file")
            };
            let file_name = path.file_name().unwrap().to_str().unwrap();
            assert!(!file_name.contains(|c: char| c.is_control() || r#"\:*?"<>|"#.contains(c)));
            assert!(
                !["nul.", "COM1."]
                    .iter()
                    .any(|device| file_name.starts_with(device))
            );
            assert_eq!(folder.list()[0].load(), Ok(saved));
            assert!(folder.holds(name));
        }
    }

    #[test]
    fn empty_and_endless_names_are_refused() {
        let home = tempfile::tempdir().unwrap();
        let folder = Folder(home.path().into());
        assert_eq!(
            folder.save(&preset("  ", "")),
            Err("A preset needs a name.".into())
        );
        let long = preset(&"音".repeat(90), "");
        assert_eq!(folder.save(&long), Err("That name is too long.".into()));
        assert!(files(home.path()).is_empty());
    }

    #[cfg(unix)]
    #[test]
    fn saving_swaps_the_file_and_never_writes_into_it() {
        let home = tempfile::tempdir().unwrap();
        let folder = Folder(home.path().into());
        let (old, new) = (preset("Mine", "ratio = 2"), preset("Mine", "ratio = 4"));
        folder.save(&old).unwrap();
        let reader = File::open(&files(home.path())[0]).unwrap();
        folder.save(&new).unwrap();
        assert_eq!(io::read_to_string(reader).unwrap(), old.to_text());
        assert_eq!(folder.list()[0].load(), Ok(new));
        assert_eq!(files(home.path()).len(), 1);
    }

    #[test]
    fn a_failed_save_says_so_and_leaves_nothing_behind() {
        let home = tempfile::tempdir().unwrap();
        let obstacle = home.path().join("Mine.polespin");
        fs::create_dir(&obstacle).unwrap();
        let message = Folder(home.path().into())
            .save(&preset("Mine", ""))
            .unwrap_err();
        assert!(message.starts_with("Could not save in"), "{message}");
        assert_eq!(files(home.path()), [obstacle]);
    }

    #[test]
    fn files_saved_by_other_editors_load() {
        let expected = preset("Mine", "ratio = 0.5\nbits = 12");
        let text = format!("\u{feff}{}", expected.to_text().replace('\n', "\r\n"));
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big] {
            assert_eq!(load(bytes), Ok(expected.clone()));
        }
    }

    #[test]
    fn damaged_files_are_named_with_their_fault() {
        let text = preset("Mine", "").to_text();
        for (bytes, fault) in [
            (&b""[..], "not a Polespin preset"),
            (b"\x89PNG\0\xff", "not a Polespin preset"),
            (&text.as_bytes()[..text.len() - 4], "cut short"),
            (text.repeat(100).as_bytes(), "too large"),
        ] {
            let message = load(bytes).unwrap_err();
            assert!(
                message.contains("\"Mine\"") && message.contains(fault),
                "{message}"
            );
        }
    }

    #[test]
    fn only_presets_are_listed_in_the_order_of_their_names() {
        let home = tempfile::tempdir().unwrap();
        for file in [
            "b.polespin",
            "C 50% wet.POLESPIN",
            "A.polespin",
            "._A.polespin",
            "notes.txt",
        ] {
            fs::write(home.path().join(file), "").unwrap();
        }
        let names = Folder(home.path().into())
            .list()
            .into_iter()
            .map(|stored| stored.name);
        assert_eq!(names.collect::<Vec<_>>(), ["A", "b", "C 50% wet"]);
        assert!(Folder(home.path().join("absent")).list().is_empty());
    }
}
