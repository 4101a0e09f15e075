//! WAV's chunks for tags, cue points, loops and broadcast data.

use std::collections::HashMap;

use anyhow::Result;

use crate::formats::chunks::{self, Id};
use crate::formats::fields::{Builder, Fields, Order, text};
use crate::metadata::tags::{self, Tags};
use crate::metadata::{Broadcast, Cue, Loop, MAX_ITEMS, Metadata, Zone, id3};
use crate::notes::Notes;

pub const CHUNKS: &[&Id] = &[
    b"cue ", b"LIST", b"id3 ", b"ID3 ", b"smpl", b"inst", b"bext", b"acid",
];

/// Where `bext` has its time reference.
const BEXT_START_FRAME: std::ops::Range<usize> = 338..346;
/// One semitone in the pitch fraction of `smpl`.
const SEMITONE: f64 = (1u64 << 32) as f64;

pub fn read(mut found: Vec<(Id, Vec<u8>)>, order: Order, into: &mut Metadata, notes: &mut Notes) {
    // Labels refer to cue points, and `smpl` has a finer root note than `inst`.
    found.sort_by_key(|(id, _)| CHUNKS.iter().position(|known| *known == id));
    let mut cue_indexes = HashMap::new();
    for (id, body) in found {
        let fields = Fields::new(&body, order);
        let understood = match &id {
            b"cue " => read_cues(fields, &mut into.cues, &mut cue_indexes),
            b"LIST" => read_list(fields, order, &cue_indexes, into, notes),
            b"smpl" => read_sampler(fields, into, notes),
            b"inst" => read_instrument(fields, into),
            b"id3 " | b"ID3 " => {
                id3::read(&body, into, notes);
                Some(())
            }
            // These two are copied as they are, into a little-endian file.
            _ if order == Order::Big => None,
            b"bext" => read_broadcast(body, into),
            _ => {
                into.acid = Some(body);
                Some(())
            }
        };
        let what = format!("unreadable {}", chunks::name(&id));
        notes.dropped_if(understood.is_none(), &what);
    }
}

fn read_cues(
    mut fields: Fields,
    cues: &mut Vec<Cue>,
    indexes: &mut HashMap<u32, usize>,
) -> Option<()> {
    for _ in 0..fields.u32()?.min(MAX_ITEMS as u32 + 1) {
        let (id, _playlist, frame) = (fields.u32()?, fields.bytes(16)?, fields.u32()?);
        indexes.insert(id, cues.len());
        cues.push(Cue {
            frame: frame.into(),
            frames: 0,
            label: String::new(),
        });
    }
    Some(())
}

fn read_list(
    mut fields: Fields,
    order: Order,
    cue_indexes: &HashMap<u32, usize>,
    into: &mut Metadata,
    notes: &mut Notes,
) -> Option<()> {
    let kind: Id = fields.array()?;
    if !matches!(&kind, b"INFO" | b"adtl") {
        notes.dropped(format!("list {}", chunks::name(&kind)));
        return Some(());
    }
    while fields.rest().len() >= 8 {
        let (id, body) = (fields.array()?, fields.counted()?);
        if body.len() % 2 == 1 && fields.rest().first() == Some(&0) {
            fields.u8();
        }
        if let Some(name) = tags::from_info(&id) {
            into.tags.add(name, &text(body));
            continue;
        }
        let mut item = Fields::new(body, order);
        let index = item.u32().and_then(|cue_id| cue_indexes.get(&cue_id));
        match (&id, index.map(|&index| &mut into.cues[index])) {
            (b"labl", Some(cue)) => cue.label = text(item.rest()),
            (b"ltxt", Some(cue)) => cue.frames = item.u32()?.into(),
            (b"note", _) => notes.dropped("cue comments"),
            (b"labl" | b"ltxt", None) => notes.dropped("labels without a cue point"),
            _ => notes.dropped(format!("tag {}", id.escape_ascii())),
        }
    }
    Some(())
}

fn read_sampler(mut fields: Fields, into: &mut Metadata, notes: &mut Notes) -> Option<()> {
    let (_maker_and_period, note, fraction) = (fields.bytes(12)?, fields.u32()?, fields.u32()?);
    let (time_code, loops, private_bytes) = (fields.u64()?, fields.u32()?, fields.u32()?);
    into.root_note = Some(f64::from(note) + f64::from(fraction) / SEMITONE);
    notes.dropped_if(time_code != 0, "the sampler's time code");
    notes.dropped_if(private_bytes != 0, "the sampler's private data");
    for _ in 0..loops.min(MAX_ITEMS as u32 + 1) {
        let (_id, mode, start, last) = (fields.u32()?, fields.u32()?, fields.u32()?, fields.u32()?);
        let (_fraction, plays) = (fields.u32()?, fields.u32()?);
        if start > last {
            notes.dropped("a loop that ends before it starts");
            continue;
        }
        into.loops.push(Loop {
            start: start.into(),
            end: u64::from(last) + 1,
            mode,
            plays,
        });
    }
    Some(())
}

fn read_instrument(mut fields: Fields, into: &mut Metadata) -> Option<()> {
    let ([note, cents, gain_db], ranges) = (fields.array()?, fields.array()?);
    into.set_note_and_detune(note, cents as i8);
    let gain_db = (gain_db as i8).into();
    into.zone = Some(Zone { ranges, gain_db });
    Some(())
}

fn read_broadcast(chunk: Vec<u8>, into: &mut Metadata) -> Option<()> {
    let start_frame = Fields::new(chunk.get(BEXT_START_FRAME)?, Order::Little).u64()?;
    into.broadcast = Some(Broadcast { chunk, start_frame });
    Some(())
}

pub fn write(out: &mut Builder, mut from: Metadata, rate_hz: u32, notes: &mut Notes) -> Result<()> {
    from.drop_cue_sheet(notes);
    from.drop_points_beyond_32_bits(notes);
    if let Some(mut broadcast) = from.broadcast.take() {
        broadcast.chunk[BEXT_START_FRAME].copy_from_slice(&broadcast.start_frame.to_le_bytes());
        write_even(out, b"bext", &broadcast.chunk);
    }
    if let Some(acid) = &from.acid {
        write_even(out, b"acid", acid);
    }
    write_cues(out, &from.cues);
    if from.root_note.is_some() || !from.loops.is_empty() {
        out.chunk(b"smpl", |body| write_sampler(body, &from, rate_hz));
    }
    if let Some(zone) = from.zone {
        let (note, cents) = from.note_and_detune();
        let gain_db = zone.gain_db.clamp(-64, 64) as u8;
        write_even(
            out,
            b"inst",
            &[&[note, cents as u8, gain_db][..], &zone.ranges].concat(),
        );
    }
    // Editors tend to read the `INFO` list and players the ID3 tag, which can hold every tag.
    write_info(out, &from.tags);
    if let Some(tag) = id3::write(&mut from, notes)? {
        write_even(out, b"id3 ", &tag);
    }
    Ok(())
}

/// Counts the padding in the size. Some readers, `hound` for one, lose their way after an odd size.
fn write_even(out: &mut Builder, id: &Id, body: &[u8]) {
    out.chunk(id, |even| {
        even.bytes(body).pad();
    });
}

fn write_cues(out: &mut Builder, cues: &[Cue]) {
    if cues.is_empty() {
        return;
    }
    let mut labels = Builder::new(Order::Little);
    out.chunk(b"cue ", |body| {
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

fn write_info(out: &mut Builder, tags: &Tags) {
    let mut items = Builder::new(Order::Little);
    for (name, values) in tags.grouped() {
        if let Some(id) = tags::to_info(name) {
            items.raw_chunk(id, (values.join("; ") + "\0").as_bytes());
        }
    }
    write_list(out, b"INFO", &items);
}

fn write_list(out: &mut Builder, kind: &Id, items: &Builder) {
    if !items.as_bytes().is_empty() {
        out.chunk(b"LIST", |body| {
            body.bytes(kind).bytes(items.as_bytes());
        });
    }
}
