//! The host's OpenGL context, and whether the editor could have one.

use std::ffi::CStr;
use std::ptr;

use windows_sys::Win32::Graphics::Gdi::{GetDC, HDC, ReleaseDC};
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::UI::WindowsAndMessaging::{CreateWindowExW, DestroyWindow, WS_POPUP};
use windows_sys::w;

use crate::editor::window::Unavailable;

/// Makes the host's context current again when it is dropped.
///
/// The renderer leaves no context current after a frame. As it closes, it deletes its textures and
/// buffers by number from whichever is current, which must not be the host's.
pub struct HostContext(HDC, HGLRC);

impl HostContext {
    pub fn set_aside() -> Self {
        // SAFETY: none of these has preconditions.
        unsafe {
            let host = Self(wglGetCurrentDC(), wglGetCurrentContext());
            if !host.1.is_null() {
                wglMakeCurrent(ptr::null_mut(), ptr::null_mut());
            }
            host
        }
    }
}

impl Drop for HostContext {
    fn drop(&mut self) {
        if !self.1.is_null() {
            // SAFETY: the pair was current on this thread a moment ago.
            unsafe { wglMakeCurrent(self.0, self.1) };
        }
    }
}

/// Without a graphics driver, as in many virtual machines, Windows has OpenGL 1.1 only. The
/// renderer asks for 3.2, and here makes do with 2.
///
/// The window library is not used for this, since a window that it fails to make stays registered
/// for drag and drop.
pub fn probe() -> Result<f64, Unavailable> {
    let _context = HostContext::set_aside();
    // SAFETY: the class is the system's own. If the window is null, it has no pixel format.
    let (version, scale) = unsafe {
        let (class, no) = (w!("STATIC"), ptr::null_mut());
        let window = CreateWindowExW(0, class, w!(""), WS_POPUP, 0, 0, 8, 8, no, no, no, no);
        let surface = GetDC(window);
        let found = (version(surface), super::scale_of(window));
        ReleaseDC(window, surface);
        DestroyWindow(window);
        found
    };
    let version = version.ok_or_else(|| Unavailable::NoOpenGl("there is none".into()))?;
    match version.split('.').next().map(str::parse::<u32>) {
        Some(Ok(2..)) => Ok(scale),
        _ => Err(Unavailable::NoOpenGl(format!("this is {version}"))),
    }
}

/// # Safety
/// `surface` is that of a window with no pixel format yet.
unsafe fn version(surface: HDC) -> Option<String> {
    let format = PIXELFORMATDESCRIPTOR {
        nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
        nVersion: 1,
        dwFlags: PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
        iPixelType: PFD_TYPE_RGBA,
        cColorBits: 32,
        ..Default::default()
    };
    // SAFETY: each call fails cleanly if the one before it has, and the version is read only with
    // a current context, as a string that ends in NUL.
    unsafe {
        SetPixelFormat(surface, ChoosePixelFormat(surface, &format), &format);
        let context = wglCreateContext(surface);
        if context.is_null() {
            return None;
        }
        let text = (wglMakeCurrent(surface, context) != 0).then(|| glGetString(GL_VERSION));
        let text = text.filter(|text| !text.is_null());
        let version = text.map(|text| CStr::from_ptr(text.cast()).to_string_lossy().into_owned());
        wglMakeCurrent(ptr::null_mut(), ptr::null_mut());
        wglDeleteContext(context);
        version
    }
}
