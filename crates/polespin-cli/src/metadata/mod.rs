//! Everything in a file but its samples, in a form that no format owns.

pub mod id3;
pub mod tags;

use crate::notes::Notes;
use tags::Tags;

/// The most metadata that is read from one file. It bounds memory; the rest is named as dropped.
pub const BUDGET_BYTES: u64 = 8 << 20;

/// The most tags, pictures, cue points or loops that are kept, of each.
pub const MAX_ITEMS: usize = 10_000;

#[derive(Default)]
pub struct Metadata {
    pub tags: Tags,
    pub pictures: Vec<Picture>,
    /// Speaker positions, as the bits of a WAV channel mask.
    pub layout: Option<u32>,
    pub cues: Vec<Cue>,
    pub loops: Vec<Loop>,
    /// The note that a sampler hears in the recording, as a MIDI note number with a fraction.
    pub root_note: Option<f64>,
    pub zone: Option<Zone>,
    /// WAV's `bext` chunk.
    pub broadcast: Option<Broadcast>,
    /// WAV's `acid` chunk: the tempo, metre and key of a loop.
    pub acid: Option<Vec<u8>>,
    /// FLAC's cue sheet. The start of each of its tracks is also in `cues`.
    pub cue_sheet: Option<CueSheet>,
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

pub struct Broadcast {
    pub chunk: Vec<u8>,
    /// Where the file lies on the timeline. Supersedes the value in `chunk`.
    pub start_frame: u64,
}

pub struct CueSheet {
    pub catalogue: Vec<u8>,
    /// Set while the tracks still lie on the sectors of a CD.
    pub cd_lead_in: Option<u64>,
    /// The last one is the lead-out.
    pub tracks: Vec<Track>,
}

pub struct Track {
    pub frame: u64,
    pub number: u8,
    /// The recording code and the flags, as stored.
    pub details: Vec<u8>,
    /// The number of each index point, and its frame in the file.
    pub indexes: Vec<(u8, u64)>,
}

impl Metadata {
    /// Moves every position to the frame that `moved` gives for it.
    pub fn move_points(&mut self, moved: impl Fn(u64) -> u64) {
        for cue in &mut self.cues {
            let end = moved(cue.frame + cue.frames);
            cue.frame = moved(cue.frame);
            cue.frames = end - cue.frame;
        }
        for item in &mut self.loops {
            item.end = moved(item.end).max(1);
            item.start = moved(item.start).min(item.end - 1);
        }
        if let Some(broadcast) = &mut self.broadcast {
            broadcast.start_frame = moved(broadcast.start_frame);
        }
        if let Some(sheet) = &mut self.cue_sheet {
            sheet.cd_lead_in = None;
            for track in &mut sheet.tracks {
                track.frame = moved(track.frame);
                for (_, frame) in &mut track.indexes {
                    *frame = moved(*frame);
                }
            }
        }
        self.tags.move_points(moved);
    }

    /// Drops what a change of speed would make untrue.
    pub fn drop_tempo_and_times(&mut self, notes: &mut Notes) {
        notes.dropped_if(self.acid.take().is_some(), "the loop tempo");
        self.tags.drop_tempo_and_times(notes);
    }

    /// Cuts every list to [`MAX_ITEMS`]. Readers stop one item later, so that the cut is named.
    pub fn limit(&mut self, notes: &mut Notes) {
        fn limit<T>(items: &mut Vec<T>, name: &str, notes: &mut Notes) {
            if items.len() > MAX_ITEMS {
                items.truncate(MAX_ITEMS);
                notes.dropped(format!("{name} after the first {MAX_ITEMS}"));
            }
        }
        limit(&mut self.tags.0, "tags", notes);
        limit(&mut self.pictures, "pictures", notes);
        limit(&mut self.cues, "cue points", notes);
        limit(&mut self.loops, "loops", notes);
    }

    /// Names what only WAV can hold.
    pub fn drop_wav_chunks(&self, notes: &mut Notes) {
        notes.dropped_if(self.broadcast.is_some(), "the broadcast (bext) data");
        notes.dropped_if(self.acid.is_some(), "the loop tempo");
    }

    /// Names what only FLAC can hold.
    pub fn drop_cue_sheet(&self, notes: &mut Notes) {
        let what = "the cue sheet (its tracks became cue points)";
        notes.dropped_if(self.cue_sheet.is_some(), what);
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
            .filter(|&mask| channels > 2 || Some(mask) != usual_layout(channels))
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

/// The layout that FLAC and Vorbis give a channel count.
pub fn usual_layout(channels: usize) -> Option<u32> {
    let masks = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];
    masks.get(channels.checked_sub(1)?).copied()
}
