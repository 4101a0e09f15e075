//! A pattern as one line of text, the same in a state and in a preset file:
//! `1 bar: 0 0; 3/4 0 bend -0.75; 1 7/8`.
//!
//! The length comes first. Each point is its time and its lag, as shares of the length, and the
//! bend of the segment that starts there unless that is straight.

use std::fmt;
use std::str::FromStr;

use super::fraction::fraction;
use crate::engine::pattern::{LENGTHS, Pattern, Point, SLOTS};
use crate::params::{decimal, quote, squeeze};

/// The id of a slot, counted from 0, in states and presets.
pub(crate) fn slot_id(slot: usize) -> String {
    format!("pattern_{}", slot + 1)
}

/// The slot, counted from 0, that has this id.
pub(crate) fn slot_of(id: &str) -> Option<usize> {
    (0..SLOTS).find(|&slot| slot_id(slot) == id)
}

/// Reads the pattern of a slot. An error names the slot and the fault.
pub(crate) fn parse_slot(slot: usize, text: &str) -> Result<Pattern, String> {
    let named = |fault| format!("pattern {} is damaged: {fault}", slot + 1);
    text.parse().map_err(named)
}

/// The name of a pattern's length.
pub(crate) fn length_name(pattern: &Pattern) -> &'static str {
    let known = LENGTHS.iter().find(|known| known.0 == pattern.length());
    known.map_or("", |known| known.1)
}

impl fmt::Display for Pattern {
    /// The text reads back as the same pattern, bit for bit.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", length_name(self))?;
        for (index, point) in self.points().iter().enumerate() {
            let separator = if index == 0 { "" } else { ";" };
            let (time, lag) = (share_text(point.time), share_text(point.lag));
            write!(f, "{separator} {time} {lag}")?;
            if point.bend != 0.0 {
                write!(f, " bend {}", decimal_text(point.bend))?;
            }
        }
        Ok(())
    }
}

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, points) = text
            .split_once(':')
            .ok_or("it does not start with a length and a colon, such as \"1 bar:\"")?;
        let key = |name: &str| squeeze(name).trim_end_matches('s').to_owned();
        let known = LENGTHS.iter().find(|known| key(known.1) == key(name));
        let unknown = || format!("{} is no length from 1/16 to 4 bars", quote(name.trim()));
        let length = known.ok_or_else(unknown)?.0;

        let points = (1..).zip(points.trim().split_terminator(';'));
        let points = points.map(|(number, text)| {
            parse_point(text).ok_or_else(|| {
                let text = quote(text.trim());
                format!("point {number}, {text}, is not \"time lag\" or \"time lag bend amount\"")
            })
        });
        Self::new(length, points.collect::<Result<_, _>>()?).map_err(|fault| fault.to_string())
    }
}

fn parse_point(text: &str) -> Option<Point> {
    let words: Vec<String> = text.split_whitespace().map(squeeze).collect();
    let bend = match words.get(2..)? {
        [] => 0.0,
        [word, amount] if word == "bend" => parse_number(amount)?,
        _ => return None,
    };
    let (time, lag) = (parse_number(&words[0])?, parse_number(&words[1])?);
    Some(Point { time, lag, bend })
}

fn parse_number(word: &str) -> Option<f64> {
    match word.split_once('/') {
        Some((above, below)) => Some(decimal(above)? / decimal(below)?),
        None => decimal(word),
    }
}

/// A fraction if the value is exactly one that a musician would count, or else a decimal.
fn share_text(value: f64) -> String {
    let decimal = decimal_text(value);
    match fraction(value, 0.0) {
        // Fifths and tenths are plainer as decimals.
        Some((above, below)) if below > 1.0 && (below % 5.0 != 0.0 || decimal.len() > 6) => {
            format!("{above}/{below}")
        }
        _ => decimal,
    }
}

/// The shortest digits that read back exactly. A tiny value takes an exponent, which bounds the
/// length of the text.
fn decimal_text(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-4 {
        format!("{value:e}")
    } else {
        value.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::pattern::{MAX_POINTS, defaults};
    use crate::engine::settings::NoteLength::Bars;

    #[test]
    fn the_text_says_what_is_drawn() {
        let points = [(0.0, 0.1, 0.0), (1.0 / 3.0, 0.0, -0.75), (1.0, 0.875, 0.0)];
        let points = points.map(|(time, lag, bend)| Point { time, lag, bend });
        let pattern = Pattern::new(Bars(2), points.into()).unwrap();
        let text = "2 bars: 0 0.1; 1/3 0 bend -0.75; 1 7/8";
        assert_eq!(pattern.to_string(), text);
        let typed = "2 BAR :0 0,1 ;\t2/6  0.0 Bend −3/4;1 .875; ";
        for text in [text, typed] {
            assert_eq!(text.parse().as_ref(), Ok(&pattern), "{text}");
        }
    }

    #[test]
    fn any_pattern_reads_back_bit_for_bit() {
        let mut random = fastrand::Rng::with_seed(5);
        let drawn = LENGTHS.into_iter().enumerate().map(|(index, (length, _))| {
            let mut share = || match random.u8(..4) {
                0 => f64::from(random.u16(..=384)) / 384.0,
                1 => f64::from(random.u16(..=10_000)) / 1e4,
                2 => random.f64().powi(40),
                _ => random.f64(),
            };
            let points = (0..index * MAX_POINTS / 15).map(|_| Point {
                time: share(),
                lag: 2.0 * share(),
                bend: share() - share(),
            });
            let mut points: Vec<_> = points.collect();
            points.sort_by(|a, b| a.time.total_cmp(&b.time));
            Pattern::new(length, points).unwrap()
        });
        for pattern in drawn.chain(defaults()) {
            assert_eq!(pattern.to_string().parse(), Ok(pattern));
        }
    }

    #[test]
    fn each_fault_is_named() {
        let crowded = format!("1/4: {}", "0 0;".repeat(257));
        for (text, fault) in [
            ("0 0; 1 1", "does not start with a length"),
            ("5 bars: 0 0", "\"5 bars\" is no length"),
            ("1/4: 0 0; 1", "point 2, \"1\", is not"),
            ("1/4: 0 0;; 1 0", "point 2, \"\", is not"),
            ("1/4: 0 0, 1 1/2", "point 1, \"0 0, 1 1/2\", is not"),
            ("1/4: 0 0 curve 1", "point 1"),
            ("1/4: 0 0; 1.5 0", "the time of point 2"),
            ("1/4: NaN 0", "the time of point 1"),
            ("1/4: 0 1/0", "the lag of point 1"),
            ("1/4: 0 -1", "the lag of point 1"),
            ("1/4: 0 0 bend 2", "the bend of point 1"),
            ("1/4: 1/2 0; 1/4 0", "point 2 comes before"),
            (&crowded, "257 points, and the most is 256"),
        ] {
            let message = parse_slot(2, text).unwrap_err();
            assert!(message.starts_with("pattern 3 "), "{message}");
            assert!(message.contains(fault), "{message}");
        }
    }
}
