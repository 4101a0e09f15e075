//! Makes WAV's chunks from the metadata of another format.

use super::SEMITONE;
use crate::formats::fields::{Builder, Order};
use crate::metadata::tags::{self, Tags};
use crate::metadata::{Chunk, Cue, Id, Metadata, id3};
use crate::notes::Notes;

pub fn translate(from: &mut Metadata, rate_hz: u32, notes: &mut Notes) -> Vec<Chunk> {
    from.drop_points_beyond_32_bits(notes);
    let mut out = Vec::new();
    write_cues(&mut out, &from.cues);
    if from.root_note.is_some() || !from.loops.is_empty() {
        add(&mut out, b"smpl", |body| write_sampler(body, from, rate_hz));
    }
    // Editors tend to read the `INFO` list and players the ID3 tag, which can hold every tag.
    write_info(&mut out, &from.tags);
    out.extend(id3::write(from, notes).map(|tag| Chunk::new(b"id3 ", tag)));
    if let Some(zone) = from.zone {
        let (note, cents) = from.note_and_detune();
        let gain_db = zone.gain_db.clamp(-64, 64) as u8;
        out.push(Chunk {
            id: *b"inst",
            body: [&[note, cents as u8, gain_db][..], &zone.ranges].concat(),
            // Its size is odd, after which some readers, `hound` for one, lose their way.
            after_audio: true,
        });
    }
    out
}

fn add(out: &mut Vec<Chunk>, id: &Id, build: impl FnOnce(&mut Builder)) {
    out.push(Chunk::new(id, Builder::build(Order::Little, build)));
}

fn write_cues(out: &mut Vec<Chunk>, cues: &[Cue]) {
    if cues.is_empty() {
        return;
    }
    let mut labels = Builder::new(Order::Little);
    add(out, b"cue ", |body| {
        body.u32(cues.len() as u32);
        for (id, cue) in (1..).zip(cues) {
            let frame = cue.frame as u32;
            body.u32(id).u32(frame).bytes(b"data").u64(0).u32(frame);
            if cue.frames > 0 {
                labels.chunk(b"ltxt", |item| {
                    item.u32(id).u32(cue.frames as u32).bytes(b"rgn ").u64(0);
                });
            }
            if !cue.label.is_empty() {
                labels.chunk(b"labl", |item| {
                    item.u32(id).bytes(cue.label.as_bytes()).bytes(&[0]);
                });
            }
        }
    });
    write_list(out, b"adtl", &labels);
}

fn write_sampler(body: &mut Builder, from: &Metadata, rate_hz: u32) {
    let root_note = from.root_note.unwrap_or(60.0).max(0.0);
    let period_ns = (1e9 / f64::from(rate_hz)).round() as u32;
    body.u64(0).u32(period_ns).u32(root_note as u32);
    body.u32((root_note.fract() * SEMITONE) as u32).u64(0);
    body.u32(from.loops.len() as u32).u32(0);
    for (id, item) in (from.cues.len() as u32 + 1..).zip(&from.loops) {
        body.u32(id).u32(item.mode).u32(item.start as u32);
        body.u32((item.end - 1) as u32).u32(0).u32(item.plays);
    }
}

fn write_info(out: &mut Vec<Chunk>, tags: &Tags) {
    let mut items = Builder::new(Order::Little);
    for (name, values) in tags.grouped() {
        if let Some(id) = tags::to_info(name) {
            items.raw_chunk(id, (values.join("; ") + "\0").as_bytes());
        }
    }
    write_list(out, b"INFO", &items);
}

fn write_list(out: &mut Vec<Chunk>, kind: &Id, items: &Builder) {
    if !items.as_bytes().is_empty() {
        add(out, b"LIST", |body| {
            body.bytes(kind).bytes(items.as_bytes());
        });
    }
}
