//! The slot that is being edited, kept in step with the project's patterns and their history.

use std::sync::Mutex;

use super::draft::{Draft, Outcome};
use super::pointer::Pointer;
use crate::engine::pattern::{MAX_LAG, Pattern, PatternError};
use crate::lock;
use crate::patterns::{History, PatternBank};

/// The least range of lags that the drawing area zooms in to, as a share of the length.
const LEAST_RANGE: f64 = 1.0 / 16.0;

/// Shared by all instances in the host's process.
static CLIPBOARD: Mutex<Option<Pattern>> = Mutex::new(None);

/// An action on a whole slot.
#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Step(History),
    Copy,
    Paste,
    Clear,
}

pub struct Session {
    /// Counted from 0.
    pub slot: usize,
    pub draft: Draft,
    pub pointer: Pointer,
    /// The lag at the drawing area's bottom edge: a power of two that holds every point.
    pub range: f64,
    /// Why the last edit was refused, until one succeeds.
    pub refusal: Option<PatternError>,
    /// The slot's pattern as last seen. If the bank has another, it was changed from elsewhere.
    stored: Pattern,
    /// Whether the drag that is under way has opened its step of undo.
    has_open_step: bool,
}

impl Session {
    pub fn new(bank: &PatternBank, slot: usize) -> Self {
        let stored = bank.slot(slot);
        Self {
            slot,
            draft: Draft::new(stored.clone()),
            pointer: Pointer::default(),
            range: range_for(&stored, 1.0),
            refusal: None,
            stored,
            has_open_step: false,
        }
    }

    /// Turns to `slot`, or takes up a change that a preset, a state or undo has made to this one.
    pub fn follow(&mut self, bank: &PatternBank, slot: usize) {
        if slot != self.slot {
            *self = Self::new(bank, slot);
        } else if bank.slot(slot) != self.stored {
            let range = self.range;
            *self = Self::new(bank, slot);
            self.range = range_for(&self.stored, range);
        }
    }

    /// Stores what `change` makes of the draft. All of one drag is one step of undo.
    pub fn edit(
        &mut self,
        bank: &PatternBank,
        change: impl FnOnce(&mut Draft, &mut Pointer) -> Outcome,
    ) {
        let before = self.draft.pattern.clone();
        let outcome = change(&mut self.draft, &mut self.pointer);
        if self.draft.pattern != before {
            self.stored = self.draft.pattern.clone();
            let store = |patterns: &mut [Pattern; _]| patterns[self.slot] = self.stored.clone();
            self.has_open_step = bank.edit_within_step(store, self.has_open_step);
            self.range = range_for(&self.stored, self.range);
            self.refusal = None;
        }
        self.refusal = outcome.err().or(self.refusal);
        self.has_open_step &= self.pointer.is_busy();
    }

    pub fn can_do(&self, bank: &PatternBank, command: Command) -> bool {
        match command {
            Command::Step(way) => bank.can_step(way),
            Command::Copy => true,
            Command::Paste => lock(&CLIPBOARD).is_some(),
            Command::Clear => self.draft.points().iter().any(|point| point.lag > 0.0),
        }
    }

    pub fn run(&mut self, bank: &PatternBank, command: Command) {
        match command {
            // The view turns to the slot that changes, so that no undo goes unseen.
            Command::Step(way) => self.follow(bank, bank.step(way).unwrap_or(self.slot)),
            Command::Copy => *lock(&CLIPBOARD) = Some(self.stored.clone()),
            Command::Paste => {
                if let Some(copied) = lock(&CLIPBOARD).clone() {
                    bank.edit(|patterns| patterns[self.slot] = copied);
                    self.follow(bank, self.slot);
                }
            }
            Command::Clear => self.edit(bank, |draft, _| draft.clear()),
        }
    }

    /// Whether the range of lags may be multiplied by `factor`.
    pub fn can_zoom(&self, factor: f64) -> bool {
        let range = self.range * factor;
        (range_for(&self.stored, LEAST_RANGE)..=MAX_LAG).contains(&range)
    }
}

/// The range `least`, doubled until it holds every point of `pattern`.
pub fn range_for(pattern: &Pattern, least: f64) -> f64 {
    let lags = pattern.points().iter().map(|point| point.lag);
    let (deepest, mut range) = (lags.fold(0.0, f64::max), least);
    while range < deepest {
        range *= 2.0;
    }
    range
}
