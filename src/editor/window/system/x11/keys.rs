//! What X11's keys mean.

use egui::{Key, Modifiers};
use x11rb::protocol::xproto::{KeyButMask, Keycode, Keysym};

use crate::editor::window::Stroke;

/// Key codes are those of evdev, as the window library also assumes.
pub const TAB: Keycode = 23;

/// A modifier that changes what a key types.
pub struct Shifter {
    pub mask: KeyButMask,
    pub code: Keycode,
    /// Whether one press turns it on and the next turns it off.
    pub locks: bool,
}

const fn shifter(mask: KeyButMask, code: Keycode, locks: bool) -> Shifter {
    Shifter { mask, code, locks }
}

/// Shift, Caps Lock, Num Lock and AltGr.
pub const SHIFTERS: [Shifter; 4] = [
    shifter(KeyButMask::SHIFT, 50, false),
    shifter(KeyButMask::LOCK, 66, true),
    shifter(KeyButMask::MOD2, 77, true),
    shifter(KeyButMask::MOD5, 92, false),
];

pub fn is_modifier(symbols: &[Keysym]) -> bool {
    matches!(
        symbols.first(),
        Some(0xffe1..=0xffee | 0xfe01..=0xfe13 | 0xff7e | 0xff7f)
    )
}

/// `symbols` is the key's row in the keyboard's map: plain, then shifted.
pub fn stroke(symbols: &[Keysym], state: KeyButMask) -> Stroke {
    let plain = symbols.first().copied().unwrap_or(0);
    let shifted = symbols.get(1).copied().filter(|&symbol| symbol != 0);
    let shifted = shifted.unwrap_or(plain);
    let shift = state.contains(KeyButMask::SHIFT);
    let num_locked = state.contains(KeyButMask::MOD2) && (0xff80..=0xffbd).contains(&shifted);
    let symbol = if shift != num_locked { shifted } else { plain };
    let ctrl = state.contains(KeyButMask::CONTROL);
    Stroke {
        key: key(symbol),
        character: match symbol {
            0x20..=0x7e | 0xa0..=0xff => char::from_u32(symbol),
            // The keypad's digits and signs.
            0xffaa..=0xffb9 => char::from_u32(symbol - 0xff80),
            _ => None,
        },
        modifiers: Modifiers {
            shift,
            ctrl,
            command: ctrl,
            alt: state.intersects(KeyButMask::MOD1 | KeyButMask::MOD4 | KeyButMask::MOD5),
            mac_cmd: false,
        },
    }
}

/// The second symbol of a pair is the keypad's, or for Tab the shifted one.
fn key(symbol: Keysym) -> Option<Key> {
    Some(match symbol {
        0xff08 => Key::Backspace,
        0xff09 | 0xfe20 => Key::Tab,
        0xff0d | 0xff8d => Key::Enter,
        0xff1b => Key::Escape,
        0xff50 | 0xff95 => Key::Home,
        0xff51 | 0xff96 => Key::ArrowLeft,
        0xff52 | 0xff97 => Key::ArrowUp,
        0xff53 | 0xff98 => Key::ArrowRight,
        0xff54 | 0xff99 => Key::ArrowDown,
        0xff55 | 0xff9a => Key::PageUp,
        0xff56 | 0xff9b => Key::PageDown,
        0xff57 | 0xff9c => Key::End,
        0xff63 | 0xff9e => Key::Insert,
        0xffff | 0xff9f => Key::Delete,
        _ => return None,
    })
}
