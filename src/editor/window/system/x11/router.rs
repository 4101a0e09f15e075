//! Hands each key that comes to the editor's window either to the editor or to the host.

use std::collections::HashSet;
use std::os::fd::AsRawFd;
use std::sync::{Arc, Mutex};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, GrabMode, KEY_PRESS_EVENT,
    KEY_RELEASE_EVENT, KeyButMask, KeyPressEvent, Keycode, ModMask, Timestamp, Window,
};
use x11rb::rust_connection::RustConnection;

use super::keys::{self, SHIFTERS, TAB};
use super::{Result, focus};
use crate::editor::window::Shared;
use crate::editor::window::keyboard::Route;
use crate::lock;

/// The bit in an event's type that says that a client sent it.
const SENT: u8 = 0x80;

pub struct Router {
    x11: RustConnection,
    window: Window,
    shared: Arc<Shared>,
    /// Whether the editor is using keys.
    listening: Mutex<bool>,
    /// The window on which Tab is grabbed.
    grabbed: Mutex<Option<Window>>,
}

/// What the router's thread remembers between events.
#[derive(Default)]
struct History {
    /// The keys whose press went to the editor, and so whose release does.
    held: HashSet<Keycode>,
    /// The modifiers that the window library believes to be on.
    believed: KeyButMask,
    /// The time of the last key that went to the host.
    passed_on: Timestamp,
}

impl Router {
    pub fn new(window: Window, shared: Arc<Shared>) -> Result<Self> {
        let router = Self {
            x11: RustConnection::connect(None)?.0,
            window,
            shared,
            listening: Mutex::new(false),
            grabbed: Mutex::default(),
        };
        router.select(false)?;
        Ok(router)
    }

    pub fn set_listening(&self, on: bool, insist: bool) -> Result<()> {
        let mut listening = lock(&self.listening);
        let changed = std::mem::replace(&mut *listening, on) != on;
        if on && (changed || insist) {
            self.select(true)?;
            focus::borrow(&self.x11, self.window)?;
        } else if changed {
            focus::give_back(&self.x11, self.window)?;
            self.select(false)?;
        }
        Ok(())
    }

    /// Returns once `stop` has been called.
    pub fn run(&self) {
        let mut history = History::default();
        // The library starts with the locks as they are now.
        if let Ok(Ok(pointer)) = self
            .x11
            .query_pointer(self.window)
            .map(|asked| asked.reply())
        {
            history.believed = pointer.mask & (KeyButMask::LOCK | KeyButMask::MOD2);
        }
        while let Ok(event) = self.x11.wait_for_event() {
            // A request fails if a window has gone, which leaves nobody to tell.
            _ = match event {
                Event::KeyPress(key) | Event::KeyRelease(key) => self.route(key, &mut history),
                Event::FocusIn(_) | Event::FocusOut(_) => self.select(*lock(&self.listening)),
                _ => Ok(()),
            };
        }
    }

    pub fn stop(&self) {
        // SAFETY: the socket is the connection's own, and stays open.
        unsafe { libc::shutdown(self.x11.stream().as_raw_fd(), libc::SHUT_RDWR) };
    }

    /// Keys rise no higher than the focus, so we must also listen if the host has given us that.
    fn select(&self, listening: bool) -> Result<()> {
        let mut mask = EventMask::FOCUS_CHANGE;
        if listening || focus::has_focus(&self.x11, self.window)? {
            mask |= EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        }
        let change = ChangeWindowAttributesAux::new().event_mask(mask);
        Ok((self.x11.change_window_attributes(self.window, &change)?).check()?)
    }

    /// While this is on, Tab comes here whenever the window that the editor is in has the focus.
    pub fn grab_tab(&self, on: bool) -> Result<()> {
        let (x11, mut grabbed) = (&self.x11, lock(&self.grabbed));
        if on == grabbed.is_some() {
            return Ok(());
        }
        if let Some(top) = grabbed.take() {
            x11.ungrab_key(TAB, top, ModMask::ANY)?;
        }
        if on && let Some(top) = focus::lineage(x11, self.window)?.pop() {
            *grabbed = Some(top);
            let (none, mode) = (ModMask::default(), GrabMode::ASYNC);
            for locks in [
                none,
                ModMask::LOCK,
                ModMask::M2,
                ModMask::LOCK | ModMask::M2,
            ] {
                x11.grab_key(false, top, locks, TAB, mode, mode)?;
                x11.grab_key(false, top, locks | ModMask::SHIFT, TAB, mode, mode)?;
            }
        }
        Ok(x11.flush()?)
    }

    fn route(&self, mut key: KeyPressEvent, history: &mut History) -> Result<()> {
        // A host may send on to its plugin a key that has just come from here.
        let is_echo = key.response_type & SENT != 0 && (1..=history.passed_on).contains(&key.time);
        key.response_type &= !SENT;
        let mapping = self.x11.get_keyboard_mapping(key.detail, 1)?.reply()?;
        let was_held = history.held.remove(&key.detail);
        let route = match key.response_type {
            KEY_PRESS_EVENT => {
                (self.shared.keyboard).route(keys::stroke(&mapping.keysyms, key.state))
            }
            _ if was_held => Route::Window,
            _ => Route::Host,
        };
        if route != Route::Host && key.response_type == KEY_PRESS_EVENT {
            history.held.insert(key.detail);
        }
        if route == Route::Window && !keys::is_modifier(&mapping.keysyms) {
            self.send_to_editor(key, history)?;
        } else if route == Route::Host && !is_echo {
            key.time = key.time.max(1);
            history.passed_on = key.time;
            self.send_to_host(key)?;
        }
        Ok(self.x11.flush()?)
    }

    /// The library tracks the modifiers by their keys, and has missed those that the host got.
    fn send_to_editor(&self, key: KeyPressEvent, history: &mut History) -> Result<()> {
        let send = |response_type, detail| {
            let key = KeyPressEvent {
                response_type,
                detail,
                event: self.window,
                ..key
            };
            // With no mask it goes to the window's maker alone.
            (self.x11).send_event(false, self.window, EventMask::NO_EVENT, key)
        };
        for shifter in SHIFTERS {
            let on = key.state.contains(shifter.mask);
            let changed = on != history.believed.contains(shifter.mask);
            if changed && (on || shifter.locks) {
                send(KEY_PRESS_EVENT, shifter.code)?;
            }
            if changed && (!on || shifter.locks) {
                send(KEY_RELEASE_EVENT, shifter.code)?;
            }
        }
        history.believed = key.state;
        send(key.response_type, key.detail)?;
        Ok(())
    }

    fn send_to_host(&self, mut key: KeyPressEvent) -> Result<()> {
        if let Some((window, mask)) = focus::host_window(&self.x11, self.window)? {
            (key.event, key.child) = (window, x11rb::NONE);
            self.x11.send_event(false, window, mask, key)?;
        }
        Ok(())
    }
}
