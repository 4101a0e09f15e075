//! Makes AIFF's chunks from the metadata of another format.

use super::TEXTS;
use crate::formats::fields::{Builder, Order};
use crate::metadata::{Chunk, Loop, Metadata, Zone, id3, layout};
use crate::notes::Notes;

pub fn translate(from: &mut Metadata, channels: usize, notes: &mut Notes) -> Vec<Chunk> {
    from.drop_points_beyond_32_bits(notes);
    let mut out = Vec::new();
    if let Some(mask) = from.unusual_layout(channels).filter(|&mask| mask != 0) {
        out.push(Chunk::new(b"CHAN", layout::write_core_audio(mask)));
    }
    for (id, name) in TEXTS {
        // These chunks are ASCII. The ID3 tag has every value.
        if let Some(value) = from.tags.get(name).filter(|value| value.is_ascii()) {
            out.push(Chunk::new(id, value.into()));
        }
    }
    keep_possible_loops(&mut from.loops, notes);
    write_markers(&mut out, from, notes);
    if from.root_note.is_some() || !from.loops.is_empty() {
        let body = Builder::build(Order::Big, |body| write_instrument(body, from));
        out.push(Chunk::new(b"INST", body));
    }
    out.extend(id3::write(from, notes).map(|tag| Chunk::new(b"ID3 ", tag)));
    out
}

fn keep_possible_loops(loops: &mut Vec<Loop>, notes: &mut Notes) {
    notes.dropped_if(loops.iter().any(|item| item.mode > 1), "backward loops");
    loops.retain(|item| item.mode <= 1);
    notes.dropped_if(loops.len() > 2, "loops after the first two");
    loops.truncate(2);
    notes.dropped_if(loops.iter().any(|item| item.plays > 0), "loop play counts");
}

/// The loops' markers come first, with ids from 1.
fn write_markers(out: &mut Vec<Chunk>, from: &Metadata, notes: &mut Notes) {
    let bounds = from.loops.iter();
    let bounds = bounds.flat_map(|item| [(item.start, "loop start"), (item.end, "loop end")]);
    let cues = from.cues.iter().map(|cue| (cue.frame, cue.label.as_str()));
    let markers: Vec<_> = bounds.chain(cues).collect();
    if markers.is_empty() {
        return;
    }
    notes.dropped_if(from.cues.iter().any(|cue| cue.frames > 0), "region lengths");
    let body = Builder::build(Order::Big, |body| {
        body.u16(markers.len() as u16);
        for (id, (frame, label)) in (1..).zip(markers) {
            let kept = &label[..label.floor_char_boundary(255)];
            notes.dropped_if(kept != label, "the ends of long cue labels");
            body.u16(id).u32(frame as u32).bytes(&[kept.len() as u8]);
            body.bytes(kept.as_bytes()).pad();
        }
    });
    out.push(Chunk::new(b"MARK", body));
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
