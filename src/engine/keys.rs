//! The keys that are held.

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
