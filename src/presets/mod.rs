//! Named sets of values, built in or the user's own.

mod format;
pub(crate) mod user;

use std::sync::LazyLock;

use nice_plug::prelude::ParamPtr;

pub use self::format::ParseError;
use crate::params::{Entry, PolespinParams};

/// A sound: a value for every parameter but Bypass, which belongs to the host.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    /// The name in the menu.
    pub name: String,
    /// One line on what it does or how to play it. May be empty.
    pub about: String,
    /// Positions from 0 to 1, in the order of [`stored`].
    values: Vec<f32>,
}

/// The parameters that a preset holds.
fn stored(params: &PolespinParams) -> impl Iterator<Item = Entry<'_>> {
    params.entries().filter(|entry| entry.id != "bypass")
}

impl Preset {
    /// The values now, without the host's modulation.
    pub fn capture(name: &str, params: &PolespinParams) -> Self {
        Self {
            name: name.to_owned(),
            about: String::new(),
            values: stored(params)
                .map(|entry| entry.control.normalized())
                .collect(),
        }
    }

    /// Each parameter with the position, 0 to 1, to which loading this preset sets it.
    pub fn values<'a>(&self, params: &'a PolespinParams) -> impl Iterator<Item = (Entry<'a>, f32)> {
        stored(params).zip(self.values.iter().copied())
    }

    /// The same, with the handles that gestures take.
    pub fn normalized_values(&self, params: &PolespinParams) -> Vec<(ParamPtr, f32)> {
        let values = self.values(params);
        values
            .map(|(entry, value)| (entry.control.as_ptr(), value))
            .collect()
    }

    /// Whether every parameter still has this preset's value.
    pub fn matches(&self, params: &PolespinParams) -> bool {
        self.values(params)
            .all(|(entry, value)| (entry.control.normalized() - value).abs() < 1e-6)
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
