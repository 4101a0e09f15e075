//! The notes that a host has begun, and which of them an event means.
//!
//! A host may give notes ids, play several on one key, and end one by its id alone. The engine
//! knows only keys: one is held for as long as any note on it lasts.

use crate::engine::NoteEvent;

/// With more notes than this, the oldest ends.
const MOST_NOTES: usize = 256;

/// A note, or with `None` in any place, all that agree in the other places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Address {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub id: Option<u32>,
}

impl Address {
    /// From the numbers of either format, in which a negative one is a wildcard. Too high a
    /// channel or key is nobody's.
    pub fn new(channel: i16, key: i16, id: i32) -> Option<Self> {
        (channel < 16 && key < 128).then(|| Self {
            channel: channel.try_into().ok(),
            key: key.try_into().ok(),
            id: id.try_into().ok(),
        })
    }

    fn covers(&self, note: &Self) -> bool {
        // A note with no id is known by its key, whatever id its end comes with.
        let is_unnamed = note.id.is_none() && self.key.is_some();
        (self.channel.is_none() || self.channel == note.channel)
            && (self.key.is_none() || self.key == note.key)
            && (self.id.is_none() || self.id == note.id || is_unnamed)
    }
}

/// What a MIDI 1.0 message does to notes.
pub(super) enum Midi {
    Press(Address),
    Release(Address),
}

impl Midi {
    pub fn read([status, number, velocity]: [u8; 3]) -> Option<Self> {
        let address = |key: i16| Address::new((status & 0x0f).into(), key, -1);
        match (status & 0xf0, number) {
            (0x90, key) if velocity > 0 => address(key.into()).map(Self::Press),
            (0x80 | 0x90, key) => address(key.into()).map(Self::Release),
            // All Sound Off, All Notes Off, and the four changes of mode, which imply it.
            (0xb0, 120 | 123..=127) => address(-1).map(Self::Release),
            // System Reset.
            _ if status == 0xff => Some(Self::Release(Address::default())),
            _ => None,
        }
    }
}

/// All but `default` is real-time safe.
pub(super) struct Notes {
    /// The oldest first.
    held: Vec<Address>,
}

impl Default for Notes {
    fn default() -> Self {
        Self {
            held: Vec::with_capacity(MOST_NOTES),
        }
    }
}

impl Notes {
    pub fn clear(&mut self) {
        self.held.clear();
    }

    /// Begins a note, unless its channel or key is a wildcard.
    pub fn press(&mut self, note: Address, mut engine: impl FnMut(NoteEvent)) {
        let (Some(channel), Some(key)) = (note.channel, note.key) else {
            return;
        };
        self.held.retain(|held| *held != note);
        if self.held.len() == MOST_NOTES {
            self.end(0, &mut engine);
        }
        self.held.push(note);
        engine(NoteEvent::On { channel, key });
    }

    /// Ends notes, and names each to `ended`.
    pub fn release(
        &mut self,
        notes: Address,
        mut engine: impl FnMut(NoteEvent),
        mut ended: impl FnMut(Address),
    ) {
        for index in (0..self.held.len()).rev() {
            if notes.covers(&self.held[index]) {
                ended(self.end(index, &mut engine));
            }
        }
    }

    fn end(&mut self, index: usize, engine: &mut impl FnMut(NoteEvent)) -> Address {
        let note @ Address { channel, key, .. } = self.held.remove(index);
        if !(self.held.iter()).any(|held| (held.channel, held.key) == (channel, key)) {
            engine(NoteEvent::Off { channel, key });
        }
        note
    }
}
