//! X11, where each window has a thread and a connection of its own.
//!
//! The window library takes the focus on any click, and swallows every key. Here it is cut off
//! from both, so that keys go where they would without the editor. A [`Router`] on a second
//! connection listens only while the editor uses keys.

mod focus;
mod keys;
mod probe;
mod router;

use std::error::Error;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use nice_plug_egui::Frame;
use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::present;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, FOCUS_IN_EVENT, FocusInEvent, Window,
};
use x11rb::xcb_ffi::XCBConnection;

pub use self::probe::probe;
use self::router::Router;
use crate::editor::window::Shared;
use crate::editor::window::claims::Claims;
use crate::lock;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub fn scale(window: &WindowContext) -> f64 {
    window.scale_factor()
}

/// OpenGL is used on the window's thread alone, so the host's context is safe.
pub fn guarded<T>(call: impl FnOnce() -> T) -> T {
    call()
}

pub struct Embedding {
    shared: Arc<Shared>,
    router: Arc<Router>,
    thread: Option<JoinHandle<()>>,
}

impl Embedding {
    pub fn new(window: &WindowContext, shared: Arc<Shared>) -> Result<Self> {
        let window = as_library(window, cut_off_keyboard)?;
        let router = Arc::new(Router::new(window, shared.clone())?);
        let running = router.clone();
        let thread = thread::Builder::new().name("polespin-keys".into());
        let thread = Some(thread.spawn(move || running.run())?);
        Ok(Self {
            shared,
            router,
            thread,
        })
    }

    /// With `insist`, takes the focus again if the editor needs it and has lost it.
    pub fn follow_claims(&mut self, _: &mut Frame, claims: &Claims, insist: bool) {
        // This fails only if the window has gone, or is hidden.
        _ = self.router.set_listening(claims.any(), insist);
        _ = self.router.grab_tab(claims.entry_by_tab);
    }

    pub fn wake_main_thread(&self) {
        if let Some(wake) = &*lock(&self.shared.waker) {
            wake();
        }
    }
}

impl Drop for Embedding {
    /// Waits for the thread, since the host may unload its code next.
    fn drop(&mut self) {
        _ = self.router.set_listening(false, false);
        self.router.stop();
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Runs `work` with the library's connection and window.
fn as_library<T>(
    window: &WindowContext,
    work: impl FnOnce(&XCBConnection, Window) -> Result<T>,
) -> Result<T> {
    let handles = window.platform_handle();
    let (Ok(RawDisplayHandle::Xcb(display)), Ok(RawWindowHandle::Xcb(window))) = (
        handles.display_handle().map(|handle| handle.as_raw()),
        handles.window_handle().map(|handle| handle.as_raw()),
    ) else {
        return Err("the window is not one of XCB".into());
    };
    let connection = display.connection.ok_or("no XCB")?;
    // SAFETY: `handles` keeps the connection alive, and this borrower does not close it.
    let x11 = unsafe { XCBConnection::from_raw_xcb_connection(connection.as_ptr(), false) }?;
    work(&x11, window.window.get())
}

/// The library draws when the server says that a frame is due, but listens for that only once its
/// window is mapped, which GTK's sockets delay. An earlier request would go unanswered and block
/// all later ones, so that the editor stayed blank. This has it listen from the start.
pub fn hear_of_frames(window: &WindowContext) {
    // This fails on a server without the extension, where the library uses a timer.
    _ = as_library(window, |x11, window| {
        let (id, mask) = (x11.generate_id()?, present::EventMask::COMPLETE_NOTIFY);
        Ok(present::select_input(x11, id, window, mask)?.check()?)
    });
}

/// Stops the library's connection from getting keys, and has it believe for good that its window
/// has the focus, so that it never takes it. Returns the window.
fn cut_off_keyboard(x11: &XCBConnection, window: Window) -> Result<Window> {
    let selected = x11.get_window_attributes(window)?.reply()?.your_event_mask;
    let keyboard = EventMask::KEY_PRESS | EventMask::KEY_RELEASE | EventMask::FOCUS_CHANGE;
    let change = ChangeWindowAttributesAux::new().event_mask(selected.remove(keyboard));
    x11.change_window_attributes(window, &change)?.check()?;
    let focused = FocusInEvent {
        response_type: FOCUS_IN_EVENT,
        event: window,
        ..FocusInEvent::default()
    };
    x11.send_event(false, window, EventMask::NO_EVENT, focused)?
        .check()?;
    Ok(window)
}
