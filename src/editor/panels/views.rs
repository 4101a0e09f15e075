//! The large display's panel, and the tabs that choose what it shows.

use egui::{Rect, Role, vec2};

use super::plot::View;
use crate::editor::layout::{band, columns};
use crate::editor::surface::Surface;
use crate::editor::theme;

/// What the user has chosen that is no parameter. It lasts as long as the instance.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    pub view: View,
    pub linear: bool,
    pub snaps: bool,
}

/// Draws the panel, with the buttons that choose the view and the frequency scale.
pub fn show(surface: &mut Surface, panel: Rect, choices: &mut Choices) {
    let surface = &surface.tinted(theme::LABEL);
    surface.fill(panel, 7.0, theme::PANEL);
    let bar = band(panel.shrink2(vec2(8.0, 0.0)), 7.0, 20.0);
    let tabs = columns(
        bar.with_max_x(bar.left() + 270.0),
        [1.15, 0.9, 0.85, 1.1],
        3.0,
    );
    for (rect, (view, name, hint)) in tabs.into_iter().zip(View::ALL) {
        if surface
            .button(rect, Role::Tab, name, choices.view == view, hint)
            .clicked()
        {
            choices.view = view;
        }
    }
    if choices.view == View::Response {
        let scales = [
            (false, "Log", "Spaces frequencies by octaves."),
            (
                true,
                "Lin",
                "Spaces frequencies evenly, which shows the stopband best.",
            ),
        ];
        let rects = columns(bar.with_min_x(bar.right() - 74.0), [1.0; 2], 3.0);
        for (rect, (linear, name, hint)) in rects.into_iter().zip(scales) {
            if surface
                .button(rect, Role::Tab, name, choices.linear == linear, hint)
                .clicked()
            {
                choices.linear = linear;
            }
        }
    }
}
