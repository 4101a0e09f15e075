//! Numbers as people type and read them.

/// What a continuous control measures, which decides how its value is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    /// A speed as a factor.
    Factor,
    Seconds,
    /// A sample rate in hertz.
    SampleRate,
    /// The rate of a modulation in hertz.
    Hertz,
    Percent,
    Decibels,
}

impl Unit {
    /// The short form that hosts and the editor show.
    pub(super) fn format(self, value: f64) -> String {
        match self {
            Self::Factor => format!("{}x", decimals(value, 4)),
            Self::SampleRate => self.format_digits(value, 5),
            Self::Seconds | Self::Hertz => self.format_digits(value, 3),
            Self::Percent if value.abs() < 10.0 => format!("{} %", decimals(value, 2)),
            Self::Percent => format!("{} %", decimals(value, 1)),
            Self::Decibels => format!("{} dB", decimals(value, 2)),
        }
    }

    /// The value to so many significant digits, with its unit.
    pub(super) fn format_digits(self, value: f64, digits: usize) -> String {
        // Rounding comes before the choice of prefix, so that 999.9 ms reads "1 s".
        let value = significant(value, digits);
        let (scale, unit) = match self {
            Self::Factor => (1.0, "x"),
            Self::Seconds if value < 1.0 => (1e3, " ms"),
            Self::Seconds => (1.0, " s"),
            Self::SampleRate if value >= 1e3 => (1e-3, " kHz"),
            Self::SampleRate | Self::Hertz => (1.0, " Hz"),
            Self::Percent => (1.0, " %"),
            Self::Decibels => (1.0, " dB"),
        };
        format!("{}{unit}", significant(value * scale, digits))
    }

    /// Reads a typed value. `lowest` is the bottom of the control's range: a bare number that
    /// would lie below it in milliseconds or hertz is meant in seconds or kilohertz.
    pub(super) fn parse(self, text: &str, lowest: f64) -> Option<f64> {
        let text = squeeze(text);
        let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.,/:".contains(c));
        let (digits, suffix) = text.split_at(end.unwrap_or(text.len()));
        let value = match (self, suffix) {
            (Self::Factor, "" | "x" | "×") => fraction(digits).filter(|&v| v > 0.0)?,
            (Self::Factor, "%") if digits.starts_with(['+', '-']) => {
                Some(1.0 + decimal(digits)? / 100.0).filter(|&v| v > 0.0)?
            }
            (Self::Factor, "%") => Some(decimal(digits)? / 100.0).filter(|&v| v > 0.0)?,
            (Self::Factor, "st" | "semi" | "semitone" | "semitones") => {
                (decimal(digits)? / 12.0).exp2()
            }
            (Self::Factor, "c" | "ct" | "cent" | "cents") => (grouped(digits)? / 1200.0).exp2(),
            (Self::Factor, "oct" | "octave" | "octaves") => decimal(digits)?.exp2(),
            (Self::Seconds, "ms") => grouped(digits)? / 1e3,
            (Self::Seconds, "s" | "sec" | "second" | "seconds") => decimal(digits)?,
            // A range that starts at 0 has no such bottom, so there a number under 5 is in seconds.
            (Self::Seconds, "") if lowest == 0.0 => small_or_large(grouped(digits)? / 1e3, 0.005),
            (Self::Seconds, "") => small_or_large(grouped(digits)? / 1e3, lowest),
            (Self::SampleRate, "hz") => grouped(digits)?,
            (Self::SampleRate, "k" | "khz") => decimal(digits)? * 1e3,
            (Self::SampleRate, "") => small_or_large(grouped(digits)?, lowest),
            (Self::Hertz, "" | "hz") | (Self::Percent, "" | "%") | (Self::Decibels, "" | "db") => {
                decimal(digits)?
            }
            _ => return None,
        };
        value.is_finite().then_some(value)
    }
}

/// Lower case, without spaces, and with a typographic minus made plain.
pub(crate) fn squeeze(text: &str) -> String {
    text.chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| if c == '−' || c == '–' { '-' } else { c })
        .flat_map(char::to_lowercase)
        .collect()
}

/// A piece of stored text, short and printable enough for a message.
pub(crate) fn quote(text: &str) -> String {
    format!("{:?}", text.chars().take(32).collect::<String>())
}

fn small_or_large(value: f64, lowest: f64) -> f64 {
    if value < lowest { value * 1e3 } else { value }
}

/// A number with a decimal point or a decimal comma.
pub(crate) fn decimal(digits: &str) -> Option<f64> {
    digits.replace(',', ".").parse().ok()
}

/// A number that may run into thousands, where "44,100" has no fraction but "44,1" has.
fn grouped(digits: &str) -> Option<f64> {
    let whole = digits.split('.').next().unwrap_or_default();
    let mut groups = whole.trim_start_matches(['+', '-']).split(',');
    let leads = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    if leads && groups.all(|group| group.len() == 3) {
        digits.replace(',', "").parse().ok()
    } else {
        decimal(digits)
    }
}

/// A number, or a quotient such as "3/2" or "3:2".
fn fraction(digits: &str) -> Option<f64> {
    match digits.split_once(['/', ':']) {
        Some((above, below)) => Some(grouped(above)? / grouped(below)?),
        None => decimal(digits),
    }
}

fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Adding zero turns -0 into 0.
fn decimals(value: f64, places: usize) -> f64 {
    format!("{value:.places$}").parse().unwrap_or(value) + 0.0
}
