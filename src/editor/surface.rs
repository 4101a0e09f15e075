//! Drawing and input in layout units, so that no widget has to know the window's size.

use egui::emath::GuiRounding;
use egui::{
    Align2, Color32, FontId, Id, Painter, Pos2, Rect, Response, Role, Sense, Shape, Stroke,
    StrokeKind, Ui, WidgetInfo, vec2,
};

use super::edits::Edits;
use super::layout::band;
use super::theme;

/// The room between a display and the figures beside it.
pub const FIGURE_MARGIN: f32 = 14.0;

/// What widgets draw on and send their edits through.
pub struct Surface<'a> {
    pub ui: &'a mut Ui,
    pub edits: &'a mut Edits,
    /// Points to the layout unit.
    pub unit: f32,
    /// The colour of the group being drawn.
    pub accent: Color32,
    pub dimmed: bool,
    painter: Painter,
}

impl<'a> Surface<'a> {
    pub fn new(ui: &'a mut Ui, edits: &'a mut Edits, unit: f32) -> Self {
        Self {
            painter: ui.ctx().layer_painter(ui.layer_id()),
            ui,
            edits,
            unit,
            accent: theme::TEXT,
            dimmed: false,
        }
    }

    /// The same surface in another group's colour.
    pub fn tinted(&mut self, accent: Color32) -> Surface<'_> {
        Surface {
            accent,
            ..self.dimmed_if(false)
        }
    }

    /// The same surface, for controls that have no effect if `idle`. They can still be edited.
    pub fn dimmed_if(&mut self, idle: bool) -> Surface<'_> {
        let mut painter = self.painter.clone();
        if idle {
            painter.set_opacity(theme::DIMMED_OPACITY);
        }
        Surface {
            ui: self.ui,
            edits: self.edits,
            unit: self.unit,
            accent: self.accent,
            dimmed: self.dimmed || idle,
            painter,
        }
    }

    /// Listens for input, and gives the widget its accessible name.
    pub fn listen(&self, rect: Rect, sense: Sense, info: WidgetInfo) -> Response {
        let id = Id::unique((&info.label, info.role as u8));
        let response = self.ui.interact(rect * self.unit, id, sense);
        response.widget_info(|| info.clone());
        response
    }

    /// As `listen`, for a widget with a tooltip.
    pub fn interact(&self, rect: Rect, sense: Sense, info: WidgetInfo, hint: &str) -> Response {
        let response = self.listen(rect, sense, info);
        let suffix = if self.dimmed { " No effect now." } else { "" };
        let hint = || format!("{hint}{suffix}");
        self.ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_description(hint());
        });
        response.on_hover_ui(|ui| {
            ui.add(egui::Label::new(hint()).extend());
        })
    }

    /// Names and explains something that is only looked at.
    pub fn describe(&self, rect: Rect, name: &str, value: &str, hint: &str) {
        let info = WidgetInfo {
            current_text_value: Some(value.to_owned()),
            ..WidgetInfo::labeled(Role::Status, true, name)
        };
        self.interact(rect, Sense::hover(), info, hint);
    }

    /// Shows which control the keyboard would reach.
    pub fn focus_ring(&self, response: &Response) {
        if response.has_focus() {
            let stroke = Stroke::new(1.5 * self.unit, theme::TEXT);
            let painter = self.ui.painter();
            painter.rect_stroke(response.rect, 5.0 * self.unit, stroke, StrokeKind::Outside);
        }
    }

    pub fn fill(&self, rect: Rect, radius: f32, colour: Color32) {
        self.painter
            .rect_filled(rect * self.unit, radius * self.unit, colour);
    }

    pub fn disc(&self, centre: Pos2, radius: f32, colour: Color32) {
        self.painter
            .circle_filled(centre * self.unit, radius * self.unit, colour);
    }

    pub fn line(&self, points: impl IntoIterator<Item = Pos2>, width: f32, colour: Color32) {
        let points = points.into_iter().map(|point| point * self.unit).collect();
        self.painter
            .line(points, Stroke::new(width * self.unit, colour));
    }

    /// A level or upright line of whole pixels.
    pub fn rule(&self, from: Pos2, to: Pos2, colour: Color32) {
        let pixels_per_point = self.painter.pixels_per_point();
        let pixels = (self.unit * pixels_per_point).floor().max(1.0);
        let stroke = Stroke::new(pixels / pixels_per_point, colour);
        self.painter
            .line_segment([from * self.unit, to * self.unit], stroke);
    }

    /// Adds a shape without text, given in layout units.
    pub fn shape(&self, mut shape: Shape) {
        shape.transform(egui::emath::TSTransform::from_scaling(self.unit));
        self.painter.add(shape);
    }

    /// Writes one line, and returns the room that it took.
    pub fn text(&self, at: Pos2, align: Align2, text: &str, size: f32, colour: Color32) -> Rect {
        let font = FontId::proportional(size * self.unit);
        let galley = self.painter.layout_no_wrap(text.to_owned(), font, colour);
        let rect = align.anchor_size(at * self.unit, galley.size());
        let corner = rect.min.round_to_pixels(self.painter.pixels_per_point());
        self.painter.galley(corner, galley, colour);
        rect / self.unit
    }

    /// A small label on a dark plate, which keeps it legible over curves.
    pub fn tag(&self, at: Pos2, align: Align2, text: &str, colour: Color32) {
        let rect = align.anchor_size(at, vec2(self.text_width(text, theme::SMALL), 12.0));
        self.fill(
            rect.expand2(vec2(2.0, 0.0)),
            2.0,
            theme::WELL.gamma_multiply(0.85),
        );
        self.text(
            rect.center(),
            Align2::CENTER_CENTER,
            text,
            theme::SMALL,
            colour,
        );
    }

    pub fn text_width(&self, text: &str, size: f32) -> f32 {
        let font = FontId::proportional(size * self.unit);
        let galley = self
            .painter
            .layout_no_wrap(text.to_owned(), font, theme::TEXT);
        galley.size().x / self.unit
    }

    /// A figure under its name, at the top of `rect`.
    pub fn figure(&self, rect: Rect, name: &str, value: &str, colour: Color32, hint: &str) {
        let cell = band(rect.with_min_x(rect.left() + FIGURE_MARGIN), 0.0, 29.0);
        self.text(
            cell.left_top(),
            Align2::LEFT_TOP,
            name,
            theme::SMALL,
            theme::LABEL,
        );
        self.text(
            cell.left_bottom(),
            Align2::LEFT_BOTTOM,
            value,
            theme::LARGE,
            colour,
        );
        self.describe(cell, name, value, hint);
    }

    /// Draws a group's panel with its title.
    pub fn panel(&self, rect: Rect, title: &str) {
        self.fill(rect, 7.0, theme::PANEL);
        let at = rect.min + vec2(12.0, 15.0);
        self.text(at, Align2::LEFT_CENTER, title, theme::LARGE, self.accent);
    }
}
