//! Switches, lists and whole numbers. The order of each list is stored in projects: never change it.

use std::sync::Arc;

use nice_plug::prelude::{BoolParam, IntParam, IntRange};
use polespin_core::Family;

use super::text::squeeze;
use crate::engine::settings::NoteLength::{Bars, Quarters};
use crate::engine::settings::{Law, NoteLength, NoteMode, PatternStart};

/// A list's entries: the value, then its label followed by other spellings that may be typed.
pub(super) type Entries<T> = &'static [(T, &'static [&'static str])];

pub(super) const NOTE_LENGTHS: Entries<Option<NoteLength>> = &[
    (None, &["Off", "none", "free"]),
    (Some(Quarters(0.25)), &["1/16"]),
    (Some(Quarters(1.0 / 3.0)), &["1/8 T", "1/8 triplet", "1/12"]),
    (Some(Quarters(0.375)), &["1/16 D", "1/16 dotted", "1/16."]),
    (Some(Quarters(0.5)), &["1/8"]),
    (Some(Quarters(2.0 / 3.0)), &["1/4 T", "1/4 triplet", "1/6"]),
    (Some(Quarters(0.75)), &["1/8 D", "1/8 dotted", "1/8."]),
    (Some(Quarters(1.0)), &["1/4"]),
    (Some(Quarters(4.0 / 3.0)), &["1/2 T", "1/2 triplet", "1/3"]),
    (Some(Quarters(1.5)), &["1/4 D", "1/4 dotted", "1/4."]),
    (Some(Quarters(2.0)), &["1/2"]),
    (Some(Quarters(3.0)), &["1/2 D", "1/2 dotted", "1/2."]),
    (Some(Bars(1)), &["1 bar", "1", "1/1"]),
    (Some(Bars(2)), &["2 bars", "2 bar", "2", "2/1"]),
    (Some(Bars(3)), &["3 bars", "3 bar", "3", "3/1"]),
    (Some(Bars(4)), &["4 bars", "4 bar", "4", "4/1"]),
];

pub(super) const LAWS: Entries<Law> = &[
    (Law::Linear, &["Linear", "lin"]),
    (Law::Mu, &["Mu-law", "mu", "u-law", "µ-law", "μ-law"]),
    (Law::A, &["A-law", "a"]),
];

pub(super) const FAMILIES: Entries<Family> = &[
    (Family::Elliptic, &["Elliptic", "ellip", "cauer"]),
    (
        Family::Chebyshev1,
        &["Chebyshev I", "chebyshev 1", "cheby 1"],
    ),
    (
        Family::Chebyshev2,
        &["Chebyshev II", "chebyshev 2", "cheby 2"],
    ),
    (Family::Butterworth, &["Butterworth", "butter"]),
];

pub(super) const PATTERN_SLOTS: Entries<Option<usize>> = &[
    (None, &["Off", "none", "0"]),
    (Some(0), &["1"]),
    (Some(1), &["2"]),
    (Some(2), &["3"]),
    (Some(3), &["4"]),
    (Some(4), &["5"]),
    (Some(5), &["6"]),
    (Some(6), &["7"]),
    (Some(7), &["8"]),
    (Some(8), &["9"]),
    (Some(9), &["10"]),
    (Some(10), &["11"]),
    (Some(11), &["12"]),
];

pub(super) const PATTERN_STARTS: Entries<PatternStart> = &[
    (PatternStart::Song, &["Song"]),
    (PatternStart::Now, &["Now"]),
    (PatternStart::Hit, &["Hit"]),
];

pub(super) const PATTERN_WAITS: Entries<Option<NoteLength>> = &[
    (None, &["Off", "none"]),
    (Some(Quarters(0.25)), &["1/16"]),
    (Some(Quarters(1.0)), &["1/4"]),
    (Some(Bars(1)), &["1 bar", "1", "1/1"]),
];

pub(super) const NOTE_MODES: Entries<NoteMode> = &[
    (NoteMode::Off, &["Off", "none"]),
    (NoteMode::Patterns, &["Patterns", "pattern"]),
    (NoteMode::Pitch, &["Pitch"]),
];

const SWITCH: Entries<bool> = &[
    (false, &["Off", "false", "no", "0"]),
    (true, &["On", "true", "yes", "1"]),
];

/// The step above the longest word, which turns quantising off.
pub(super) const BITS_OFF: i32 = 25;

/// The index of the entry that is spelt so, whatever the case, spaces and hyphens.
fn find<T>(entries: Entries<T>, text: &str) -> Option<usize> {
    let key = |text: &str| {
        let text = squeeze(text);
        let (sign, rest) = text.split_at(usize::from(text.starts_with('-')));
        format!("{sign}{}", rest.trim_end_matches("note").replace('-', ""))
    };
    let typed = key(text);
    entries
        .iter()
        .position(|(_, spellings)| spellings.iter().any(|known| key(known) == typed))
}

fn entry<T>(entries: Entries<T>, index: i32) -> &'static (T, &'static [&'static str]) {
    &entries[usize::try_from(index).unwrap_or(0).min(entries.len() - 1)]
}

/// The entry that a list parameter has now. Real-time safe.
pub(super) fn chosen<T: Copy>(entries: Entries<T>, param: &IntParam) -> T {
    entry(entries, param.value()).0
}

/// A list whose first entry is the default. The framework's own enums accept one spelling only.
pub(super) fn list<T: Sync>(name: &str, entries: Entries<T>) -> IntParam {
    let max = entries.len() as i32 - 1;
    IntParam::new(name, 0, IntRange::Linear { min: 0, max })
        .with_value_to_string(Arc::new(|index| entry(entries, index).1[0].to_owned()))
        .with_string_to_value(Arc::new(|text| find(entries, text).map(|i| i as i32)))
}

/// A switch that, unlike the framework's, does not take unknown text for Off.
pub(super) fn switch(name: &str, default: bool) -> BoolParam {
    BoolParam::new(name, default)
        .with_string_to_value(Arc::new(|text| find(SWITCH, text).map(|i| SWITCH[i].0)))
}

/// A whole number, kept small enough for the framework's arithmetic.
fn whole(text: &str) -> Option<i32> {
    let text = text.strip_suffix(".0").unwrap_or(text);
    text.parse::<u16>().ok().map(i32::from)
}

pub(super) fn order() -> IntParam {
    IntParam::new("Filter Order", 16, IntRange::Linear { min: 1, max: 32 })
        .with_string_to_value(Arc::new(whole))
}

pub(super) fn bits() -> IntParam {
    let range = IntRange::Linear {
        min: 2,
        max: BITS_OFF,
    };
    IntParam::new("Bits", BITS_OFF, range)
        .with_value_to_string(Arc::new(|bits| match bits {
            BITS_OFF => "Off".to_owned(),
            _ => format!("{bits} bit"),
        }))
        .with_string_to_value(Arc::new(|text| match squeeze(text).as_str() {
            "off" | "none" => Some(BITS_OFF),
            text => {
                let unit = ["-bit", "bits", "bit"].map(|unit| text.strip_suffix(unit));
                whole(unit.into_iter().flatten().next().unwrap_or(text))
            }
        }))
}
