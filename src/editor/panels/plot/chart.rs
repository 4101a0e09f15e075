//! Curves on a pair of axes, and the readout under the pointer.

use egui::{Align2, Color32, Pos2, Rangef, Rect, Sense, UiBuilder, Vec2, pos2, vec2};
use egui_plot::{Line, Plot, PlotBounds, PlotPoint, PlotPoints};

use super::axis::Axis;
use crate::editor::surface::{FIGURE_MARGIN, Surface};
use crate::editor::theme;

pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    /// Stands at the end of the x axis.
    pub caption: &'static str,
    pub traces: Vec<Trace>,
}

/// One curve.
pub struct Trace {
    /// Its name in the legend and the readout. Without one it is in neither.
    pub name: Option<&'static str>,
    pub colour: Color32,
    pub width: f32,
    /// The opacity of the area under it.
    pub fill: f32,
    /// As fractions of the axes, from left to right.
    pub points: Vec<PlotPoint>,
}

impl Trace {
    /// The height at `x`, both as fractions of the axes.
    fn at(&self, x: f64) -> Option<f64> {
        let after = self.points.partition_point(|point| point.x < x).max(1);
        let (left, right) = (self.points.get(after - 1)?, self.points.get(after)?);
        let along = (x - left.x) / (right.x - left.x).max(f64::MIN_POSITIVE);
        (along >= 0.0).then_some(left.y + (right.y - left.y) * along)
    }

    fn line(&self, unit: f32, opacity: f32) -> Line<'_> {
        let line = Line::new("", PlotPoints::Borrowed(&self.points))
            .stroke((self.width * unit, self.colour.gamma_multiply(opacity)))
            .allow_band(false)
            .allow_hover(false);
        if self.fill > 0.0 {
            line.fill(0.0).fill_alpha(self.fill * opacity)
        } else {
            line
        }
    }
}

impl Chart {
    /// A curve through points given in the axes' own units.
    pub fn trace(
        &self,
        name: Option<&'static str>,
        colour: Color32,
        points: impl Iterator<Item = (f64, f64)>,
    ) -> Trace {
        // A zero of the response lies at minus infinity.
        let place =
            |(x, y)| PlotPoint::new(self.x.fraction(x), self.y.fraction(y).clamp(-3.0, 4.0));
        Trace {
            name,
            colour,
            width: 1.7,
            fill: 0.0,
            points: points.map(place).collect(),
        }
    }

    /// The value that a trace shows at `x`, both in the axes' own units.
    pub fn read(&self, trace: &Trace, x: f64) -> Option<f64> {
        trace
            .at(self.x.fraction(x))
            .map(|height| self.y.value(height))
    }

    /// Where a point lies if the chart is drawn in `rect`.
    pub fn place(&self, rect: Rect, x: f64, y: f64) -> Pos2 {
        let upwards = Rangef::new(rect.bottom(), rect.top());
        pos2(self.x.place(x, rect.x_range()), self.y.place(y, upwards))
    }

    /// The well and the grid in `rect`, with the ticks' labels to its left and below it.
    pub fn show_grid(&self, surface: &Surface, rect: Rect) {
        surface.fill(rect, 0.0, theme::WELL);
        let label =
            |at, align, text: &str| surface.text(at, align, text, theme::SMALL, theme::FAINT);
        for (value, text) in self.x.ticks(rect.width() / 56.0) {
            let foot = self.place(rect, value, self.y.from);
            surface.rule(foot, pos2(foot.x, rect.top()), theme::GRID);
            label(foot + vec2(0.0, 3.0), Align2::CENTER_TOP, &text);
        }
        for (value, text) in self.y.ticks(rect.height() / 22.0) {
            let start = self.place(rect, self.x.from, value);
            surface.rule(start, pos2(rect.right(), start.y), theme::GRID);
            if start.y > rect.top() + 15.0 {
                label(start - vec2(4.0, 0.0), Align2::RIGHT_CENTER, &text);
            }
        }
        label(
            rect.left_top() + vec2(-4.0, 3.0),
            Align2::RIGHT_CENTER,
            self.y.quantity.unit(),
        );
        label(
            rect.right_bottom() + vec2(FIGURE_MARGIN, 3.0),
            Align2::LEFT_TOP,
            self.caption,
        );
    }

    /// The traces `behind`, then the chart's own with `opacity`.
    pub fn show_traces(&self, surface: &mut Surface, rect: Rect, behind: &[Trace], opacity: f32) {
        let unit = surface.unit;
        let mut ui = surface.ui.new_child(UiBuilder::new().max_rect(rect * unit));
        Plot::new("chart")
            .show_background(false)
            .show_axes(false)
            .show_grid(false)
            .show_x(false)
            .show_y(false)
            .allow_drag(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .allow_double_click_reset(false)
            .sense(Sense::hover())
            .show(&mut ui, |plot| {
                plot.set_plot_bounds(PlotBounds::from_min_max([0.0; 2], [1.0; 2]));
                behind
                    .iter()
                    .for_each(|trace| plot.line(trace.line(unit, 1.0)));
                self.traces
                    .iter()
                    .for_each(|trace| plot.line(trace.line(unit, opacity)));
            });
    }

    /// A line through `pointer`, and the values of the named traces there.
    pub fn show_readout(&self, surface: &Surface, rect: Rect, pointer: Pos2, behind: &[Trace]) {
        let x = self
            .x
            .value(((pointer.x - rect.left()) / rect.width()).into());
        surface.rule(
            pos2(pointer.x, rect.top()),
            pos2(pointer.x, rect.bottom()),
            theme::FAINT,
        );
        let mut lines = vec![(self.x.quantity.reading(x), theme::TEXT)];
        for trace in self.traces.iter().chain(behind) {
            let (Some(name), Some(y)) = (trace.name, self.read(trace, x)) else {
                continue;
            };
            if (self.y.from..=self.y.to).contains(&y) {
                surface.disc(self.place(rect, x, y), 2.5, trace.colour);
                lines.push((format!("{name}  {}", self.y.reading(y)), trace.colour));
            }
        }

        let widths = lines
            .iter()
            .map(|(text, _)| surface.text_width(text, theme::BODY));
        let size = vec2(widths.fold(0.0, f32::max), 15.0 * lines.len() as f32) + Vec2::splat(12.0);
        let fits_right = pointer.x + 12.0 + size.x < rect.right();
        let left = if fits_right {
            pointer.x + 12.0
        } else {
            pointer.x - 12.0 - size.x
        };
        let bubble = Rect::from_min_size(pos2(left, pointer.y.min(rect.bottom() - size.y)), size);
        surface.fill(bubble, 5.0, theme::BACKGROUND.gamma_multiply(0.94));
        for (index, (text, colour)) in lines.iter().enumerate() {
            let at = bubble.min + vec2(6.0, 13.5 + 15.0 * index as f32);
            surface.text(at, Align2::LEFT_CENTER, text, theme::BODY, *colour);
        }
        let all: Vec<&str> = lines.iter().map(|(text, _)| text.as_str()).collect();
        surface.describe(
            bubble,
            "Readout",
            &all.join(", "),
            "The values under the pointer.",
        );
    }
}
