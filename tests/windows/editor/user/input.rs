//! Pointer and keys, sent through the system's input queue as the devices' are.

use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::{GetSystemMetrics, SM_CXSCREEN, SM_CYSCREEN};

fn send(kind: INPUT_TYPE, event: INPUT_0) {
    let input = INPUT {
        r#type: kind,
        Anonymous: event,
    };
    // SAFETY: this is one event, of the size that is stated.
    let sent = unsafe { SendInput(1, &input, size_of::<INPUT>() as i32) };
    assert_eq!(sent, 1);
}

fn mouse(flags: MOUSE_EVENT_FLAGS, dx: i32, dy: i32) {
    let mi = MOUSEINPUT {
        dx,
        dy,
        dwFlags: flags,
        ..Default::default()
    };
    send(INPUT_MOUSE, INPUT_0 { mi });
}

/// Moves the pointer to a pixel of the screen.
pub fn point_at((x, y): (i32, i32)) {
    // SAFETY: the call only reads a setting.
    let [width, height] = [SM_CXSCREEN, SM_CYSCREEN].map(|side| unsafe { GetSystemMetrics(side) });
    // The screen is 65,536 units across, and this is the middle of the pixel.
    let units = |pixel: i32, pixels: i32| (pixel * 65_536 + 32_768) / pixels;
    let flags = MOUSEEVENTF_MOVE | MOUSEEVENTF_ABSOLUTE;
    mouse(flags, units(x, width), units(y, height));
}

pub fn press() {
    mouse(MOUSEEVENTF_LEFTDOWN, 0, 0);
}

pub fn release() {
    mouse(MOUSEEVENTF_LEFTUP, 0, 0);
}

/// Presses and releases the key of each character. None may need Shift.
pub fn type_text(text: &str) {
    for character in text.encode_utf16() {
        // SAFETY: both calls only look numbers up.
        let (key, scan_code) = unsafe {
            let key = u8::try_from(VkKeyScanW(character)).expect("a plain key");
            (key, MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC))
        };
        for flags in [0, KEYEVENTF_KEYUP] {
            let ki = KEYBDINPUT {
                wVk: key.into(),
                wScan: scan_code as u16,
                dwFlags: flags,
                ..Default::default()
            };
            send(INPUT_KEYBOARD, INPUT_0 { ki });
        }
    }
}
