//! Each kind of control, and the gestures that the host hears.

use super::rig::*;

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!(
        (value / expected - 1.0).abs() < 1e-3,
        "{value} is not {expected}"
    );
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_ten_times_finer() {
    let mut rig = Rig::new();
    rig.drag("Mix", vec2(0.0, 110.0));
    rig.assert_one_gesture("mix");
    assert_near(rig.number("mix"), 50.0);

    rig.send(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag("Mix", vec2(0.0, -110.0));
    rig.assert_one_gesture("mix");
    assert_near(rig.number("mix"), 55.0);
}

#[test]
fn a_drag_that_pauses_is_still_one_gesture() {
    let mut rig = Rig::new();
    let end = rig.pull("Jitter", vec2(0.0, -44.0));
    assert_eq!(rig.gestures(), ["begin jitter", "set jitter"]);
    rig.button(end, false);
    assert_eq!(rig.gestures(), ["end jitter"]);
}

#[test]
fn closing_the_window_in_mid_drag_ends_the_gesture() {
    let mut rig = Rig::new();
    rig.pull("Gain", vec2(0.0, 40.0));
    drop(rig.harness);
    assert_eq!(
        rig.instance.host.log.lock().unwrap().last().unwrap(),
        "end gain"
    );
}

#[test]
fn edits_wait_for_a_playing_host_but_not_for_one_that_has_stopped_processing() {
    let mut rig = Rig::new();
    rig.instance
        .host
        .holds_back
        .store(true, std::sync::atomic::Ordering::Relaxed);
    rig.instance.play(&[0.0; 64]);
    rig.click("Stop");
    for _ in 0..40 {
        rig.instance.play(&[0.0; 64]);
        rig.harness.step();
    }
    rig.click("Reverse");
    assert_eq!([rig.text("stop"), rig.text("reverse")], ["Off", "Off"]);
    rig.harness.run();
    assert_eq!([rig.text("stop"), rig.text("reverse")], ["Off", "On"]);
}

#[test]
fn a_run_of_wheel_notches_is_one_gesture() {
    let mut rig = Rig::new();
    for _ in 0..3 {
        rig.wheel("Filter Order", 1.0, Modifiers::NONE);
    }
    rig.assert_one_gesture("order");
    assert_eq!(rig.text("order"), "19");

    rig.wheel("Ratio", -12.0, Modifiers::NONE);
    rig.assert_one_gesture("ratio");
    assert_near(rig.number("ratio"), 0.5);
    rig.wheel("Mix", -10.0, Modifiers::SHIFT);
    rig.assert_one_gesture("mix");
    assert_near(rig.number("mix"), 99.0);
}

#[test]
fn a_double_click_resets() {
    let mut rig = Rig::new();
    for (label, id, other, default) in [
        ("Ratio", "ratio", "3", 1.0),
        ("Glide", "glide", "2 s", 0.02),
    ] {
        rig.automate(id, other);
        rig.click_at(rig.rect(label).center());
        rig.click_at(rig.rect(label).center());
        rig.assert_one_gesture(id);
        assert_eq!(rig.number(id), default);
        rig.wait(0.5);
    }
}

#[test]
fn ratio_reads_three_ways_and_snaps_to_semitones() {
    let mut rig = Rig::new();
    rig.automate("ratio", "1.5");
    assert_eq!(rig.reading("Ratio"), "1.500×   +7.02 st   150.0 %");

    rig.click("Snap");
    rig.drag("Ratio", vec2(0.0, 31.0));
    rig.assert_one_gesture("ratio");
    assert_eq!(rig.reading("Ratio"), "1.189×   +3.00 st   118.9 %");
    rig.drag("Ratio", vec2(0.0, 23.0 + 83.0));
    rig.drag("Ratio", vec2(0.0, -85.0));
    assert_eq!(rig.number("ratio"), 1.0);
}

#[test]
fn every_switch_flips_with_one_gesture() {
    let mut rig = Rig::new();
    for (label, id, flipped) in [
        ("Stop", "stop", "On"),
        ("Reverse", "reverse", "On"),
        ("Auto Return", "auto_return", "Off"),
        ("Keep Time", "keep_time", "Off"),
        ("Look-Ahead", "look_ahead", "On"),
        ("Bridge", "bridge", "On"),
        ("Anti-Alias", "anti_alias", "Off"),
        ("Hold", "hold", "On"),
        ("Dither", "dither", "On"),
        ("Bypass", "bypass", "On"),
        ("Stop", "stop", "Off"),
    ] {
        rig.click(label);
        rig.assert_one_gesture(id);
        assert_eq!(rig.text(id), flipped);
    }
}

#[test]
fn resync_stays_on_long_enough_to_be_heard_and_springs_back() {
    let mut rig = Rig::new();
    rig.click("Resync");
    assert_eq!(rig.text("resync"), "On");
    rig.assert_one_gesture("resync");
    assert_eq!(rig.text("resync"), "Off");
}

#[test]
fn lists_are_chosen_from_buttons_and_menus() {
    let mut rig = Rig::new();
    for (label, id) in [("Chebyshev II", "family"), ("A-law", "law")] {
        rig.click(label);
        rig.assert_one_gesture(id);
        assert_eq!(rig.text(id), label);
    }
    rig.click("Stop Sync");
    rig.click("1 bar");
    rig.assert_one_gesture("stop_sync");
    assert_eq!(rig.text("stop_sync"), "1 bar");
}

#[test]
fn tab_reaches_every_parameter_and_the_keys_move_it() {
    let mut rig = Rig::new();
    let mut reached = Vec::new();
    rig.click("Pattern");
    for _ in 0..90 {
        rig.key(Key::Tab);
        let focused = rig.harness.query_all_by(|node| node.is_focused());
        reached.extend(focused.filter_map(|node| node.accesskit_node().label()));
    }
    assert_eq!(reached[0], "Ratio");
    assert!(reached.iter().any(|label| label == "Pattern drawing"));
    for entry in rig.instance.host.params.entries() {
        let label = match entry.id {
            "law" | "family" => entry.control.text(0.0),
            "pattern" => "Pattern 12".to_owned(),
            _ => entry.control.name().to_owned(),
        };
        assert!(reached.contains(&label), "Tab skips {label}");
        assert!(!rig.hint(&label).is_empty() && !rig.hint(&label).contains('\n'));
    }

    rig.focus("Bits");
    rig.key(Key::ArrowDown);
    rig.key(Key::ArrowLeft);
    rig.assert_one_gesture("bits");
    assert_eq!(rig.text("bits"), "23 bit");
    rig.key(Key::Delete);
    rig.assert_one_gesture("bits");
    assert_eq!(rig.text("bits"), "Off");
    rig.focus("Hold");
    rig.key(Key::Enter);
    rig.assert_one_gesture("hold");
}

#[test]
fn the_mouse_leaves_the_keyboard_to_the_host() {
    let mut rig = Rig::new();
    rig.drag("Ratio", vec2(0.0, 40.0));
    rig.click("Stop");
    assert!(!rig.harness.ctx.egui_wants_keyboard_input());
}

#[test]
fn a_tooltip_appears_on_hover() {
    let mut rig = Rig::new();
    rig.send(Event::PointerMoved(rig.rect("Glide").center()));
    rig.wait(1.0);
    assert!(
        rig.harness
            .query_by_label("The time to reach a new Ratio or Scrub.")
            .is_some()
    );
}

#[test]
fn controls_are_dimmed_while_they_have_no_effect() {
    // A control, the values that leave it without effect, and the value that wakes it.
    type Values = &'static [(&'static str, &'static str)];
    let cases: [(&str, Values, (&str, &str)); 13] = [
        ("Bridge Rate", &[], ("bridge", "On")),
        ("Dither", &[("bridge", "On")], ("bits", "8")),
        ("Mu-law", &[("bridge", "On")], ("bits", "8")),
        ("Wow Rate", &[], ("wow", "1 %")),
        ("Flutter Rate", &[], ("flutter", "1 %")),
        ("Window", &[("sync", "1/4")], ("sync", "Off")),
        (
            "Start Time",
            &[("start_sync", "1/4")],
            ("start_sync", "Off"),
        ),
        ("Cutoff", &[], ("ratio", "2")),
        (
            "Cutoff",
            &[("bridge", "On"), ("anti_alias", "Off"), ("hold", "On")],
            ("hold", "Off"),
        ),
        ("Ratio", &[("pattern", "1")], ("pattern", "Off")),
        ("Reverse", &[("pattern", "1")], ("pattern", "Off")),
        ("Cutoff", &[], ("scrub", "1 s")),
        ("Ratio", &[("bypass", "On")], ("bypass", "Off")),
    ];
    for (label, idle, (id, waking)) in cases {
        let mut rig = Rig::new();
        idle.iter().for_each(|(id, value)| rig.automate(id, value));
        assert!(rig.hint(label).ends_with("No effect now."), "{label}");
        rig.automate(id, waking);
        assert!(!rig.hint(label).ends_with("No effect now."), "{label}");
    }
}

#[test]
fn dragging_the_edge_sets_cutoff_and_the_edge_follows_the_pointer() {
    for scale in ["Log", "Lin"] {
        let mut rig = Rig::new();
        rig.click(scale);
        let target = rig.rect("Tape edge").center() - vec2(90.0, 0.0);
        rig.drag("Tape edge", vec2(-90.0, 0.0));
        rig.assert_one_gesture("cutoff");
        assert!(rig.number("cutoff") < 80.0);
        assert!(
            rig.rect("Tape edge").center().distance(target) < 1.0,
            "{scale}"
        );
    }
}
