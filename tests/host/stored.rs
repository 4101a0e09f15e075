//! What users stored with format 1, which every later version must open whole.
//!
//! The files were written by the plugin itself. Never change them: add a folder for a new format.

use std::f64::consts::PI;

use polespin::presets::Preset;
use polespin_host::{Audio, Host, Script, measure, music, signal};

use crate::instances::assert_same;
use crate::presets::with_preset;
use crate::vst3::Vst3;
use crate::{RATE, host};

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

fn typed_in() -> Host {
    let mut host = host(RATE, 2);
    for (id, text) in EVERYTHING {
        host.set(id, text);
    }
    host
}

fn input() -> Audio {
    let channels = music(RATE, 1).into_iter();
    channels.map(|all| all[..60_000].to_vec()).collect()
}

fn assert_is_everything(mut loaded: Host) {
    for (id, text) in EVERYTHING {
        assert_eq!(loaded.text(id), text, "{id}");
    }
    let expected = typed_in().render(&input(), &Script::new());
    assert!(measure::difference_db(&expected[0], &input()[0]) > -10.0);
    assert_same(&loaded.render(&input(), &Script::new()), &expected);
}

#[test]
fn a_clap_state_opens_whole() {
    let mut host = host(RATE, 2);
    assert!(host.load_state(STATE));
    assert_is_everything(host);
}

#[test]
fn a_preset_opens_whole() {
    assert_is_everything(with_preset(&Preset::parse(PRESET).unwrap()));
}

#[test]
fn a_vst3_state_opens_whole() {
    let (mut vst3, mut audio) = (Vst3::new(), input());
    assert!(vst3.load_state(&STATE[8..]));
    vst3.process(&mut audio, &[]);
    assert_same(&audio, &typed_in().render(&input(), &Script::new()));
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
