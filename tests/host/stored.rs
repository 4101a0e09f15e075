//! What users stored with formats 1 and 2, which every later version must open whole.
//!
//! The files were written by the plugin itself. Never change them: add a folder for a new format.

use std::f64::consts::PI;

use polespin::presets::Preset;
use polespin_host::{Audio, Host, Script, measure, music, signal};

use crate::instances::assert_same;
use crate::presets::with_preset;
use crate::state::{patterns, set_pattern};
use crate::vst3::Vst3;
use crate::{LIBRARY, RATE, host};

/// A CLAP state. A VST3 state is the same without the length in its first eight bytes.
const STATE: &[u8] = include_bytes!("../stored/format-1/everything.clap-state");
const PRESET: &str = include_str!("../stored/format-1/everything.polespin");
const FOLDING_STATE: &[u8] = include_bytes!("../stored/format-1/folding.clap-state");

/// What was typed for [`STATE`] and [`PRESET`]. Only what would hide the rest is at its default.
#[rustfmt::skip]
const EVERYTHING: [(&str, &str); 31] = [
    ("ratio", "0.75x"), ("glide", "120 ms"), ("window", "350 ms"), ("sync", "1/4 D"),
    ("auto_return", "Off"), ("resync", "On"), ("stop", "Off"), ("stop_time", "1.2 s"),
    ("start_time", "80 ms"), ("stop_sync", "1/2"), ("start_sync", "1/8 T"), ("curve", "-40 %"),
    ("reverse", "On"), ("wow", "0.8 %"), ("wow_rate", "1.5 Hz"), ("flutter", "0.3 %"),
    ("flutter_rate", "20 Hz"), ("bridge", "On"), ("bridge_rate", "11.025 kHz"),
    ("anti_alias", "Off"), ("hold", "On"), ("bits", "10 bit"), ("law", "A-law"), ("dither", "On"),
    ("jitter", "15 %"), ("family", "Chebyshev II"), ("order", "11"), ("cutoff", "70 %"),
    ("mix", "85 %"), ("gain", "-3 dB"), ("bypass", "Off"),
];

const STATE_2: &[u8] = include_bytes!("../stored/format-2/everything.clap-state");
const PRESET_2: &str = include_str!("../stored/format-2/everything.polespin");

/// The parameters that format 2 added: as format 1 opens, and as typed for [`STATE_2`] and
/// [`PRESET_2`], which hold [`EVERYTHING`] too.
const ADDED: [(&str, [&str; 2]); 7] = [
    ("keep_time", ["Off", "On"]),
    ("look_ahead", ["Off", "On"]),
    ("pattern", ["Off", "11"]),
    ("pattern_start", ["Song", "Now"]),
    ("pattern_wait", ["Off", "1/16"]),
    ("scrub", ["0 ms", "40 ms"]),
    ("notes", ["Off", "Pitch"]),
];

/// What was drawn in slots 2 and 11 for format 2.
const DRAWN: [(usize, &str); 2] = [
    (2, "3 bars: 0 2 bend 1; 0.3 1/7; 1 0"),
    (
        11,
        "1/4 T: 0 0; 1/3 0.1234 bend -0.35; 2/3 1/2; 2/3 1/8; 1 1",
    ),
];

/// The patterns of format 1, which has none of its own.
const DEFAULT_PATTERNS: &str = include_str!("../stored/format-2/default-patterns.txt");

fn values(format: usize) -> impl Iterator<Item = (&'static str, &'static str)> {
    let added = ADDED.map(|(id, texts)| (id, texts[format - 1]));
    EVERYTHING.into_iter().chain(added)
}

fn typed_in(format: usize) -> Host {
    let mut host = host(RATE, 2);
    for (id, text) in values(format) {
        host.set(id, text);
    }
    for (slot, text) in DRAWN.into_iter().filter(|_| format == 2) {
        set_pattern(&mut host, slot, text);
    }
    host
}

/// Look-Ahead takes effect when a host activates the plugin anew.
fn render_anew(host: &mut Host) -> Audio {
    let mut fresh = Host::inactive(&LIBRARY);
    assert!(fresh.load_state(&host.save_state()) && fresh.activate(RATE, 2));
    fresh.render(&input(), &Script::new())
}

fn input() -> Audio {
    let channels = music(RATE, 1).into_iter();
    channels.map(|all| all[..60_000].to_vec()).collect()
}

fn assert_is_everything(mut loaded: Host, format: usize) {
    for (id, text) in values(format) {
        assert_eq!(loaded.text(id), text, "{id} in format {format}");
    }
    let mut slots: Vec<_> = DEFAULT_PATTERNS.lines().collect();
    for (slot, text) in DRAWN.into_iter().filter(|_| format == 2) {
        slots[slot - 1] = text;
    }
    assert_eq!(patterns(&mut loaded), slots);
    let expected = render_anew(&mut typed_in(format));
    assert!(measure::difference_db(&expected[0], &input()[0]) > -10.0);
    assert_same(&render_anew(&mut loaded), &expected);
}

#[test]
fn a_clap_state_opens_whole_whatever_was_set_before() {
    for (format, state) in [(1, STATE), (2, STATE_2)] {
        let mut host = typed_in(3 - format);
        set_pattern(&mut host, 5, "1/4: 0 1");
        assert!(host.load_state(state));
        assert_is_everything(host, format);
    }
}

#[test]
fn a_preset_opens_whole() {
    for (format, text) in [(1, PRESET), (2, PRESET_2)] {
        assert_is_everything(with_preset(&Preset::parse(text).unwrap()), format);
    }
}

#[test]
fn a_vst3_state_opens_whole() {
    for (format, state) in [(1, STATE), (2, STATE_2)] {
        let (mut vst3, mut audio) = (Vst3::new(), input());
        assert!(vst3.load_state(&state[8..]));
        vst3.restart(|_| ());
        vst3.process(&mut audio, &[]);
        assert_same(&audio, &render_anew(&mut typed_in(format)));
    }
}

/// Ratio 3/4 with a 30 s Window, an unfiltered and held bridge at 8 kHz, and Gain at -3 dB.
#[test]
fn a_state_sounds_as_its_values_say() {
    let mut host = host(RATE, 1);
    assert!(host.load_state(FOLDING_STATE));
    let output = host.render_mono(&signal::sine(5200.0, 1.0, RATE, 48_000), &Script::new());
    for bridged_hz in [2800.0, 5200.0, 10_800.0] {
        let angle = PI * bridged_hz / 8000.0;
        let expected = measure::db((angle.sin() / angle).abs()) - 3.0;
        let level = measure::tone_db(&output[12_000..], 0.75 * bridged_hz, RATE);
        assert!((level - expected).abs() < 0.05, "{bridged_hz} Hz: {level}");
    }
}
