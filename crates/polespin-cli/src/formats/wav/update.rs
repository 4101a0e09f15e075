//! Brings WAV's chunks into line with the converted audio.

use super::read_meta::items;
use super::{SEMITONE, xml};
use crate::audio::SampleFormat;
use crate::formats::chunks;
use crate::formats::fields::{Order::Little, edit_u32, edit_u64, get_u32};
use crate::metadata::change::Change;
use crate::metadata::{Chunk, id3};
use crate::notes::Notes;

/// Where `bext` has its fields (EBU Tech 3285).
const BEXT_TIME_REFERENCE: usize = 338;
const BEXT_VERSION: usize = 346;
/// The integrated loudness, the true peak, and the highest momentary and short-term loudness.
const BEXT_LEVELS: [usize; 4] = [412, 416, 418, 420];
const BEXT_HISTORY: usize = 602;
/// The eight timers of `cart` (AES46), each a name and a frame.
const CART_TIMERS: std::ops::Range<usize> = 684..748;

pub fn update(chunks: &mut Vec<Chunk>, change: &Change, notes: &mut Notes) {
    if !change.changes_audio() {
        return;
    }
    let mut cue_frames = std::collections::HashMap::new();
    let mut retuned = true;
    for Chunk { id, body, .. } in chunks.iter_mut() {
        match &*id {
            b"cue " => {
                for cue in records(body, 4, 0, 24) {
                    let [id, position, offset] = [0, 4, 20].map(|at| field(cue, at));
                    cue_frames.insert(id, if offset == 0 { position } else { offset });
                    [4, 20]
                        .into_iter()
                        .for_each(|at| move_frame(cue, at, change, notes));
                }
            }
            b"smpl" => retuned = update_sampler(body, change, notes),
            _ => {}
        }
    }
    // A length that follows the number of a cue point, and counts from there.
    let update_length = |item: &mut [u8]| {
        let start = cue_frames.get(&field(item, 0)).copied().unwrap_or(0).into();
        let length = |frames: u32| change.timeline.length(start, frames.into());
        edit_u32(item, 4, Little, |n| {
            length(n).try_into().unwrap_or(u32::MAX)
        });
    };
    chunks.retain_mut(|Chunk { id, body, .. }| {
        let mut stale = false;
        match &*id {
            b"LIST" if body.starts_with(b"adtl") => {
                let regions: Vec<_> = items(body, Little).filter(|i| i.0 == *b"ltxt").collect();
                (regions.into_iter()).for_each(|(_, range)| update_length(&mut body[range]));
            }
            b"plst" => records(body, 4, 0, 12).for_each(update_length),
            b"inst" if retuned && body.len() > 1 => change.retune(&mut body[1], notes),
            b"bext" => update_broadcast(body, change),
            b"cart" => {
                let timers = body.get_mut(CART_TIMERS).unwrap_or_default().chunks_mut(8);
                for timer in timers.filter(|timer| timer[0] != 0 && field(timer, 4) != u32::MAX) {
                    move_frame(timer, 4, change, notes);
                }
            }
            b"iXML" | b"_PMX" => xml::update(body, change, &history_line(change)),
            b"id3 " | b"ID3 " => id3::update(body, change, notes),
            b"acid" if change.changes_speed() => {
                notes.dropped("the loop tempo");
                return false;
            }
            // Peaks and overviews, which programs make anew.
            b"PEAK" | b"levl" | b"LGWV" | b"ovwf" | b"DGDA" => return false,
            // A checksum of the samples, and facts about MPEG frames.
            b"MD5 " | b"mext" => stale = true,
            // The slices, regions and markers of ACID, Pro Tools, Logic and RF64.
            b"strc" | b"regn" | b"minf" | b"elm1" | b"ResU" | b"r64m" => {
                stale = change.moves_frames();
            }
            // The Audio Definition Model has the times of its objects.
            b"axml" | b"chna" => stale = change.changes_speed(),
            _ => {}
        }
        if id == b"axml" {
            xml::update_attributes(body, change);
        }
        notes.dropped_if(stale, &chunks::name(id));
        !stale
    });
}

fn field(bytes: &[u8], at: usize) -> u32 {
    get_u32(bytes, at, Little).unwrap_or(0)
}

/// The records from `start` on, as many as the field at `count_at` says and the chunk holds.
fn records(
    body: &mut [u8],
    start: usize,
    count_at: usize,
    record_bytes: usize,
) -> impl Iterator<Item = &mut [u8]> {
    let count = field(body, count_at) as usize;
    let all = body.get_mut(start..).unwrap_or_default();
    all.chunks_exact_mut(record_bytes).take(count)
}

fn move_frame(bytes: &mut [u8], at: usize, change: &Change, notes: &mut Notes) {
    edit_u32(bytes, at, Little, |n| change.moved_32(n.into(), notes));
}

/// Returns whether its tuning could take up the first loop's change of pitch.
fn update_sampler(body: &mut [u8], change: &Change, notes: &mut Notes) -> bool {
    if change.changes_rate() {
        let period_ns = (1e9 / f64::from(change.to.rate_hz)).round() as u32;
        edit_u32(body, 8, Little, |_| period_ns);
    }
    for item in records(body, 36, 28, 24).filter(|_| change.moves_frames()) {
        let end = change.moved_32(u64::from(field(item, 12)) + 1, notes);
        let start = change.moved_32(field(item, 8).into(), notes);
        let ordered = field(item, 8) <= field(item, 12);
        let last = end.saturating_sub(1);
        edit_u32(item, 8, Little, |_| {
            if ordered { start.min(last) } else { start }
        });
        edit_u32(item, 12, Little, |_| last);
    }
    // Many samplers ignore the fraction, so the note must stay as it is.
    let fraction = f64::from(field(body, 16)) + change.loop_cents / 100.0 * SEMITONE;
    let fits = (0.0..SEMITONE).contains(&fraction);
    if fits && change.loop_cents != 0.0 {
        edit_u32(body, 16, Little, |_| fraction as u32);
        notes.warn("corrected its tuning to match");
    }
    fits
}

fn update_broadcast(body: &mut Vec<u8>, change: &Change) {
    let ratio = change.timeline.ratio;
    edit_u64(body, BEXT_TIME_REFERENCE, Little, |n| ratio.output_len(n));
    body.resize(body.len().max(BEXT_HISTORY), 0);
    // They are in hundredths of a decibel. Version 2 says 0x7fff for "unknown"; programs leave 0.
    let levels = BEXT_LEVELS.map(|at| i16::from_le_bytes([body[at], body[at + 1]]));
    if body[BEXT_VERSION] >= 2 && levels != [0; 4] {
        for (at, level) in BEXT_LEVELS.into_iter().zip(levels) {
            let lowered = level.saturating_add((100.0 * change.gain_db()).round() as i16);
            let level = if level == i16::MAX { level } else { lowered };
            body[at..at + 2].copy_from_slice(&level.to_le_bytes());
        }
    }
    let history_bytes = body[BEXT_HISTORY..].iter().rposition(|&byte| byte != 0);
    body.truncate(BEXT_HISTORY + history_bytes.map_or(0, |last| last + 1));
    if history_bytes.is_some() && !body.ends_with(b"\n") {
        body.extend(b"\r\n");
    }
    body.extend(history_line(change).as_bytes());
    body.resize(body.len().next_multiple_of(2), 0);
}

/// A line of coding history, as EBU R 98 lays it out.
fn history_line(change: &Change) -> String {
    let to = change.to;
    let (algorithm, bits) = match to.format {
        SampleFormat::MuLaw => ("ULAW", 8),
        SampleFormat::ALaw => ("ALAW", 8),
        format => ("PCM", format.bytes() * 8),
    };
    let mode = ["mono", "stereo", "multitrack"][to.channels.min(3) - 1];
    let mut text = concat!("Polespin ", env!("CARGO_PKG_VERSION")).to_owned();
    if change.changes_speed() {
        text += &format!("; speed {:.6}", change.speed);
    }
    if change.gain != 1.0 {
        text += &format!("; gain {:.2} dB", change.gain_db());
    }
    format!(
        "A={algorithm},F={},W={bits},M={mode},T={text}\r\n",
        to.rate_hz
    )
}
