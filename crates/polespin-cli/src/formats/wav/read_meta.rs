//! Reads WAV's chunks for tags, cue points and loops.

use std::collections::HashMap;
use std::ops::Range;

use super::SEMITONE;
use crate::formats::chunks;
use crate::formats::fields::{Fields, Order};
use crate::metadata::text::CodePage;
use crate::metadata::{Chunk, Cue, Id, Loop, MAX_ITEMS, Metadata, Zone, id3, tags};

/// Labels refer to cue points, ID3 supersedes `INFO`, and `smpl` has a finer note than `inst`.
const FIRST: [&Id; 3] = [b"cue ", b"LIST", b"smpl"];

pub fn read(chunks: &[Chunk], order: Order, into: &mut Metadata) {
    let mut chunks: Vec<_> = chunks.iter().collect();
    chunks.sort_by_key(|chunk| FIRST.iter().position(|id| **id == chunk.id).unwrap_or(3));
    let lists = chunks.iter().filter(|chunk| chunk.id == *b"LIST");
    let texts = lists.flat_map(|list| {
        items(&list.body, order).filter_map(|(id, range)| match &id {
            b"labl" => list.body[range].get(4..),
            _ => tags::from_info(&id).map(|_| &list.body[range]),
        })
    });
    let page = CodePage::guess(texts, &mut into.untranslated);
    let mut cue_indexes = HashMap::new();
    for Chunk { id, body, .. } in chunks {
        let fields = Fields::new(body, order);
        let mut understood = Some(());
        match id {
            b"cue " => understood = read_cues(fields, &mut into.cues, &mut cue_indexes),
            b"LIST" => read_list(body, order, page, &cue_indexes, into),
            b"smpl" => understood = read_sampler(fields, into),
            b"inst" => understood = read_instrument(fields, into),
            b"id3 " | b"ID3 " => id3::read(body, into),
            b"bext" => into.untranslated.dropped("the broadcast (bext) data"),
            b"acid" => into.untranslated.dropped("the loop tempo"),
            b"PEAK" | b"levl" => {}
            _ => into.untranslated.dropped(chunks::name(id)),
        }
        let what = format!("unreadable {}", chunks::name(id));
        into.untranslated.dropped_if(understood.is_none(), &what);
    }
}

/// The name of each item in the body of a `LIST` chunk, and where the item's body is.
pub fn items(list: &[u8], order: Order) -> impl Iterator<Item = (Id, Range<usize>)> {
    let mut at = 4;
    std::iter::from_fn(move || {
        // Programs pad an item with no zero, one, or several.
        at += list.get(at..)?.iter().position(|&byte| byte != 0)?;
        let mut fields = Fields::new(&list[at..], order);
        let (id, size) = (fields.array()?, fields.u32()? as usize);
        let start = at + 8;
        at = start + size.min(fields.rest().len());
        let body = start..at;
        at += usize::from(size % 2 == 1 && list.get(at) == Some(&b' '));
        Some((id, body))
    })
}

fn read_cues(
    mut fields: Fields,
    cues: &mut Vec<Cue>,
    indexes: &mut HashMap<u32, usize>,
) -> Option<()> {
    for _ in 0..fields.u32()?.min(MAX_ITEMS as u32 + 1) {
        let (id, position) = (fields.u32()?, fields.u32()?);
        let (_playlist, offset) = (fields.bytes(12)?, fields.u32()?);
        // Some programs fill in only the first of the two.
        let frame = if offset == 0 { position } else { offset };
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
    list: &[u8],
    order: Order,
    page: CodePage,
    cue_indexes: &HashMap<u32, usize>,
    into: &mut Metadata,
) {
    let (notes, kind) = (&mut into.untranslated, list.get(..4).unwrap_or(b"INFO"));
    if !matches!(kind, b"INFO" | b"adtl") {
        return notes.dropped(format!("list {}", chunks::name(kind)));
    }
    for (id, range) in items(list, order) {
        let body = &list[range];
        if let Some(name) = tags::from_info(&id) {
            into.tags.add(name, &page.decode(body));
            continue;
        }
        let mut item = Fields::new(body, order);
        let index = item.u32().and_then(|cue_id| cue_indexes.get(&cue_id));
        match (&id, index.map(|&index| &mut into.cues[index])) {
            (b"labl", Some(cue)) => cue.label = page.decode(item.rest()),
            (b"ltxt", Some(cue)) => cue.frames = item.u32().unwrap_or(0).into(),
            (b"note", _) => notes.dropped("cue comments"),
            (b"labl" | b"ltxt", None) => notes.dropped("labels without a cue point"),
            _ => notes.dropped(format!("tag {}", id.escape_ascii())),
        }
    }
}

fn read_sampler(mut fields: Fields, into: &mut Metadata) -> Option<()> {
    let notes = &mut into.untranslated;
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
