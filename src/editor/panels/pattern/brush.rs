//! Painting steps. A step takes the lag at which the pointer enters it, so that a stroke along the
//! standstill guide makes an even stutter.

use egui::Pos2;

use super::draft::{Draft, Outcome};
use super::pointer::Area;
use crate::engine::pattern::PatternError;

/// One stroke.
#[derive(Clone, Copy)]
pub struct Brush {
    /// Where the pointer was in the last frame.
    place: Pos2,
    /// Where the step under it was painted from, unless the stroke has only just begun.
    painted_from: Option<Pos2>,
}

impl Brush {
    pub fn new(place: Pos2) -> Self {
        Self {
            place,
            painted_from: None,
        }
    }

    /// Paints each step that the pointer enters on its way `to` a new place.
    pub fn follow(&mut self, area: Area, draft: &mut Draft, to: Pos2) -> Outcome {
        let (axes, from) = (area.axes, std::mem::replace(&mut self.place, to));
        let step_under = |place| area.step_at(axes.read(place).0);
        let (mut step, last) = (step_under(from), step_under(to));
        let mut entry = match self.painted_from {
            Some(entry) => entry,
            None => self.paint(area, draft, step, from)?,
        };
        while step != last {
            let (border, side) = if last[0] > step[0] {
                (step[1], 0.5)
            } else {
                (step[0], -0.5)
            };
            let along = (axes.x(border) - from.x) / (to.x - from.x);
            step = area.step_at(border + side * area.cells.step());
            entry = self.paint(area, draft, step, from.lerp(to, along))?;
        }

        // Within a step, only a move that is plainly up or down paints it again.
        let (moved, cell_height) = ((to - entry).abs(), axes.y(area.cells.step()) - axes.y(0.0));
        if moved.y > (3.0 * moved.x).min(1.5 * cell_height) {
            self.paint(area, draft, step, to)?;
        }
        Ok(())
    }

    fn paint(
        &mut self,
        area: Area,
        draft: &mut Draft,
        [start, end]: [f64; 2],
        from: Pos2,
    ) -> Result<Pos2, PatternError> {
        draft.paint(start..=end, area.snap(from).1)?;
        Ok(*self.painted_from.insert(from))
    }
}
