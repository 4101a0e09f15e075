//! A project's twelve patterns, and their way to the audio thread.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use triple_buffer::{Input, Output, triple_buffer};

use crate::engine::pattern::{self, Pattern, SLOTS};
use crate::lock;

/// The patterns of slots 1 to 12.
pub type Patterns = [Pattern; SLOTS];

/// Holds the patterns for the editor and the state. The audio thread never takes its lock.
pub struct PatternBank {
    /// With the writing end of the newest reader's buffer.
    slots: Mutex<(Patterns, Option<Input<Patterns>>)>,
    is_edited: AtomicBool,
}

impl Default for PatternBank {
    fn default() -> Self {
        Self {
            slots: Mutex::new((pattern::defaults(), None)),
            is_edited: AtomicBool::new(false),
        }
    }
}

impl PatternBank {
    /// The patterns now.
    pub fn get(&self) -> Patterns {
        lock(&self.slots).0.clone()
    }

    /// Replaces all patterns, as loading a state does.
    pub fn load(&self, patterns: Patterns) {
        let (slots, input) = &mut *lock(&self.slots);
        if let Some(input) = input {
            input.write(patterns.clone());
        }
        *slots = patterns;
    }

    /// Replaces all patterns on the user's behalf, which the host is to be told of.
    pub fn edit(&self, patterns: Patterns) {
        self.load(patterns);
        self.is_edited.store(true, Relaxed);
    }

    /// Whether there has been an edit since the last call. Real-time safe.
    pub fn take_edited(&self) -> bool {
        self.is_edited.swap(false, Relaxed)
    }

    /// The audio thread's end, which replaces any earlier one. Reading it is real-time safe.
    pub fn reader(&self) -> Output<Patterns> {
        let (slots, input) = &mut *lock(&self.slots);
        let (writer, reader) = triple_buffer(slots);
        *input = Some(writer);
        reader
    }
}
