//! The keys that a host offers a view before it uses them itself.

use std::cell::RefCell;
use std::collections::HashSet;

use egui::{Key, Modifiers};
use nice_plug::wrapper::vst3::vst3::Steinberg::{char16, int16};

use crate::editor::window::{Embedded, Stroke};

/// The keys whose press the editor took, and so whose release it takes.
#[derive(Default)]
pub struct Keys(RefCell<HashSet<(char16, int16)>>);

impl Keys {
    /// Returns whether the key is the editor's.
    pub fn down(&self, editor: &Embedded, unit: char16, code: int16, modifiers: int16) -> bool {
        let stroke = stroke(unit, code, modifiers);
        // Only the window can paste. On macOS it gets the key next, if the offer is declined.
        let pastes = stroke.modifiers.mac_cmd && stroke.character == Some('v');
        let taken = !pastes && editor.offer_key(stroke);
        let mut held = self.0.borrow_mut();
        held.remove(&(unit, code));
        held.extend(taken.then_some((unit, code)));
        taken
    }

    pub fn up(&self, editor: &Embedded, unit: char16, code: int16) -> bool {
        self.0.borrow_mut().remove(&(unit, code)) || editor.is_typing()
    }
}

/// The numbers are those of `keycodes.h`. Hosts give a UTF-16 unit, a code, or both.
fn stroke(unit: char16, code: int16, modifiers: int16) -> Stroke {
    let [shift, alt, command, other] = [1, 2, 4, 8].map(|bit| modifiers & bit != 0);
    let is_mac = cfg!(target_os = "macos");
    let of_code = match code {
        7 => Some(b' '),
        24..=33 => Some(b'0' + (code - 24) as u8),
        34..=39 => Some(b"*+,-./"[code as usize - 34]),
        57 => Some(b'='),
        128..=170 => Some((b'0' + (code - 128) as u8).to_ascii_lowercase()),
        _ => None,
    };
    let of_unit = char::from_u32(unit.into()).filter(|typed| !typed.is_control());
    let key = key(unit, code);
    let character = of_unit
        .or(of_code.map(char::from))
        .filter(|_| key.is_none());
    Stroke {
        key,
        // Some hosts give a letter in lower case whatever is held.
        character: character.and_then(|typed| match shift {
            true => typed.to_uppercase().next(),
            false => Some(typed),
        }),
        modifiers: Modifiers {
            shift,
            alt,
            command,
            ctrl: other || (command && !is_mac),
            mac_cmd: command && is_mac,
        },
    }
}

fn key(unit: char16, code: int16) -> Option<Key> {
    Some(match (code, unit) {
        (1, _) | (0, 8) => Key::Backspace,
        (2, _) | (0, 9) => Key::Tab,
        (4 | 19, _) | (0, 13) => Key::Enter,
        (6, _) | (0, 27) => Key::Escape,
        (9, _) => Key::End,
        (10, _) => Key::Home,
        (11, _) => Key::ArrowLeft,
        (12, _) => Key::ArrowUp,
        (13, _) => Key::ArrowRight,
        (14, _) => Key::ArrowDown,
        (15, _) => Key::PageUp,
        (8 | 16, _) => Key::PageDown,
        (21, _) => Key::Insert,
        (22, _) | (0, 127) => Key::Delete,
        _ => return None,
    })
}
