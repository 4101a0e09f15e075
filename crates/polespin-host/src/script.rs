//! What happens during a render: automation, notes, transport and block sizes.

use std::fmt::Display;
use std::ops::Range;
use std::rc::Rc;

use crate::Timeline;

/// A note, or the notes that an event means. As in CLAP, -1 stands for any, or for no id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    /// 0 to 15.
    pub channel: i16,
    /// 0 to 127; 60 is middle C.
    pub key: i16,
    /// The host's own number for the note.
    pub id: i32,
}

impl Note {
    /// Every note.
    pub const ALL: Self = Self {
        channel: -1,
        key: -1,
        id: -1,
    };
}

/// A key on the first channel, with no id.
impl From<u8> for Note {
    fn from(key: u8) -> Self {
        Self {
            channel: 0,
            key: key.into(),
            id: -1,
        }
    }
}

#[derive(Clone)]
pub(crate) enum Event {
    Text(String, String),
    Raw(String, f64),
    Modulation(String, f64),
    NoteOn(Note),
    NoteOff(Note),
    Choke(Note),
    Midi([u8; 3]),
    /// The script's timeline at this frame.
    Transport,
}

/// Frames count from the start of the render. The default is blocks of 256 and no transport.
#[derive(Clone)]
pub struct Script {
    pub(crate) events: Vec<(usize, Event)>,
    pub(crate) timeline: Rc<dyn Fn(usize) -> Option<Timeline>>,
    block_sizes: Vec<usize>,
    cuts: Vec<usize>,
}

impl Default for Script {
    fn default() -> Self {
        Self {
            events: Vec::new(),
            timeline: Rc::new(|_| None),
            block_sizes: vec![256],
            cuts: Vec::new(),
        }
    }
}

impl Script {
    /// A script in which nothing happens.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a parameter at a frame, to a value as one would type it: `0.5`, `"250 ms"`, `true`.
    pub fn at(self, frame: usize, id: &str, value: impl Display) -> Self {
        self.event(frame, Event::Text(id.to_owned(), value.to_string()))
    }

    /// Sets a parameter at a frame to a CLAP value: 0 to 1, or the number of a step.
    pub fn at_raw(self, frame: usize, id: &str, value: f64) -> Self {
        self.event(frame, Event::Raw(id.to_owned(), value))
    }

    /// Sets a parameter's modulation at a frame, in CLAP values.
    pub fn modulate(self, frame: usize, id: &str, amount: f64) -> Self {
        self.event(frame, Event::Modulation(id.to_owned(), amount))
    }

    /// Presses a key, such as `60`, or begins a [`Note`].
    pub fn note_on(self, frame: usize, note: impl Into<Note>) -> Self {
        self.event(frame, Event::NoteOn(note.into()))
    }

    /// Releases a key, or notes.
    pub fn note_off(self, frame: usize, note: impl Into<Note>) -> Self {
        self.event(frame, Event::NoteOff(note.into()))
    }

    /// Chokes a key, or notes.
    pub fn choke(self, frame: usize, note: impl Into<Note>) -> Self {
        self.event(frame, Event::Choke(note.into()))
    }

    /// Sends a MIDI 1.0 message.
    pub fn midi(self, frame: usize, message: [u8; 3]) -> Self {
        self.event(frame, Event::Midi(message))
    }

    /// Sends the timeline at this frame as an event, as a host does that loops within a block.
    pub fn transport_event(self, frame: usize) -> Self {
        self.event(frame, Event::Transport)
    }

    /// Sets a parameter every `step` frames, and at the end, to `value(progress from 0 to 1)`.
    pub fn sweep<V: Display>(
        self,
        id: &str,
        frames: Range<usize>,
        step: usize,
        value: impl Fn(f64) -> V,
    ) -> Self {
        let progress = |frame: usize| (frame - frames.start) as f64 / frames.len() as f64;
        let points = frames.clone().step_by(step).chain([frames.end]);
        points.fold(self, |script, frame| {
            script.at(frame, id, value(progress(frame)))
        })
    }

    /// Uses these block sizes in turn, over and over. Zeros are allowed among them.
    pub fn blocks(mut self, sizes: &[usize]) -> Self {
        assert!(sizes.iter().any(|&size| size > 0), "no block holds a frame");
        self.block_sizes = sizes.to_vec();
        self
    }

    /// Uses seeded block sizes from 0 to `most`, of which small ones are common.
    pub fn random_blocks(self, seed: u64, most: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = |_| (random.f64().powi(3) * most as f64).round() as usize;
        self.blocks(&(0..997).map(size).chain([most]).collect::<Vec<_>>())
    }

    /// Starts a block at this frame, as a host does where it loops, jumps or changes tempo.
    pub fn cut(mut self, frame: usize) -> Self {
        self.cuts.push(frame);
        self
    }

    /// Gives each block the transport for its first frame.
    pub fn timeline(mut self, at: impl Fn(usize) -> Option<Timeline> + 'static) -> Self {
        self.timeline = Rc::new(at);
        self
    }

    /// Plays from the start of a song in 4/4.
    pub fn playing(self, tempo_bpm: f64, sample_rate: f64) -> Self {
        self.timeline(move |frame| {
            let quarters = frame as f64 * tempo_bpm / (60.0 * sample_rate);
            Some(Timeline::playing(quarters, tempo_bpm, (4, 4)))
        })
    }

    fn event(mut self, frame: usize, event: Event) -> Self {
        self.events.push((frame, event));
        self
    }

    /// The blocks of a render of this length.
    pub(crate) fn schedule(&self, frames: usize) -> impl Iterator<Item = Range<usize>> {
        let mut start = 0;
        self.block_sizes.iter().cycle().map_while(move |size| {
            let cuts = self.cuts.iter().copied().filter(|&cut| cut > start);
            let block = start..cuts.fold(frames.min(start + size), usize::min);
            start = block.end;
            (block.start < frames).then_some(block)
        })
    }
}
