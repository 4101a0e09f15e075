//! Updates the numbers in iXML, XMP and ADM. Every other byte stays as it is, which no XML writer
//! promises, and a document that is not well-formed is no obstacle.

use std::ops::Range;

use crate::metadata::change::Change;

/// The elements that hold the high and low 32 bits of a time of day, in frames.
const TIMES: [[&str; 2]; 2] = [
    [
        "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI",
        "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO",
    ],
    ["BWF_TIME_REFERENCE_HIGH", "BWF_TIME_REFERENCE_LOW"],
];
const LEVELS: [&str; 8] = [
    "LOUDNESS_VALUE",
    "MAX_TRUE_PEAK_LEVEL",
    "MAX_MOMENTARY_LOUDNESS",
    "MAX_SHORT_TERM_LOUDNESS",
    "BWF_LOUDNESS_VALUE",
    "BWF_MAX_TRUE_PEAK_LEVEL",
    "BWF_MAX_MOMENTARY_LOUDNESS",
    "BWF_MAX_SHORT_TERM_LOUDNESS",
];

/// `DIGITIZER_SAMPLE_RATE` is left alone: it is the rate at which the recording was made.
pub fn update(xml: &mut Vec<u8>, change: &Change, history_line: &str) {
    let (timeline, was_even) = (&change.timeline, xml.len().is_multiple_of(2));
    let scaled = |frames| timeline.ratio.output_len(frames);
    for name in ["FILE_SAMPLE_RATE", "xmpDM:audioSampleRate"] {
        edit_number(xml, name, |_| change.to.rate_hz.into());
    }
    let rates = change.to.exact_hz / change.from.exact_hz;
    edit_number(xml, "TIMESTAMP_SAMPLE_RATE", |hz| {
        (hz as f64 * rates).round() as u64
    });
    if change.from.format != change.to.format {
        edit_number(xml, "AUDIO_BIT_DEPTH", |_| {
            change.to.format.bytes() as u64 * 8
        });
    }
    for name in ["bext:timeReference", "PRE_RECORD_SAMPLECOUNT"] {
        edit_number(xml, name, scaled);
    }
    for halves in TIMES {
        edit_halves(xml, halves, scaled);
    }
    edit(xml, "SYNC_POINT", |point| {
        edit_halves(point, ["SYNC_POINT_HIGH", "SYNC_POINT_LOW"], scaled);
        edit_number(point, "SYNC_POINT_EVENT_DURATION", scaled);
    });
    for name in LEVELS.into_iter().filter(|_| change.gain != 1.0) {
        edit(xml, name, |text| {
            if let Some(decibels) = parse::<f64>(text) {
                *text = format!("{:.2}", decibels + change.gain_db()).into();
            }
        });
    }
    edit(xml, "BWF_CODING_HISTORY", |history| {
        if !history.is_empty() && !history.ends_with(b"\n") {
            history.extend(b"\r\n");
        }
        history.extend(history_line.as_bytes());
    });
    if was_even && xml.len() % 2 == 1 {
        xml.push(if xml.ends_with(&[0]) { 0 } else { b' ' });
    }
}

/// The Audio Definition Model states the format of each track in attributes.
pub fn update_attributes(xml: &mut Vec<u8>, change: &Change) {
    let bits = change.to.format.bytes() as u32 * 8;
    for (name, value) in [("sampleRate", change.to.rate_hz), ("bitDepth", bits)] {
        edit_between(xml, &format!(" {name}=\""), "\"", |text| {
            *text = value.to_string().into();
        });
    }
}

fn parse<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.trim().parse().ok()
}

/// Keeps the width of a number that has leading zeros.
fn edit_number(xml: &mut Vec<u8>, name: &str, mut edited: impl FnMut(u64) -> u64) {
    edit(xml, name, |text| {
        if let Some(old) = parse(text) {
            let width = if text.starts_with(b"0") {
                text.len().min(20)
            } else {
                0
            };
            *text = format!("{:0width$}", edited(old)).into();
        }
    });
}

fn edit_halves(xml: &mut Vec<u8>, [high, low]: [&str; 2], edited: impl Fn(u64) -> u64) {
    let half = |name: &str| {
        let range = between(xml, &format!("<{name}>"), &format!("</{name}>"))?;
        // Some recorders write the low half as a signed number.
        parse::<i64>(&xml[range]).map(|n| if n < 0 { u64::from(n as u32) } else { n as u64 })
    };
    let (old_high, Some(old_low)) = (half(high), half(low)) else {
        return;
    };
    let new = edited((old_high.unwrap_or(0) << 32).saturating_add(old_low));
    edit_number(xml, high, |_| new >> 32);
    edit(xml, low, |text| {
        let width = if text.starts_with(b"0") {
            text.len().min(20)
        } else {
            0
        };
        let low = old_high.map_or(new, |_| new & 0xffff_ffff);
        *text = format!("{low:0width$}").into();
    });
}

/// Edits the content of every element of this name.
fn edit(xml: &mut Vec<u8>, name: &str, edit: impl FnMut(&mut Vec<u8>)) {
    edit_between(xml, &format!("<{name}>"), &format!("</{name}>"), edit);
}

fn edit_between(xml: &mut Vec<u8>, open: &str, close: &str, mut edit: impl FnMut(&mut Vec<u8>)) {
    let (mut edited, mut rest) = (Vec::new(), &xml[..]);
    while let Some(range) = between(rest, open, close) {
        let mut content = rest[range.clone()].to_vec();
        edit(&mut content);
        edited.extend(rest[..range.start].iter().chain(&content));
        rest = &rest[range.end..];
    }
    edited.extend(rest);
    *xml = edited;
}

fn between(xml: &[u8], open: &str, close: &str) -> Option<Range<usize>> {
    let find = |from: usize, mark: &str| {
        let mut windows = xml[from..].windows(mark.len());
        Some(from + windows.position(|window| window == mark.as_bytes())?)
    };
    let start = find(0, open)? + open.len();
    Some(start..find(start, close)?)
}
