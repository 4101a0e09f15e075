//! What differs between X11, Windows and macOS. Each has the same few items:
//!
//! - `probe` finds out whether a window could draw, and at what scale;
//! - `scale` is the system's scale for an open window;
//! - `guarded` wraps a call into the window library on the host's thread;
//! - `Embedding` shares the keyboard with the host, and wakes the main thread.

#[cfg(target_os = "macos")]
mod macos;
#[cfg(windows)]
mod windows;
#[cfg(target_os = "linux")]
mod x11;

use std::cell::RefCell;
use std::error::Error;
use std::ffi::c_void;
use std::fmt;
use std::ptr::NonNull;
use std::rc::{Rc, Weak};
use std::sync::OnceLock;

use nice_plug::editor::ParentWindowHandle;

#[cfg(target_os = "macos")]
use self::macos as this;
pub(super) use self::this::{Embedding, guarded, scale};
#[cfg(windows)]
use self::windows as this;
#[cfg(target_os = "linux")]
use self::x11 as this;
#[cfg(target_os = "linux")]
pub(super) use self::x11::hear_of_frames;
use super::{Embedded, IS_X11};

/// Why there can be no editor.
#[derive(Debug)]
#[allow(dead_code, reason = "no one system has every reason")]
pub(crate) enum Unavailable {
    NoDisplay,
    NoOpenGl(String),
    OldMacOs,
}

impl fmt::Display for Unavailable {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoDisplay => write!(out, "it needs an X11 display"),
            Self::NoOpenGl(detail) => write!(out, "it needs OpenGL 3.2 ({detail})"),
            Self::OldMacOs => write!(out, "it needs macOS 14 or later"),
        }
    }
}

impl Error for Unavailable {}

/// The system's scale, if a window could draw. Only a failure is tried again.
pub(super) fn probe() -> Result<f64, Unavailable> {
    static SCALE: OnceLock<f64> = OnceLock::new();
    match SCALE.get() {
        Some(&scale) => Ok(scale),
        None => this::probe().map(|scale| *SCALE.get_or_init(|| scale)),
    }
}

pub(super) fn parent_handle(parent: NonNull<c_void>) -> ParentWindowHandle {
    if IS_X11 {
        ParentWindowHandle::XlibWindow(parent.addr().get() as _)
    } else if cfg!(windows) {
        ParentWindowHandle::Win32Hwnd(parent.addr().cast_signed())
    } else {
        ParentWindowHandle::AppKitNsView(parent)
    }
}

thread_local! {
    static SERVED: RefCell<Vec<Weak<Embedded>>> = const { RefCell::new(Vec::new()) };
}

/// On Windows and macOS the system wakes the main thread, which then has to find its editors.
pub(super) fn serve_when_woken(editor: &Rc<Embedded>) {
    if !IS_X11 {
        let editor = Rc::downgrade(editor);
        SERVED.with_borrow_mut(|served| {
            served.retain(|other| other.strong_count() > 0 && !other.ptr_eq(&editor));
            served.push(editor);
        });
    }
}

#[cfg(not(target_os = "linux"))]
fn serve_all() {
    _ = std::panic::catch_unwind(|| {
        let served = SERVED.with_borrow(Vec::clone);
        (served.iter().filter_map(Weak::upgrade)).for_each(|editor| editor.serve());
    });
}
