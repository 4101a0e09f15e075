//! Reads AIFF's chunks for tags, markers, loops and the channel layout.

use super::TEXTS;
use crate::formats::chunks;
use crate::formats::fields::{Fields, Order};
use crate::metadata::text::CodePage;
use crate::metadata::{Chunk, Cue, Loop, Metadata, Zone, id3, layout};

pub fn read(chunks: &[Chunk], channels: usize, into: &mut Metadata) {
    let tag_name = |chunk: &Chunk| TEXTS.iter().find(|row| *row.0 == chunk.id).map(|row| row.1);
    let texts = chunks.iter().flat_map(|chunk| match &chunk.id {
        b"COMT" => comments(&chunk.body).collect(),
        b"MARK" => markers(&chunk.body).map(|marker| marker.name).collect(),
        _ => Vec::from_iter(tag_name(chunk).map(|_| &chunk.body[..])),
    });
    let page = CodePage::guess(texts, &mut into.untranslated);
    // ID3 tags supersede the text chunks, and loops refer to markers.
    let mut chunks: Vec<_> = chunks.iter().collect();
    chunks.sort_by_key(|chunk| matches!(&chunk.id, b"ID3 " | b"id3 " | b"INST"));
    let mut cues = Vec::new();
    for chunk @ Chunk { id, body, .. } in chunks {
        let mut understood = Some(());
        match (id, tag_name(chunk)) {
            (_, Some(name)) => into.tags.add(name, &page.decode(body)),
            (b"COMT", _) => comments(body).for_each(|c| into.tags.add("COMMENT", &page.decode(c))),
            (b"MARK", _) => {
                let cue = |marker: Marker| Cue {
                    frame: marker.frame.into(),
                    frames: 0,
                    label: page.decode(marker.name),
                };
                cues = markers(body).map(|m| (m.id, cue(m))).collect();
            }
            (b"INST", _) => {
                understood = read_instrument(Fields::new(body, Order::Big), &mut cues, into);
            }
            (b"CHAN", _) => {
                let known = layout::read_core_audio(body, channels, into).is_some();
                into.untranslated.dropped_if(!known, "the channel layout");
            }
            (b"ID3 " | b"id3 ", _) => id3::read(body, into),
            (b"PEAK", _) => {}
            _ => into.untranslated.dropped(chunks::name(id)),
        }
        let what = format!("unreadable {}", chunks::name(id));
        into.untranslated.dropped_if(understood.is_none(), &what);
    }
    into.cues.extend(cues.into_iter().map(|(_, cue)| cue));
}

fn comments(body: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut fields = Fields::new(body, Order::Big);
    (0..fields.u16().unwrap_or(0)).map_while(move |_| {
        let (_time_and_marker, size) = (fields.bytes(6)?, usize::from(fields.u16()?));
        let text = fields.bytes(size.min(fields.rest().len()));
        fields.bytes(size % 2);
        text
    })
}

pub struct Marker<'a> {
    id: u16,
    pub frame: u32,
    /// Where `frame` is in the chunk.
    pub frame_at: usize,
    name: &'a [u8],
}

pub fn markers(body: &[u8]) -> impl Iterator<Item = Marker<'_>> {
    let mut fields = Fields::new(body, Order::Big);
    (0..fields.u16().unwrap_or(0)).map_while(move |_| {
        let (id, frame_at) = (fields.u16()?, body.len() - fields.rest().len());
        let (frame, size) = (fields.u32()?, usize::from(fields.u8()?));
        let name = fields.bytes(size.min(fields.rest().len()))?;
        fields.bytes((size + 1) % 2);
        Some(Marker {
            id,
            frame,
            frame_at,
            name,
        })
    })
}

/// Takes the markers that bound a loop out of `markers`.
fn read_instrument(
    mut fields: Fields,
    markers: &mut Vec<(u16, Cue)>,
    into: &mut Metadata,
) -> Option<()> {
    let ([note, cents], ranges, gain_db) = (fields.array()?, fields.array()?, fields.u16()? as i16);
    into.set_note_and_detune(note, cents as i8);
    into.zone = Some(Zone { ranges, gain_db }).filter(|&zone| zone != Zone::EVERYWHERE);
    let mut used = Vec::new();
    for _sustain_then_release in 0..2 {
        let (mode, ids) = (fields.u16()?, [fields.u16()?, fields.u16()?]);
        let frames = ids.map(|id| markers.iter().find(|m| m.0 == id).map(|m| m.1.frame));
        if let (1 | 2, [Some(start), Some(end)]) = (mode, frames)
            && start < end
        {
            used.extend(ids);
            into.loops.push(Loop {
                start,
                end,
                mode: u32::from(mode) - 1,
                plays: 0,
            });
        }
    }
    markers.retain(|(id, _)| !used.contains(id));
    Some(())
}
