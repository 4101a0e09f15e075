//! A project's twelve patterns: their undo history, their text, and their way to the audio thread.

mod fraction;
mod text;

use std::collections::VecDeque;
use std::mem;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use triple_buffer::{Input, Output, triple_buffer};

pub(crate) use self::fraction::tidy;
pub(crate) use self::text::{length_name, parse_slot, slot_id, slot_of};
use crate::engine::pattern::{self, Pattern, SLOTS};
use crate::lock;

/// The most edits that can be undone.
const UNDO_STEPS: usize = 100;

/// The patterns of slots 1 to 12.
pub type Patterns = [Pattern; SLOTS];

/// Holds the patterns for the editor and the state. The audio thread never takes its lock.
pub struct PatternBank {
    contents: Mutex<Contents>,
    is_edited: AtomicBool,
}

struct Contents {
    patterns: Patterns,
    /// The writing end of the newest reader's buffer.
    writer: Option<Input<Patterns>>,
    /// What undo and redo would bring back, the next one last.
    undo: VecDeque<Patterns>,
    redo: VecDeque<Patterns>,
}

/// A way to move through the history of edits.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum History {
    Undo,
    Redo,
}

impl Contents {
    /// Sends `patterns` to the audio thread, and returns those that they replace.
    fn replace(&mut self, patterns: Patterns) -> Patterns {
        if let Some(writer) = &mut self.writer {
            writer.write(patterns.clone());
        }
        mem::replace(&mut self.patterns, patterns)
    }

    fn stack(&mut self, way: History) -> &mut VecDeque<Patterns> {
        match way {
            History::Undo => &mut self.undo,
            History::Redo => &mut self.redo,
        }
    }
}

impl Default for PatternBank {
    fn default() -> Self {
        Self {
            contents: Mutex::new(Contents {
                patterns: pattern::defaults(),
                writer: None,
                undo: VecDeque::new(),
                redo: VecDeque::new(),
            }),
            is_edited: AtomicBool::new(false),
        }
    }
}

impl PatternBank {
    /// The patterns now.
    pub fn get(&self) -> Patterns {
        lock(&self.contents).patterns.clone()
    }

    /// The pattern in a slot, counted from 0.
    pub(crate) fn slot(&self, slot: usize) -> Pattern {
        lock(&self.contents).patterns[slot].clone()
    }

    /// Replaces all patterns, as loading a state does. Other patterns start a new history.
    pub fn load(&self, patterns: Patterns) {
        let mut contents = lock(&self.contents);
        if contents.patterns != patterns {
            contents.replace(patterns);
            contents.undo.clear();
            contents.redo.clear();
        }
    }

    /// Changes patterns on the user's behalf, as one step of undo. The host is to be told of it.
    pub fn edit(&self, change: impl FnOnce(&mut Patterns)) {
        self.edit_within_step(change, false);
    }

    /// As [`edit`](Self::edit), but within the last step if that `is_open`, so that a drag is
    /// undone as a whole. Returns whether a step is open now: one that comes to nothing is dropped.
    pub(crate) fn edit_within_step(
        &self,
        change: impl FnOnce(&mut Patterns),
        is_open: bool,
    ) -> bool {
        let mut contents = lock(&self.contents);
        let mut patterns = contents.patterns.clone();
        change(&mut patterns);
        if patterns == contents.patterns {
            return is_open;
        }
        let before = contents.replace(patterns);
        contents.redo.clear();
        self.is_edited.store(true, Relaxed);
        if !is_open {
            if contents.undo.len() == UNDO_STEPS {
                contents.undo.pop_front();
            }
            contents.undo.push_back(before);
        } else if contents.undo.back() == Some(&contents.patterns) {
            contents.undo.pop_back();
            return false;
        }
        true
    }

    /// Whether there is a step to undo, or to redo.
    pub(crate) fn can_step(&self, way: History) -> bool {
        !lock(&self.contents).stack(way).is_empty()
    }

    /// Undoes or redoes one step, and returns the first slot that this changes.
    pub(crate) fn step(&self, way: History) -> Option<usize> {
        let mut contents = lock(&self.contents);
        let patterns = contents.stack(way).pop_back()?;
        let before = contents.replace(patterns);
        let slot = (0..SLOTS).find(|&slot| before[slot] != contents.patterns[slot]);
        let back = match way {
            History::Undo => History::Redo,
            History::Redo => History::Undo,
        };
        contents.stack(back).push_back(before);
        self.is_edited.store(true, Relaxed);
        slot
    }

    /// Whether there has been an edit since the last call. Real-time safe.
    pub fn take_edited(&self) -> bool {
        self.is_edited.swap(false, Relaxed)
    }

    /// The audio thread's end, which replaces any earlier one. Reading it is real-time safe.
    pub fn reader(&self) -> Output<Patterns> {
        let mut contents = lock(&self.contents);
        let (writer, reader) = triple_buffer(&contents.patterns);
        contents.writer = Some(writer);
        reader
    }
}
