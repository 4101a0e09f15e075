//! What the user should know about a file that converted, and when a loss stops it.

use anyhow::{Result, ensure};

/// A hostile or broken file could name any number of things.
const MAX_NAMED: usize = 24;
/// The audio that a file may lack in all and still convert without `--salvage`.
const TOLERATED_SECONDS: f64 = 0.1;

#[derive(Default)]
pub struct Notes {
    salvage: bool,
    lost_seconds: f64,
    alerts: Vec<String>,
    warnings: Vec<String>,
    dropped: Vec<String>,
}

impl Notes {
    /// With `salvage`, no loss of audio is an error.
    pub fn new(salvage: bool) -> Self {
        Self {
            salvage,
            ..Self::default()
        }
    }

    /// Names something in the input that the output does not have.
    pub fn dropped(&mut self, what: impl Into<String>) {
        add(&mut self.dropped, what.into(), "more");
    }

    /// Names `what` as dropped if the input has it.
    pub fn dropped_if(&mut self, present: bool, what: &str) {
        if present {
            self.dropped(what);
        }
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        add(&mut self.warnings, message.into(), "and more");
    }

    /// A warning that audio was lost or guessed at, which `--quiet` does not hide.
    pub fn alert(&mut self, message: impl Into<String>) {
        add(&mut self.alerts, message.into(), "it has more such faults");
    }

    /// Reports a `fault` that costs so many seconds of audio; `None` is never tolerated.
    pub fn lost(&mut self, seconds: Option<f64>, fault: impl Into<String>) -> Result<()> {
        let fault = fault.into();
        self.lost_seconds += seconds.unwrap_or(f64::INFINITY);
        ensure!(
            self.salvage || self.lost_seconds < TOLERATED_SECONDS,
            "{fault}; --salvage converts the rest"
        );
        self.alert(fault);
        Ok(())
    }

    pub fn append(&mut self, other: Self) {
        other.alerts.into_iter().for_each(|line| self.alert(line));
        other.warnings.into_iter().for_each(|line| self.warn(line));
        (other.dropped.into_iter()).for_each(|what| self.dropped(what));
    }

    pub fn into_lines(mut self, quiet: bool) -> Vec<String> {
        if !quiet {
            self.alerts.append(&mut self.warnings);
            if !self.dropped.is_empty() {
                (self.alerts).push(format!("dropped {}", self.dropped.join(", ")));
            }
        }
        self.alerts
    }
}

fn add(list: &mut Vec<String>, item: String, if_full: &str) {
    let item = match list.len() {
        ..MAX_NAMED => item,
        _ => if_full.into(),
    };
    if !list.contains(&item) {
        list.push(item);
    }
}

/// "1 sample", "2 samples".
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Spells out the characters that would command a terminal, end a line or turn its text around.
pub fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '\0'..' ' | '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            c.escape_default().to_string()
        }
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
