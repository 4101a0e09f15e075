//! The Pattern view, by pointer and by keyboard. Each test reads the pattern that the project holds.

use egui::{lerp, pos2};

use super::rig::*;

const DRAWING: &str = "Pattern drawing";
const COMMAND: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;

impl Rig {
    /// With the Pattern view open, and these points in slot 1.
    pub(super) fn drawing(points: &str) -> Self {
        let mut rig = Self::new();
        let mut patterns = rig.instance.host.params.patterns.get();
        patterns[0] = format!("1 bar: {points}").parse().unwrap();
        rig.instance.host.params.patterns.load(patterns);
        rig.click("Pattern");
        rig
    }

    fn slot(&self, number: usize) -> String {
        (self.instance.host.params.patterns.slot(number - 1)).to_string()
    }

    #[track_caller]
    fn assert_points(&self, points: &str) {
        assert_eq!(self.slot(1), format!("1 bar: {points}"));
    }

    /// Where a time and a lag are drawn, while the view shows lags up to 1.
    fn at(&self, time: f32, lag: f32) -> Pos2 {
        let rect = self.rect(DRAWING).shrink(7.0);
        pos2(lerp(rect.x_range(), time), lerp(rect.y_range(), lag))
    }

    /// A click that is too late to make a double click with the one before.
    fn tap(&mut self, time: f32, lag: f32) {
        self.wait(0.7);
        self.click_at(self.at(time, lag));
        self.harness.step();
    }

    fn stroke(&mut self, from: (f32, f32), to: (f32, f32)) {
        let (from, to) = (self.at(from.0, from.1), self.at(to.0, to.1));
        self.send(Event::PointerMoved(from));
        self.button(from, true);
        for step in 1..=3 {
            self.send(Event::PointerMoved(from.lerp(to, step as f32 / 3.0)));
        }
        self.button(to, false);
        self.harness.step();
    }

    fn chord(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(3);
    }
}

#[test]
fn the_magnitude_plot_opens_first_and_the_tab_names_the_pattern_that_plays() {
    let mut rig = Rig::new();
    rig.automate("pattern", "7");
    assert!(rig.harness.query_by_label("Tape edge").is_some());
    assert!(rig.harness.query_by_label(DRAWING).is_none());
    assert_eq!(rig.reading("Pattern"), "7");
    rig.click("Pattern");
    assert_eq!(rig.reading(DRAWING), rig.slot(7));
}

#[test]
fn a_click_adds_a_point_a_drag_moves_it_and_a_double_click_removes_it() {
    let mut rig = Rig::drawing("0 0; 1 0");
    rig.tap(0.26, 0.49);
    rig.assert_points("0 0; 1/4 1/2; 1 0");
    assert!(rig.instance.host.params.patterns.take_edited());
    rig.stroke((0.25, 0.5), (0.63, 0.74));
    rig.assert_points("0 0; 5/8 3/4; 1 0");
    rig.tap(0.625, 0.75);
    rig.click_at(rig.at(0.625, 0.75));
    rig.assert_points("0 0; 1 0");
    assert!(rig.gestures().is_empty());
}

#[test]
fn a_double_click_on_the_background_adds_one_point_and_keeps_it() {
    let mut rig = Rig::drawing("0 0; 1 0");
    rig.tap(0.5, 0.5);
    rig.click_at(rig.at(0.5, 0.5));
    rig.assert_points("0 0; 1/2 1/2; 1 0");
}

#[test]
fn points_snap_to_each_grid_unless_shift_is_held() {
    for (grid, expected) in [
        ("1/4", "1/4 3/4"),
        ("1/8 T", "1/3 2/3"),
        ("1/64", "19/64 45/64"),
        ("1/64 T", "29/96 67/96"),
    ] {
        let mut rig = Rig::drawing("0 0; 1 0");
        rig.click("Grid");
        rig.click(grid);
        rig.tap(0.3, 0.7);
        rig.assert_points(&format!("0 0; {expected}; 1 0"));
    }
    let mut rig = Rig::drawing("0 0; 1 0");
    rig.send(Event::ModifiersChanged(SHIFT));
    rig.tap(0.3, 0.7);
    rig.assert_points("0 0; 0.3 0.7; 1 0");
}

#[test]
fn a_dragged_slope_bends_through_the_pointer() {
    let mut rig = Rig::drawing("0 0; 1 1");
    rig.stroke((0.5, 0.5), (0.5, 0.375));
    rig.assert_points("0 0 bend 0.5; 1 1");
    rig.stroke((0.5, 0.375), (0.5, 1.0));
    rig.assert_points("0 0 bend -1; 1 1");
}

#[test]
fn a_flat_segment_slides_down_and_an_edge_across() {
    let mut rig = Rig::drawing("0 0; 1/2 0; 1/2 1/2; 1 1/2");
    rig.stroke((0.75, 0.5), (0.9, 0.75));
    rig.stroke((0.5, 0.4), (0.25, 0.1));
    rig.assert_points("0 0; 1/4 0; 1/4 3/4; 1 3/4");
}

#[test]
fn several_points_are_selected_moved_and_removed_together() {
    let mut rig = Rig::drawing("0 0; 1/4 1/4; 1/2 1/2; 7/8 0; 1 0");
    rig.stroke((0.1, 0.8), (0.6, 0.1));
    rig.stroke((0.5, 0.5), (0.625, 0.75));
    rig.assert_points("0 0; 3/8 1/2; 5/8 3/4; 7/8 0; 1 0");
    rig.key(Key::Delete);
    rig.assert_points("0 0; 7/8 0; 1 0");
}

#[test]
fn a_stroke_along_the_standstill_guide_paints_a_stutter_at_any_speed_and_is_undone_whole() {
    for frames in [1, 7, 60] {
        let mut rig = Rig::drawing("0 0; 1 0");
        rig.click("Steps");
        let (from, to) = (rig.at(0.01, 0.01), rig.at(0.99, 0.99));
        rig.send(Event::PointerMoved(from));
        rig.button(from, true);
        for frame in 1..=frames {
            let tremor = vec2(0.0, (frame % 3 - 1) as f32 * 3.0);
            let along = frame as f32 / frames as f32;
            rig.send(Event::PointerMoved(from.lerp(to, along) + tremor));
        }
        rig.button(to, false);
        let stutter = rig.instance.host.params.patterns.slot(0);
        for step in (0..16).map(f64::from) {
            assert_eq!(stutter.lag_at((step + 0.5) / 16.0), step / 16.0, "{frames}");
        }
        assert_eq!(stutter.points().len(), 32);
        rig.click("Undo");
        rig.assert_points("0 0; 1 0");
        assert!(rig.hint("Undo").ends_with("No effect now."));
        rig.click("Redo");
        assert_eq!(rig.slot(1), stutter.to_string());
    }
}

#[test]
fn a_step_follows_the_pointer_down_and_a_stroke_may_run_leftwards_and_off_the_edge() {
    let mut rig = Rig::drawing("0 0; 1 0");
    rig.click("Steps");
    rig.stroke((0.97, 0.25), (0.97, 0.5));
    rig.stroke((0.2, 0.75), (-0.05, 0.75));
    rig.assert_points("0 3/4; 1/4 3/4; 1/4 0; 15/16 0; 15/16 1/2; 1 1/2");
}

#[test]
fn any_use_of_the_pointer_and_the_keys_is_undone_to_where_it_began() {
    use Key::{A, ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Delete, Enter, Z};
    let mut random = fastrand::Rng::with_seed(3);
    let mut rig = Rig::drawing("0 0; 1 1/2");
    let before = rig.instance.host.params.patterns.get();
    // In a length of 1/16 D the last cell of a grid is cut short.
    for [length, grid] in [["1 bar", "1/8 T"], ["1/16 D", "1/4 T"], ["4 bars", "1/64"]] {
        for (menu, entry) in [("Length", length), ("Grid", grid)] {
            rig.click(menu);
            rig.click(entry);
        }
        for _ in 0..30 {
            let [x, y, to_x, to_y] = [(); 4].map(|()| random.f32());
            let keys = [
                A, ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Delete, Enter, Z,
            ];
            let modifiers = random.choice([Modifiers::NONE, SHIFT, COMMAND]).unwrap();
            match random.u8(..6) {
                0 => rig.click(
                    random
                        .choice(["Points", "Steps", "Zoom in", "Zoom out"])
                        .unwrap(),
                ),
                1 => rig.click_at(rig.at(x, y)),
                2 | 3 => rig.stroke((x, y), (1.4 * to_x - 0.2, 1.4 * to_y - 0.2)),
                _ => rig.chord(modifiers, random.choice(keys).unwrap()),
            }
        }
    }
    let bank = &rig.instance.host.params.patterns;
    assert_ne!(bank.get(), before);
    while bank.step(crate::patterns::History::Undo).is_some() {}
    assert_eq!(bank.get(), before);
}

#[test]
fn a_drag_that_ends_where_it_began_leaves_nothing_to_undo() {
    let mut rig = Rig::drawing("0 0; 1/2 1/2; 1 0");
    let end = rig.pull(DRAWING, vec2(80.0, 40.0));
    assert!(!rig.hint("Undo").ends_with("No effect now."));
    let start = end - vec2(80.0, 40.0);
    rig.send(Event::PointerMoved(start));
    rig.button(start, false);
    rig.assert_points("0 0; 1/2 1/2; 1 0");
    assert!(rig.hint("Undo").ends_with("No effect now."));
}

#[test]
fn a_pattern_is_copied_to_another_instance_and_undo_turns_to_the_slot_that_it_changes() {
    let (mut rig, mut other) = (Rig::drawing("0 0; 1/3 1; 1 0"), Rig::drawing(""));
    rig.click("Copy");
    other.click("Pattern 9");
    other.assert_one_gesture("pattern");
    assert_eq!(other.text("pattern"), "9");
    let before = other.slot(9);
    other.click("Paste");
    assert_eq!(other.slot(9), rig.slot(1));

    other.click("Pattern 2");
    other.click("Undo");
    assert_eq!([other.slot(9), other.reading(DRAWING)], [&*before; 2]);
    rig.click("Clear");
    rig.assert_points("0 0; 1 0");

    rig.focus(DRAWING);
    rig.chord(COMMAND, Key::V);
    rig.assert_points("0 0; 1/3 1; 1 0");
}

#[test]
fn a_pattern_can_be_drawn_by_keyboard_alone() {
    let mut rig = Rig::drawing("0 0; 1 0");
    rig.focus(DRAWING);
    rig.key(Key::ArrowRight);
    rig.key(Key::Enter);
    rig.chord(COMMAND, Key::ArrowRight);
    rig.key(Key::ArrowDown);
    rig.assert_points("0 0; 1/8 1/16; 1 0");
    assert_eq!(rig.reading("Pattern status"), "Time 1/8, lag 1/16.");
    rig.chord(SHIFT, Key::Enter);
    rig.chord(SHIFT, Key::ArrowDown);
    rig.assert_points("0 0; 1/8 1/16; 1/8 1/8 bend 0.25; 1 0");
    rig.chord(COMMAND, Key::A);
    rig.key(Key::Backspace);
    rig.assert_points("0 0; 1 0");
    rig.chord(COMMAND, Key::Z);
    rig.assert_points("0 0; 1/8 1/16; 1/8 1/8 bend 0.25; 1 0");
    rig.chord(COMMAND | SHIFT, Key::Z);
    rig.assert_points("0 0; 1 0");
}

#[test]
fn the_menus_set_the_length_and_the_parameters() {
    let mut rig = Rig::drawing("0 0; 1 1/2");
    rig.click("Length");
    rig.click("1/4 T");
    assert_eq!(rig.slot(1), "1/4 T: 0 0; 1 1/2");
    rig.focus("Length");
    rig.key(Key::ArrowUp);
    assert_eq!(rig.slot(1), "1/8 D: 0 0; 1 1/2");
    for (menu, id, entry) in [
        ("Pattern Start", "pattern_start", "Hit"),
        ("Pattern Wait", "pattern_wait", "1 bar"),
        ("Notes", "notes", "Pitch"),
    ] {
        rig.click(menu);
        rig.click(entry);
        rig.assert_one_gesture(id);
        assert_eq!(rig.text(id), entry);
    }
}

#[test]
fn zooming_out_reaches_the_greatest_lag() {
    let mut rig = Rig::drawing("0 0; 1 1");
    assert!(rig.hint("Zoom in").ends_with("No effect now."));
    rig.click("Zoom out");
    rig.stroke((1.0, 0.5), (1.0, 1.2));
    rig.assert_points("0 0; 1 2");
}

#[test]
fn a_full_pattern_says_why_it_takes_no_more() {
    let points: String = (0..=255).map(|step| format!("{step}/255 0;")).collect();
    let mut rig = Rig::drawing(&points);
    let before = rig.slot(1);
    rig.tap(0.5, 0.5);
    assert_eq!(rig.slot(1), before);
    let message = "A pattern holds at most 256 points.";
    assert_eq!(rig.reading("Pattern status"), message);
}

#[test]
fn a_state_that_is_loaded_in_mid_drag_wins() {
    let mut rig = Rig::drawing("0 0; 1/4 0; 1/2 1/2; 1 0");
    let end = rig.pull(DRAWING, vec2(40.0, 40.0));
    let defaults = crate::engine::pattern::defaults();
    rig.instance.host.params.patterns.load(defaults.clone());
    rig.send(Event::PointerMoved(end + vec2(40.0, 0.0)));
    rig.button(end, false);
    assert_eq!(rig.instance.host.params.patterns.get(), defaults);
    assert_eq!(rig.reading(DRAWING), defaults[0].to_string());
}

#[test]
fn automation_turns_the_view_but_not_from_under_the_pointer() {
    let mut rig = Rig::drawing("0 0; 1 0");
    let status = "Not playing. Click slot 1 to hear it.";
    assert_eq!(rig.reading("Pattern notice"), status);
    rig.automate("pattern", "4");
    assert_eq!(rig.reading(DRAWING), rig.slot(4));
    rig.send(Event::PointerMoved(rig.at(0.5, 0.2)));
    rig.automate("pattern", "5");
    assert_eq!(rig.reading(DRAWING), rig.slot(4));
}
