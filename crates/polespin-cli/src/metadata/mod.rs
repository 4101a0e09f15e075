//! Everything in a file but its samples.
//!
//! Where the container stays the same, the input's own chunks are kept. Otherwise new ones are
//! made from a form that no format owns. Either way, a [`change::Change`] then updates them.

pub mod change;
pub mod id3;
pub mod id3_frames;
pub mod layout;
pub mod tags;
pub mod text;

use std::ops::Range;

use crate::formats::Container;
use crate::notes::Notes;
use tags::Tags;

/// The most metadata that is read from one file. It bounds memory; the rest is named as dropped.
pub const BUDGET_BYTES: u64 = 24 << 20;

/// The most tags, pictures, cue points or loops that are translated, of each.
pub const MAX_ITEMS: usize = 10_000;

pub type Id = [u8; 4];

/// A chunk of WAV or AIFF, or a block of FLAC, whose type is the first byte of `id`.
pub struct Chunk {
    pub id: Id,
    pub body: Vec<u8>,
    pub after_audio: bool,
}

impl Chunk {
    pub fn new(id: &Id, body: Vec<u8>) -> Self {
        Self {
            id: *id,
            body,
            after_audio: false,
        }
    }
}

#[derive(Default)]
pub struct Metadata {
    /// The input's own chunks, if an output can have its container.
    pub native: Option<(Container, Vec<Chunk>)>,
    /// What to tell the user if the output is made from the fields below instead.
    pub untranslated: Notes,
    pub tags: Tags,
    pub pictures: Vec<Picture>,
    /// ID3 frames that are neither tags nor pictures.
    pub id3_frames: Vec<::id3::Frame>,
    /// Speaker positions, as the bits of a WAV channel mask.
    pub layout: Option<u32>,
    /// The stored channel for each bit of `layout`, if they are not in that order.
    pub channel_order: Option<Vec<usize>>,
    /// Whether a WAV is marked as Ambisonic B-format.
    pub ambisonic: bool,
    pub cues: Vec<Cue>,
    pub loops: Vec<Loop>,
    /// The note that a sampler hears in the recording, as a MIDI note number with a fraction.
    pub root_note: Option<f64>,
    pub zone: Option<Zone>,
}

pub struct Picture {
    /// The picture type that ID3 and FLAC share; 3 is the front cover.
    pub kind: u8,
    pub media_type: String,
    pub description: String,
    pub data: Vec<u8>,
}

pub struct Cue {
    pub frame: u64,
    /// The length of a region, or zero for a point.
    pub frames: u64,
    pub label: String,
}

pub struct Loop {
    pub start: u64,
    /// The first frame after the loop.
    pub end: u64,
    /// As in WAV: 0 is forward, 1 back and forth, 2 backward.
    pub mode: u32,
    /// Zero for no limit.
    pub plays: u32,
}

/// Where a sampler plays the recording, and how loud.
#[derive(Clone, Copy, PartialEq)]
pub struct Zone {
    /// The lowest and highest note, then the lowest and highest velocity.
    pub ranges: [u8; 4],
    pub gain_db: i16,
}

impl Zone {
    pub const EVERYWHERE: Self = Self {
        ranges: [0, 127, 1, 127],
        gain_db: 0,
    };
}

impl Metadata {
    /// The frames of each loop that jumps from one of its ends to the other.
    pub fn repeating_loops(&self) -> Vec<Range<u64>> {
        let repeating = self.loops.iter().filter(|item| item.mode != 1);
        let frames = repeating.map(|item| item.start..item.end);
        frames.chain(self.tags.loop_frames()).collect()
    }

    /// Cuts every list to [`MAX_ITEMS`]. Readers stop one item later, so that the cut is named.
    pub fn limit(&mut self) {
        fn limit<T>(items: &mut Vec<T>, name: &str, notes: &mut Notes) {
            if items.len() > MAX_ITEMS {
                items.truncate(MAX_ITEMS);
                notes.dropped(format!("{name} after the first {MAX_ITEMS}"));
            }
        }
        let notes = &mut self.untranslated;
        limit(&mut self.tags.0, "tags", notes);
        limit(&mut self.pictures, "pictures", notes);
        limit(&mut self.cues, "cue points", notes);
        limit(&mut self.loops, "loops", notes);
    }

    /// WAV and AIFF count the frames of a position in 32 bits.
    pub fn drop_points_beyond_32_bits(&mut self, notes: &mut Notes) {
        let before = self.cues.len() + self.loops.len();
        let limit = u64::from(u32::MAX);
        self.cues.retain(|cue| cue.frame + cue.frames <= limit);
        self.loops.retain(|item| item.end <= limit);
        let fewer = self.cues.len() + self.loops.len() < before;
        notes.dropped_if(fewer, "cue points and loops beyond frame 2^32");
    }

    /// The layout, unless it is what mono or stereo means anyway.
    pub fn unusual_layout(&self, channels: usize) -> Option<u32> {
        self.layout
            .filter(|&mask| channels > 2 || Some(mask) != layout::of_flac(channels))
    }

    /// Sets the root note from a note and the cents by which a sampler is to retune it.
    pub fn set_note_and_detune(&mut self, note: u8, cents: i8) {
        let root_note = f64::from(note) - f64::from(cents) / 100.0;
        self.root_note.get_or_insert(root_note);
    }

    /// The inverse of [`Self::set_note_and_detune`]; middle C if there is no root note.
    pub fn note_and_detune(&self) -> (u8, i8) {
        let root_note = self.root_note.unwrap_or(60.0);
        let note = root_note.round();
        (note as u8, ((note - root_note) * 100.0).round() as i8)
    }
}
