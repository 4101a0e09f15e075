//! What is drawn over the grid: guides, points, the playhead, and the line that explains the pointer.

use egui::{Align2, Pos2, Rect, Shape, Stroke, StrokeKind, vec2};

use super::axes::{Axes, Metre};
use super::draft::{Draft, point};
use super::playback::Playback;
use super::pointer::{Area, Pointer, Target, Tool};
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::engine::pattern::{MAX_POINTS, Point};

/// Slopes of lag over time, with their names.
const GUIDES: [(f64, &str); 3] = [(0.5, "Half speed"), (1.0, "Standstill"), (2.0, "Reverse")];

/// The deck plays a faster segment as a splice.
const FASTEST: f64 = 8.0;

/// Dashed lines from the top left corner, with their names.
pub fn guides(surface: &Surface, axes: Axes) {
    // Each name has a height of its own, since steep guides lie close together.
    for ((slope, name), along) in GUIDES.into_iter().zip([0.82, 0.68, 0.54]) {
        let [start, end] = guide(surface, axes, point(0.0, 0.0), slope);
        let mut at = start.lerp(end, along) + vec2(-5.0, 3.0);
        at.x =
            at.x.max(axes.rect.left() + surface.text_width(name, theme::SMALL) + 4.0);
        surface.text(at, Align2::RIGHT_TOP, name, theme::SMALL, theme::LABEL);
    }
}

fn guide(surface: &Surface, axes: Axes, from: Point, slope: f64) -> [Pos2; 2] {
    let time = (1.0 - from.time).min((axes.range - from.lag) / slope);
    let ends = [from, point(from.time + time, from.lag + slope * time)].map(|end| axes.place(end));
    let stroke = Stroke::new(1.0, theme::FAINT.gamma_multiply(0.6));
    surface.shape(Shape::Vec(Shape::dashed_line(&ends, stroke, 4.0, 4.0)));
    ends
}

/// What the pointer holds or would take hold of. It goes behind the curve.
pub fn pointer(surface: &Surface, area: Area, pointer: &Pointer, draft: &Draft) {
    let axes = area.axes;
    let hover = area.response.hover_pos().map(|place| place / surface.unit);
    match (area.tool, pointer.target, hover) {
        (Tool::Steps, _, Some(place)) if !pointer.is_busy() => {
            let (times, (_, lag)) = (area.step_at(axes.read(place).0), area.snap(place));
            let columns = axes.x(times[0])..=axes.x(times[1]);
            let column = Rect::from_x_y_ranges(columns, axes.rect.y_range());
            surface.fill(column, 0.0, theme::TEXT.gamma_multiply(0.05));
            let step = times.map(|time| axes.place(point(time, lag)));
            surface.line(step, 2.0, theme::TEXT);
        }
        (Tool::Points, Some(Target::Segment(index)), _) if index + 1 < draft.points().len() => {
            let line = axes.segment(&draft.pattern, index);
            surface.line(line, 7.0, surface.accent.gamma_multiply(0.25));
        }
        // A point is aimed from the one before it.
        (Tool::Points, Some(Target::Point(index @ 2..)), _) if pointer.is_busy() => {
            for (slope, _) in GUIDES {
                guide(surface, axes, draft.points()[index - 1], slope);
            }
        }
        (Tool::Points, Some(Target::Background), Some(place)) if !pointer.is_busy() => {
            let (time, lag) = area.snap(place);
            let colour = surface.accent.gamma_multiply(0.45);
            surface.disc(axes.place(point(time, lag)), 3.0, colour);
        }
        _ => {}
    }
    if let Some(marquee) = pointer.marquee.filter(|marquee| marquee.is_positive()) {
        surface.fill(marquee, 0.0, theme::TEXT.gamma_multiply(0.06));
        let stroke = Stroke::new(1.0, theme::LABEL);
        surface.shape(Shape::rect_stroke(marquee, 0.0, stroke, StrokeKind::Inside));
    }
}

pub fn points(surface: &Surface, axes: Axes, draft: &Draft, target: Option<Target>) {
    let radius = if draft.points().len() > 64 { 2.2 } else { 3.6 };
    for (index, &point) in draft.points().iter().enumerate() {
        let (place, is_target) = (axes.place(point), target == Some(Target::Point(index)));
        let radius = if is_target { 5.0 } else { radius };
        if draft.selection.contains(&index) {
            surface.disc(place, radius + 0.8, theme::TEXT);
        } else {
            surface.disc(place, radius, surface.accent);
            surface.disc(place, radius - 1.5, theme::WELL);
        }
    }
}

/// An upright line, with a dot where it crosses the curve if the pattern plays.
pub fn playhead(surface: &Surface, axes: Axes, draft: &Draft, playback: Playback) {
    let phase = playback.phase;
    if playback.plays {
        axes.upright(surface, phase, theme::TEXT);
        let head = axes.place(point(phase, draft.pattern.lag_at(phase)));
        surface.disc(head, 7.0, surface.accent.gamma_multiply(0.3));
        surface.disc(head, 4.0, surface.accent);
    } else {
        axes.upright(surface, phase, theme::FAINT.gamma_multiply(0.6));
    }
}

/// Says what `target` is, and how to change it.
pub fn explain(draft: &Draft, metre: Metre, tool: Tool, target: Option<Target>) -> String {
    let points = draft.points();
    match (tool, target) {
        (Tool::Steps, _) => "Drag to paint steps. Each plays at normal speed.".to_owned(),
        (_, Some(Target::Point(index))) if index < points.len() => {
            format!("{} Double-click to remove.", place(points[index], metre))
        }
        (_, Some(Target::Segment(index))) if index + 1 < points.len() => {
            let action = if draft.slopes(index) { "bend" } else { "move" };
            let speed = speed_text(points[index], points[index + 1]);
            format!("{speed}. Drag to {action}.")
        }
        _ => "Click to add a point. Drag to select several.".to_owned(),
    }
}

/// A point's time and lag as note values.
pub fn place(point: Point, metre: Metre) -> String {
    let (time, lag) = (metre.note_value(point.time), metre.note_value(point.lag));
    format!("Time {time}, lag {lag}.")
}

pub fn too_many_points() -> String {
    format!("A pattern holds at most {MAX_POINTS} points.")
}

fn speed_text(from: Point, to: Point) -> String {
    let slope = (to.lag - from.lag) / (to.time - from.time);
    let speeds = [-1.0, 1.0].map(|side| 1.0 - slope * (1.0 + side * from.bend));
    // Adding 0 turns -0 into 0.
    let [first, last] = speeds.map(|speed| (100.0 * speed).round() / 100.0 + 0.0);
    if from.time == to.time || first.abs().min(last.abs()) > FASTEST {
        "Splice".to_owned()
    } else if first != last {
        format!("Speed {first:.2}× to {last:.2}×")
    } else if first == 0.0 {
        "Standstill".to_owned()
    } else {
        let semitones = 12.0 * speeds[0].abs().log2();
        format!("Speed {first:.2}×, {semitones:+.1} st")
    }
}
