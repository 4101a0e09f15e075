//! Windows, where the editor's window lives on the host's thread.
//!
//! A window procedure of ours stands before the library's. It gives the focus back after a click,
//! keeps the host's OpenGL context current, and passes on the keys that the editor is not using.

mod keys;
mod leftovers;
mod opengl;

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::{mem, ptr};

use nice_plug_egui::Frame;
use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::UI::HiDpi::GetDpiForWindow;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use self::keys::Keys;
use self::opengl::HostContext;
pub use self::opengl::probe;
use crate::editor::window::Shared;
use crate::editor::window::claims::Claims;
use crate::editor::window::keyboard::Route;

/// Both are posted from a frame, during which the host must not be called.
const WAKE: u32 = WM_APP + 1;
const CLAIMS_CHANGED: u32 = WM_APP + 2;

thread_local! {
    static EDITORS: RefCell<Vec<Rc<Editor>>> = const { RefCell::new(Vec::new()) };
    /// The host's window that had the focus before an editor took it.
    static LENDER: Cell<HWND> = const { Cell::new(ptr::null_mut()) };
}

pub fn scale(window: &WindowContext) -> f64 {
    handle(window).map_or(1.0, scale_of)
}

fn scale_of(window: HWND) -> f64 {
    // SAFETY: a window that has gone gives 0.
    match unsafe { GetDpiForWindow(window) } {
        0 => 1.0,
        dpi => f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI),
    }
}

fn handle(window: &WindowContext) -> Option<HWND> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Win32(handle) => Some(handle.hwnd.get() as HWND),
        _ => None,
    }
}

pub fn guarded<T>(call: impl FnOnce() -> T) -> T {
    let _context = HostContext::set_aside();
    leftovers::clear();
    let result = call();
    leftovers::clear();
    result
}

/// One open editor.
struct Editor {
    window: HWND,
    library_procedure: WNDPROC,
    shared: Arc<Shared>,
    keys: Keys,
    uses_keys: Cell<bool>,
    entry_by_tab: Cell<bool>,
}

impl Editor {
    fn all() -> Vec<Rc<Self>> {
        (EDITORS.try_with(|editors| editors.borrow().clone())).unwrap_or_default()
    }

    fn of(window: HWND) -> Option<Rc<Self>> {
        Self::all()
            .into_iter()
            .find(|editor| editor.window == window)
    }

    /// Where keys would go if no editor had taken the focus.
    fn host_window(&self) -> HWND {
        // SAFETY: both take any handle.
        unsafe {
            match LENDER.get() {
                lender if IsWindowVisible(lender) != 0 => lender,
                _ => GetParent(self.window),
            }
        }
    }

    fn set_focus(&self, on: bool) {
        // SAFETY: this has no preconditions.
        let focus = unsafe { GetFocus() };
        if on == (focus == self.window) {
            return;
        }
        if on && Self::of(focus).is_none() {
            LENDER.set(focus);
        }
        // SAFETY: this takes any handle.
        unsafe { SetFocus(if on { self.window } else { self.host_window() }) };
        if !on {
            LENDER.set(ptr::null_mut());
        }
    }

    fn receive(&self, message: u32, wparam: WPARAM, lparam: LPARAM) -> LRESULT {
        // SAFETY: the message is one for this window, whose procedure that was.
        let pass_on = || unsafe {
            CallWindowProcW(self.library_procedure, self.window, message, wparam, lparam)
        };
        match message {
            WAKE => super::serve_all(),
            CLAIMS_CHANGED => self.set_focus(self.uses_keys.get()),
            WM_DPICHANGED_AFTERPARENT => self.shared.repaint(),
            // egui heeds keys only while it believes that it has the focus, even offered ones.
            WM_SETFOCUS | WM_KILLFOCUS => {}
            WM_LBUTTONDOWN | WM_MBUTTONDOWN | WM_RBUTTONDOWN | WM_XBUTTONDOWN => {
                // The library would take the focus without noting from where.
                self.set_focus(true);
                let result = pass_on();
                self.set_focus(self.uses_keys.get());
                return result;
            }
            WM_PAINT => {
                let _context = HostContext::set_aside();
                return pass_on();
            }
            WM_DESTROY => {
                self.set_focus(false);
                let _context = HostContext::set_aside();
                return pass_on();
            }
            _ if keys::is_key(message) => match self.route(message, wparam, lparam) {
                Route::Host => self.send_to_host(message, wparam, lparam),
                Route::Window => return pass_on(),
                Route::Done => {}
            },
            _ => return pass_on(),
        }
        0
    }
}

unsafe extern "system" fn procedure(
    window: HWND,
    message: u32,
    wparam: WPARAM,
    lparam: LPARAM,
) -> LRESULT {
    let receive = || Editor::of(window).map(|editor| editor.receive(message, wparam, lparam));
    let result = catch_unwind(AssertUnwindSafe(receive)).ok().flatten();
    // SAFETY: the message is passed on as it came.
    result.unwrap_or_else(|| unsafe { DefWindowProcW(window, message, wparam, lparam) })
}

/// Holds the window's handle as a number, since the library wants an app that can be sent.
pub struct Embedding(usize);

impl Embedding {
    pub fn new(window: &WindowContext, shared: Arc<Shared>) -> Result<Self, Box<dyn Error>> {
        let window = handle(window).ok_or("the window is not one of Win32")?;
        leftovers::note_class_of(window);
        let keys = Keys::new()?;
        // SAFETY: the window is this thread's, ours is a window procedure, and so is the answer.
        let library_procedure = unsafe {
            let ours = procedure as *const () as isize;
            mem::transmute::<isize, WNDPROC>(SetWindowLongPtrW(window, GWLP_WNDPROC, ours as _) as _)
        };
        let editor = Editor {
            window,
            library_procedure,
            shared,
            keys,
            uses_keys: Cell::new(false),
            entry_by_tab: Cell::new(false),
        };
        EDITORS.with_borrow_mut(|editors| editors.push(Rc::new(editor)));
        Ok(Self(window as usize))
    }

    /// With `insist`, takes the focus again if the editor needs it and has lost it.
    pub fn follow_claims(&mut self, _: &mut Frame, claims: &Claims, insist: bool) {
        let Some(editor) = Editor::of(self.0 as HWND) else {
            return;
        };
        editor.entry_by_tab.set(claims.entry_by_tab);
        let now = claims.any();
        if editor.uses_keys.replace(now) != now || (now && insist) {
            self.post(CLAIMS_CHANGED);
        }
    }

    pub fn wake_main_thread(&self) {
        self.post(WAKE);
    }

    fn post(&self, message: u32) {
        // SAFETY: the message carries no pointer.
        unsafe { PostMessageW(self.0 as HWND, message, 0, 0) };
    }
}

impl Drop for Embedding {
    /// The window is being destroyed, so its last messages need only the default procedure.
    fn drop(&mut self) {
        let is_other = |editor: &Rc<Editor>| editor.window as usize != self.0;
        _ = EDITORS.try_with(|editors| editors.borrow_mut().retain(is_other));
    }
}
