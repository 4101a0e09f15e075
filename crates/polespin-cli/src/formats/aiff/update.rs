//! Brings AIFF's chunks into line with the converted audio.

use super::read_meta::markers;
use crate::formats::chunks;
use crate::formats::fields::{Order, edit_u32};
use crate::metadata::change::Change;
use crate::metadata::{Chunk, id3};
use crate::notes::Notes;

pub fn update(chunks: &mut Vec<Chunk>, change: &Change, notes: &mut Notes) {
    chunks.retain_mut(|Chunk { id, body, .. }| {
        let mut stale = false;
        match &*id {
            b"MARK" => {
                let places: Vec<_> = markers(body).map(|marker| marker.frame_at).collect();
                for at in places {
                    edit_u32(body, at, Order::Big, |n| change.moved_32(n.into(), notes));
                }
            }
            b"INST" if body.len() > 1 => change.retune(&mut body[1], notes),
            b"ID3 " | b"id3 " => id3::update(body, change, notes),
            // Peaks, overviews and checksums, which programs make anew.
            b"PEAK" | b"hash" | b"LGWV" | b"ovwf" => return !change.changes_audio(),
            // The transients of an Apple Loop, and the regions of Logic and Pro Tools.
            b"trns" | b"ResU" | b"regn" | b"minf" | b"elm1" => stale = change.moves_frames(),
            // The beats and key of an Apple Loop.
            b"basc" => stale = change.changes_speed(),
            // The status bits of an AES link, which state the rate.
            b"AESD" => stale = change.changes_rate(),
            _ => {}
        }
        notes.dropped_if(stale, &chunks::name(id));
        !stale
    });
}
