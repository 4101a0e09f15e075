//! The factory presets, and the text format that they share with the user's.

use polespin::params::PolespinParams;
use polespin::presets::{Preset, factory};
use polespin_host::{Audio, Host, MUSIC_BPM, Script, measure, music};

use crate::state::set_pattern;
use crate::{RATE, host};

/// An instance with the preset loaded, as the editor would load it.
pub fn with_preset(preset: &Preset) -> Host {
    let mut host = host(RATE, 2);
    for (slot, pattern) in preset.patterns() {
        set_pattern(&mut host, slot + 1, &pattern.to_string());
    }
    for (entry, value) in preset.values(&PolespinParams::default()) {
        let steps = entry.control.step_count().unwrap_or(1);
        host.set_raw(entry.id, f64::from(value) * steps as f64);
    }
    host
}

/// Ungated loudness with the K-weighting of ITU-R BS.1770 at 48 kHz, up to a constant.
fn loudness_db(audio: &Audio) -> f64 {
    const SHELF: [f64; 5] = [
        1.535_124_86,
        -2.691_696_19,
        1.198_392_81,
        -1.690_659_29,
        0.732_480_77,
    ];
    const HIGHPASS: [f64; 5] = [1.0, -2.0, 1.0, -1.990_047_45, 0.990_072_25];
    let mut samples = audio.concat();
    for [b0, b1, b2, a1, a2] in [SHELF, HIGHPASS] {
        let mut state = (0.0, 0.0);
        for sample in &mut samples {
            let x = f64::from(*sample);
            let y = b0 * x + state.0;
            state = (b1 * x - a1 * y + state.1, b2 * x - a2 * y);
            *sample = y as f32;
        }
    }
    measure::db(measure::rms(&samples))
}

#[test]
fn every_factory_preset_loads_and_has_its_own_name_and_values() {
    let source = include_str!("../../src/presets/factory.txt");
    assert_eq!(factory().len(), source.matches("polespin_preset").count());
    let params = PolespinParams::default();
    for (index, preset) in factory().iter().enumerate() {
        assert!(!preset.name.is_empty() && !preset.about.is_empty());
        assert_eq!(preset.matches(&params), index == 0, "{}", preset.name);
        for other in &factory()[..index] {
            assert_ne!(preset.name, other.name);
            let same_values = preset.normalized_values(&params) == other.normalized_values(&params);
            assert!(
                !(same_values && preset.patterns().eq(other.patterns())),
                "{}",
                preset.name
            );
        }
    }
}

#[test]
fn factory_presets_are_as_loud_as_their_input() {
    let input = music(RATE, 2);
    let script = Script::new().playing(MUSIC_BPM, RATE);
    let mut misfits = Vec::new();
    for preset in factory() {
        let output = with_preset(preset).render(&input, &script);
        let change = loudness_db(&output) - loudness_db(&input);
        println!("{change:+.2} dB  {}", preset.name);
        if !(-0.5..0.5).contains(&change) {
            misfits.push(&preset.name);
        }
    }
    assert!(misfits.is_empty(), "{misfits:?}");
}

#[test]
fn any_values_survive_being_written_and_read() {
    let params = PolespinParams::default();
    let mut random = fastrand::Rng::with_seed(3);
    let random_presets = (0..100).map(|_| {
        let lines = factory()[0].values(&params).map(|(entry, _)| {
            format!(
                "{} = {}\n",
                entry.id,
                entry.control.exact_text(random.f32())
            )
        });
        let lines: String = lines.collect();
        Preset::parse(&format!(
            "polespin_preset = 2\nname = a = b # ü\n{lines}end"
        ))
        .unwrap()
    });
    for preset in random_presets.chain(factory().iter().cloned()) {
        let read = Preset::parse(&preset.to_text()).unwrap();
        assert_eq!((&read.name, &read.about), (&preset.name, &preset.about));
        assert!(read.patterns().eq(preset.patterns()));
        for ((entry, read), (_, written)) in read.values(&params).zip(preset.values(&params)) {
            assert!(
                (read - written).abs() < 1e-6,
                "{}: {read} for {written}",
                entry.id
            );
        }
    }
}

#[test]
fn a_name_cannot_add_lines() {
    let preset = Preset::capture("a\nratio = 2\r", &PolespinParams::default());
    assert_eq!(
        Preset::parse(&preset.to_text()).unwrap().name,
        "a ratio = 2"
    );
}

#[test]
fn a_preset_sets_the_slots_that_it_names_or_can_play_and_leaves_the_rest() {
    let read = |lines: &str| Preset::parse(&format!("polespin_preset = {lines}\nend")).unwrap();
    let slots = |preset: &Preset| {
        preset
            .patterns()
            .map(|(slot, _)| slot + 1)
            .collect::<Vec<_>>()
    };
    let params = PolespinParams::default();
    let all: Vec<usize> = (1..=12).collect();
    assert_eq!(slots(&read("1\nratio = 2")), [0; 0]);
    assert_eq!(slots(&read("2\nnotes = Pitch")), [0; 0]);
    assert_eq!(slots(&read("2\npattern = 4\npattern_9 = 1/4:")), [4, 9]);
    assert_eq!(slots(&read("2\nnotes = Patterns")), all);

    let own = Preset::parse(&Preset::capture("Mine", &params).to_text()).unwrap();
    assert_eq!(slots(&own), all);
    let sets_look_ahead = |preset: &Preset| {
        preset
            .values(&params)
            .any(|(entry, _)| entry.id == "look_ahead")
    };
    assert!(sets_look_ahead(&own) && sets_look_ahead(&read("1")));
    assert!(!sets_look_ahead(&read("2")));
}

const PLAIN: &str = "polespin_preset = 2\nname = Slow\nratio = 3/4\nglide = 1.5 s\nend\n";

#[test]
fn files_load_as_other_editors_and_people_save_them() {
    let expected = Preset::parse(PLAIN).unwrap();
    assert_eq!(with_preset(&expected).text("ratio"), "0.75x");
    let variants = [
        format!("\u{feff}{PLAIN}"),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', " \t\n\n# note\n  "),
        PLAIN
            .replace(" = ", "=")
            .replace("ratio", "Ratio")
            .replace("1.5", "1,5"),
        PLAIN.trim_end().to_owned(),
    ];
    for text in variants {
        assert_eq!(Preset::parse(&text).as_ref(), Ok(&expected), "{text:?}");
    }
}

#[test]
fn a_damaged_file_gets_a_message_that_names_the_fault() {
    let cases = [
        (String::new(), "this is not a Polespin preset"),
        (PLAIN.replace("= 2\n", "= 3\n"), "has format \"3\""),
        (
            PLAIN.replace("3/4", "fast"),
            "line 3: \"fast\" is no value for Ratio",
        ),
        (
            PLAIN.replace("glide", "glid"),
            "line 4: presets have no parameter \"glid\"",
        ),
        (
            PLAIN.replace("glide = 1.5 s", "bypass = On"),
            "no parameter \"bypass\"",
        ),
        (
            PLAIN.replace("glide = 1.5 s", "ratio = 2"),
            "line 4: ratio is set twice",
        ),
        (
            PLAIN.replace("ratio =", "ratio"),
            "line 3: \"ratio 3/4\" is not \"id = value\"",
        ),
        (
            PLAIN.replace("glide = 1.5 s", "pattern_2 = 1 bar: 0 0; 1 3"),
            "line 4: pattern 2 is damaged: the lag of point 2 is not from 0 to 2",
        ),
        (
            PLAIN.replace("glide = 1.5 s", "pattern_13 = 1 bar: 0 0"),
            "no parameter \"pattern_13\"",
        ),
        (PLAIN.replace("end\n", ""), "cut short"),
        (PLAIN.repeat(2), "line 5: there is more text"),
    ];
    for (text, expected) in cases {
        let message = Preset::parse(&text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    for length in 0..PLAIN.trim_end().len() {
        assert!(Preset::parse(&PLAIN[..length]).is_err(), "{length} bytes");
    }
}
