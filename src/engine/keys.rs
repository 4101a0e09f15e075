//! The keys that are held, and what they do to the controls.

use std::ops::Range;

use super::deck::Controls;
use super::pattern::SLOTS;
use super::settings::{NoteMode, TapeSettings};

/// With Notes at Patterns: the key of slot 1, and those that hold Stop and Reverse.
const FIRST_SLOT_KEY: usize = 36;
const STOP_KEY: usize = 48;
const REVERSE_KEY: usize = 49;

/// With Notes at Pitch: the key that leaves Ratio as it is.
const ROOT_KEY: f64 = 60.0;

/// What a host says of a key. `None` stands for every channel, or every key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteEvent {
    /// A key is pressed: channel 0 to 15, key 0 to 127.
    On { channel: u8, key: u8 },
    /// Keys are released, or choked.
    Off {
        channel: Option<u8>,
        key: Option<u8>,
    },
}

/// The held keys in the order of their pressing.
#[derive(Clone, Copy)]
pub struct Keys {
    /// For each key, a bit for each channel on which it is held.
    channels: [u16; 128],
    /// For each key, the count of presses at its last one.
    pressed_at: [u32; 128],
    presses: u32,
}

impl Default for Keys {
    fn default() -> Self {
        Self {
            channels: [0; 128],
            pressed_at: [0; 128],
            presses: 0,
        }
    }
}

impl Keys {
    /// The controls with the held keys laid over them.
    pub fn apply(&self, mode: NoteMode, mut tape: TapeSettings) -> Controls {
        let is_held = |key: usize| self.channels[key] != 0;
        let newest = |keys: Range<usize>| {
            let age = |&key: &usize| self.presses.wrapping_sub(self.pressed_at[key]);
            keys.filter(|&key| is_held(key)).min_by_key(age)
        };
        let (mut press, mut held_slots) = (0, 0);
        match mode {
            NoteMode::Off => {}
            NoteMode::Patterns => {
                if let Some(key) = newest(FIRST_SLOT_KEY..FIRST_SLOT_KEY + SLOTS) {
                    (tape.pattern, press) = (Some(key - FIRST_SLOT_KEY), self.pressed_at[key]);
                }
                let bit = |slot: usize| u16::from(is_held(FIRST_SLOT_KEY + slot)) << slot;
                held_slots = (0..SLOTS).map(bit).sum();
                tape.stop |= is_held(STOP_KEY);
                tape.reverse |= is_held(REVERSE_KEY);
            }
            NoteMode::Pitch => {
                if let Some(key) = newest(0..self.channels.len()) {
                    let factor = ((key as f64 - ROOT_KEY) / 12.0).exp2();
                    tape.ratio = (tape.ratio * factor).clamp(0.125, 8.0);
                }
            }
        }
        Controls {
            tape,
            press,
            held_slots,
        }
    }

    pub fn release_all(&mut self) {
        self.channels = [0; 128];
    }

    pub fn take(&mut self, event: NoteEvent) {
        match event {
            NoteEvent::On { channel, key } if channel < 16 && key < 128 => {
                self.presses = self.presses.wrapping_add(1);
                self.channels[usize::from(key)] |= 1 << channel;
                self.pressed_at[usize::from(key)] = self.presses;
            }
            NoteEvent::On { .. } => {}
            NoteEvent::Off { channel, key } => {
                let bit = |channel: u8| 1_u16.checked_shl(channel.into()).unwrap_or(0);
                let released = channel.map_or(u16::MAX, bit);
                for (number, channels) in (0..).zip(&mut self.channels) {
                    if key.is_none_or(|key| key == number) {
                        *channels &= !released;
                    }
                }
            }
        }
    }
}
