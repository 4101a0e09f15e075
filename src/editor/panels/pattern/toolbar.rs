//! The buttons above the drawing area, and the menus beside it.

use std::f32::consts::PI;

use egui::{Align2, Rect, Role, Vec2, WidgetInfo, vec2};

use super::grid::Grid;
use super::pointer::Tool;
use super::session::Command;
use crate::editor::layout::{band, columns};
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::editor::widgets::Menu;
use crate::engine::pattern::LENGTHS;
use crate::engine::settings::NoteLength;
use crate::params::PolespinParams;
use crate::patterns::History;

pub const WIDTH: f32 = 410.0;

/// What the user draws with, and in which slot, counted from 0.
#[derive(Clone, Copy, Default)]
pub struct Drawing {
    pub tool: Tool,
    pub grid: Grid,
    pub slot: usize,
}

/// Returns the command of the button that was clicked.
pub fn show(
    surface: &mut Surface,
    bar: Rect,
    drawing: &mut Drawing,
    can_do: impl Fn(Command) -> bool,
) -> Option<Command> {
    let surface = &mut surface.tinted(theme::LABEL);
    let [tools, grid, history, slot] = columns(bar, [99.0, 90.0, 55.0, 136.0], 10.0);
    let names = [
        (Tool::Points, "Points", "Adds, moves and bends points."),
        (
            Tool::Steps,
            "Steps",
            "Paints flat steps on the grid, for stutters.",
        ),
    ];
    for (rect, (tool, name, hint)) in columns(tools, [1.0; 2], 3.0).into_iter().zip(names) {
        if surface
            .button(rect, Role::RadioButton, name, drawing.tool == tool, hint)
            .clicked()
        {
            drawing.tool = tool;
        }
    }
    let menu = Menu {
        name: "Grid",
        entries: &Grid::ALL.map(|grid| grid.name),
        chosen: Grid::ALL
            .iter()
            .position(|&grid| grid == drawing.grid)
            .unwrap_or(0),
        columns: 2,
        hint: "The note value that points snap to, in time and in lag. Shift frees a point.",
    };
    if let Some(index) = surface.list_menu(grid, menu, &format!("Grid {}", drawing.grid.name)) {
        drawing.grid = Grid::ALL[index];
    }

    let [undo, redo] = columns(history, [1.0; 2], 3.0);
    let [copy, paste, clear] = columns(slot, [1.0; 3], 3.0);
    let buttons = [
        (
            undo,
            Command::Step(History::Undo),
            "Undo",
            "Takes back the last change to a pattern.",
        ),
        (
            redo,
            Command::Step(History::Redo),
            "Redo",
            "Makes the change that was undone again.",
        ),
        (
            copy,
            Command::Copy,
            "Copy",
            "Copies this pattern, for any slot of any instance.",
        ),
        (
            paste,
            Command::Paste,
            "Paste",
            "Replaces this pattern by the copied one.",
        ),
        (
            clear,
            Command::Clear,
            "Clear",
            "Leaves a flat line, which plays live.",
        ),
    ];
    let mut clicked = None;
    for (rect, command, name, hint) in buttons {
        let surface = surface.dimmed_if(!can_do(command));
        let response = if let Command::Step(way) = command {
            let response = surface.plate(rect, WidgetInfo::labeled(Role::Button, true, name), hint);
            curved_arrow(
                &surface,
                rect,
                if way == History::Undo { -1.0 } else { 1.0 },
            );
            response
        } else {
            surface.button(rect, Role::Button, name, false, hint)
        };
        clicked = clicked.or(response.clicked().then_some(command));
    }
    clicked
}

/// An arrow that turns back on itself, and points left if `side` is -1 or right if it is 1.
fn curved_arrow(surface: &Surface, rect: Rect, side: f32) {
    let at = |offset: Vec2| rect.center() + offset * vec2(side, 1.0);
    let turn =
        (0..=8).map(|step| vec2(-1.5, 1.0) + 3.5 * Vec2::angled(PI * (0.5 + step as f32 / 8.0)));
    let shaft = [vec2(2.0, 4.5)]
        .into_iter()
        .chain(turn)
        .chain([vec2(5.0, -2.5)]);
    surface.line(shaft.map(at), 1.3, theme::TEXT);
    let head = [vec2(2.0, -5.5), vec2(5.0, -2.5), vec2(2.0, 0.5)];
    surface.line(head.map(at), 1.3, theme::TEXT);
}

/// The pattern's length and the parameters that say how patterns are played, one under another.
/// Returns the length that was chosen.
pub fn show_menus(
    surface: &mut Surface,
    column: Rect,
    params: &PolespinParams,
    length: NoteLength,
) -> Option<NoteLength> {
    let pitch = ((column.height() - 36.0) / 3.0).min(58.0);
    let [length_rect, start, wait, notes] = std::array::from_fn(|row| {
        let cell = band(column, pitch * row as f32, 36.0);
        let name = ["Length", "Start", "Wait", "Notes"][row];
        surface.text(cell.min, Align2::LEFT_TOP, name, theme::SMALL, theme::LABEL);
        band(cell, 15.0, 21.0)
    });
    let menu = Menu {
        name: "Length",
        entries: &LENGTHS.map(|known| known.1),
        chosen: LENGTHS
            .iter()
            .position(|known| known.0 == length)
            .unwrap_or(0),
        columns: 4,
        hint: "The length of this pattern. The drawing stretches with it.",
    };
    let chosen = surface.list_menu(length_rect, menu, menu.entries[menu.chosen]);
    let hint = "Song locks patterns to the bar, Now starts one when chosen, Hit on each hit.";
    surface.parameter_menu(start, &params.pattern_start, hint);
    let hint = "A change of pattern waits for the next such line of the song.";
    surface.parameter_menu(wait, &params.pattern_wait, hint);
    let hint = "Patterns: MIDI keys 36 to 47 play the slots. Pitch: keys transpose from key 60.";
    surface.parameter_menu(notes, &params.notes, hint);
    chosen.map(|index| LENGTHS[index].0)
}

/// Two small buttons. Returns the factor on the range of lags that a click on one asks for.
pub fn show_zoom(surface: &mut Surface, rect: Rect, allows: impl Fn(f64) -> bool) -> Option<f64> {
    let buttons = [
        (2.0, "Zoom out", "Shows twice the lag."),
        (0.5, "Zoom in", "Shows half the lag, if the points fit."),
    ];
    let mut clicked = None;
    for (rect, (factor, name, hint)) in columns(rect, [1.0; 2], 2.0).into_iter().zip(buttons) {
        let surface = surface.dimmed_if(!allows(factor));
        let info = WidgetInfo::labeled(Role::Button, true, name);
        if surface.plate(rect, info, hint).clicked() && allows(factor) {
            clicked = Some(factor);
        }
        let arms = [vec2(3.0, 0.0), vec2(0.0, 3.0)];
        for &arm in &arms[..if factor < 1.0 { 2 } else { 1 }] {
            surface.line([rect.center() - arm, rect.center() + arm], 1.2, theme::TEXT);
        }
    }
    clicked
}
