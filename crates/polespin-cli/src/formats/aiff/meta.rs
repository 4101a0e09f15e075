//! AIFF's chunks for tags, markers, loops and the channel layout.

use anyhow::Result;

use crate::formats::chunks::{self, Id};
use crate::formats::fields::{Builder, Fields, Order, text};
use crate::metadata::{Cue, Loop, Metadata, Zone, id3};
use crate::notes::Notes;

pub const CHUNKS: &[&Id] = &[
    b"NAME", b"AUTH", b"(c) ", b"ANNO", b"COMT", b"ID3 ", b"id3 ", b"MARK", b"INST", b"CHAN",
];

const TEXTS: [(&Id, &str); 4] = [
    (b"NAME", "TITLE"),
    (b"AUTH", "ARTIST"),
    (b"(c) ", "COPYRIGHT"),
    (b"ANNO", "COMMENT"),
];

/// Core Audio's layout tag for "see the bitmap", whose bits are those of a WAV channel mask.
const LAYOUT_BITMAP: u32 = 1 << 16;

pub fn read(mut found: Vec<(Id, Vec<u8>)>, into: &mut Metadata, notes: &mut Notes) {
    // ID3 tags supersede the text chunks, and loops refer to markers.
    found.sort_by_key(|(id, _)| CHUNKS.iter().position(|known| *known == id));
    let mut markers = Vec::new();
    for (id, body) in found {
        let fields = Fields::new(&body, Order::Big);
        let understood = match &id {
            b"COMT" => read_comments(fields, into),
            b"MARK" => read_markers(fields, &mut markers),
            b"INST" => read_instrument(fields, &mut markers, into),
            b"CHAN" => read_layout(fields).map(|layout| into.layout = Some(layout)),
            b"ID3 " | b"id3 " => {
                id3::read(&body, into, notes);
                Some(())
            }
            _ => (TEXTS.iter().find(|row| *row.0 == id))
                .map(|row| into.tags.add(row.1, &text(&body))),
        };
        let what = format!("unreadable {}", chunks::name(&id));
        notes.dropped_if(understood.is_none(), &what);
    }
    into.cues.extend(markers.into_iter().map(|(_, cue)| cue));
}

fn read_comments(mut fields: Fields, into: &mut Metadata) -> Option<()> {
    for _ in 0..fields.u16()? {
        let (_time_and_marker, size) = (fields.bytes(6)?, usize::from(fields.u16()?));
        into.tags.add("COMMENT", &text(fields.bytes(size)?));
        fields.bytes(size % 2);
    }
    Some(())
}

fn read_markers(mut fields: Fields, markers: &mut Vec<(u16, Cue)>) -> Option<()> {
    markers.clear();
    for _ in 0..fields.u16()? {
        let (id, frame, size) = (fields.u16()?, fields.u32()?, usize::from(fields.u8()?));
        let cue = Cue {
            frame: frame.into(),
            frames: 0,
            label: text(fields.bytes(size)?),
        };
        markers.push((id, cue));
        fields.bytes((size + 1) % 2);
    }
    Some(())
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

/// Knows the layouts whose channels are in WAV's order.
fn read_layout(mut fields: Fields) -> Option<u32> {
    let (tag, bitmap) = (fields.u32()?, fields.u32()?);
    match tag >> 16 {
        1 => Some(bitmap),
        100 => Some(0x4),
        101 | 102 => Some(0x3),
        108 => Some(0x33),
        113 => Some(0x7),
        115 => Some(0x107),
        117 => Some(0x37),
        121 => Some(0x3f),
        125 => Some(0x13f),
        126 => Some(0xff),
        _ => None,
    }
}

pub fn write(
    out: &mut Builder,
    mut from: Metadata,
    channels: usize,
    notes: &mut Notes,
) -> Result<()> {
    from.drop_wav_chunks(notes);
    from.drop_cue_sheet(notes);
    from.drop_points_beyond_32_bits(notes);
    if let Some(layout) = from.unusual_layout(channels).filter(|&mask| mask != 0) {
        out.chunk(b"CHAN", |body| {
            body.u32(LAYOUT_BITMAP).u32(layout).u32(0);
        });
    }
    for (id, name) in TEXTS {
        // These chunks are ASCII. The ID3 tag has every value.
        if let Some(value) = from.tags.get(name).filter(|value| value.is_ascii()) {
            out.raw_chunk(id, value.as_bytes());
        }
    }
    keep_possible_loops(&mut from.loops, notes);
    write_markers(out, &from, notes);
    if from.root_note.is_some() || !from.loops.is_empty() {
        out.chunk(b"INST", |body| write_instrument(body, &from));
    }
    if let Some(tag) = id3::write(&mut from, notes)? {
        out.raw_chunk(b"ID3 ", &tag);
    }
    Ok(())
}

fn keep_possible_loops(loops: &mut Vec<Loop>, notes: &mut Notes) {
    notes.dropped_if(loops.iter().any(|item| item.mode > 1), "backward loops");
    loops.retain(|item| item.mode <= 1);
    notes.dropped_if(loops.len() > 2, "loops after the first two");
    loops.truncate(2);
    notes.dropped_if(loops.iter().any(|item| item.plays > 0), "loop play counts");
}

/// The loops' markers come first, with ids from 1.
fn write_markers(out: &mut Builder, from: &Metadata, notes: &mut Notes) {
    let bounds = from.loops.iter();
    let bounds = bounds.flat_map(|item| [(item.start, "loop start"), (item.end, "loop end")]);
    let cues = from.cues.iter().map(|cue| (cue.frame, cue.label.as_str()));
    let markers: Vec<_> = bounds.chain(cues).collect();
    if markers.is_empty() {
        return;
    }
    notes.dropped_if(from.cues.iter().any(|cue| cue.frames > 0), "region lengths");
    out.chunk(b"MARK", |body| {
        body.u16(markers.len() as u16);
        for (id, (frame, label)) in (1..).zip(markers) {
            let kept = &label[..label.floor_char_boundary(255)];
            notes.dropped_if(kept != label, "the ends of long cue labels");
            body.u16(id).u32(frame as u32).bytes(&[kept.len() as u8]);
            body.bytes(kept.as_bytes()).pad();
        }
    });
}

fn write_instrument(body: &mut Builder, from: &Metadata) {
    let (note, cents) = from.note_and_detune();
    let zone = from.zone.unwrap_or(Zone::EVERYWHERE);
    body.bytes(&[note, cents as u8]).bytes(&zone.ranges);
    body.u16(zone.gain_db as u16);
    for (index, start_id) in [1, 3].into_iter().enumerate() {
        match from.loops.get(index) {
            Some(item) => body
                .u16(item.mode as u16 + 1)
                .u16(start_id)
                .u16(start_id + 1),
            None => body.bytes(&[0; 6]),
        };
    }
}
