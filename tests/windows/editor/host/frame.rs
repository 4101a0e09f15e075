//! The editor's last frame. Wine 8 shows every OpenGL child window black on a virtual screen, so
//! frames are read from OpenGL just before they are shown.

use std::fs;
use std::path::Path;
use std::sync::Mutex;

use windows_sys::Win32::Graphics::Gdi::{HDC, WindowFromDC};
use windows_sys::Win32::Graphics::OpenGL::{GL_RGBA, GL_UNSIGNED_BYTE, SwapBuffers, glReadPixels};
use windows_sys::core::BOOL;

use super::Size;
use super::window::size_of_window;

/// The size, and the pixels from the bottom row up.
static LAST: Mutex<Option<(Size, Vec<[u8; 4]>)>> = Mutex::new(None);

/// Takes the place of `SwapBuffers` in the plugin.
pub unsafe extern "system" fn keep_and_swap(surface: HDC) -> BOOL {
    // SAFETY: the plugin swaps with its context current, and there is room for all the pixels.
    unsafe {
        if let Some((width, height)) = size_of_window(WindowFromDC(surface)) {
            let mut pixels = vec![[0; 4]; (width * height) as usize];
            let room = pixels.as_mut_ptr().cast();
            glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, room);
            *LAST.lock().unwrap() = Some(((width, height), pixels));
        }
        SwapBuffers(surface)
    }
}

pub fn forget() {
    *LAST.lock().unwrap() = None;
}

pub fn size() -> Option<Size> {
    Some(LAST.lock().unwrap().as_ref()?.0)
}

/// Red, green and blue, at a place counted from the top left.
pub fn pixel((x, y): (i32, i32)) -> Option<[u8; 3]> {
    let last = LAST.lock().unwrap();
    let ((width, height), pixels) = last.as_ref()?;
    let index = (x < *width && y < *height).then(|| (height - 1 - y) * width + x)?;
    pixels[index as usize].first_chunk().copied()
}

/// Writes a PPM picture, if there has been a frame.
pub fn save(path: &Path) {
    if let Some(((width, height), pixels)) = &*LAST.lock().unwrap() {
        let mut file = format!("P6 {width} {height} 255\n").into_bytes();
        let from_top = pixels.chunks(*width as usize).rev().flatten();
        file.extend(from_top.flat_map(|pixel| &pixel[..3]));
        fs::write(path, file).expect("the picture could not be written");
    }
}
