//! The host's window, and its message loop.

use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, POINT, RECT, WPARAM};
use windows_sys::Win32::Graphics::Gdi::ClientToScreen;
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus, VK_SPACE};
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use super::Size;

static SPACES: AtomicUsize = AtomicUsize::new(0);

/// A window without a border, which lives as long as the process.
#[derive(Clone, Copy)]
pub struct Window(pub HWND);

unsafe extern "system" fn receive(window: HWND, kind: u32, key: WPARAM, more: LPARAM) -> LRESULT {
    if kind == WM_KEYDOWN && key == usize::from(VK_SPACE) {
        SPACES.fetch_add(1, Relaxed);
    }
    // SAFETY: the system's own arguments are passed on.
    unsafe { DefWindowProcW(window, kind, key, more) }
}

/// The inside of any window.
pub fn size_of_window(window: HWND) -> Option<Size> {
    let mut inside = RECT::default();
    // SAFETY: `inside` is a place for the result, and a bad handle only makes the call fail.
    let found = unsafe { GetClientRect(window, &mut inside) } != 0;
    found.then_some((inside.right, inside.bottom))
}

impl Window {
    pub fn new() -> Self {
        let name = w!("Polespin host");
        let class = WNDCLASSW {
            lpfnWndProc: Some(receive),
            lpszClassName: name,
            ..Default::default()
        };
        let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
        // SAFETY: the name is static and ends in NUL, and the null arguments are optional.
        let window = unsafe {
            SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE_V2);
            RegisterClassW(&class);
            CreateWindowExW(
                0,
                name,
                name,
                style,
                40,
                40,
                200,
                200,
                none,
                none,
                none,
                null(),
            )
        };
        assert!(!window.is_null(), "there is no screen");
        Self(window)
    }

    /// Handles messages for a few milliseconds, or the first one for as long as it takes.
    pub fn pump(self) {
        let (started, mut message) = (Instant::now(), MSG::default());
        while started.elapsed() < Duration::from_millis(5) {
            // SAFETY: `message` is a place for the result, and is passed on once it holds one.
            unsafe {
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                    return thread::sleep(Duration::from_millis(5));
                }
                TranslateMessage(&message);
                DispatchMessageW(&message);
            }
        }
    }

    /// How often the space bar, with which a DAW starts and stops, has reached the host.
    pub fn spaces(self) -> usize {
        SPACES.load(Relaxed)
    }

    pub fn dpi(self) -> u32 {
        // SAFETY: the window lives.
        unsafe { GetDpiForWindow(self.0) }
    }

    pub fn scale(self) -> f64 {
        f64::from(self.dpi()) / 96.0
    }

    pub fn focus(self) {
        // SAFETY: the window lives.
        unsafe {
            SetForegroundWindow(self.0);
            SetFocus(self.0);
        }
    }

    pub fn editor_has_focus(self) -> bool {
        // SAFETY: the window lives, and a null focus is no child.
        unsafe { IsChild(self.0, GetFocus()) != 0 }
    }

    pub fn size(self) -> Size {
        size_of_window(self.0).expect("the window lives")
    }

    pub fn editor_size(self) -> Option<Size> {
        // SAFETY: the window lives.
        size_of_window(unsafe { GetWindow(self.0, GW_CHILD) })
    }

    pub fn resize(self, (width, height): Size) {
        let flags = SWP_NOMOVE | SWP_NOZORDER | SWP_NOACTIVATE;
        // SAFETY: the window lives.
        unsafe { SetWindowPos(self.0, null_mut(), 0, 0, width, height, flags) };
    }

    pub fn on_screen(self, (x, y): (i32, i32)) -> (i32, i32) {
        let mut point = POINT { x, y };
        // SAFETY: the window lives, and `point` is a place for the result.
        unsafe { ClientToScreen(self.0, &mut point) };
        (point.x, point.y)
    }
}
