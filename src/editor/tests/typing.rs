//! Typed values.

use super::rig::*;

impl Rig {
    /// Clicks the value under a knob, and types over it.
    fn type_over(&mut self, label: &str, text: &str) {
        self.click_at(self.rect(label).center_bottom() - vec2(0.0, 8.0));
        self.harness.step();
        self.type_text(text);
    }
}

#[test]
fn every_written_form_is_taken_as_one_gesture() {
    let mut rig = Rig::new();
    let ratios =
        ["1.5", "1,5", "1.5x", "150%", "3/2", "3:2"].map(|text| ("Ratio", "ratio", text, 1.5));
    let others = [
        ("Ratio", "ratio", "+7 st", 1.498_307),
        ("Ratio", "ratio", "-50 ct", 0.971_532),
        ("Bridge Rate", "bridge_rate", "8000", 8000.0),
        ("Bridge Rate", "bridge_rate", "44.1 kHz", 44_100.0),
        ("Bridge Rate", "bridge_rate", "8k", 8000.0),
        ("Bridge Rate", "bridge_rate", "44,100", 44_100.0),
        ("Glide", "glide", "250 ms", 0.25),
        ("Glide", "glide", "2 s", 2.0),
    ];
    for (label, id, text, expected) in ratios.into_iter().chain(others) {
        rig.automate("ratio", "1");
        rig.type_over(label, text);
        rig.key(Key::Enter);
        rig.assert_one_gesture(id);
        assert!((rig.number(id) / expected - 1.0).abs() < 1e-5, "{text}");
        assert!(!rig.harness.ctx.egui_wants_keyboard_input());
    }
}

#[test]
fn nonsense_escape_and_an_untouched_reading_change_nothing() {
    let mut rig = Rig::new();
    rig.automate("ratio", "1.23456");
    for (text, key) in [("fast", Key::Enter), ("2", Key::Escape), ("", Key::Enter)] {
        rig.type_over("Ratio", text);
        assert!(rig.harness.query_by_label("Ratio value").is_some());
        rig.key(key);
        assert!(rig.gestures().is_empty(), "{text}");
        assert!(rig.harness.query_by_label("Ratio value").is_none());
    }
}

#[test]
fn a_click_elsewhere_confirms() {
    let mut rig = Rig::new();
    rig.type_over("Gain", "-6");
    rig.click_at(Pos2::new(200.0, 20.0));
    rig.assert_one_gesture("gain");
    assert_eq!(rig.number("gain"), -6.0);
}

#[test]
fn a_focused_knob_takes_typing_at_once_and_keeps_the_focus() {
    let mut rig = Rig::new();
    rig.focus("Window");
    rig.type_text("4");
    rig.type_text(" s");
    rig.key(Key::Enter);
    rig.assert_one_gesture("window");
    assert_eq!(rig.number("window"), 4.0);
    assert!(rig.harness.get_by_label("Window").is_focused());

    rig.key(Key::Enter);
    rig.type_text("50 ms");
    rig.key(Key::Enter);
    rig.assert_one_gesture("window");
    assert_eq!(rig.number("window"), 0.05);
}
