//! What is marked on the response: each stage's Nyquist frequency, the band beyond it, and the
//! passband's edge, which can be dragged.

use egui::{Align2, CursorIcon, PointerButton, Rect, Sense, Vec2, WidgetInfo, pos2, vec2};

use super::axis::Quantity;
use super::chain::{FilterChain, Stage};
use super::chart::Chart;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::params::{Control, Number};

/// Tints the band that would alias or hold images. It goes behind the traces.
pub fn shade(surface: &Surface, rect: Rect, chart: &Chart, chain: &FilterChain) {
    for stage in chain.stages() {
        let left = chart.place(rect, stage.nyquist_hz, 0.0).x.max(rect.left());
        surface.fill(
            rect.with_min_x(left),
            0.0,
            theme::WARNING.gamma_multiply(0.035),
        );
    }
}

/// Marks every stage, and says whether the pointer is busy with an edge.
pub fn show(
    surface: &mut Surface,
    rect: Rect,
    chart: &Chart,
    chain: &FilterChain,
    cutoff: &Number,
) -> bool {
    let mut busy = false;
    for (row, stage) in chain.stages().enumerate() {
        let surface = &mut surface.tinted(stage.colour);
        nyquist(surface, rect, chart, stage, row);
        busy |= edge(surface, rect, chart, stage, row, cutoff);
    }
    busy
}

fn nyquist(surface: &Surface, rect: Rect, chart: &Chart, stage: &Stage, row: usize) {
    let x = chart.place(rect, stage.nyquist_hz, 0.0).x;
    if !rect.x_range().contains(x) {
        return;
    }
    for dash in 0..(rect.height() / 7.0) as usize {
        let top = pos2(x, rect.top() + 7.0 * dash as f32);
        surface.rule(top, top + vec2(0.0, 3.5), stage.colour.gamma_multiply(0.6));
    }
    let frequency = Quantity::Hertz.reading(stage.nyquist_hz);
    let beyond = if stage.folds {
        "aliases →"
    } else {
        "images →"
    };
    let top = chart.place(rect, stage.nyquist_hz, 0.0).y + 20.0 + 42.0 * row as f32;
    let lines = [
        ("Nyquist", stage.colour),
        (&frequency, stage.colour),
        (beyond, theme::WARNING),
    ];
    for (index, (text, colour)) in lines.into_iter().enumerate() {
        let at = pos2(x + 9.0, top + 12.0 * index as f32);
        surface.tag(at, Align2::LEFT_TOP, text, colour);
    }
}

fn edge(
    surface: &mut Surface,
    rect: Rect,
    chart: &Chart,
    stage: &Stage,
    row: usize,
    cutoff: &Number,
) -> bool {
    let Some(edge_hz) = stage.edge_hz() else {
        return false;
    };
    let at = chart.place(rect, edge_hz, 0.0);
    let at = pos2(rect.x_range().clamp(at.x), at.y);
    let frequency = Quantity::Hertz.reading(edge_hz);
    let info = WidgetInfo::slider(true, edge_hz, format!("{} edge", stage.name));
    let grip = Rect::from_center_size(at, Vec2::splat(20.0));
    // Not focusable: the keyboard has the Cutoff knob.
    let sense = Sense::CLICK | Sense::DRAG;
    let response = surface.interact(
        grip,
        sense,
        info,
        "The passband's edge: drag it to set Cutoff.",
    );

    let control = Control::from(cutoff);
    if response.double_clicked() {
        surface.edits.set(control, control.default_normalized());
    } else if let Some(pointer) = response.interact_pointer_pos()
        && response.dragged_by(PointerButton::Primary)
    {
        let hz = |x: f32| {
            chart
                .x
                .value(((x / surface.unit - rect.left()) / rect.width()).into())
        };
        let before = if response.drag_started() {
            at.x * surface.unit
        } else {
            pointer.x - response.drag_delta().x
        };
        let full_hz = edge_hz / cutoff.get();
        let position = |x| cutoff.normalize(hz(x) / full_hz);
        let by = (position(pointer.x) - position(before)) * surface.drag_factor();
        surface.edits.drag(control, by, None);
    }

    let busy = response.hovered() || response.dragged();
    let radius = if busy { 6.5 } else { 5.0 };
    surface.disc(at, radius + 1.5, theme::WELL);
    surface.disc(at, radius, stage.colour);
    let text = format!("Edge {frequency}");
    let right = (at.x - 8.0).max(rect.left() + 4.0 + surface.text_width(&text, theme::SMALL));
    let y = at.y + if row == 0 { -11.0 } else { 11.0 };
    surface.tag(pos2(right, y), Align2::RIGHT_CENTER, &text, stage.colour);
    response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
    busy
}
