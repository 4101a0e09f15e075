//! Reads FLAC's blocks for tags, pictures and cue points.

use super::blocks::{Comments, tracks};
use super::{APPLICATION, COMMENTS, CUE_SHEET, LAYOUT_TAG, PICTURE, SEEK_TABLE};
use crate::formats::fields::{Fields, Order};
use crate::metadata::text::CodePage;
use crate::metadata::{Chunk, Cue, Metadata, Picture};

pub fn name(kind: u8) -> &'static str {
    match kind {
        COMMENTS => "tags",
        CUE_SHEET => "cue sheet",
        PICTURE => "picture",
        APPLICATION => "application data",
        SEEK_TABLE => "seek table",
        _ => "unknown metadata",
    }
}

pub fn read(blocks: &[Chunk], into: &mut Metadata) {
    for Chunk { id, body, .. } in blocks {
        let understood = match id[0] {
            COMMENTS => read_comments(&Comments::parse(body), into),
            PICTURE => read_picture(Fields::new(body, Order::Big), into),
            CUE_SHEET => read_cue_sheet(body, into),
            SEEK_TABLE => continue,
            kind => {
                into.untranslated.dropped(name(kind));
                continue;
            }
        };
        let what = format!("unreadable {}", name(id[0]));
        into.untranslated.dropped_if(understood.is_none(), &what);
    }
    take_layout_tag(into);
}

/// Turns the tag that FLAC has for an unusual channel layout into that layout.
pub fn take_layout_tag(into: &mut Metadata) {
    let mask = into.tags.get(LAYOUT_TAG).and_then(|mask| mask.get(2..));
    into.layout = mask.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    into.tags.remove(LAYOUT_TAG);
}

fn read_comments(comments: &Comments, into: &mut Metadata) -> Option<()> {
    let items = || comments.items.iter().map(Vec::as_slice);
    let page = CodePage::guess(items(), &mut into.untranslated);
    for item in items() {
        if let Some((name, value)) = page.decode(item).split_once('=') {
            into.tags.add(name, value);
        }
    }
    comments.whole.then_some(())
}

fn read_picture(mut fields: Fields, into: &mut Metadata) -> Option<()> {
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let kind = fields.u32()?.try_into().ok()?;
    let (media_type, description) = (text(fields.counted()?), text(fields.counted()?));
    let (_size_and_colours, data) = (fields.bytes(16)?, fields.counted()?.to_vec());
    into.pictures.push(Picture {
        kind,
        media_type,
        description,
        data,
    });
    Some(())
}

fn read_cue_sheet(body: &[u8], into: &mut Metadata) -> Option<()> {
    for (track, indexes) in tracks(body)? {
        // Index 0 is the gap before a track, and index 1 its start.
        if let Some(start) = indexes.iter().find(|index| index.number == 1) {
            into.cues.push(Cue {
                frame: track.frame.checked_add(start.frame)?,
                frames: 0,
                label: format!("Track {}", track.number),
            });
        }
    }
    Some(())
}
