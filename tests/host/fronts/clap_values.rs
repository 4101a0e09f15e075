//! A CLAP value is what was set. The sound is that value plus its modulation.

use polespin_host::{Host, Script, numeric_id, signal};

use super::LISTS;
use crate::{LIBRARY, RATE, host};

/// A tone at half speed, from a reset.
fn sound(host: &mut Host) -> Vec<f32> {
    host.set("ratio", 0.5).reset();
    host.render_mono(&signal::sine(1000.0, 0.5, RATE, 3000), &Script::new())
}

#[test]
fn a_value_set_under_modulation_is_kept_and_saved() {
    let mut modulated = host(RATE, 1);
    modulated.modulate("mix", 0.5).set("mix", "60 %");
    assert_eq!(modulated.text("mix"), "60 %");
    assert_eq!(sound(&mut modulated), sound(&mut host(RATE, 1)));

    let mut reopened = host(RATE, 1);
    assert!(reopened.load_state(&modulated.save_state()));
    assert_eq!(reopened.text("mix"), "60 %");
    modulated.modulate("mix", 0.0);
    assert_eq!(
        sound(&mut modulated),
        sound(host(RATE, 1).set("mix", "60 %"))
    );
}

#[test]
fn the_sound_is_the_value_plus_its_modulation() {
    let mut modulated = host(RATE, 1);
    modulated.modulate("mix", 0.25).set_raw("mix", 0.5);
    assert_eq!(modulated.raw("mix"), 0.5);
    assert_eq!(
        sound(&mut modulated),
        sound(host(RATE, 1).set_raw("mix", 0.75))
    );

    // A stepped parameter is modulated in steps.
    modulated.modulate("order", -12.0);
    assert_eq!(modulated.text("order"), "16");
    let expected = sound(host(RATE, 1).set_raw("mix", 0.75).set("order", 4));
    assert_eq!(sound(&mut modulated), expected);
}

#[test]
fn no_parameter_loses_a_value_or_a_state_to_modulation() {
    let mut host = host(RATE, 1);
    let ids = polespin::params::PolespinParams::default()
        .entries()
        .map(|entry| entry.id)
        .collect::<Vec<_>>();
    for (id, parameter) in ids.into_iter().zip(host.parameters()) {
        let top = parameter.max;
        let low = host.set_raw(id, 0.0).save_state();
        host.modulate(id, top).set_raw(id, top).set_raw(id, 0.0);
        assert_eq!(host.raw(id), 0.0, "{id}, set");
        host.set_raw(id, top).load_state(&low);
        assert_eq!(host.raw(id), 0.0, "{id}, loaded");
        assert_eq!(host.modulate(id, 0.0).raw(id), 0.0, "{id}, unmodulated");
    }
}

#[test]
fn modulation_outlasts_a_loaded_state() {
    let state = host(RATE, 1).set_raw("mix", 0.25).save_state();
    let mut modulated = host(RATE, 1);
    modulated.modulate("mix", 0.5).load_state(&state);
    assert_eq!(
        sound(&mut modulated),
        sound(host(RATE, 1).set_raw("mix", 0.75))
    );
}

#[test]
fn stop_ends_with_its_modulation() {
    let input = signal::sine(1000.0, 0.5, RATE, 96_000);
    let script = Script::new()
        .at(0, "stop", true)
        .modulate(1000, "stop", 1.0)
        .at(2000, "stop", false)
        .modulate(3000, "stop", 0.0);
    let output = host(RATE, 1).render_mono(&input, &script);
    assert_eq!(output[90_000..], input[90_000..]);
}

#[test]
fn steps_are_exact_integers() {
    let mut host = Host::inactive(&LIBRARY);
    let ids = polespin::params::PolespinParams::default()
        .entries()
        .map(|entry| entry.id)
        .collect::<Vec<_>>();
    let parameters = ids.into_iter().zip(host.parameters());
    for (id, parameter) in parameters.filter(|(_, parameter)| parameter.stepped) {
        assert_eq!(parameter.default.fract(), 0.0, "{id}");
        for step in (0..=parameter.max as u32).map(f64::from) {
            assert_eq!(host.set_raw(id, step).raw(id), step, "{id}");
            let text = host.text(id);
            assert_eq!(host.parse(id, &text), Some(step), "{id}: {text}");
        }
    }
    // What the first release gave hosts to store for an order of 16.
    assert_eq!(host.set_raw("order", 14.999_999_6).text("order"), "16");
}

#[test]
fn lists_are_flagged_as_lists() {
    let parameters = Host::inactive(&LIBRARY).parameters();
    let lists = parameters.iter().filter(|parameter| parameter.list);
    let lists: Vec<_> = lists.map(|parameter| parameter.numeric_id).collect();
    assert_eq!(lists, LISTS.map(numeric_id));
}

#[test]
fn the_host_is_told_of_each_new_tail_and_of_no_other() {
    let mut host = host(RATE, 1);
    let block = signal::noise(1, 0.5, 256);
    let mut tails = vec![host.tail_frames()];
    let told_before = host.notices().tail_changes;
    for index in 0..30 {
        if index == 10 {
            host.set("ratio", 0.5);
        }
        host.render_mono(&block, &Script::new());
        tails.push(host.tail_frames());
    }
    tails.dedup();
    assert!(tails.len() > 1);
    assert_eq!(host.notices().tail_changes - told_before, tails.len() - 1);
}

#[test]
fn the_pattern_page_follows_the_released_ones() {
    let pages = Host::inactive(&LIBRARY).remote_pages();
    assert_eq!((pages.len(), pages[6].name.as_str()), (7, "Pattern"));
    let first = ["pattern", "pattern_start", "pattern_wait", "scrub"].map(numeric_id);
    assert_eq!(pages[6].numeric_ids[..4], first);
}
