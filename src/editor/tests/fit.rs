//! Nothing is clipped or crowded, at any size.

use egui::epaint::Shape;
use egui::{Role, pos2};

use super::rig::*;
use crate::editor::layout::{DEFAULT, LARGEST};

#[track_caller]
fn assert_apart_and_inside(things: &[(String, Rect)], size: Vec2) {
    let window = Rect::from_min_size(Pos2::ZERO, size);
    for (index, (name, rect)) in things.iter().enumerate() {
        assert!(window.contains_rect(*rect), "{name} is clipped at {size}");
        for (other, other_rect) in &things[..index] {
            assert!(
                !rect.shrink(0.1).intersects(*other_rect),
                "{name} meets {other} at {size}"
            );
        }
    }
}

#[test]
fn controls_and_texts_stay_apart_and_inside_the_window() {
    let (wide, tall) = (vec2(LARGEST.x, SMALLEST.y), vec2(SMALLEST.x, LARGEST.y));
    for size in [SMALLEST, DEFAULT, LARGEST, wide, tall] {
        let mut rig = Rig::open(Instance::new(), None, size);
        for (id, value) in [
            ("ratio", "0.5"),
            ("bridge", "On"),
            ("bridge_rate", "26040"),
            ("sync", "1/16 D"),
            ("pattern", "12"),
            ("notes", "Patterns"),
        ] {
            rig.automate(id, value);
        }
        for view in ["Ripple", "Delay", "Branches", "Response", "Pattern"] {
            rig.click(view);
            let inputs = [
                Role::Slider,
                Role::Switch,
                Role::Button,
                Role::RadioButton,
                Role::ComboBox,
                Role::Tab,
                Role::Canvas,
            ];
            let controls = rig
                .harness
                .query_all_by(|node| inputs.contains(&node.role()));
            let controls: Vec<_> = controls
                .map(|node| (node.accesskit_node().label().unwrap(), node.rect()))
                .collect();
            assert!(controls.len() > 40);
            assert_apart_and_inside(&controls, size);

            let texts =
                rig.harness
                    .output()
                    .shapes
                    .iter()
                    .filter_map(|clipped| match &clipped.shape {
                        Shape::Text(text) => {
                            Some((text.galley.text().to_owned(), text.visual_bounding_rect()))
                        }
                        _ => None,
                    });
            assert_apart_and_inside(&texts.collect::<Vec<_>>(), size);
        }
    }
}

#[test]
fn the_preset_menu_uses_the_windows_height_before_it_scrolls() {
    let home = tempfile::tempdir().unwrap();
    for number in 10..60 {
        std::fs::write(home.path().join(format!("Mine {number}.polespin")), "").unwrap();
    }
    for size in [SMALLEST, LARGEST] {
        let mut rig = Rig::open(Instance::new(), Some(Folder(home.path().into())), size);
        rig.click("Preset");
        let shapes = rig.harness.output().shapes.iter();
        let shown = shapes.filter_map(|clipped| match &clipped.shape {
            Shape::Text(text) if text.galley.text().starts_with("Mine") => {
                Some(text.visual_bounding_rect().intersect(clipped.clip_rect))
            }
            _ => None,
        });
        let bottom = (shown.filter(Rect::is_positive)).fold(0.0, |low, text| text.max.y.max(low));
        assert!(
            (0.9..1.0).contains(&(bottom / size.y)),
            "{bottom} at {size}"
        );
    }
}

#[test]
fn the_corner_asks_for_a_size_within_the_limits() {
    for (by, expected) in [
        (vec2(120.0, 80.0), DEFAULT + vec2(120.0, 80.0)),
        (vec2(-400.0, -400.0), SMALLEST),
    ] {
        let mut rig = Rig::open(Instance::new(), None, DEFAULT);
        rig.pull("Resize", by);
        rig.harness.step();
        assert_eq!(
            rig.harness.ctx.content_rect().max,
            pos2(expected.x, expected.y)
        );
    }
}
