//! The field in which a value is typed.

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditState;
use egui::{Align2, Event, FontId, Id, Key, Margin, Rect, Response, TextEdit, UiBuilder};

use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::editor::window::claim_characters;
use crate::params::Control;

/// What a number can start with. Letters stay the host's shortcuts until the field is open.
const FIRST_CHARACTERS: &str = "0123456789+-.,";

#[derive(Clone)]
struct Typing {
    text: String,
    /// The reading is rounded, so confirming it untouched must not set the value.
    edited: bool,
    /// Whether the keyboard opened the field, and so expects the focus back.
    from_keyboard: bool,
}

impl Surface<'_> {
    /// Shows a text field at `rect` while `owner`'s value is being typed, and says whether it does.
    ///
    /// It opens on a click on `rect`, on a right click, and on Enter or a first character while
    /// `owner` has the focus.
    pub(super) fn entry(&mut self, rect: Rect, owner: &Response, control: Control<'_>) -> bool {
        let id = owner.id.with("entry");
        let Some(mut typing) = self.ui.data_mut(|data| data.get_temp::<Typing>(id)) else {
            self.open_entry(id, rect, owner, control);
            return false;
        };

        let valid = control.parse(&typing.text).is_some();
        let field = TextEdit::singleline(&mut typing.text)
            .id(id)
            .font(FontId::proportional(theme::BODY * self.unit))
            .text_color(if valid { theme::TEXT } else { theme::WARNING })
            .align(Align2::CENTER_CENTER)
            .margin(Margin::ZERO)
            .char_limit(32)
            .min_size(rect.size() * self.unit);
        let mut ui = self
            .ui
            .new_child(UiBuilder::new().max_rect(rect * self.unit));
        let response = ui
            .add(field)
            .accessible_name(format!("{} value", control.name()));
        typing.edited |= response.changed();

        if self.ui.memory(|memory| memory.has_focus(id)) {
            self.ui.data_mut(|data| data.insert_temp(id, typing));
            return true;
        }
        self.ui.data_mut(|data| data.remove::<Typing>(id));
        let pressed = |key| self.ui.input(|input| input.key_pressed(key));
        let (cancelled, confirmed) = (pressed(Key::Escape), pressed(Key::Enter));
        if let Some(position) = control
            .parse(&typing.text)
            .filter(|_| typing.edited && !cancelled)
        {
            self.edits.set(control, position);
        }
        if typing.from_keyboard && (cancelled || confirmed) {
            owner.request_focus();
        }
        self.ui.ctx().request_repaint();
        true
    }

    fn open_entry(&self, id: Id, rect: Rect, owner: &Response, control: Control<'_>) {
        let from_keyboard = owner.has_focus();
        if from_keyboard {
            claim_characters(self.ui.ctx(), FIRST_CHARACTERS);
        }
        let (entered, typed) = self.ui.input(|input| {
            let characters = input.events.iter().filter_map(|event| match event {
                Event::Text(text) if from_keyboard => Some(text.trim()),
                _ => None,
            });
            (
                from_keyboard && input.key_pressed(Key::Enter),
                characters.collect::<String>(),
            )
        });
        let on_reading = owner
            .interact_pointer_pos()
            .is_some_and(|pointer| rect.contains(pointer / self.unit));
        let clicked = owner.secondary_clicked() || (owner.clicked() && on_reading);
        let edited = !typed.is_empty();
        if !(clicked || entered || edited) {
            return;
        }

        let text = if edited {
            typed
        } else {
            control.text(control.normalized())
        };
        let end = CCursor::new(text.chars().count());
        let start = if edited { end } else { CCursor::new(0) };
        let mut state = TextEditState::default();
        state
            .cursor
            .set_char_range(Some(CCursorRange::two(start, end)));
        state.store(self.ui.ctx(), id);
        let typing = Typing {
            text,
            edited,
            from_keyboard,
        };
        self.ui.data_mut(|data| data.insert_temp(id, typing));
        // The focus must name a widget of this frame, and the field itself comes with the next.
        let stand_in = self.ui.interact(
            rect * self.unit,
            id,
            egui::Sense::focusable_noninteractive(),
        );
        stand_in.request_focus();
        self.ui.ctx().request_repaint();
    }
}
