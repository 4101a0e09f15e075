//! ID3 tags, which MP3, WAV and AIFF all carry.

use std::io::Cursor;

use id3::frame::{Comment, ExtendedText, Lyrics, PictureType};
use id3::{Content, Frame, TagLike, Version};

use super::change::{Change, Edit};
use super::id3_frames::RawTag;
use super::tags::{self, Tags};
use super::text::CodePage;
use super::{Metadata, Picture};
use crate::notes::Notes;

pub const V1_BYTES: usize = 128;

/// Frames that describe the encoded stream.
const OF_THE_STREAM: [&str; 6] = ["TLEN", "TSIZ", "TFLT", "MLLT", "ASPI", "SEEK"];
/// Frames that hold times or a tempo, under their names in any version.
const TIMED: [&str; 9] = [
    "CHAP", "CTOC", "SYLT", "SLT", "ETCO", "ETC", "SYTC", "STC", "POSS",
];
const OF_THE_LEVEL: [&str; 4] = ["RVA2", "RVAD", "RVA", "RGAD"];

/// Reads an ID3v2 tag. Its values take the place of any that `into` has under those names.
pub fn read(bytes: &[u8], into: &mut Metadata) {
    let notes = &mut into.untranslated;
    let Some(raw) = RawTag::parse(bytes) else {
        return notes.dropped("damaged ID3 tags");
    };
    notes.dropped_if(raw.damaged, "damaged ID3 tags");
    let page = CodePage::guess(raw.frames.iter().filter_map(|f| raw.latin1_text(f)), notes);
    let mut found = Tags::default();
    for bytes in &raw.frames {
        let tag = raw.decode(bytes).unwrap_or_default();
        let Some(frame) = tag.frames().next() else {
            notes.dropped(format!("unreadable ID3 frame {}", raw.id(bytes)));
            continue;
        };
        let mend = |text: &str| match raw.latin1_text(bytes) {
            Some(_) => page.mend(text),
            None => text.to_owned(),
        };
        let mut add = |name: &str, text: &str| {
            (mend(text).split('\0')).for_each(|value| found.add(&mend(name), value));
        };
        match (frame.content(), tags::from_id3(frame.id())) {
            _ if OF_THE_STREAM.contains(&frame.id()) => {}
            (Content::Text(_), Some("GENRE")) => {
                add("GENRE", &tag.genre_parsed().unwrap_or_default());
            }
            (Content::Text(text), Some(name)) => add(name, text),
            (Content::Text(text), None) if frame.id().len() == 4 => {
                into.id3_frames.push(Frame::text(frame.id(), mend(text)));
            }
            (Content::ExtendedText(text), _) => add(&text.description, &text.value),
            (Content::Comment(comment), _) if comment.description.is_empty() => {
                add("COMMENT", &comment.text);
            }
            (Content::Comment(comment), _) => add(&comment.description, &comment.text),
            (Content::Lyrics(lyrics), _) => add("LYRICS", &lyrics.text),
            (Content::Picture(picture), _) => into.pictures.push(Picture {
                kind: picture.picture_type.into(),
                media_type: picture.mime_type.clone(),
                description: mend(&picture.description),
                data: picture.data.clone(),
            }),
            _ if is_writable(&tag) => into.id3_frames.push(frame.clone()),
            _ => notes.dropped(format!("ID3 frame {}", frame.id())),
        }
    }
    let older = std::mem::replace(&mut into.tags, found);
    into.tags.fill_from(older);
}

fn is_writable(tag: &id3::Tag) -> bool {
    let named = tag.frames().all(|frame| frame.id().len() == 4);
    named && tag.write_to(std::io::sink(), Version::Id3v24).is_ok()
}

/// Reads the ID3v1 tag that `tail`, the end of a file, may have. It fills in for missing tags.
pub fn read_v1(tail: &[u8], into: &mut Metadata) -> Option<()> {
    let tag = id3::v1::Tag::read_from(Cursor::new(tail)).ok()?;
    let track = tag.track.map(|n| n.to_string()).unwrap_or_default();
    let mut values = vec![
        ("TITLE", tag.title.as_str()),
        ("ARTIST", &tag.artist),
        ("ALBUM", &tag.album),
        ("DATE", &tag.year),
        ("COMMENT", &tag.comment),
        ("TRACKNUMBER", &track),
        ("GENRE", tag.genre().unwrap_or_default()),
    ];
    values.retain(|(name, _)| into.tags.get(name).is_none());
    let chars = values.iter().flat_map(|row| row.1.chars().chain(['\0']));
    let bytes: Vec<u8> = chars.map(|c| c as u8).collect();
    let page = CodePage::guess([&bytes[..]].into_iter(), &mut into.untranslated);
    for (name, value) in values {
        into.tags.add(name, page.mend(value).trim());
    }
    Some(())
}

/// Updates or drops the frames that `change` makes untrue, and leaves the others as they are.
pub fn update(bytes: &mut Vec<u8>, change: &Change, notes: &mut Notes) {
    let Some(mut raw) = RawTag::parse(bytes).filter(|_| change.changes_audio()) else {
        return;
    };
    let mut edited = false;
    for frame in std::mem::take(&mut raw.frames) {
        match updated(&raw, &frame, change, notes) {
            Some(replacement) => {
                edited = true;
                raw.frames
                    .extend(replacement.and_then(|new| raw.encode(new)));
            }
            None => raw.frames.push(frame),
        }
    }
    if edited {
        notes.dropped_if(raw.damaged, "damaged ID3 tags");
        *bytes = raw.to_bytes();
    }
}

/// `None` for a frame that is still true, or else whatever takes its place.
fn updated(
    raw: &RawTag,
    bytes: &[u8],
    change: &Change,
    notes: &mut Notes,
) -> Option<Option<Frame>> {
    let id = raw.id(bytes);
    if (change.changes_speed() && TIMED.contains(&id))
        || (change.gain != 1.0 && OF_THE_LEVEL.contains(&id))
    {
        notes.dropped(format!("ID3 frame {id}"));
        return Some(None);
    }
    let tag = (id.starts_with('T') || id.starts_with("COM")).then(|| raw.decode(bytes))??;
    let frame = tag.frames().next()?;
    let (name, value) = match frame.content() {
        Content::Text(text) if frame.id() == "TLEN" && change.changes_speed() => {
            let milliseconds = text.trim_end_matches('\0').parse::<f64>().ok()? / change.speed;
            return Some(Some(Frame::text("TLEN", format!("{milliseconds:.0}"))));
        }
        Content::Text(text) => (tags::from_id3(frame.id())?, text),
        Content::ExtendedText(text) => (text.description.as_str(), &text.value),
        Content::Comment(comment) => (comment.description.as_str(), &comment.text),
        _ => return None,
    };
    match change.tag(name, value, notes) {
        Edit::Keep => None,
        Edit::Drop => Some(None),
        Edit::Set(value) => {
            let description = name.to_owned();
            Some(Some(ExtendedText { description, value }.into()))
        }
    }
}

/// An ID3v2.4 tag, or nothing if there are no frames to put in it.
pub fn write(metadata: &mut Metadata, notes: &mut Notes) -> Option<Vec<u8>> {
    let mut tag = id3::Tag::new();
    tag.extend(metadata.id3_frames.drain(..));
    for (name, values) in metadata.tags.grouped() {
        let (lang, description) = ("XXX".to_owned(), String::new());
        tag.add_frame(match tags::to_id3(name) {
            Some("COMM") => Frame::from(Comment {
                lang,
                description,
                text: values.join("\n"),
            }),
            Some("USLT") => Frame::from(Lyrics {
                lang,
                description,
                text: values.join("\n"),
            }),
            Some(id) => Frame::text(id, values.join("\0")),
            None => Frame::from(ExtendedText {
                description: name.to_owned(),
                value: values.join("\0"),
            }),
        });
    }
    let pictures = metadata.pictures.drain(..).map(|picture| {
        Frame::from(id3::frame::Picture {
            mime_type: picture.media_type,
            picture_type: PictureType::Undefined(picture.kind),
            description: picture.description,
            data: picture.data,
        })
    });
    // One at a time, since the crate's tag holds only one picture of a kind.
    let mut raw = RawTag::new(4);
    for frame in tag.frames().cloned().chain(pictures) {
        let what = format!("ID3 frame {}", frame.id());
        let bytes = raw.encode(frame);
        notes.dropped_if(bytes.is_none(), &what);
        raw.frames.extend(bytes);
    }
    (!raw.frames.is_empty()).then(|| raw.to_bytes())
}
