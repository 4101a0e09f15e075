//! What clicks and drags in the drawing area do.

use egui::{CursorIcon, PointerButton, Pos2, Rect, Response};

use super::axes::Axes;
use super::brush::Brush;
use super::draft::{Draft, Outcome};
use super::grid::Cells;
use crate::editor::surface::Surface;
use crate::patterns::tidy;

/// How near to a point, and to a line, the pointer takes hold of it, in layout units.
const POINT_REACH: f32 = 8.0;
const LINE_REACH: f32 = 6.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tool {
    #[default]
    Points,
    Steps,
}

/// What lies under the pointer. A segment has the index of the point that starts it.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Point(usize),
    Segment(usize),
    Background,
}

/// A drag is worked out in each frame from where it began, so that no error adds up.
struct Drag {
    before: Draft,
    from: Pos2,
    target: Target,
}

/// The pointer's state from one frame to the next.
#[derive(Default)]
pub struct Pointer {
    /// What is being dragged, or else hovered over.
    pub target: Option<Target>,
    /// The rectangle that is being dragged round points.
    pub marquee: Option<Rect>,
    drag: Option<Drag>,
    brush: Option<Brush>,
    /// Whether the last click added a point, which the rest of a double click must not remove.
    has_just_added: bool,
}

/// The drawing area as it is in this frame.
#[derive(Clone, Copy)]
pub struct Area<'a> {
    pub response: &'a Response,
    pub axes: Axes,
    pub cells: Cells,
    /// The same, or none while Shift frees points from the grid.
    pub snap_cells: Cells,
    pub tool: Tool,
}

impl Area<'_> {
    /// The crossing of grid lines that is nearest to a place.
    pub fn snap(&self, place: Pos2) -> (f64, f64) {
        let (time, lag) = self.axes.read(place);
        (
            self.snap_cells.snap(time, 1.0),
            self.snap_cells.snap(lag, self.axes.range),
        )
    }

    /// The start and the end of the step at a time.
    pub fn step_at(&self, time: f64) -> [f64; 2] {
        let step = self.cells.step();
        let index = (time.clamp(0.0, 1.0 - 1e-6) / step).floor();
        [index, index + 1.0].map(|line| tidy(line * step).min(1.0))
    }

    fn target_at(&self, draft: &Draft, place: Pos2) -> Target {
        let points = draft.points().iter();
        let to_points = points.map(|&point| self.axes.place(point).distance(place));
        let to_segments = (0..draft.points().len() - 1).map(|index| {
            let line = self.axes.segment(&draft.pattern, index);
            let pieces = line
                .windows(2)
                .map(|ends| distance(place, ends[0], ends[1]));
            pieces.fold(f32::MAX, f32::min)
        });
        (nearest(to_points, POINT_REACH).map(Target::Point))
            .or_else(|| nearest(to_segments, LINE_REACH).map(Target::Segment))
            .unwrap_or(Target::Background)
    }
}

impl Pointer {
    pub fn follow(&mut self, surface: &Surface, area: Area, draft: &mut Draft) -> Outcome {
        let response = area.response;
        let place = response.interact_pointer_pos().or(response.hover_pos());
        let Some(place) = place.map(|place| place / surface.unit) else {
            *self = Self::default();
            return Ok(());
        };
        let (origin, is_down, modifiers) = surface.ui.input(|input| {
            let pointer = &input.pointer;
            (
                pointer.press_origin(),
                pointer.primary_down(),
                input.modifiers,
            )
        });
        let origin = origin.map_or(place, |origin| origin / surface.unit);
        if area.tool == Tool::Steps {
            (self.target, self.drag) = (None, None);
            surface.ui.set_cursor_icon(CursorIcon::Crosshair);
            let is_held = is_down && response.is_pointer_button_down_on();
            let mut brush = self.brush.take().unwrap_or(Brush::new(origin));
            if !is_held && !response.clicked() {
                return Ok(());
            }
            let outcome = brush.follow(area, draft, place);
            self.brush = is_held.then_some(brush);
            return outcome;
        }

        let extends = modifiers.shift || modifiers.command;
        if response.drag_started_by(PointerButton::Primary) {
            self.drag = Some(Drag::start(area, draft, origin, extends));
        }
        // The frame in which the button comes up may hold the end of the movement.
        let outcome = match &self.drag {
            Some(drag) => drag.apply(area, draft, place),
            None => self.click(area, draft, place, extends),
        };
        self.drag.take_if(|_| !response.dragged());
        let dragged = self.drag.as_ref();
        self.marquee = dragged
            .filter(|drag| drag.target == Target::Background)
            .map(|drag| Rect::from_two_pos(drag.from, place).intersect(area.axes.rect));
        let target = dragged.map_or_else(|| area.target_at(draft, place), |drag| drag.target);
        surface.ui.set_cursor_icon(match target {
            Target::Point(_) => CursorIcon::Grab,
            Target::Segment(index) if draft.is_edge(index) => CursorIcon::ResizeHorizontal,
            Target::Segment(_) => CursorIcon::ResizeVertical,
            Target::Background => CursorIcon::Crosshair,
        });
        self.target = Some(target);
        outcome
    }

    /// Whether a drag or a stroke of the brush is under way.
    pub fn is_busy(&self) -> bool {
        self.drag.is_some() || self.brush.is_some()
    }

    fn click(&mut self, area: Area, draft: &mut Draft, place: Pos2, extends: bool) -> Outcome {
        let response = area.response;
        if !response.clicked_by(PointerButton::Primary) && !response.secondary_clicked() {
            return Ok(());
        }
        // A quick second double click counts as a triple one.
        let is_double = response.double_clicked() || response.triple_clicked();
        let has_just_added = std::mem::take(&mut self.has_just_added);
        match area.target_at(draft, place) {
            Target::Point(_) if is_double && has_just_added => {}
            Target::Point(index) if is_double && !extends || response.secondary_clicked() => {
                draft.select([index]);
                draft.remove_selected()?;
                draft.selection.clear();
            }
            Target::Point(index) if extends => draft.selection = &draft.selection ^ &[index].into(),
            Target::Point(index) => draft.select([index]),
            Target::Segment(index) if response.secondary_clicked() => draft.straighten(index)?,
            _ if response.secondary_clicked() => draft.selection.clear(),
            Target::Segment(index) if draft.is_edge(index) => draft.select([index, index + 1]),
            Target::Segment(_) => {
                draft.add_on_line(area.snap(place).0)?;
                self.has_just_added = true;
            }
            _ => {
                let (time, lag) = area.snap(place);
                draft.add(time, lag, place.x < area.axes.x(time) - 2.0)?;
                self.has_just_added = true;
            }
        }
        Ok(())
    }
}

impl Drag {
    fn start(area: Area, draft: &Draft, from: Pos2, extends: bool) -> Self {
        let (mut before, target) = (draft.clone(), area.target_at(draft, from));
        match target {
            Target::Point(index) if !before.selection.contains(&index) => before.select([index]),
            Target::Segment(index) if !draft.slopes(index) => before.select([index, index + 1]),
            Target::Background if !extends => before.selection.clear(),
            _ => {}
        }
        Self {
            before,
            from,
            target,
        }
    }

    /// Sets `draft` to what the drag makes of the pattern with the pointer at `place`.
    fn apply(&self, area: Area, draft: &mut Draft, place: Pos2) -> Outcome {
        let (axes, moved) = (area.axes, place - self.from);
        *draft = self.before.clone();
        match self.target {
            Target::Segment(index) if draft.slopes(index) => {
                let (time, lag) = axes.read(self.from);
                draft.bend(index, time, axes.read(place).1 - lag)
            }
            Target::Point(index) | Target::Segment(index) => {
                let held = draft.points()[index];
                let (time, lag) = area.snap(axes.place(held) + moved);
                let deepest = draft.selection.iter().map(|&at| draft.points()[at].lag);
                let by_lag = (lag - held.lag).min(axes.range - deepest.fold(0.0, f64::max));
                // An edge slides only across, and a flat segment only up and down.
                let (by_time, by_lag) = match self.target {
                    Target::Segment(_) if draft.is_edge(index) => (time - held.time, 0.0),
                    Target::Segment(_) => (0.0, by_lag),
                    _ => (time - held.time, by_lag),
                };
                draft.move_selected(by_time, by_lag, area.cells.step())
            }
            Target::Background => {
                let marquee = Rect::from_two_pos(self.from, place);
                let points = self.before.points().iter().enumerate();
                let inside = points.filter(|&(_, &point)| marquee.contains(axes.place(point)));
                draft.selection.extend(inside.map(|(index, _)| index));
                Ok(())
            }
        }
    }
}

/// The index of the least distance, if that is within `reach`.
fn nearest(distances: impl Iterator<Item = f32>, reach: f32) -> Option<usize> {
    let within = distances
        .enumerate()
        .filter(|&(_, distance)| distance <= reach);
    within
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(index, _)| index)
}

/// From a place to the straight line between two others.
fn distance(place: Pos2, from: Pos2, to: Pos2) -> f32 {
    let along = (place - from).dot(to - from) / (to - from).length_sq().max(f32::EPSILON);
    from.lerp(to, along.clamp(0.0, 1.0)).distance(place)
}
