//! The corner that resizes the window, for hosts whose own frame does not.

use egui::{CursorIcon, Rect, Role, Sense, Shape, Stroke, Vec2, WidgetInfo, vec2};

use crate::editor::layout::{LARGEST, SMALLEST};
use crate::editor::surface::Surface;
use crate::editor::theme;

/// Returns the size that the window is being dragged to, in points, unless it has that already.
pub fn show(surface: &Surface, window: Rect) -> Option<Vec2> {
    let grip = Rect::from_min_max(window.max - Vec2::splat(16.0), window.max);
    let info = WidgetInfo::labeled(Role::Splitter, true, "Resize");
    let response = surface
        .interact(grip, Sense::DRAG, info, "Drag to resize the window.")
        .on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    let colour = match (response.dragged(), response.hovered()) {
        (true, _) => theme::TEXT,
        (false, true) => theme::LABEL,
        (false, false) => theme::HOVERED,
    };
    let corner = window.max - Vec2::splat(2.0);
    let corners = vec![corner, corner - vec2(10.0, 0.0), corner - vec2(0.0, 10.0)];
    surface.shape(Shape::convex_polygon(corners, colour, Stroke::NONE));

    let context = surface.ui.ctx();
    let size = context.content_rect().size();
    if response.drag_started() {
        context.data_mut(|data| data.insert_temp(response.id, size));
    }
    let start = context.data_mut(|data| data.get_temp::<Vec2>(response.id))?;
    let dragged = (start + response.total_drag_delta()?).round();
    Some(dragged.clamp(SMALLEST, LARGEST)).filter(|&wanted| wanted != size.round())
}
