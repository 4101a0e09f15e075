//! Named sets of values, built in or the user's own.

mod file_name;
mod format;
pub(crate) mod user;

use std::sync::LazyLock;

use nice_plug::prelude::ParamPtr;

pub use self::format::ParseError;
use crate::engine::pattern::{Pattern, SLOTS};
use crate::params::{Entry, PolespinParams};

/// A sound: a value for every parameter but Bypass, which belongs to the host, and patterns.
///
/// A user's preset holds everything. One written by hand, as the factory's are, may leave the
/// slots that it cannot play and Look-Ahead as they are, so that trying presets neither wipes what
/// the user has drawn nor makes the host restart for a change of latency.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    /// The name in the menu.
    pub name: String,
    /// One line on what it does or how to play it. May be empty.
    pub about: String,
    /// Positions from 0 to 1, in the order of [`stored`]. `None` leaves a parameter as it is.
    values: Vec<Option<f32>>,
    /// `None` leaves a slot as it is.
    patterns: [Option<Pattern>; SLOTS],
}

/// The parameters that a preset holds.
fn stored(params: &PolespinParams) -> impl Iterator<Item = Entry<'_>> {
    params.entries().filter(|entry| entry.id != "bypass")
}

impl Preset {
    /// The patterns and the values now, without the host's modulation.
    pub fn capture(name: &str, params: &PolespinParams) -> Self {
        Self {
            name: name.to_owned(),
            about: String::new(),
            values: stored(params)
                .map(|entry| Some(entry.control.normalized()))
                .collect(),
            patterns: params.patterns.get().map(Some),
        }
    }

    /// Each parameter with the position, 0 to 1, to which loading this preset sets it.
    pub fn values<'a>(&self, params: &'a PolespinParams) -> impl Iterator<Item = (Entry<'a>, f32)> {
        let values = stored(params).zip(&self.values);
        values.filter_map(|(entry, value)| Some((entry, (*value)?)))
    }

    /// Each slot, counted from 0, that loading this preset sets, with its pattern.
    pub fn patterns(&self) -> impl Iterator<Item = (usize, &Pattern)> {
        let slots = self.patterns.iter().enumerate();
        slots.filter_map(|(slot, pattern)| Some((slot, pattern.as_ref()?)))
    }

    /// Puts this preset's patterns into their slots, as one step of undo.
    pub fn load_patterns(&self, params: &PolespinParams) {
        params.patterns.edit(|slots| {
            for (slot, pattern) in self.patterns() {
                slots[slot] = pattern.clone();
            }
        });
    }

    /// The [values](Self::values), with the handles that gestures take.
    pub fn normalized_values(&self, params: &PolespinParams) -> Vec<(ParamPtr, f32)> {
        let values = self.values(params);
        values
            .map(|(entry, value)| (entry.control.as_ptr(), value))
            .collect()
    }

    /// Whether loading this preset would change nothing.
    pub fn matches(&self, params: &PolespinParams) -> bool {
        let is_set =
            |(entry, value): (Entry, f32)| (entry.control.normalized() - value).abs() < 1e-6;
        let slots = params.patterns.get();
        self.values(params).all(is_set) && self.patterns().all(|(slot, own)| slots[slot] == *own)
    }
}

/// The built-in presets, in menu order. The first holds the defaults.
pub fn factory() -> &'static [Preset] {
    static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
        let texts = include_str!("factory.txt").split("---");
        texts.filter_map(|text| Preset::parse(text).ok()).collect()
    });
    &PRESETS
}
