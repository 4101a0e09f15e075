//! What the user should know about a file that converted.

/// A hostile or broken file could name any number of things.
const MAX_NAMED: usize = 24;

#[derive(Default)]
pub struct Notes {
    dropped: Vec<String>,
    warnings: Vec<String>,
}

impl Notes {
    /// Names something in the input that the output does not have.
    pub fn dropped(&mut self, what: impl Into<String>) {
        let what = match self.dropped.len() {
            ..MAX_NAMED => what.into().replace(char::is_control, "?"),
            _ => "more".into(),
        };
        if !self.dropped.contains(&what) {
            self.dropped.push(what);
        }
    }

    /// Names `what` as dropped if the input has it.
    pub fn dropped_if(&mut self, present: bool, what: &str) {
        if present {
            self.dropped(what);
        }
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        self.warnings.push(message.into());
    }

    pub fn into_lines(mut self) -> Vec<String> {
        if !self.dropped.is_empty() {
            self.warn(format!("dropped {}", self.dropped.join(", ")));
        }
        self.warnings
    }
}

/// "1 sample", "2 samples".
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
