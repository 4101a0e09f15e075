//! Text tags. Their names are those of Vorbis comments; a table gives the other formats' names.

use std::ops::Range;

use super::MAX_ITEMS;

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

/// The names of iTunes' tags in MP4.
const MP4_NAMES: &[(&str, &str)] = &[
    ("©nam", "TITLE"),
    ("©ART", "ARTIST"),
    ("©alb", "ALBUM"),
    ("©day", "DATE"),
    ("©gen", "GENRE"),
    ("trkn", "TRACKNUMBER"),
    ("©cmt", "COMMENT"),
    ("cprt", "COPYRIGHT"),
    ("©too", "ENCODER"),
    ("©enc", "ENCODEDBY"),
    ("aART", "ALBUMARTIST"),
    ("©wrt", "COMPOSER"),
    ("©com", "COMPOSER"),
    ("©con", "CONDUCTOR"),
    ("disk", "DISCNUMBER"),
    ("©grp", "GROUPING"),
    ("tmpo", "BPM"),
    ("cpil", "COMPILATION"),
    ("soal", "ALBUMSORT"),
    ("soar", "ARTISTSORT"),
    ("sonm", "TITLESORT"),
    ("soaa", "ALBUMARTISTSORT"),
    ("soco", "COMPOSERSORT"),
    ("©lyr", "LYRICS"),
    ("©wrk", "WORK"),
    ("desc", "DESCRIPTION"),
];

/// A name that is not in the table stays as it is.
pub fn from_mp4(key: &str) -> &str {
    let row = MP4_NAMES.iter().find(|row| row.0 == key);
    row.map_or(key.trim_start_matches("com.apple.iTunes:"), |row| row.1)
}

pub fn from_id3(frame: &str) -> Option<&'static str> {
    NAMES.iter().find(|row| row.1 == frame).map(|row| row.0)
}

pub fn from_info(id: &[u8]) -> Option<&'static str> {
    let row = NAMES.iter().find(|row| row.2.as_bytes() == id);
    row.map(|row| row.0)
}

pub fn to_id3(name: &str) -> Option<&'static str> {
    let row = NAMES.iter().find(|row| row.0.eq_ignore_ascii_case(name))?;
    Some(row.1).filter(|id| !id.is_empty())
}

pub fn to_info(name: &str) -> Option<&'static [u8; 4]> {
    let row = NAMES.iter().find(|row| row.0.eq_ignore_ascii_case(name))?;
    row.2.as_bytes().try_into().ok()
}

/// Names with their values. A name may come more than once, and its case does not matter.
#[derive(Default)]
pub struct Tags(pub Vec<(String, String)>);

impl Tags {
    pub fn add(&mut self, name: &str, value: &str) {
        if !name.is_empty() && !value.is_empty() && self.0.len() <= MAX_ITEMS {
            self.0.push((name.to_owned(), value.to_owned()));
        }
    }

    /// Adds the tags of a poorer source whose names are still missing.
    pub fn fill_from(&mut self, mut other: Tags) {
        other.0.retain(|(name, _)| self.get(name).is_none());
        self.0.append(&mut other.0);
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let tag = self.0.iter().find(|tag| tag.0.eq_ignore_ascii_case(name))?;
        Some(&tag.1)
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|tag| !tag.0.eq_ignore_ascii_case(name));
    }

    /// Each name once, with all its values.
    pub fn grouped(&self) -> Vec<(&str, Vec<&str>)> {
        let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
        for (name, value) in &self.0 {
            match groups
                .iter_mut()
                .find(|group| group.0.eq_ignore_ascii_case(name))
            {
                Some(group) => group.1.push(value),
                None => groups.push((name, vec![value])),
            }
        }
        groups
    }

    /// The loop that game engines read from tags. Without an end, it ends with the file.
    pub fn loop_frames(&self) -> Option<Range<u64>> {
        let number = |part: &str| {
            let value = self.get(&format!("LOOP{part}"));
            let value = value.or(self.get(&format!("LOOP_{part}")))?;
            value.trim().parse::<u64>().ok()
        };
        let start = number("START")?;
        let end = number("LENGTH").map(|frames| start.saturating_add(frames));
        Some(start..end.or(number("END")).unwrap_or(u64::MAX))
    }

    /// Removes iTunes' account of the encoded stream, and returns its delay, padding and length.
    pub fn take_itunes_trim(&mut self) -> Option<[u64; 3]> {
        let words = self.get("iTunSMPB")?.split_whitespace().skip(1).take(3);
        let numbers = words.filter_map(|word| u64::from_str_radix(word, 16).ok());
        let numbers: Vec<_> = numbers.filter(|&frames| frames < 1 << 48).collect();
        self.remove("iTunSMPB");
        numbers.try_into().ok()
    }
}
