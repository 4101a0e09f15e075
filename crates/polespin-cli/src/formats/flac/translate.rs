//! Makes FLAC's blocks from the metadata of another format.

use super::blocks::{Comments, block};
use super::{COMMENTS, LAYOUT_TAG, PICTURE};
use crate::formats::fields::{Builder, Order};
use crate::metadata::{Chunk, Metadata, layout};
use crate::notes::Notes;

pub fn translate(from: &mut Metadata, channels: usize, notes: &mut Notes) -> Vec<Chunk> {
    notes.dropped_if(!from.loops.is_empty(), "loops");
    notes.dropped_if(from.root_note.is_some(), "the root note");
    notes.dropped_if(from.zone.is_some(), "the key range");
    // As a cue sheet, they would make players cut the file into tracks.
    notes.dropped_if(!from.cues.is_empty(), "cue points");
    from.tags.remove(LAYOUT_TAG);
    // Without the tag, FLAC would give speakers to channels that have none.
    let mask = from.layout.or((channels > 2).then_some(0));
    if let Some(mask) = mask.filter(|&mask| Some(mask) != layout::of_flac(channels)) {
        from.tags.add(LAYOUT_TAG, &format!("0x{mask:04X}"));
    }
    let mut blocks = Vec::new();
    add_tags(&mut blocks, from, notes);
    blocks
}

/// Adds the tags and pictures of `from` to those that `blocks` has.
pub fn add_tags(blocks: &mut Vec<Chunk>, from: &Metadata, notes: &mut Notes) {
    let index = blocks.iter().position(|block| block.id[0] == COMMENTS);
    let old = index.map(|index| Comments::parse(&blocks.remove(index).body));
    let mut comments = old.unwrap_or_default();
    notes.dropped_if(!comments.whole, "unreadable tags");
    for (name, value) in &from.tags.0 {
        match name.bytes().all(|c| matches!(c, b' '..=b'}') && c != b'=') {
            true => comments.items.push(format!("{name}={value}").into()),
            false => notes.dropped(format!("tag {name}")),
        }
    }
    blocks.insert(index.unwrap_or(0), block(COMMENTS, comments.to_bytes()));
    for picture in &from.pictures {
        let mut body = Builder::new(Order::Big);
        body.u32(picture.kind.into());
        body.counted(picture.media_type.as_bytes());
        body.counted(picture.description.as_bytes());
        body.bytes(&[0; 16]).counted(&picture.data);
        blocks.push(block(PICTURE, body.into_bytes()));
    }
    for frame in &from.id3_frames {
        notes.dropped(format!("ID3 frame {}", frame.id()));
    }
}
