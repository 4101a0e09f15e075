//! What the keys do in the Pattern view.

use egui::{Event, EventFilter, Key, Modifiers, Response};

use super::draft::{Draft, Outcome};
use super::grid::Cells;
use super::session::{Command, Session};
use crate::editor::surface::Surface;
use crate::editor::window::{claim_keys, claim_shortcuts};
use crate::engine::pattern::MAX_LAG;
use crate::patterns::{History, PatternBank};

/// How much one key press bends a segment.
const BEND_STEP: f64 = 0.25;

/// An action on the points. A direction is 1 for right or down, and -1 for left or up.
#[derive(Clone, Copy, PartialEq)]
enum PointKey {
    Select(i8),
    SelectMore(i8),
    SelectAll,
    MoveInTime(i8),
    MoveInLag(i8),
    Bend(i8),
    Add,
    AddEdge,
    Remove,
}

const NONE: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
/// Ctrl, or Cmd on macOS.
const COMMAND: Modifiers = Modifiers::COMMAND;

const COMMANDS: [(Modifiers, Key, Command); 5] = [
    (COMMAND, Key::Z, Command::Step(History::Undo)),
    (COMMAND.plus(SHIFT), Key::Z, Command::Step(History::Redo)),
    (COMMAND, Key::Y, Command::Step(History::Redo)),
    (COMMAND, Key::C, Command::Copy),
    (COMMAND, Key::V, Command::Paste),
];

const POINT_KEYS: [(Modifiers, Key, PointKey); 15] = [
    (NONE, Key::ArrowLeft, PointKey::Select(-1)),
    (NONE, Key::ArrowRight, PointKey::Select(1)),
    (SHIFT, Key::ArrowLeft, PointKey::SelectMore(-1)),
    (SHIFT, Key::ArrowRight, PointKey::SelectMore(1)),
    (COMMAND, Key::A, PointKey::SelectAll),
    (COMMAND, Key::ArrowLeft, PointKey::MoveInTime(-1)),
    (COMMAND, Key::ArrowRight, PointKey::MoveInTime(1)),
    (NONE, Key::ArrowUp, PointKey::MoveInLag(-1)),
    (NONE, Key::ArrowDown, PointKey::MoveInLag(1)),
    (SHIFT, Key::ArrowUp, PointKey::Bend(-1)),
    (SHIFT, Key::ArrowDown, PointKey::Bend(1)),
    (NONE, Key::Enter, PointKey::Add),
    (SHIFT, Key::Enter, PointKey::AddEdge),
    (NONE, Key::Delete, PointKey::Remove),
    (NONE, Key::Backspace, PointKey::Remove),
];

/// Acts on the keys while the drawing area, whose `response` this is, has the focus.
pub fn follow(
    surface: &Surface,
    response: &Response,
    session: &mut Session,
    bank: &PatternBank,
    cells: Cells,
) {
    if !response.has_focus() {
        return;
    }
    let filter = EventFilter {
        horizontal_arrows: true,
        vertical_arrows: true,
        ..EventFilter::default()
    };
    let context = surface.ui.ctx();
    context.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    let commands = COMMANDS.map(|(modifiers, key, _)| (modifiers, key));
    let point_keys = POINT_KEYS.map(|(modifiers, key, _)| (modifiers, key));
    for (modifiers, key) in commands.into_iter().chain(point_keys) {
        if modifiers.command {
            claim_shortcuts(context, &[key]);
        } else {
            claim_keys(context, &[key]);
        }
    }
    if session.pointer.is_busy() {
        return;
    }

    for (held, pressed) in
        context.input(|input| Vec::from_iter(input.events.iter().flat_map(press)))
    {
        let is_it = |modifiers, key| key == pressed && held.matches_exact(modifiers);
        if let Some((.., command)) = COMMANDS.into_iter().find(|row| is_it(row.0, row.1)) {
            session.run(bank, command);
        } else if let Some((.., key)) = POINT_KEYS.into_iter().find(|row| is_it(row.0, row.1)) {
            session.edit(bank, |draft, _| key.apply(draft, cells));
        }
    }
}

fn press(event: &Event) -> Option<(Modifiers, Key)> {
    match *event {
        Event::Key {
            key,
            pressed: true,
            modifiers,
            ..
        } => Some((modifiers, key)),
        _ => None,
    }
}

impl PointKey {
    fn apply(self, draft: &mut Draft, cells: Cells) -> Outcome {
        let (step, last) = (cells.step(), draft.points().len() - 1);
        let next = |way: i8| match (way > 0, draft.selection.first(), draft.selection.last()) {
            (true, _, Some(&at)) => (at + 1).min(last),
            (false, Some(&at), _) => at.saturating_sub(1),
            (true, ..) => 0,
            (false, ..) => last,
        };
        let current = draft.selection.last().copied().unwrap_or(0);
        let point = draft.points()[current];
        match self {
            Self::Select(way) => draft.select([next(way)]),
            Self::SelectMore(way) => {
                let index = next(way);
                draft.selection.insert(index);
            }
            Self::SelectAll => draft.select(0..=last),
            Self::MoveInTime(way) => draft.move_selected(f64::from(way) * step, 0.0, step)?,
            Self::MoveInLag(way) => draft.move_selected(0.0, f64::from(way) * step, step)?,
            Self::Bend(way) => draft.bend_selected(f64::from(way) * BEND_STEP)?,
            Self::Add => {
                let time = cells.snap(point.time + step, 1.0);
                draft.add_on_line(time)?;
            }
            Self::AddEdge => draft.add(point.time, cells.snap(point.lag + step, MAX_LAG), false)?,
            Self::Remove => draft.remove_selected()?,
        }
        Ok(())
    }
}
