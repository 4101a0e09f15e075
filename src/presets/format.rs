//! A preset as text: a header, one `id = value` a line with values as one types them, and `end`.

use std::collections::BTreeSet;
use std::fmt;

use super::{Preset, stored};
use crate::engine::pattern;
use crate::params::{Format, PolespinParams, quote};
use crate::patterns::{parse_slot, slot_id, slot_of};

const HEADER_KEY: &str = "polespin_preset";
/// The last line. Without it, a file cut short would load as another sound.
const END: &str = "end";

/// Why a text is no preset, in one line for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError(String);

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ParseError {}

impl Preset {
    /// Reads a preset. What it leaves out takes its default, but for Look-Ahead and the slots that
    /// it cannot play. Values out of range are clamped.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let mut lines = meaningful_lines(text);
        let format = parse_header(lines.next().map_or("", |(_, line)| line))?;

        let params = PolespinParams::default();
        let mut preset = Self::capture("", &params);
        preset.patterns = Default::default();
        match format {
            Format::One => preset.set_position("keep_time", Some(0.0), &params),
            Format::Two => preset.set_position("look_ahead", None, &params),
        }
        let mut seen = BTreeSet::new();
        while let Some((number, line)) = lines.next() {
            let at_line = |fault: String| ParseError(format!("line {number}: {fault}"));
            if line.eq_ignore_ascii_case(END) {
                return match lines.next() {
                    Some(_) => Err(at_line(format!("there is more text after \"{END}\""))),
                    None => Ok(preset.with_playable_slots(&params)),
                };
            }
            let Some((key, value)) = key_and_value(line) else {
                return Err(at_line(format!("{} is not \"id = value\"", quote(line))));
            };
            preset.set(&key, value, &params).map_err(at_line)?;
            if let Some(key) = seen.replace(key) {
                return Err(at_line(format!("{key} is set twice")));
            }
        }
        Err(ParseError(format!(
            "the preset is cut short: its last line is not \"{END}\""
        )))
    }

    /// The text that [`Preset::parse`] reads. It names every value, in case a default changes.
    pub fn to_text(&self) -> String {
        let mut lines = vec![format!("{HEADER_KEY} = {}", Format::CURRENT)];
        for (key, text) in [("name", &self.name), ("about", &self.about)] {
            if !text.is_empty() {
                lines.push(format!("{key} = {}", text.replace(char::is_control, " ")));
            }
        }
        let params = PolespinParams::default();
        for (entry, value) in self.values(&params) {
            lines.push(format!(
                "{} = {}",
                entry.id,
                entry.control.exact_text(value)
            ));
        }
        for (slot, pattern) in self.patterns() {
            lines.push(format!("{} = {pattern}", slot_id(slot)));
        }
        lines.push(format!("{END}\n"));
        lines.join("\n")
    }

    fn set(&mut self, key: &str, text: &str, params: &PolespinParams) -> Result<(), String> {
        match (key, slot_of(key)) {
            ("name", _) => self.name = text.to_owned(),
            ("about", _) => self.about = text.to_owned(),
            (_, Some(slot)) => self.patterns[slot] = Some(parse_slot(slot, text)?),
            (_, None) => {
                let entry = stored(params)
                    .find(|entry| entry.id == key)
                    .ok_or_else(|| format!("presets have no parameter {}", quote(key)))?;
                let refusal =
                    || format!("{} is no value for {}", quote(text), entry.control.name());
                let position = entry.control.parse(text).ok_or_else(refusal)?;
                self.set_position(key, Some(position), params);
            }
        }
        Ok(())
    }

    fn set_position(&mut self, id: &str, position: Option<f32>, params: &PolespinParams) {
        if let Some(index) = stored(params).position(|entry| entry.id == id) {
            self.values[index] = position;
        }
    }

    /// Gives its default to each slot that Pattern or a key would play and the text left out, so
    /// that the preset sounds the same in every project.
    fn with_playable_slots(mut self, params: &PolespinParams) -> Self {
        let text = |id: &str| {
            let (entry, position) = self.values(params).find(|(entry, _)| entry.id == id)?;
            Some(entry.control.text(position))
        };
        let chosen = text("pattern").and_then(|number| number.parse::<usize>().ok());
        let keys_play_all = text("notes").as_deref() == Some("Patterns");
        for ((number, slot), default) in (1..).zip(&mut self.patterns).zip(pattern::defaults()) {
            if keys_play_all || chosen == Some(number) {
                slot.get_or_insert(default);
            }
        }
        self
    }
}

/// The numbered lines that are neither blank nor comments, whatever ends them.
fn meaningful_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.trim_start_matches('\u{feff}').lines();
    (1..)
        .zip(lines.flat_map(|line| line.split('\r')).map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

fn key_and_value(line: &str) -> Option<(String, &str)> {
    let (key, value) = line.split_once('=')?;
    Some((key.trim().to_ascii_lowercase(), value.trim()))
}

fn parse_header(line: &str) -> Result<Format, ParseError> {
    let (_, number) = key_and_value(line)
        .filter(|(key, _)| key == HEADER_KEY)
        .ok_or_else(|| ParseError("this is not a Polespin preset".to_owned()))?;
    Format::parse(number).map_err(|fault| ParseError(format!("the preset {fault}")))
}
