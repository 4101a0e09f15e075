//! Buttons and switches.

use egui::{Align2, Rect, Response, Role, Sense, WidgetInfo, pos2, vec2};
use nice_plug::prelude::BoolParam;

use super::knob::cap_colour;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::params::Control;

impl Surface<'_> {
    /// A button that shows its name, and is lit while `on`.
    pub fn button(&self, rect: Rect, role: Role, name: &str, on: bool, hint: &str) -> Response {
        self.badged_button(rect, role, name, None, on, hint)
    }

    /// The same, with a short `badge` after the name if there is one.
    pub fn badged_button(
        &self,
        rect: Rect,
        role: Role,
        name: &str,
        badge: Option<&str>,
        on: bool,
        hint: &str,
    ) -> Response {
        let mut info = match role {
            Role::Button => WidgetInfo::labeled(role, true, name),
            _ => WidgetInfo::selected(role, true, on, name),
        };
        info.current_text_value = badge.map(str::to_owned);
        let response = self.interact(rect, Sense::click(), info, hint);
        let (fill, ink) = if on && self.dimmed {
            (self.accent.gamma_multiply(0.5), theme::TEXT)
        } else if on {
            (self.accent, theme::BACKGROUND)
        } else {
            (cap_colour(&response), theme::TEXT)
        };
        self.fill(rect, 4.0, fill);
        let mut middle = rect.center();
        if let Some(badge) = badge {
            let plate =
                Rect::from_center_size(rect.right_center() - vec2(13.0, 0.0), vec2(19.0, 14.0));
            self.fill(plate, 3.0, if on { ink } else { self.accent });
            let ink = if on { fill } else { theme::BACKGROUND };
            self.text(
                plate.center(),
                Align2::CENTER_CENTER,
                badge,
                theme::SMALL,
                ink,
            );
            middle.x -= 10.0;
        }
        self.text(middle, Align2::CENTER_CENTER, name, theme::BODY, ink);
        self.focus_ring(&response);
        response
    }

    /// A button with no face of its own but its plate, for the caller to draw on.
    pub fn plate(&self, rect: Rect, info: WidgetInfo, hint: &str) -> Response {
        let response = self.interact(rect, Sense::click(), info, hint);
        self.fill(rect, 4.0, cap_colour(&response));
        self.focus_ring(&response);
        response
    }

    /// An arrowhead in the middle of `rect`, pointing along `towards`.
    pub fn chevron(&self, rect: Rect, towards: egui::Vec2) {
        let (tip, back) = (rect.center() + towards * 1.8, rect.center() - towards * 1.8);
        let across = towards.rot90() * 3.6;
        self.line([back + across, tip, back - across], 1.4, theme::LABEL);
    }

    /// A button that turns a parameter on and off.
    pub fn latch(&mut self, rect: Rect, param: &BoolParam, hint: &str) {
        let control = Control::from(param);
        let response = self.button(rect, Role::Switch, control.name(), is_on(control), hint);
        self.flip_on_click(&response, control);
    }

    /// A button that holds a parameter on while it is pressed.
    pub fn trigger(&mut self, rect: Rect, param: &BoolParam, hint: &str) {
        let control = Control::from(param);
        let response = self.button(rect, Role::Button, control.name(), is_on(control), hint);
        let held = response.is_pointer_button_down_on()
            && self.ui.input(|input| input.pointer.primary_down());
        if held || response.clicked() {
            self.edits.press(control);
        }
    }

    /// A sliding switch at the right of `rect`, with its name at the left.
    pub fn switch(&mut self, rect: Rect, param: &BoolParam, hint: &str) {
        let (at, name) = (rect.left_center(), Control::from(param).name());
        self.text(at, Align2::LEFT_CENTER, name, theme::BODY, theme::LABEL);
        self.bare_switch(rect, param, hint);
    }

    /// A sliding switch at the right of `rect`, whose name is already written there.
    pub fn bare_switch(&mut self, rect: Rect, param: &BoolParam, hint: &str) {
        let control = Control::from(param);
        let on = is_on(control);
        let info = WidgetInfo::selected(Role::Switch, true, on, control.name());
        let response = self.interact(rect, Sense::click(), info, hint);
        self.flip_on_click(&response, control);

        let centre = pos2(rect.right() - 14.0, rect.center().y);
        let track = Rect::from_center_size(centre, vec2(28.0, 15.0));
        let (fill, thumb, side) = if on {
            (self.accent, theme::BACKGROUND, 6.5)
        } else {
            (cap_colour(&response), theme::LABEL, -6.5)
        };
        self.fill(track, 7.5, fill);
        self.disc(centre + vec2(side, 0.0), 5.0, thumb);
        self.focus_ring(&response);
    }

    fn flip_on_click(&mut self, response: &Response, control: Control<'_>) {
        if response.clicked() {
            self.edits
                .set(control, if is_on(control) { 0.0 } else { 1.0 });
        }
    }
}

fn is_on(control: Control<'_>) -> bool {
    control.normalized() > 0.5
}
