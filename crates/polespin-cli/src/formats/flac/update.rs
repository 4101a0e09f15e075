//! Brings FLAC's blocks into line with the converted audio.

use super::blocks::{Comments, IS_CD_AT, LEAD_IN_AT, MAX_BLOCK_BYTES, tracks};
use super::read_meta::name;
use super::{APPLICATION, COMMENTS, CUE_SHEET, SEEK_POINT_BYTES, SEEK_TABLE};
use crate::formats::fields::{Order::Big, edit_u64};
use crate::metadata::Chunk;
use crate::metadata::change::{Change, Edit};
use crate::notes::Notes;

/// The number of the lead-out track in a cue sheet that is not a CD's.
const LEAD_OUT: u8 = 255;
/// The applications whose blocks hold the headers of the file that was encoded.
const FOREIGN_HEADERS: [&[u8]; 3] = [b"riff", b"aiff", b"w64 "];

pub fn update(blocks: &mut Vec<Chunk>, change: &Change, notes: &mut Notes) {
    blocks.retain_mut(|Chunk { id, body, .. }| {
        let kept = match id[0] {
            _ if !change.changes_audio() => true,
            COMMENTS => {
                update_comments(body, change, notes);
                true
            }
            CUE_SHEET => update_cue_sheet(body, change).is_some(),
            APPLICATION => !FOREIGN_HEADERS.iter().any(|id| body.starts_with(id)),
            SEEK_TABLE => {
                for point in body.chunks_mut(SEEK_POINT_BYTES) {
                    edit_u64(point, 0, Big, |frame| change.timeline.moved(frame));
                }
                true
            }
            _ => true,
        };
        notes.dropped_if(!kept, name(id[0]));
        let fits = body.len() <= MAX_BLOCK_BYTES;
        notes.dropped_if(!fits, &format!("{} of over 16 MB", name(id[0])));
        kept && fits
    });
}

fn update_comments(body: &mut Vec<u8>, change: &Change, notes: &mut Notes) {
    let (mut comments, mut edited) = (Comments::parse(body), false);
    comments.items.retain_mut(|item| {
        let text = String::from_utf8_lossy(item).into_owned();
        let (name, value) = text.split_once('=').unwrap_or_default();
        let edit = change.tag(name, value, notes);
        if let Edit::Set(value) = &edit {
            *item = format!("{name}={value}").into();
        }
        edited |= !matches!(edit, Edit::Keep);
        !matches!(edit, Edit::Drop)
    });
    if edited {
        notes.dropped_if(!comments.whole, "unreadable tags");
        *body = comments.to_bytes();
    }
}

fn update_cue_sheet(body: &mut [u8], change: &Change) -> Option<()> {
    let tracks = tracks(body)?;
    for (track, indexes) in &tracks {
        edit_u64(body, track.at, Big, |frame| change.timeline.moved(frame));
        for index in indexes {
            edit_u64(body, index.at, Big, |n| {
                change.timeline.length(track.frame, n)
            });
        }
    }
    // A CD has 16 bits at 44.1 kHz, and its tracks start on sectors.
    if change.moves_frames() || change.changes_rate() || change.to.format != change.from.format {
        edit_u64(body, LEAD_IN_AT, Big, |_| 0);
        body[IS_CD_AT] = 0;
        body[tracks.last()?.0.at + 8] = LEAD_OUT;
    }
    Some(())
}
