//! The top row: the logo, the presets and Bypass.

use std::f32::consts::TAU;

use egui::{Align2, Pos2, Rect, Vec2, vec2};

use super::preset_bar::PresetBar;
use crate::editor::layout::{band, centred};
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::params::PolespinParams;

pub fn show(surface: &mut Surface, header: Rect, params: &PolespinParams, presets: &mut PresetBar) {
    let row = band(header, 8.0, 24.0);
    show_logo(surface, row.left_center() + vec2(13.0, 0.0));
    let bypass = row.with_min_x(row.right() - 72.0);
    let hint = "Passes the input untouched.";
    surface
        .tinted(theme::WARNING)
        .latch(bypass, &params.bypass, hint);
    presets.show(surface, centred(row, 376.0), params);
}

/// A pole, marked with the usual cross, on its way round the unit circle.
fn show_logo(surface: &Surface, centre: Pos2) {
    let on_circle = |turns: f32| centre + Vec2::angled(TAU * (turns - 0.125)) * 8.0;
    surface.line(
        (0..=24).map(|step| on_circle(0.125 + step as f32 / 32.0)),
        2.4,
        theme::TAPE,
    );
    for arm in [vec2(3.0, 3.0), vec2(3.0, -3.0)] {
        surface.line(
            [on_circle(0.0) - arm, on_circle(0.0) + arm],
            1.8,
            theme::TEXT,
        );
    }
    surface.text(
        centre + vec2(17.0, 0.0),
        Align2::LEFT_CENTER,
        "Polespin",
        17.0,
        theme::TEXT,
    );
}
