//! Text tags. Their names are those of Vorbis comments; a table gives the other formats' names.

use super::MAX_ITEMS;
use crate::notes::Notes;

/// The Vorbis comment, the ID3v2 frame and the WAV `INFO` chunk, where there is one.
const NAMES: &[(&str, &str, &str)] = &[
    ("TITLE", "TIT2", "INAM"),
    ("ARTIST", "TPE1", "IART"),
    ("ALBUM", "TALB", "IPRD"),
    ("DATE", "TDRC", "ICRD"),
    ("GENRE", "TCON", "IGNR"),
    ("TRACKNUMBER", "TRCK", "ITRK"),
    ("COMMENT", "COMM", "ICMT"),
    ("COPYRIGHT", "TCOP", "ICOP"),
    ("ENCODER", "TSSE", "ISFT"),
    ("ENCODEDBY", "TENC", "ITCH"),
    ("MEDIA", "TMED", "IMED"),
    ("LANGUAGE", "TLAN", "ILNG"),
    ("ENGINEER", "", "IENG"),
    ("KEYWORDS", "", "IKEY"),
    ("SUBJECT", "", "ISBJ"),
    ("SOURCE", "", "ISRC"),
    ("SOURCEFORM", "", "ISRF"),
    ("ARCHIVALLOCATION", "", "IARL"),
    ("COMMISSIONED", "", "ICMS"),
    ("ALBUMARTIST", "TPE2", ""),
    ("CONDUCTOR", "TPE3", ""),
    ("REMIXER", "TPE4", ""),
    ("COMPOSER", "TCOM", ""),
    ("LYRICIST", "TEXT", ""),
    ("DISCNUMBER", "TPOS", ""),
    ("DISCSUBTITLE", "TSST", ""),
    ("GROUPING", "TIT1", ""),
    ("SUBTITLE", "TIT3", ""),
    ("BPM", "TBPM", ""),
    ("INITIALKEY", "TKEY", ""),
    ("MOOD", "TMOO", ""),
    ("ISRC", "TSRC", ""),
    ("LABEL", "TPUB", ""),
    ("COMPILATION", "TCMP", ""),
    ("ORIGINALDATE", "TDOR", ""),
    ("ORIGINALARTIST", "TOPE", ""),
    ("ORIGINALALBUM", "TOAL", ""),
    ("RELEASEDATE", "TDRL", ""),
    ("ALBUMSORT", "TSOA", ""),
    ("ARTISTSORT", "TSOP", ""),
    ("TITLESORT", "TSOT", ""),
    ("ALBUMARTISTSORT", "TSO2", ""),
    ("COMPOSERSORT", "TSOC", ""),
    ("LYRICS", "USLT", ""),
    // Older names, which are read but not written.
    ("DATE", "TYER", ""),
    ("ORIGINALDATE", "TORY", ""),
    ("TRACKNUMBER", "", "IPRT"),
];

pub fn from_id3(frame: &str) -> Option<&'static str> {
    NAMES.iter().find(|row| row.1 == frame).map(|row| row.0)
}

pub fn from_info(id: &[u8]) -> Option<&'static str> {
    let row = NAMES.iter().find(|row| row.2.as_bytes() == id);
    row.map(|row| row.0)
}

pub fn to_id3(name: &str) -> Option<&'static str> {
    let row = NAMES.iter().find(|row| row.0 == name)?;
    Some(row.1).filter(|id| !id.is_empty())
}

pub fn to_info(name: &str) -> Option<&'static [u8; 4]> {
    let row = NAMES.iter().find(|row| row.0 == name)?;
    row.2.as_bytes().try_into().ok()
}

/// Upper-case names with their values. A name may come more than once.
#[derive(Default)]
pub struct Tags(pub Vec<(String, String)>);

impl Tags {
    pub fn add(&mut self, name: &str, value: &str) {
        if !name.is_empty() && !value.is_empty() && self.0.len() <= MAX_ITEMS {
            self.0.push((name.to_ascii_uppercase(), value.to_owned()));
        }
    }

    /// Adds the tags of a poorer source whose names are still missing.
    pub fn fill_from(&mut self, mut other: Tags) {
        other.0.retain(|(name, _)| self.get(name).is_none());
        self.0.append(&mut other.0);
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let tag = self.0.iter().find(|tag| tag.0 == name)?;
        Some(&tag.1)
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|tag| tag.0 != name);
    }

    /// Each name once, with all its values.
    pub fn grouped(&self) -> Vec<(&str, Vec<&str>)> {
        let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
        for (name, value) in &self.0 {
            match groups.iter_mut().find(|group| group.0 == name) {
                Some(group) => group.1.push(value),
                None => groups.push((name, vec![value])),
            }
        }
        groups
    }

    /// Moves the tags that count frames: game engines' loops and the broadcast time reference.
    pub(super) fn move_points(&mut self, moved: impl Fn(u64) -> u64) {
        let start = self.get("LOOPSTART").or(self.get("LOOP_START"));
        let start = start.and_then(|text| text.parse().ok()).unwrap_or(0u64);
        for (name, value) in &mut self.0 {
            let Ok(frames) = value.parse::<u64>() else {
                continue;
            };
            let frames = match name.replace('_', "").as_str() {
                "LOOPSTART" | "LOOPEND" | "TIMEREFERENCE" => moved(frames),
                "LOOPLENGTH" => moved(start.saturating_add(frames)) - moved(start),
                _ => continue,
            };
            *value = frames.to_string();
        }
    }

    pub(super) fn drop_tempo_and_times(&mut self, notes: &mut Notes) {
        self.0.retain(|(name, _)| {
            let stale = matches!(name.as_str(), "BPM" | "INITIALKEY" | "CUESHEET")
                || name.starts_with("CHAPTER");
            notes.dropped_if(stale, &format!("tag {name}"));
            !stale
        });
    }
}
