//! The head: it reads the tape as one unbroken stream, crossfading wherever it is moved.

use crate::engine::deck::splice::Crossfade;
use crate::engine::deck::tape::{Cursor, Place, Tape};

/// The most crossfades that can overlap.
const MOST_FADES: usize = 6;

pub struct Head {
    cursor: Cursor,
    /// The places that are still heard, oldest first. Each fade covers all that came before it.
    leaving: Vec<(Cursor, Crossfade)>,
    incoming: Vec<f32>,
}

impl Head {
    /// A head for reads of up to so many samples.
    pub fn new(most_samples: usize) -> Self {
        Self {
            cursor: Cursor::default(),
            leaving: Vec::with_capacity(MOST_FADES),
            incoming: vec![0.0; most_samples],
        }
    }

    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    pub fn fade_count(&self) -> usize {
        self.leaving.len()
    }

    /// For each place that is being left: the place, and the frames that it has yet to read.
    pub fn leaving(&self) -> impl Iterator<Item = (Cursor, usize)> {
        let newest_first = self.leaving.iter().rev();
        newest_first.scan(usize::MAX, |left, (cursor, fade)| {
            *left = fade.frames_left().min(*left);
            Some((*cursor, *left))
        })
    }

    /// Puts the head down with no crossfade, for when it is not heard.
    pub fn place(&mut self, cursor: Cursor) {
        self.leaving.clear();
        self.cursor = cursor;
    }

    /// The place nearest to live that is being read forwards.
    pub fn foremost(&self) -> Option<Place> {
        let cursors = self
            .leaving
            .iter()
            .map(|(cursor, _)| cursor)
            .chain([&self.cursor]);
        (cursors.filter(|cursor| !cursor.is_backward))
            .map(|cursor| cursor.at)
            .max()
    }

    pub fn splice(&mut self, to: Cursor, fade: Crossfade) {
        if self.leaving.len() == MOST_FADES {
            self.leaving.remove(0);
        }
        self.leaving.push((self.cursor, fade));
        self.cursor = to;
    }

    /// Fills `frames` with the next of the stream.
    pub fn read(&mut self, tape: &Tape, mut frames: &mut [f32]) {
        let channels = tape.channels();
        while let Some(left) = self.leaving().map(|(_, left)| left).last() {
            if frames.is_empty() {
                return;
            }
            let (run, rest) = frames.split_at_mut(frames.len().min(left * channels));
            let incoming = &mut self.incoming[..run.len()];
            self.leaving[0].0.read(tape, run);
            for index in 0..self.leaving.len() {
                match self.leaving.get_mut(index + 1) {
                    Some((cursor, _)) => cursor.read(tape, incoming),
                    None => self.cursor.read(tape, incoming),
                }
                self.leaving[index].1.blend(run, incoming, channels);
            }
            let ended = (self.leaving.iter()).rposition(|(_, fade)| fade.frames_left() == 0);
            self.leaving.drain(..ended.map_or(0, |index| index + 1));
            frames = rest;
        }
        self.cursor.read(tape, frames);
    }
}
