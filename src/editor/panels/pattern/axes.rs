//! The drawing area's axes: time across and lag down, with their grid lines and labels.

use egui::{Align2, Color32, Mesh, Pos2, Rect, Shape, lerp, pos2, vec2};

use super::grid::Cells;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::engine::pattern::{Pattern, Point};
use crate::engine::settings::NoteLength;

/// Grid lines that would lie closer than this, in layout units, are thinned out.
const CLOSEST_LINES: f32 = 5.0;

/// Maps times and lags, as shares of a pattern's length, to a rectangle.
#[derive(Clone, Copy)]
pub struct Axes {
    pub rect: Rect,
    /// The lag at the bottom edge.
    pub range: f64,
}

/// A pattern's length and the song's bar, in quarter notes.
#[derive(Clone, Copy)]
pub struct Metre {
    pub length: f64,
    pub bar: f64,
}

impl Metre {
    pub fn new(length: NoteLength, bar: f64) -> Self {
        let length = length.quarters(bar);
        Self { length, bar }
    }

    /// A share of the length as a note value, such as "3/16", "1/12" or "2 bars".
    pub fn note_value(self, share: f64) -> String {
        let quarters = share * self.length;
        let whole = |value: f64| ((value - value.round()).abs() < 1e-6).then(|| value.round());
        let as_fraction = [4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256]
            .into_iter()
            .find_map(|below| Some((whole(quarters / 4.0 * f64::from(below))?, below)));
        match (whole(quarters / self.bar), as_fraction) {
            (Some(0.0), _) => "0".to_owned(),
            (Some(1.0), _) => "1 bar".to_owned(),
            (Some(bars), _) => format!("{bars} bars"),
            (_, Some((2.0, 4))) => "1/2".to_owned(),
            (_, Some((above, below))) => format!("{above}/{below}"),
            (_, None) => format!("{quarters:.2} beats"),
        }
    }
}

impl Axes {
    pub fn x(&self, time: f64) -> f32 {
        lerp(self.rect.x_range(), time as f32)
    }

    pub fn y(&self, lag: f64) -> f32 {
        lerp(self.rect.y_range(), (lag / self.range) as f32)
    }

    pub fn place(&self, point: Point) -> Pos2 {
        pos2(self.x(point.time), self.y(point.lag))
    }

    /// The time and the lag at a place, which may lie outside the ranges.
    pub fn read(&self, place: Pos2) -> (f64, f64) {
        let along = (place - self.rect.min) / self.rect.size();
        (along.x.into(), f64::from(along.y) * self.range)
    }

    /// The line from point `index` to the next.
    pub fn segment(&self, pattern: &Pattern, index: usize) -> Vec<Pos2> {
        let (from, to) = (pattern.points()[index], pattern.points()[index + 1]);
        let width = self.x(to.time) - self.x(from.time);
        let pieces = if from.bend == 0.0 {
            0.0
        } else {
            (width / 3.0).min(48.0)
        };
        let inner = (1..pieces as usize).map(|piece| {
            let time = lerp(
                from.time..=to.time,
                piece as f64 / f64::from(pieces.floor()),
            );
            pos2(self.x(time), self.y(pattern.lag_at(time)))
        });
        let ends = [from, to].map(|end| [self.place(end)]);
        ends[0].into_iter().chain(inner).chain(ends[1]).collect()
    }

    /// The whole pattern, with its vertical edges fainter than the lines that are played.
    pub fn show_curve(&self, surface: &Surface, pattern: &Pattern, width: f32, colour: Color32) {
        let points = pattern.points();
        let level = |times: [f64; 2], lag| times.map(|time| pos2(self.x(time), self.y(lag)));
        let (first, last) = (points.first().copied(), points.last().copied());
        let (first, last) = (first.unwrap_or_default(), last.unwrap_or_default());
        if first.time > 0.0 {
            surface.line(level([0.0, first.time], first.lag), width, colour);
        }
        if last.time < 1.0 {
            surface.line(level([last.time, 1.0], last.lag), width, colour);
        }
        for (index, ends) in points.windows(2).enumerate() {
            let line = self.segment(pattern, index);
            if ends[0].time == ends[1].time {
                surface.line(line, 0.6 * width, colour.gamma_multiply(0.45));
            } else {
                surface.line(line, width, colour);
            }
        }
    }

    /// Tints the room between live and the curve.
    pub fn shade_above(&self, surface: &Surface, pattern: &Pattern) {
        let (mut mesh, top) = (Mesh::default(), self.rect.top());
        let segments = (1..pattern.points().len()).flat_map(|end| self.segment(pattern, end - 1));
        for (index, place) in (0..).zip(segments) {
            let depth = (place.y - top) / self.rect.height();
            mesh.colored_vertex(pos2(place.x, top), surface.accent.gamma_multiply(0.02));
            mesh.colored_vertex(place, surface.accent.gamma_multiply(0.02 + 0.1 * depth));
            if index > 0 {
                mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
                mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
            }
        }
        surface.shape(Shape::mesh(mesh));
    }

    pub fn show_grid(&self, surface: &Surface, cells: Cells, metre: Metre) {
        let rect = self.rect;
        if let Some(size) = cells.size() {
            for time in lines(size, 1.0, rect.width(), CLOSEST_LINES) {
                self.upright(surface, time, theme::FINE_GRID);
            }
            for lag in lines(size, self.range, rect.height(), CLOSEST_LINES) {
                self.level(surface, lag, theme::FINE_GRID);
            }
        }
        for lag in lines(1.0 / 64.0 / metre.length, self.range, rect.height(), 22.0) {
            self.level(surface, lag, theme::RAISED);
            let (text, colour) = match lag {
                0.0 => ("Live".to_owned(), theme::LABEL),
                _ => (metre.note_value(lag), theme::FAINT),
            };
            let at = pos2(rect.left() - 7.0, self.y(lag));
            surface.text(at, Align2::RIGHT_CENTER, &text, theme::SMALL, colour);
        }
        self.show_beats(surface, metre);
    }

    /// Lines and labels as in a host's ruler: bar, beat, and sixteenth in a short pattern.
    fn show_beats(&self, surface: &Surface, metre: Metre) {
        let quarter_width = self.rect.width() / metre.length as f32;
        let every = if metre.length <= 2.0 { 1 } else { 4 };
        let is_before = |quarters: f64, end: f64| quarters < end - 1e-6;
        let bars = (0..).map(|bar| (bar + 1, f64::from(bar) * metre.bar));
        for (bar, start) in bars.take_while(|&(_, start)| is_before(start, metre.length)) {
            for sixteenth in (0..).step_by(every) {
                let quarters = f64::from(sixteenth) / 4.0;
                if !is_before(quarters, metre.bar.min(metre.length - start)) {
                    break;
                }
                let (text, line, ink) = match (sixteenth / 4 + 1, sixteenth % 4 + 1) {
                    (1, 1) => (format!("{bar}"), theme::HOVERED, theme::LABEL),
                    (beat, 1) => (format!("{bar}.{beat}"), theme::RAISED, theme::FAINT),
                    (beat, n) => (format!("{bar}.{beat}.{n}"), theme::GRID, theme::FAINT),
                };
                let time = (start + quarters) / metre.length;
                self.upright(surface, time, line);
                let at = pos2(self.x(time), self.rect.bottom()) + vec2(0.0, 5.0);
                let has_room = quarter_width > 30.0 && at.x < self.rect.right() - 18.0;
                if sixteenth == 0 || has_room {
                    surface.text(at, Align2::CENTER_TOP, &text, theme::SMALL, ink);
                }
            }
        }
    }

    pub fn upright(&self, surface: &Surface, time: f64, colour: Color32) {
        let [top, foot] = [self.rect.top(), self.rect.bottom()].map(|y| pos2(self.x(time), y));
        surface.rule(top, foot, colour);
    }

    fn level(&self, surface: &Surface, lag: f64, colour: Color32) {
        let [left, right] = [self.rect.left(), self.rect.right()].map(|x| pos2(x, self.y(lag)));
        surface.rule(left, right, colour);
    }
}

/// The multiples of `step` from 0 to `most`, which is drawn `span` long. The step is doubled
/// until they lie at least `closest` apart.
fn lines(mut step: f64, most: f64, span: f32, closest: f32) -> impl Iterator<Item = f64> {
    while step / most * f64::from(span) < f64::from(closest) {
        step *= 2.0;
    }
    (0..=(most / step + 1e-6) as u32).map(move |line| f64::from(line) * step)
}
