//! The large display's panel, and the tabs that choose what it shows.

use egui::{Rect, Role, vec2};

use super::pattern::Drawing;
use super::plot::View;
use crate::editor::layout::{band, columns};
use crate::editor::surface::Surface;
use crate::editor::theme;

/// What the large display shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Page {
    Plot(View),
    Pattern,
}

impl Default for Page {
    fn default() -> Self {
        Self::Plot(View::default())
    }
}

impl Page {
    /// Each page with its name and its tooltip.
    pub fn all() -> impl Iterator<Item = (Self, &'static str, &'static str)> {
        let plots = View::ALL.map(|(view, name, hint)| (Self::Plot(view), name, hint));
        let hint = "Draws the head's lag against the beat: half time, stutters, scratches.";
        plots.into_iter().chain([(Self::Pattern, "Pattern", hint)])
    }
}

/// What the user has chosen that is no parameter. It lasts as long as the instance.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    pub page: Page,
    pub linear: bool,
    pub snaps: bool,
    pub drawing: Drawing,
}

/// Draws the panel, with the buttons that choose the page and the frequency scale. The Pattern
/// tab shows the `pattern` that is in charge, since that overrides controls which stay in view.
pub fn show(surface: &mut Surface, panel: Rect, choices: &mut Choices, pattern: Option<usize>) {
    let surface = &mut surface.tinted(theme::LABEL);
    surface.fill(panel, 7.0, theme::PANEL);
    let bar = band(panel.shrink2(vec2(8.0, 0.0)), 7.0, 20.0);
    let widths = [68.0, 52.0, 48.0, 66.0, 80.0];
    let tabs = columns(bar.with_max_x(bar.left() + 326.0), widths, 3.0);
    for (rect, (page, name, hint)) in tabs.into_iter().zip(Page::all()) {
        let is_shown = choices.page == page;
        let response = if page == Page::Pattern {
            let badge = pattern.map(|slot| (slot + 1).to_string());
            let surface = surface.tinted(theme::TAPE);
            surface.badged_button(rect, Role::Tab, name, badge.as_deref(), is_shown, hint)
        } else {
            surface.button(rect, Role::Tab, name, is_shown, hint)
        };
        if response.clicked() {
            choices.page = page;
            surface.ui.request_repaint();
        }
    }
    if choices.page == Page::Plot(View::Response) {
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
