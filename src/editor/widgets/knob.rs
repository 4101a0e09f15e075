//! A knob with its name above and its value below.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Pos2, Rect, Response, Sense, Vec2, WidgetInfo, vec2};

use super::stepping::Stepping;
use crate::editor::layout::{band, centred};
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::params::Control;

/// The height of a knob with both lines of text.
pub const KNOB_HEIGHT: f32 = 72.0;

const RADIUS: f32 = 19.0;

/// The turn from one end of the range to the other.
const SWEEP: f32 = 0.75 * TAU;

impl Surface<'_> {
    /// A knob whose arc grows from the left end.
    pub fn knob<'p>(&mut self, cell: Rect, param: impl Into<Control<'p>>, hint: &str) {
        self.knob_with(cell, param.into(), 0.0, None, hint);
    }

    /// A knob whose arc grows either way from its default.
    pub fn centred_knob<'p>(&mut self, cell: Rect, param: impl Into<Control<'p>>, hint: &str) {
        let control = param.into();
        self.knob_with(cell, control, control.default_normalized(), None, hint);
    }

    /// A knob whose arc grows from `origin`, and which may show another `reading` than its value.
    pub fn knob_with(
        &mut self,
        cell: Rect,
        control: Control<'_>,
        origin: f32,
        reading: Option<String>,
        hint: &str,
    ) {
        let cell = centred(band(cell, 0.0, KNOB_HEIGHT), 68.0);
        let reading = reading.unwrap_or_else(|| control.text(control.normalized()));
        let response = self.dial_input(cell, control, Stepping::of(control), &reading, hint);

        let name_at = cell.center_top() + vec2(0.0, 7.0);
        self.text(
            name_at,
            Align2::CENTER_CENTER,
            control.name(),
            theme::BODY,
            theme::LABEL,
        );
        let centre = cell.center_top() + vec2(0.0, 38.0);
        let position = control.normalized();
        self.arc(centre, RADIUS, [0.0, 1.0], 3.0, theme::BACKGROUND);
        self.arc(centre, RADIUS, [origin, position], 3.0, self.accent);
        self.disc(centre, RADIUS - 5.0, cap_colour(&response));
        let pointer = [5.0, RADIUS - 6.0].map(|radius| centre + direction(position) * radius);
        self.line(pointer, 2.0, theme::TEXT);

        self.reading(
            band(cell, KNOB_HEIGHT - 16.0, 16.0),
            &response,
            control,
            &reading,
            theme::BODY,
        );
    }

    /// All that a knob listens to, apart from typing.
    pub(super) fn dial_input(
        &mut self,
        rect: Rect,
        control: Control<'_>,
        feel: Stepping,
        reading: &str,
        hint: &str,
    ) -> Response {
        let info = WidgetInfo {
            current_text_value: Some(reading.to_owned()),
            ..WidgetInfo::slider(true, control.normalized().into(), control.name())
        };
        let response = self.interact(rect, Sense::click_and_drag(), info, hint);
        self.follow_pointer(&response, control, feel);
        self.follow_notches(&response, control, feel);
        self.focus_ring(&response);
        response
    }

    /// A value's text, which turns into a field when it is clicked.
    pub(super) fn reading(
        &mut self,
        rect: Rect,
        owner: &Response,
        control: Control<'_>,
        text: &str,
        size: f32,
    ) {
        if self.entry(rect, owner, control) {
            return;
        }
        let pointed_at = owner
            .hover_pos()
            .is_some_and(|at| rect.contains(at / self.unit));
        if pointed_at && !owner.dragged() {
            self.fill(rect, 4.0, theme::RAISED);
            self.ui.ctx().set_cursor_icon(egui::CursorIcon::Text);
        }
        self.text(
            rect.center(),
            Align2::CENTER_CENTER,
            text,
            size,
            theme::TEXT,
        );
    }

    /// The part of a knob's ring between two positions.
    pub(super) fn arc(
        &self,
        centre: Pos2,
        radius: f32,
        ends: [f32; 2],
        width: f32,
        colour: Color32,
    ) {
        let [from, to] = ends;
        let at = |position| centre + direction(position) * radius;
        let segments = ((to - from).abs() * (20.0 + radius)).ceil();
        if (to - from).abs() > 1e-3 {
            let positions =
                (0..=segments as usize).map(|i| from + (to - from) * i as f32 / segments);
            self.line(positions.map(at), width, colour);
        } else {
            self.disc(at(from), width / 2.0, colour);
        }
    }
}

/// From a knob's centre towards a position on its ring.
pub(super) fn direction(position: f32) -> Vec2 {
    Vec2::angled((position - 0.5) * SWEEP - TAU / 4.0)
}

/// A knob or button is lighter while it is pointed at or held.
pub(super) fn cap_colour(response: &Response) -> Color32 {
    if response.hovered() || response.dragged() {
        theme::HOVERED
    } else {
        theme::RAISED
    }
}
