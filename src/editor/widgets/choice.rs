//! One of a list: all in view, or behind a menu.

use egui::{Align2, Button, Color32, Grid, Popup, Rect, Response, Role, Vec2, WidgetInfo, vec2};
use nice_plug::prelude::IntParam;

use super::stepping::Stepping;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::params::Control;

/// A list behind a button.
#[derive(Clone, Copy)]
pub struct Menu<'a> {
    pub name: &'a str,
    pub entries: &'a [&'a str],
    pub chosen: usize,
    pub columns: usize,
    pub hint: &'a str,
}

impl Surface<'_> {
    /// One button for each entry of the list, each with its place and its tooltip.
    pub fn options<const N: usize>(
        &mut self,
        rects: [Rect; N],
        param: &IntParam,
        hints: [&str; N],
    ) {
        let control = Control::from(param);
        for ((position, chosen), (rect, hint)) in entries(control).zip(rects.into_iter().zip(hints))
        {
            let name = control.text(position);
            if self
                .button(rect, Role::RadioButton, &name, chosen, hint)
                .clicked()
                && !chosen
            {
                self.edits.set(control, position);
            }
        }
    }

    /// A menu of note lengths, whose first entry is Off.
    pub fn sync_menu(&mut self, rect: Rect, param: &IntParam, hint: &str) {
        self.menu_of(rect, param.into(), Some("Sync"), hint);
    }

    /// A menu of a parameter's values, lit unless the first is chosen.
    pub fn parameter_menu(&mut self, rect: Rect, param: &IntParam, hint: &str) {
        self.menu_of(rect, param.into(), None, hint);
    }

    fn menu_of(&mut self, rect: Rect, control: Control, off_face: Option<&str>, hint: &str) {
        let (positions, chosen): (Vec<f32>, Vec<bool>) = entries(control).unzip();
        let names: Vec<String> = positions.iter().map(|&at| control.text(at)).collect();
        let chosen = chosen.iter().position(|&is| is).unwrap_or(0);
        let menu = Menu {
            name: control.name(),
            entries: &Vec::from_iter(names.iter().map(String::as_str)),
            chosen,
            columns: if names.len() > 8 { 4 } else { 1 },
            hint,
        };
        let (face, colour) = match (chosen, off_face) {
            (0, Some(face)) => (face, theme::LABEL),
            (0, None) => (menu.entries[0], theme::TEXT),
            _ => (menu.entries[chosen], self.accent),
        };
        let (response, clicked) = self.menu(rect, menu, face, colour);
        self.follow_notches(&response, control, Stepping::of(control));
        if let Some(index) = clicked {
            self.edits.set(control, positions[index]);
        }
    }

    /// A menu of something that is no parameter. Returns the entry that the user has changed to.
    pub fn list_menu(&self, rect: Rect, menu: Menu, face: &str) -> Option<usize> {
        let (response, clicked) = self.menu(rect, menu, face, theme::TEXT);
        let notches = self.notches(&response, true).round() as isize;
        let stepped = (menu.chosen.saturating_add_signed(notches)).min(menu.entries.len() - 1);
        clicked.or((stepped != menu.chosen).then_some(stepped))
    }

    /// Returns the closed menu's response, and the entry that was clicked if it is another.
    fn menu(&self, rect: Rect, menu: Menu, face: &str, ink: Color32) -> (Response, Option<usize>) {
        let info = WidgetInfo {
            current_text_value: Some(menu.entries[menu.chosen].to_owned()),
            ..WidgetInfo::labeled(Role::ComboBox, true, menu.name)
        };
        let response = self.plate(rect, info, menu.hint);
        let (left, arrow) = rect.split_left_right_at_x(rect.right() - 16.0);
        let at = left.center() + vec2(2.0, 0.0);
        self.text(at, Align2::CENTER_CENTER, face, theme::BODY, ink);
        self.chevron(arrow, Vec2::DOWN);

        let width = if menu.columns == 1 { 72.0 } else { 54.0 };
        let mut clicked = None;
        Popup::menu(&response).show(|ui| {
            Grid::new("entries")
                .spacing(Vec2::splat(2.0))
                .show(ui, |ui| {
                    for (index, &name) in menu.entries.iter().enumerate() {
                        let button = Button::selectable(index == menu.chosen, name);
                        if ui
                            .add_sized(vec2(width, 22.0) * self.unit, button)
                            .clicked()
                        {
                            clicked = Some(index);
                        }
                        if (index + 1) % menu.columns == 0 {
                            ui.end_row();
                        }
                    }
                });
        });
        (response, clicked.filter(|&index| index != menu.chosen))
    }
}

/// Each entry's position, and whether it is the chosen one.
fn entries(control: Control<'_>) -> impl Iterator<Item = (f32, bool)> {
    let last = control.step_count().unwrap_or(1);
    let chosen = (control.normalized() * last as f32).round() as usize;
    (0..=last).map(move |index| (index as f32 / last as f32, index == chosen))
}
