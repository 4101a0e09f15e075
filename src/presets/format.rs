//! A preset as text: a header, one `id = value` a line with values as one types them, and `end`.

use std::collections::BTreeSet;
use std::fmt;

use super::{Preset, stored};
use crate::params::PolespinParams;

const HEADER_KEY: &str = "polespin_preset";
const FORMAT: &str = "1";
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
    /// Reads a preset. What it leaves out takes its default, and values out of range are clamped.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let mut lines = meaningful_lines(text);
        check_header(lines.next().map_or("", |(_, line)| line))?;

        let params = PolespinParams::default();
        let mut preset = Self::capture("", &params);
        let mut seen = BTreeSet::new();
        while let Some((number, line)) = lines.next() {
            let at_line = |fault: String| ParseError(format!("line {number}: {fault}"));
            if line.eq_ignore_ascii_case(END) {
                return match lines.next() {
                    Some(_) => Err(at_line(format!("there is more text after \"{END}\""))),
                    None => Ok(preset),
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
        let mut lines = vec![format!("{HEADER_KEY} = {FORMAT}")];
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
        lines.push(format!("{END}\n"));
        lines.join("\n")
    }

    fn set(&mut self, key: &str, text: &str, params: &PolespinParams) -> Result<(), String> {
        match key {
            "name" => self.name = text.to_owned(),
            "about" => self.about = text.to_owned(),
            _ => {
                let (entry, value) = stored(params)
                    .zip(&mut self.values)
                    .find(|(entry, _)| entry.id == key)
                    .ok_or_else(|| format!("presets have no parameter {}", quote(key)))?;
                let refusal =
                    || format!("{} is no value for {}", quote(text), entry.control.name());
                *value = entry.control.parse(text).ok_or_else(refusal)?;
            }
        }
        Ok(())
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

fn check_header(line: &str) -> Result<(), ParseError> {
    match key_and_value(line).filter(|(key, _)| key == HEADER_KEY) {
        Some((_, FORMAT)) => Ok(()),
        Some((_, format)) => Err(ParseError(format!(
            "the preset has format {}, and this version of Polespin reads format {FORMAT}",
            quote(format)
        ))),
        None => Err(ParseError("this is not a Polespin preset".to_owned())),
    }
}

/// A piece of the file, short and printable enough for a message.
fn quote(text: &str) -> String {
    format!("{:?}", text.chars().take(32).collect::<String>())
}
