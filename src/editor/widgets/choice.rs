//! One of a list: all in view, or behind a menu.

use egui::{Align2, Button, Grid, Popup, Rect, Role, Vec2, WidgetInfo, vec2};
use nice_plug::prelude::IntParam;

use super::stepping::Stepping;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::params::Control;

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
        let control = Control::from(param);
        let value = control.text(control.normalized());
        let info = WidgetInfo {
            current_text_value: Some(value.clone()),
            ..WidgetInfo::labeled(Role::ComboBox, true, control.name())
        };
        let response = self.plate(rect, info, hint);
        let (face, arrow) = rect.split_left_right_at_x(rect.right() - 16.0);
        let (text, colour) = if control.normalized() > 0.0 {
            (value.as_str(), self.accent)
        } else {
            ("Sync", theme::LABEL)
        };
        self.text(
            face.center() + vec2(2.0, 0.0),
            Align2::CENTER_CENTER,
            text,
            theme::BODY,
            colour,
        );
        self.chevron(arrow, Vec2::DOWN);
        self.follow_notches(&response, control, Stepping::of(control));

        Popup::menu(&response).show(|ui| {
            Grid::new("lengths")
                .spacing(Vec2::splat(2.0))
                .show(ui, |ui| {
                    for (index, (position, chosen)) in entries(control).enumerate() {
                        let button = Button::selectable(chosen, control.text(position));
                        if ui.add_sized(vec2(54.0, 22.0) * self.unit, button).clicked() && !chosen {
                            self.edits.set(control, position);
                        }
                        if index % 4 == 3 {
                            ui.end_row();
                        }
                    }
                });
        });
    }
}

/// Each entry's position, and whether it is the chosen one.
fn entries(control: Control<'_>) -> impl Iterator<Item = (f32, bool)> {
    let last = control.step_count().unwrap_or(1);
    let chosen = (control.normalized() * last as f32).round() as usize;
    (0..=last).map(move |index| (index as f32 / last as f32, index == chosen))
}
