//! Removes what the window library leaves behind, so that the host can unload the plugin.
//!
//! For each editor it makes a hidden window to look OpenGL's functions up, and never destroys it.
//! That window's procedure lies in the plugin, so the next broadcast after an unload would end the
//! host. It also tries to unregister each window's class while the window still exists.

use std::ptr;
use std::sync::Mutex;

use windows_sys::Win32::Foundation::{
    ERROR_CLASS_HAS_WINDOWS, GetLastError, HMODULE, HWND, LPARAM,
};
use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
    GetModuleHandleExW,
};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::BOOL;

use crate::lock;

/// The names of the library's classes that are still registered, each with its NUL.
static CLASSES: Mutex<Vec<Vec<u16>>> = Mutex::new(Vec::new());

/// Returns whether the window is one that this module's copy of the library has made.
pub fn note_class_of(window: HWND) -> bool {
    let mut name = [0; 128];
    // SAFETY: both take any handle, and the name's place is as long as is said.
    let (length, owner) = unsafe {
        let length = GetClassNameW(window, name.as_mut_ptr(), name.len() as i32);
        (length as usize, GetClassLongPtrW(window, GCLP_HMODULE))
    };
    let name = name[..=length].to_vec();
    let is_ours =
        owner as HMODULE == module() && String::from_utf16_lossy(&name).starts_with("Baseview-");
    let mut classes = lock(&CLASSES);
    if is_ours && !classes.contains(&name) {
        classes.push(name);
    }
    is_ours
}

/// Destroys the abandoned windows, and unregisters every class that has no window left.
pub fn clear() {
    extern "system" fn visit(window: HWND, _: LPARAM) -> BOOL {
        // SAFETY: the window is this thread's. All that the library still uses have their data set.
        unsafe {
            if note_class_of(window) && GetWindowLongPtrW(window, GWLP_USERDATA) == 0 {
                DestroyWindow(window);
            }
        }
        1
    }
    // SAFETY: `visit` is such a callback, and may destroy the window that it is given.
    unsafe { EnumThreadWindows(GetCurrentThreadId(), Some(visit), 0) };
    // SAFETY: each name ends in NUL.
    lock(&CLASSES).retain(|name| unsafe {
        UnregisterClassW(name.as_ptr(), module()) == 0 && GetLastError() == ERROR_CLASS_HAS_WINDOWS
    });
}

fn module() -> HMODULE {
    let how = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    let mut module = ptr::null_mut();
    // SAFETY: with these flags the name is any address in the module.
    unsafe { GetModuleHandleExW(how, (&raw const CLASSES).cast(), &mut module) };
    module
}
