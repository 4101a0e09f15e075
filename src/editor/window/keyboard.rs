//! Decides whose a key is: the editor's or the host's.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use egui::{Event, Key, Modifiers};
use nice_plug_egui::RepaintNotifier;

use super::IS_X11;
use super::claims::Claims;
use crate::lock;

/// The frames until the claims show a key's effect: one that may be under way, one that gets the
/// key, and one in which a field that it opened takes the focus.
pub const SETTLING_FRAMES: u8 = 3;

/// A window that draws nothing must not hold the host's keys up for longer.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// A key that has gone down.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stroke {
    /// Which key it is, if it is one that types nothing, such as an arrow.
    pub key: Option<Key>,
    pub character: Option<char>,
    pub modifiers: Modifiers,
}

impl Stroke {
    fn is_shortcut(&self) -> bool {
        self.modifiers.alt || self.modifiers.ctrl || self.modifiers.command
    }

    fn any_key(&self) -> Option<Key> {
        let of_character = || Key::from_name(self.character?.encode_utf8(&mut [0; 4]));
        self.key.or_else(of_character)
    }

    /// What egui would have got from the window library, which is as much as an offer tells.
    fn events(self) -> impl Iterator<Item = Event> {
        let key = self.any_key();
        let [down, up] = [true, false].map(|pressed| {
            key.map(|key| Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: self.modifiers,
            })
        });
        // AltGr counts as Ctrl with Alt on Windows.
        let text = match key {
            _ if !self.modifiers.command || self.modifiers.alt => {
                self.character.map(|typed| Event::Text(typed.into()))
            }
            Some(Key::C) => Some(Event::Copy),
            Some(Key::X) => Some(Event::Cut),
            _ => None,
        };
        [down, text, up].into_iter().flatten()
    }
}

/// Where a key must go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Host,
    Window,
    /// Nowhere: the editor has it already.
    Done,
}

impl Claims {
    /// Whether the editor needs the keyboard's focus.
    #[cfg_attr(
        target_os = "macos",
        expect(dead_code, reason = "no focus is moved there")
    )]
    pub fn any(&self) -> bool {
        let claimed = self.keys.len() + self.characters.len() + self.shortcuts.len();
        self.focused || claimed > 0
    }

    fn cover(&self, stroke: Stroke) -> bool {
        match (stroke.key, stroke.character) {
            _ if self.typing => true,
            _ if stroke.is_shortcut() => {
                let is_claimed =
                    (stroke.any_key()).is_some_and(|key| self.shortcuts.contains(&key));
                is_claimed && stroke.modifiers.command && !stroke.modifiers.alt
            }
            (Some(Key::Space), _) | (_, Some(' ')) | (None, None) => false,
            (Some(Key::Tab), _) => true,
            (Some(Key::Escape), _) if self.focused => true,
            (Some(key), _) => self.keys.contains(&key),
            (None, Some(character)) => self.characters.contains(character),
        }
    }

    /// Whether the claims may be others after this key.
    fn may_change_with(&self, stroke: Stroke) -> bool {
        match stroke.key {
            Some(Key::Enter | Key::Escape | Key::Tab) => true,
            Some(_) => false,
            None => !self.typing,
        }
    }
}

pub struct Keyboard {
    state: Mutex<State>,
    frame_ended: Condvar,
    repaint: RepaintNotifier,
}

#[derive(Default)]
struct State {
    claims: Claims,
    /// The frames to go before the claims are up to date.
    frames_due: u8,
    offered: Vec<Event>,
}

impl Keyboard {
    pub fn new(repaint: RepaintNotifier) -> Self {
        Self {
            state: Mutex::default(),
            frame_ended: Condvar::new(),
            repaint,
        }
    }

    /// Says where the caller must pass a key on to.
    ///
    /// Keys may come faster than frames: the space in "5 ms" is ours only because the 5 opens a
    /// field. So where another thread draws, this waits for the frames that are due.
    pub fn route(&self, stroke: Stroke) -> Route {
        let patience = if IS_X11 { LONGEST_WAIT } else { Duration::ZERO };
        let waited = (self.frame_ended)
            .wait_timeout_while(lock(&self.state), patience, |state| state.frames_due > 0);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let taken = state.claims.cover(stroke);
        let unsettles = taken && state.claims.may_change_with(stroke);
        state.frames_due = if unsettles { SETTLING_FRAMES } else { 0 };
        self.repaint.request_repaint_with(taken);
        if !taken {
            Route::Host
        } else if stroke.is_shortcut() && !state.claims.typing {
            // The window library misreads these: it loses Ctrl+Shift+Z, and on X11 goes by the
            // key's place on an American keyboard.
            state.offered.extend(stroke.events());
            Route::Done
        } else {
            Route::Window
        }
    }

    /// For a key that the host offers and the window never sees. Returns whether it is taken.
    pub fn offer(&self, stroke: Stroke) -> bool {
        let route = self.route(stroke);
        if route == Route::Window {
            lock(&self.state).offered.extend(stroke.events());
            self.repaint.request_repaint();
        }
        route != Route::Host
    }

    pub fn take_offered(&self) -> Vec<Event> {
        std::mem::take(&mut lock(&self.state).offered)
    }

    pub fn is_typing(&self) -> bool {
        lock(&self.state).claims.typing
    }

    pub fn is_settled(&self) -> bool {
        lock(&self.state).frames_due == 0
    }

    pub fn end_frame(&self, claims: Claims) {
        let mut state = lock(&self.state);
        state.claims = claims;
        state.frames_due = state.frames_due.saturating_sub(1);
        self.frame_ended.notify_all();
    }

    /// Gives up every key, as the window closes.
    pub fn release(&self) {
        *lock(&self.state) = State::default();
        self.frame_ended.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keyboard(claims: Claims) -> Keyboard {
        let keyboard = Keyboard::new(RepaintNotifier::new());
        keyboard.end_frame(claims);
        keyboard
    }

    fn typed(character: char, modifiers: Modifiers) -> Stroke {
        let character = Some(character);
        Stroke {
            key: None,
            character,
            modifiers,
        }
    }

    #[test]
    fn no_claim_takes_the_space_bar_unless_text_is_typed() {
        let greedy = |typing| Claims {
            keys: Key::ALL.into(),
            characters: " ".into(),
            focused: true,
            typing,
            ..Claims::default()
        };
        let space = typed(' ', Modifiers::NONE);
        assert_eq!(keyboard(greedy(false)).route(space), Route::Host);
        assert_eq!(keyboard(greedy(true)).route(space), Route::Window);
    }

    #[test]
    fn a_shortcut_is_taken_with_the_command_key_alone_or_with_shift() {
        let (command, shift, alt) = (Modifiers::COMMAND, Modifiers::SHIFT, Modifiers::ALT);
        for (character, held, is_taken) in [
            ('z', command, true),
            ('Z', command | shift, true),
            ('z', Modifiers::NONE, false),
            ('z', command | alt, false),
            ('s', command, false),
        ] {
            let shortcuts = vec![Key::Z];
            let keyboard = keyboard(Claims {
                shortcuts,
                ..Claims::default()
            });
            assert_eq!(
                keyboard.offer(typed(character, held)),
                is_taken,
                "{character} {held:?}"
            );
            let is_press = |event: &&Event| matches!(event, Event::Key { key: Key::Z, pressed: true, modifiers, .. } if *modifiers == held);
            let presses = keyboard.take_offered().iter().filter(is_press).count();
            assert_eq!(presses, usize::from(is_taken));
        }
    }
}
