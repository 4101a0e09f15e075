//! Saving and loading, of good states and of bad ones.

use polespin::presets::Preset;
use polespin_host::{Host, Script, measure, signal};
use serde_json::{Value, json};

use crate::parameters::PINNED;
use crate::{LIBRARY, RATE, host};

fn values(host: &mut Host) -> Vec<f64> {
    PINNED.iter().map(|(id, ..)| host.raw(id)).collect()
}

/// An instance in which no parameter is at its default.
fn changed() -> Host {
    let mut host = Host::inactive(&LIBRARY);
    for (parameter, (id, ..)) in host.parameters().into_iter().zip(PINNED) {
        let value = if parameter.max == 1.0 && parameter.stepped {
            1.0 - parameter.default
        } else {
            0.3 * parameter.max
        };
        assert_ne!(host.set_raw(id, value).raw(id), parameter.default, "{id}");
    }
    host
}

/// A CLAP state is the length of a JSON text, then the text.
fn framed(text: &[u8]) -> Vec<u8> {
    [&(text.len() as u64).to_le_bytes(), text].concat()
}

fn state(format: &str, params: &Value) -> Vec<u8> {
    let fields = json!({ "polespin_format": format });
    let state = json!({ "version": "0.1.0", "params": params, "fields": fields });
    framed(state.to_string().as_bytes())
}

/// What an instance would save.
fn saved(host: &mut Host) -> Value {
    serde_json::from_slice(&host.save_state()[8..]).unwrap()
}

/// The text of the pattern in each slot.
pub fn patterns(host: &mut Host) -> Vec<String> {
    let fields = &saved(host)["fields"];
    let text = |slot| fields[format!("pattern_{slot}")].as_str().unwrap().into();
    (1..=12).map(text).collect()
}

/// Puts a pattern, given as text, into slot 1 to 12. A host can do that only by loading a state.
pub fn set_pattern(host: &mut Host, slot: usize, text: &str) {
    let mut state = saved(host);
    let pattern = Preset::parse(&format!("polespin_preset = 2\npattern_1 = {text}\nend"));
    pattern.expect("a pattern");
    state["fields"][format!("pattern_{slot}")] = text.into();
    assert!(host.load_state(&framed(state.to_string().as_bytes())));
}

#[test]
fn patterns_come_back_and_missing_ones_take_their_defaults() {
    let text = "1/8 T: 0 0.1 bend -0.33; 1/3 0.123456789012345; 1/3 2; 1 0";
    let (mut drawn, mut loaded) = (changed(), Host::inactive(&LIBRARY));
    let defaults = patterns(&mut loaded);
    set_pattern(&mut drawn, 12, text);
    assert!(loaded.load_state(&drawn.save_state()));
    assert_eq!(patterns(&mut loaded)[..11], defaults[..11]);
    assert_eq!(patterns(&mut loaded)[11], text);
    assert!(loaded.load_state(&state("2", &json!({}))));
    assert_eq!(patterns(&mut loaded), defaults);
}

#[test]
fn a_state_with_a_damaged_pattern_changes_nothing() {
    let mut host = changed();
    set_pattern(&mut host, 1, "1/4: 0 0; 1 1");
    let before = host.save_state();
    let crowded = format!("1 bar: {}", "0 0;".repeat(257));
    for text in ["", "1 bar: 0 0; 1", "1 bar: 0 3", &crowded] {
        let mut state = saved(&mut Host::inactive(&LIBRARY));
        state["fields"]["pattern_7"] = text.into();
        host.load_state(&framed(state.to_string().as_bytes()));
        assert_eq!(host.save_state(), before, "{text}");
    }
}

#[test]
fn every_value_comes_back() {
    let (mut saved, mut loaded) = (changed(), Host::inactive(&LIBRARY));
    let bytes = saved.save_state();
    assert!(loaded.load_state(&bytes));
    assert_eq!(values(&mut loaded), values(&mut saved));
    assert_eq!(loaded.save_state(), bytes);
    assert_eq!(self::saved(&mut loaded)["fields"]["polespin_format"], "2");
}

#[test]
fn host_and_sound_follow_a_state_loaded_while_playing() {
    let bytes = Host::inactive(&LIBRARY)
        .set("ratio", 0.5)
        .set("gain", -6)
        .save_state();
    let tone = signal::sine(1000.0, 0.5, RATE, 12_000);
    let mut host = host(RATE, 2);
    assert_eq!(host.render_mono(&tone, &Script::new()), tone);

    assert!(host.load_state(&bytes));
    assert_eq!(
        (host.value_rescans(), host.text("ratio")),
        (1, "0.5x".into())
    );
    let output = host.render_mono(&tone, &Script::new());
    let level = measure::tone_db(&output[6000..], 500.0, RATE) - measure::db(0.5);
    assert!((level + 6.0).abs() < 0.05, "{level} dB");
}

#[test]
fn the_sound_follows_patterns_that_are_loaded_while_one_plays() {
    let tone = signal::sine(1000.0, 0.5, RATE, 12_000);
    let mut host = host(RATE, 2);
    host.set("pattern", "1");
    let longest: String = (0..=255).map(|at| format!("{at}/255 {at}/1020;")).collect();
    for (points, hz) in [("0 0; 1 1/2", 500.0), (&longest, 750.0), ("", 1000.0)] {
        set_pattern(&mut host, 1, &format!("1 bar: {points}"));
        let output = host.render_mono(&tone, &Script::new());
        let level = measure::tone_db(&output[6000..], hz, RATE) - measure::db(0.5);
        assert!(level.abs() < 0.05, "{level} dB at {hz} Hz");
    }
}

#[test]
fn empty_truncated_and_garbled_states_are_refused() {
    let good = Host::inactive(&LIBRARY).save_state();
    let mut bad: Vec<_> = (0..good.len())
        .map(|length| good[..length].to_vec())
        .collect();
    bad.extend([
        b"RIFF\xff\xff\xff\xffWAVE".to_vec(),
        vec![0; 64],
        vec![0xff; 64],
    ]);
    bad.extend(["{}", "[]", "null", &"[".repeat(100_000)].map(|text| framed(text.as_bytes())));
    let mut host = changed();
    let before = values(&mut host);
    for bytes in bad {
        assert!(
            !host.load_state(&bytes),
            "{:?}",
            String::from_utf8_lossy(&bytes)
        );
        assert_eq!(values(&mut host), before);
    }
}

#[test]
fn another_plugins_state_or_a_later_format_changes_nothing() {
    let params = json!({ "gain": { "f32": 0.5 }, "mix": { "f32": 1.0 } });
    let foreign = json!({ "version": "2.0.0", "params": params, "fields": {} });
    let mut host = changed();
    set_pattern(&mut host, 1, "1/4: 0 0; 1 1");
    let before = host.save_state();
    for bytes in [framed(foreign.to_string().as_bytes()), state("3", &params)] {
        host.load_state(&bytes);
        assert_eq!(host.save_state(), before);
    }
}

#[test]
fn values_out_of_range_are_clamped_and_missing_ones_take_their_defaults() {
    let params = json!({
        "ratio": { "f32": 1e38 }, "gain": { "f32": -1e30 }, "wow": { "f32": -1.0 },
        "order": { "i32": i32::MIN }, "family": { "i32": i32::MAX }, "bits": { "i32": 0 },
        "mix": { "string": "half" }, "stop": { "i32": 1 }, "unknown": { "bool": true },
    });
    let mut host = changed();
    assert!(host.load_state(&state("2", &params)));
    for (id, _, _, [lowest, _, highest, default]) in PINNED {
        let expected = match id {
            "ratio" | "family" => highest,
            "gain" | "wow" | "order" | "bits" => lowest,
            _ => default,
        };
        assert_eq!(host.text(id), expected, "{id}");
    }
    assert_eq!(
        saved(&mut host)["params"]["ratio"]["f32"],
        3.0,
        "the stored value itself is clamped"
    );
}

#[test]
fn mutated_states_load_or_are_refused_and_play_safely() {
    let good = changed()
        .set("bypass", false)
        .set("stop", false)
        .save_state();
    let digits: Vec<_> = (8..good.len())
        .filter(|&at| good[at].is_ascii_digit())
        .collect();
    let (noise, mut random) = (signal::noise(1, 0.5, 256), fastrand::Rng::with_seed(7));
    let mut host = host(RATE, 1);
    let mut accepted = 0;
    for _ in 0..300 {
        let mut bytes = good.clone();
        for _ in 0..2 {
            bytes[digits[random.usize(..digits.len())]] = b"0123456789e-"[random.usize(..12)];
        }
        accepted += usize::from(host.load_state(&bytes));
        assert!(measure::peak(&host.render_mono(&noise, &Script::new())) < 16.0);
    }
    assert!((100..300).contains(&accepted), "{accepted} were accepted");
}

#[test]
fn values_sent_while_inactive_hold_from_the_first_frame() {
    let mut host = Host::inactive(&LIBRARY);
    assert!(host.set("gain", "-12 dB").activate(RATE, 1));
    let output = host.render_mono(&[0.5; 4], &Script::new());
    assert!(
        measure::difference_db(&output, &[0.125_594_32; 4]) < -130.0,
        "{output:?}"
    );
}
