//! ID3 tags, which MP3, WAV and AIFF all carry.

use std::io::Cursor;

use anyhow::Result;
use id3::frame::{Comment, ExtendedText, Lyrics, PictureType};
use id3::{Content, Frame, TagLike, Version};

use super::tags::{self, Tags};
use super::{Metadata, Picture};
use crate::notes::Notes;

/// Reads an ID3v2 tag. Its values take the place of any that `metadata` has under those names.
pub fn read(bytes: &[u8], metadata: &mut Metadata, notes: &mut Notes) {
    let tag = id3::Tag::read_from2(Cursor::new(bytes));
    notes.dropped_if(tag.is_err(), "damaged ID3 tags");
    let Ok(tag) = id3::partial_tag_ok(tag) else {
        return;
    };
    let mut found = Tags::default();
    for frame in tag.frames() {
        let mut add = |name: &str, text: &str| text.split('\0').for_each(|v| found.add(name, v));
        match (frame.content(), tags::from_id3(frame.id())) {
            (Content::Text(_), Some("GENRE")) => {
                add("GENRE", &tag.genre_parsed().unwrap_or_default());
            }
            (Content::Text(text), Some(name)) => add(name, text),
            (Content::ExtendedText(text), _) => add(&text.description, &text.value),
            (Content::Comment(comment), _) if comment.description.is_empty() => {
                add("COMMENT", &comment.text);
            }
            // These describe the encoded stream, which is gone.
            (Content::Comment(comment), _) if comment.description.starts_with("iTun") => {}
            (Content::Text(_), _) if frame.id() == "TLEN" => {}
            (Content::Comment(comment), _) => add(&comment.description, &comment.text),
            (Content::Lyrics(lyrics), _) => add("LYRICS", &lyrics.text),
            (Content::Picture(picture), _) => metadata.pictures.push(Picture {
                kind: picture.picture_type.into(),
                media_type: picture.mime_type.clone(),
                description: picture.description.clone(),
                data: picture.data.clone(),
            }),
            _ => notes.dropped(format!("ID3 frame {}", frame.id())),
        }
    }
    let older = std::mem::replace(&mut metadata.tags, found);
    metadata.tags.fill_from(older);
}

/// Reads the ID3v1 tag that `tail`, the end of a file, may have.
pub fn read_v1(tail: &[u8]) -> Option<Tags> {
    let tag = id3::v1::Tag::read_from(Cursor::new(tail)).ok()?;
    let track = tag.track.map(|n| n.to_string()).unwrap_or_default();
    let mut tags = Tags::default();
    for (name, value) in [
        ("TITLE", tag.title.as_str()),
        ("ARTIST", &tag.artist),
        ("ALBUM", &tag.album),
        ("DATE", &tag.year),
        ("COMMENT", &tag.comment),
        ("TRACKNUMBER", &track),
        ("GENRE", tag.genre().unwrap_or_default()),
    ] {
        tags.add(name, value.trim());
    }
    Some(tags)
}

/// An ID3v2.4 tag, or nothing if there are no tags or pictures.
pub fn write(metadata: &mut Metadata, notes: &mut Notes) -> Result<Option<Vec<u8>>> {
    let mut tag = id3::Tag::new();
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
    for picture in metadata.pictures.drain(..) {
        let replaced = tag.add_frame(id3::frame::Picture {
            mime_type: picture.media_type,
            picture_type: PictureType::Undefined(picture.kind),
            description: picture.description,
            data: picture.data,
        });
        notes.dropped_if(replaced.is_some(), "all but one picture of a kind");
    }
    if tag.frames().next().is_none() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    tag.write_to(&mut bytes, Version::Id3v24)?;
    Ok(Some(bytes))
}
