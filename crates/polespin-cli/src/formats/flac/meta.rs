//! FLAC's blocks for tags, pictures and the cue sheet.

use super::{COMMENTS, CUE_SHEET, LAST, PADDING, PICTURE};
use crate::formats::fields::{Builder, Fields, Order, text};
use crate::metadata::{Cue, CueSheet, Metadata, Picture, Track, usual_layout};
use crate::notes::Notes;

const LAYOUT_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
const MAX_BLOCK_BYTES: usize = (1 << 24) - 1;
/// Lets a tag editor work without rewriting the file.
const PADDING_BYTES: usize = 4096;
/// The number of the lead-out track in a cue sheet that is not a CD's.
const LEAD_OUT: u8 = 255;

pub fn read(kind: u8, body: &[u8], into: &mut Metadata) -> Option<()> {
    match kind {
        COMMENTS => read_comments(Fields::new(body, Order::Little), into),
        PICTURE => read_picture(Fields::new(body, Order::Big), into),
        _ => read_cue_sheet(Fields::new(body, Order::Big), into),
    }
}

fn read_comments(mut fields: Fields, into: &mut Metadata) -> Option<()> {
    let older = std::mem::take(&mut into.tags);
    let _vendor = fields.counted()?;
    for _ in 0..fields.u32()? {
        if let Some((name, value)) = text(fields.counted()?).split_once('=') {
            into.tags.add(name, value);
        }
    }
    into.tags.fill_from(older);
    let mask = into.tags.get(LAYOUT_TAG).and_then(|mask| mask.get(2..));
    into.layout = mask.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    into.tags.remove(LAYOUT_TAG);
    Some(())
}

fn read_picture(mut fields: Fields, into: &mut Metadata) -> Option<()> {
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

fn read_cue_sheet(mut fields: Fields, into: &mut Metadata) -> Option<()> {
    let (catalogue, lead_in) = (fields.bytes(128)?.to_vec(), fields.u64()?);
    let is_cd = fields.bytes(259)?[0] & 0x80 != 0;
    let mut tracks = Vec::new();
    for _ in 0..fields.u8()? {
        let mut track = Track {
            frame: fields.u64()?,
            number: fields.u8()?,
            details: fields.bytes(26)?.to_vec(),
            indexes: Vec::new(),
        };
        for _ in 0..fields.u8()? {
            let (offset, [number, _, _, _]) = (fields.u64()?, fields.array()?);
            track
                .indexes
                .push((number, track.frame.checked_add(offset)?));
        }
        tracks.push(track);
    }
    // Index 0 is the gap before a track, and index 1 its start.
    into.cues = (tracks.iter())
        .filter_map(|track| {
            let &(_, frame) = track.indexes.iter().find(|index| index.0 == 1)?;
            let (frames, label) = (0, format!("Track {}", track.number));
            Some(Cue {
                frame,
                frames,
                label,
            })
        })
        .collect();
    into.cue_sheet = Some(CueSheet {
        catalogue,
        cd_lead_in: is_cd.then_some(lead_in),
        tracks,
    });
    Some(())
}

/// Every block after the stream information.
pub fn write(mut from: Metadata, channels: usize, notes: &mut Notes) -> Vec<u8> {
    from.drop_wav_chunks(notes);
    notes.dropped_if(!from.loops.is_empty(), "loops");
    notes.dropped_if(from.root_note.is_some(), "the root note");
    notes.dropped_if(from.zone.is_some(), "the key range");
    // As a cue sheet, they would make players cut the file into tracks.
    let loose_cues = from.cue_sheet.is_none() && !from.cues.is_empty();
    notes.dropped_if(loose_cues, "cue points");
    from.tags.remove(LAYOUT_TAG);
    if let Some(mask) = from.layout.filter(|&m| Some(m) != usual_layout(channels)) {
        from.tags.add(LAYOUT_TAG, &format!("0x{mask:04X}"));
    }

    let mut blocks = Vec::new();
    let mut add = |kind: u8, body: &[u8]| {
        blocks.push(kind);
        blocks.extend(&(body.len() as u32).to_be_bytes()[1..]);
        blocks.extend(body);
    };
    add(COMMENTS, &write_comments(&from, notes));
    if let Some(sheet) = &from.cue_sheet {
        add(CUE_SHEET, &write_cue_sheet(sheet));
    }
    for picture in from.pictures {
        let mut body = Builder::new(Order::Big);
        body.u32(picture.kind.into());
        body.counted(picture.media_type.as_bytes());
        body.counted(picture.description.as_bytes());
        body.bytes(&[0; 16]).counted(&picture.data);
        match body.as_bytes() {
            body if body.len() <= MAX_BLOCK_BYTES => add(PICTURE, body),
            _ => notes.dropped("a picture of over 16 MB"),
        }
    }
    add(PADDING | LAST, &[0; PADDING_BYTES]);
    blocks
}

fn write_comments(from: &Metadata, notes: &mut Notes) -> Vec<u8> {
    let vendor = concat!("Polespin ", env!("CARGO_PKG_VERSION"));
    let mut comments = Builder::new(Order::Little);
    let mut count = 0;
    for (name, value) in &from.tags.0 {
        let comment = format!("{name}={value}");
        let size = vendor.len() + comments.as_bytes().len() + comment.len() + 12;
        let legal = name.bytes().all(|c| matches!(c, b' '..=b'}') && c != b'=');
        if legal && size <= MAX_BLOCK_BYTES {
            comments.counted(comment.as_bytes());
            count += 1;
        } else {
            notes.dropped(format!("tag {name}"));
        }
    }
    let mut body = Builder::new(Order::Little);
    body.counted(vendor.as_bytes()).u32(count);
    body.bytes(comments.as_bytes());
    body.into_bytes()
}

fn write_cue_sheet(sheet: &CueSheet) -> Vec<u8> {
    let is_cd = sheet.cd_lead_in.is_some();
    let mut body = Builder::new(Order::Big);
    body.bytes(&sheet.catalogue)
        .u64(sheet.cd_lead_in.unwrap_or(0));
    body.bytes(&[u8::from(is_cd) << 7]).bytes(&[0; 258]);
    body.bytes(&[sheet.tracks.len() as u8]);
    for track in &sheet.tracks {
        let is_lead_out = track.indexes.is_empty();
        let number = if is_lead_out && !is_cd {
            LEAD_OUT
        } else {
            track.number
        };
        body.u64(track.frame).bytes(&[number]).bytes(&track.details);
        body.bytes(&[track.indexes.len() as u8]);
        for &(number, frame) in &track.indexes {
            body.u64(frame - track.frame).bytes(&[number, 0, 0, 0]);
        }
    }
    body.into_bytes()
}
