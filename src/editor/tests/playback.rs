//! The Pattern view and the tape strip while patterns play.

use egui::epaint::Shape;
use egui::lerp;

use super::instance::RATE;
use super::rig::*;
use crate::editor::theme;
use crate::engine::NoteEvent;

/// Silence, with a burst of 20 ms on the second beat of each bar.
fn bursts(seconds: f64) -> Vec<f32> {
    let is_burst = |frame: usize| (0.5..0.52).contains(&(frame as f64 / RATE % 2.0));
    let frames = 0..(seconds * RATE) as usize;
    frames
        .map(|frame| if is_burst(frame) { 0.5 } else { 0.0 })
        .collect()
}

impl Rig {
    fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.harness
            .output()
            .shapes
            .iter()
            .map(|clipped| &clipped.shape)
    }

    /// The time in the pattern, 0 to 1, of a place on the screen.
    fn time_at(&self, x: f32) -> f32 {
        let rect = self.rect("Pattern drawing").shrink(7.0);
        (x - rect.left()) / rect.width()
    }
}

#[test]
fn the_playhead_and_the_waveform_lie_on_the_songs_beats() {
    // Look-Ahead delays the song by 100 ms, which is a twentieth of this bar.
    for (look_ahead, phase) in [("Off", 0.3), ("On", 0.25)] {
        let mut rig = Rig::drawing("0 0; 1 1/2");
        rig.automate("pattern", "1");
        rig.automate("look_ahead", look_ahead);
        rig.play(&bursts(2.6));

        let area = rig.rect("Pattern drawing").shrink(7.0);
        let head = rig.shapes().find_map(|shape| match shape {
            Shape::Circle(dot) if dot.fill == theme::TAPE && dot.radius == 4.0 => Some(dot.center),
            _ => None,
        });
        let expected = [
            lerp(area.x_range(), phase),
            lerp(area.y_range(), phase / 2.0),
        ];
        assert!(head.unwrap().distance(expected.into()) < 1.0, "{head:?}");

        // The input is above the middle line. At half speed the burst comes twice as late.
        let bars = rig.shapes().find_map(|shape| match shape {
            Shape::Mesh(mesh) if area.contains_rect(mesh.calc_bounds()) => Some(mesh),
            _ => None,
        });
        let corners = bars.unwrap().vertices.iter().map(|vertex| vertex.pos);
        let tips: Vec<_> = corners
            .filter(|at| (at.y - area.center().y).abs() > 1.0)
            .collect();
        assert!(tips.iter().any(|tip| tip.y < area.center().y));
        for tip in tips {
            let times = if tip.y < area.center().y {
                0.24..0.27
            } else {
                0.48..0.54
            };
            assert!(times.contains(&rig.time_at(tip.x)), "{look_ahead}: {tip}");
        }
    }
}

#[test]
fn a_key_lights_its_slot_and_turns_the_view_to_it_in_silence_too() {
    let mut rig = Rig::drawing("0 0; 1 0");
    rig.automate("notes", "Patterns");
    for key in [38, 47] {
        rig.instance.engine.note(NoteEvent::On { channel: 0, key });
        rig.play(&[0.0; 2400]);
    }
    let lights = |rig: &Rig| [1, 3, 12].map(|slot| rig.reading(&format!("Pattern {slot}")));
    assert_eq!(lights(&rig), ["", "Held", "Playing"]);
    assert_eq!(rig.reading("Pattern drawing"), "1/2: 0 0; 1/2 0; 1 1");
    assert!(rig.wants_a_frame());

    let (channel, key) = (None, None);
    rig.instance.engine.note(NoteEvent::Off { channel, key });
    rig.play(&[0.0; 9600]);
    assert_eq!(lights(&rig), [""; 3]);
    assert!(!rig.wants_a_frame());
}

#[test]
fn the_strip_counts_lag_from_the_song_with_look_ahead_too() {
    let mut rig = Rig::new();
    rig.automate("look_ahead", "On");
    rig.play(&[0.25; 24_000]);
    assert_eq!(rig.reading("Head lag"), "Live");
    rig.automate("scrub", "300 ms");
    rig.play(&[0.25; 24_000]);
    assert_eq!(rig.reading("Head lag"), "300 ms");
}
