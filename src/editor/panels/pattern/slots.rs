//! The twelve slots as thumbnails, which choose the pattern and light when it plays.

use std::sync::LazyLock;

use egui::{Align2, Rect, Role, Sense, Shape, Stroke, StrokeKind, WidgetInfo, vec2};

use super::axes::Axes;
use super::session::range_for;
use crate::editor::layout::columns;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::engine::PatternView;
use crate::engine::pattern::{Pattern, SLOTS, defaults};
use crate::params::PolespinParams;
use crate::patterns::{Patterns, length_name};

/// The MIDI key of the first slot.
const FIRST_KEY: usize = 36;

/// What the default patterns do, since a thumbnail shows neither length nor depth.
const DEFAULT_NAMES: [&str; SLOTS] = [
    "Half", "Rep 1/8", "Rep 1/32", "Reverse", "Stop", "Scratch", "Double", "Roll", "Triplets",
    "Half ¼", "Spin", "Flip",
];

/// The name of a default pattern in whichever slot it is, or else the pattern's length.
fn caption(pattern: &Pattern) -> &'static str {
    static DEFAULTS: LazyLock<Patterns> = LazyLock::new(defaults);
    let index = DEFAULTS.iter().position(|default| default == pattern);
    index.map_or(length_name(pattern), |index| DEFAULT_NAMES[index])
}

pub struct Slots<'a> {
    pub params: &'a PolespinParams,
    pub patterns: &'a Patterns,
    pub playback: PatternView,
    /// The slot that the Pattern parameter names, and the one in the drawing area.
    pub chosen: Option<usize>,
    pub shown: usize,
}

impl Slots<'_> {
    /// Returns the slot that the user wants to see, if there was a click on one.
    pub fn show(&self, surface: &mut Surface, rect: Rect) -> Option<usize> {
        let (off, tiles) = rect.split_left_right_at_x(rect.left() + 36.0);
        let (off, is_off) = (off.with_max_x(off.right() - 4.0), self.chosen.is_none());
        let hint = "Plays no pattern, unless a key does. Ratio, Sync and Reverse apply again.";
        let grey = surface.tinted(theme::LABEL);
        if grey
            .button(off, Role::RadioButton, "Off", is_off, hint)
            .clicked()
        {
            self.choose(surface, None);
        }
        let mut wanted = None;
        for (slot, tile) in columns(tiles, [1.0; SLOTS], 3.0).into_iter().enumerate() {
            let name = format!("Pattern {}", slot + 1);
            let info = WidgetInfo {
                current_text_value: Some(self.status(slot).to_owned()),
                ..WidgetInfo::selected(Role::RadioButton, true, self.chosen == Some(slot), name)
            };
            let hint = format!(
                "Plays this pattern, as key {} does with Notes at Patterns. Shift+click only shows it.",
                FIRST_KEY + slot
            );
            let response = surface.interact(tile, Sense::click(), info, &hint);
            if response.clicked() && !surface.ui.input(|input| input.modifiers.shift) {
                self.choose(surface, Some(slot));
            }
            if response.clicked() || response.secondary_clicked() {
                wanted = Some(slot);
            }
            self.show_tile(surface, tile, slot, response.hovered());
            surface.focus_ring(&response);
        }
        wanted
    }

    fn choose(&self, surface: &mut Surface, slot: Option<usize>) {
        if slot != self.chosen {
            let position = slot.map_or(0, |slot| slot + 1) as f32 / SLOTS as f32;
            surface.edits.set((&self.params.pattern).into(), position);
        }
    }

    fn is_held(&self, slot: usize) -> bool {
        self.playback.held_slots >> slot & 1 == 1
    }

    fn status(&self, slot: usize) -> &'static str {
        match (self.playback.slot == Some(slot), self.is_held(slot)) {
            (true, _) => "Playing",
            (false, true) => "Held",
            (false, false) => "",
        }
    }

    fn show_tile(&self, surface: &Surface, tile: Rect, slot: usize, is_hovered: bool) {
        let (accent, pattern) = (surface.accent, &self.patterns[slot]);
        // A slot that is chosen or held but does not play waits for its line, or for a key's end.
        let (fill, ink, line) = if self.playback.slot == Some(slot) {
            (accent, theme::BACKGROUND, theme::BACKGROUND)
        } else if self.chosen == Some(slot) || self.is_held(slot) {
            (accent.gamma_multiply(0.25), theme::TEXT, accent)
        } else if is_hovered {
            (theme::RAISED, theme::TEXT, accent)
        } else {
            (theme::WELL, theme::LABEL, accent.gamma_multiply(0.8))
        };
        let number_ink = if ink == theme::LABEL {
            theme::TEXT
        } else {
            ink
        };
        surface.fill(tile, 4.0, fill);
        if slot == self.shown {
            let stroke = Stroke::new(1.2, theme::TEXT);
            surface.shape(Shape::rect_stroke(tile, 4.0, stroke, StrokeKind::Inside));
        }
        let inner = tile.shrink2(vec2(4.0, 3.0));
        let number = (slot + 1).to_string();
        surface.text(
            inner.min,
            Align2::LEFT_TOP,
            &number,
            theme::SMALL,
            number_ink,
        );
        let at = inner.right_top() + vec2(0.0, 1.0);
        surface.text(at, Align2::RIGHT_TOP, caption(pattern), theme::TINY, ink);
        let axes = Axes {
            rect: Rect::from_min_max(inner.min + vec2(0.0, 18.0), inner.max - vec2(0.0, 3.0)),
            range: range_for(pattern, 1.0),
        };
        axes.show_curve(surface, pattern, 1.4, line);
    }
}
