//! A thumbnail of the speed during a stop, as Curve bends it.

use egui::{Rect, lerp, pos2, vec2};

use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::engine::stop_shape;

pub fn show(surface: &Surface, rect: Rect, curve: f64) {
    surface.fill(rect, 4.0, theme::WELL);
    let inner = rect.shrink2(vec2(8.0, 4.0));
    let points = (-3..=27).map(|step| {
        let speed = stop_shape(1.0 - (f64::from(step) / 24.0).clamp(0.0, 1.0), curve);
        let x = lerp(inner.x_range(), (step + 3) as f32 / 30.0);
        pos2(x, lerp(inner.bottom()..=inner.top(), speed as f32))
    });
    surface.line(points, 1.6, surface.accent);
    surface.describe(
        rect,
        "Stop Shape",
        "",
        "The speed over the time of a stop, as Curve bends it.",
    );
}
