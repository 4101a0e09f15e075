//! Leaves the host the keys that the editor is not using.
//!
//! The library hooks the thread's message queue and swallows every key for its window. Our hook
//! comes later and so runs first. It readdresses an unused key to the host's window, and the
//! host's own loop then treats it as any other.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::{io, ptr};

use egui::{Key, Modifiers};
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::Graphics::Gdi::{RDW_INVALIDATE, RDW_UPDATENOW, RedrawWindow};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use super::Editor;
use crate::editor::window::Stroke;
use crate::editor::window::keyboard::{Route, SETTLING_FRAMES};

/// Has `ToUnicode` leave a pending dead key as it is.
const KEEP_KEYBOARD_STATE: u32 = 1 << 2;

/// One for all the editors of a thread.
struct Hook(HHOOK);

impl Drop for Hook {
    fn drop(&mut self) {
        // SAFETY: the hook is ours, and is removed once.
        unsafe { UnhookWindowsHookEx(self.0) };
    }
}

pub struct Keys {
    hook: Rc<Hook>,
    /// The keys whose press went to the editor, and so whose release does.
    held: RefCell<HashSet<WPARAM>>,
    /// The last message that the host got, which it may send back to its plugin.
    passed_on: Cell<Option<(u32, WPARAM, LPARAM)>>,
}

impl Keys {
    pub fn new() -> io::Result<Self> {
        let hook = match Editor::all().first() {
            Some(other) => other.keys.hook.clone(),
            // SAFETY: `hook` is a hook procedure, and one for this thread needs no module.
            None => match unsafe {
                SetWindowsHookExW(
                    WH_GETMESSAGE,
                    Some(hook),
                    ptr::null_mut(),
                    GetCurrentThreadId(),
                )
            } {
                hook if hook.is_null() => return Err(io::Error::last_os_error()),
                hook => Rc::new(Hook(hook)),
            },
        };
        Ok(Self {
            hook,
            held: RefCell::default(),
            passed_on: Cell::default(),
        })
    }
}

pub fn is_key(message: u32) -> bool {
    (WM_KEYDOWN..=WM_SYSDEADCHAR).contains(&message)
}

unsafe extern "system" fn hook(code: i32, wparam: WPARAM, lparam: LPARAM) -> LRESULT {
    if code == HC_ACTION as i32 && wparam as u32 & PM_REMOVE != 0 {
        // SAFETY: this kind of hook is given a message that it may change.
        let message = unsafe { &mut *(lparam as *mut MSG) };
        if is_key(message.message) {
            _ = catch_unwind(AssertUnwindSafe(|| readdress(message)));
        }
    }
    // SAFETY: the call is passed on as it came.
    unsafe { CallNextHookEx(ptr::null_mut(), code, wparam, lparam) }
}

fn readdress(key: &mut MSG) {
    let addressee = Editor::of(key.hwnd);
    let is_tab = key.wParam == usize::from(VK_TAB) && matches!(key.message, WM_KEYDOWN | WM_KEYUP);
    let Some(editor) = (addressee.clone()).or_else(|| entered_by_tab(key.hwnd).filter(|_| is_tab))
    else {
        return;
    };
    match editor.route(key.message, key.wParam, key.lParam) {
        Route::Host if addressee.is_none() => {}
        Route::Host => {
            (editor.keys.passed_on).set(Some((key.message, key.wParam, key.lParam)));
            key.hwnd = editor.host_window();
        }
        Route::Window => key.hwnd = editor.window,
        Route::Done => key.message = WM_NULL,
    }
}

/// The editor into which Tab leads, while this window of the host has the focus.
fn entered_by_tab(focus: HWND) -> Option<Rc<Editor>> {
    // SAFETY: this takes any handle.
    let root = |window| unsafe { GetAncestor(window, GA_ROOT) };
    let mut editors = Editor::all().into_iter();
    editors.find(|editor| editor.entry_by_tab.get() && root(editor.window) == root(focus))
}

impl Editor {
    /// Where a message of the keyboard must go.
    pub(super) fn route(&self, message: u32, wparam: WPARAM, lparam: LPARAM) -> Route {
        let stroke = match message {
            WM_KEYUP | WM_SYSKEYUP => {
                let was_held = self.keys.held.borrow_mut().remove(&wparam);
                return if was_held { Route::Window } else { Route::Host };
            }
            WM_KEYDOWN | WM_SYSKEYDOWN => Stroke {
                key: key(wparam as VIRTUAL_KEY),
                character: character(wparam as u32, lparam),
                modifiers: modifiers(),
            },
            _ => Stroke {
                character: char::from_u32(wparam as u32),
                ..Stroke::default()
            },
        };
        // Keys come before frames in the queue, and the last one may have changed the claims.
        let keyboard = &self.shared.keyboard;
        for _ in (0..SETTLING_FRAMES).take_while(|_| !keyboard.is_settled()) {
            let now = RDW_INVALIDATE | RDW_UPDATENOW;
            // SAFETY: no rectangle and no region mean the whole window.
            unsafe { RedrawWindow(self.window, ptr::null(), ptr::null_mut(), now) };
        }
        let route = keyboard.route(stroke);
        if matches!(message, WM_KEYDOWN | WM_SYSKEYDOWN) {
            let mut held = self.keys.held.borrow_mut();
            held.remove(&wparam);
            held.extend((route != Route::Host).then_some(wparam));
        }
        route
    }

    /// For a key that was sent straight to the window, past the queue.
    pub(super) fn send_to_host(&self, message: u32, wparam: WPARAM, lparam: LPARAM) {
        let key = Some((message, wparam, lparam));
        if self.keys.passed_on.replace(key) != key {
            // SAFETY: a key's message carries no pointer.
            unsafe { SendMessageW(self.host_window(), message, wparam, lparam) };
            self.keys.passed_on.set(None);
        }
    }
}

fn key(code: VIRTUAL_KEY) -> Option<Key> {
    Some(match code {
        VK_BACK => Key::Backspace,
        VK_TAB => Key::Tab,
        VK_RETURN => Key::Enter,
        VK_ESCAPE => Key::Escape,
        VK_HOME => Key::Home,
        VK_LEFT => Key::ArrowLeft,
        VK_UP => Key::ArrowUp,
        VK_RIGHT => Key::ArrowRight,
        VK_DOWN => Key::ArrowDown,
        VK_PRIOR => Key::PageUp,
        VK_NEXT => Key::PageDown,
        VK_END => Key::End,
        VK_INSERT => Key::Insert,
        VK_DELETE => Key::Delete,
        _ => return None,
    })
}

fn character(code: u32, lparam: LPARAM) -> Option<char> {
    let (mut state, mut text) = ([0; 256], [0; 4]);
    let scan_code = (lparam >> 16) as u32 & 0xff;
    // SAFETY: the state has the 256 bytes that both calls expect, and `text` has 4 units.
    let units = unsafe {
        GetKeyboardState(state.as_mut_ptr());
        let (state, text) = (state.as_ptr(), text.as_mut_ptr());
        ToUnicode(code, scan_code, state, text, 4, KEEP_KEYBOARD_STATE)
    };
    // With Ctrl a letter types a control character. Its key's code is the letter itself.
    let letter = char::from_u32(code).filter(char::is_ascii_uppercase);
    let typed = char::from_u32(text[0].into()).filter(|typed| units == 1 && !typed.is_control());
    typed.or(letter.filter(|_| modifiers().ctrl))
}

fn modifiers() -> Modifiers {
    // SAFETY: this takes any key.
    let held = |key: VIRTUAL_KEY| unsafe { GetKeyState(key.into()) } < 0;
    Modifiers {
        shift: held(VK_SHIFT),
        ctrl: held(VK_CONTROL),
        command: held(VK_CONTROL),
        alt: held(VK_MENU) || held(VK_LWIN) || held(VK_RWIN),
        mac_cmd: false,
    }
}
