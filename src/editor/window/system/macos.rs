//! macOS. The window library passes unused keys on by itself here, once it knows which they are.

use std::error::Error;
use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::Arc;

use egui::Key;
use nice_plug_egui::baseview::WindowContext;
use nice_plug_egui::{Frame, KeyCapture};

use super::Unavailable;
use crate::editor::window::Shared;
use crate::editor::window::claims::Claims;

type Object = *mut c_void;

#[link(name = "objc")]
unsafe extern "C" {
    fn objc_getClass(name: *const c_char) -> Object;
    fn sel_registerName(name: *const c_char) -> Object;
    fn class_getInstanceMethod(class: Object, selector: Object) -> Object;
}

#[link(name = "OpenGL", kind = "framework")]
unsafe extern "C" {
    fn CGLGetCurrentContext() -> Object;
    fn CGLSetCurrentContext(context: Object) -> i32;
}

unsafe extern "C" {
    static _dispatch_main_q: c_void;
    fn dispatch_async_f(queue: *const c_void, context: Object, work: extern "C" fn(Object));
}

/// The window library calls a method that came with macOS 14, which would end the host before it.
pub fn probe() -> Result<f64, Unavailable> {
    // SAFETY: the names end in NUL, and a null class has no methods.
    let method = unsafe {
        let selector = sel_registerName(c"displayLinkWithTarget:selector:".as_ptr());
        class_getInstanceMethod(objc_getClass(c"NSView".as_ptr()), selector)
    };
    match method.is_null() {
        true => Err(Unavailable::OldMacOs),
        false => Ok(1.0),
    }
}

/// Hosts count in points here.
pub fn scale(_: &WindowContext) -> f64 {
    1.0
}

/// Keeps the host's OpenGL context out of the renderer's reach, and then makes it current again.
pub fn guarded<T>(call: impl FnOnce() -> T) -> T {
    struct Restore(Object);
    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: the context is null, or was current on this thread a moment ago.
            unsafe { CGLSetCurrentContext(self.0) };
        }
    }
    // SAFETY: neither call has preconditions.
    let _restore = unsafe {
        let restore = Restore(CGLGetCurrentContext());
        CGLSetCurrentContext(ptr::null_mut());
        restore
    };
    call()
}

pub struct Embedding;

impl Embedding {
    pub fn new(_: &WindowContext, _: Arc<Shared>) -> Result<Self, Box<dyn Error>> {
        Ok(Self)
    }

    pub fn follow_claims(&mut self, frame: &mut Frame, claims: &Claims, _insist: bool) {
        // Both crates name the keys that type nothing as the web does.
        let named = claims.keys.iter().chain(&[Key::Tab, Key::Escape]);
        let names = named.map(|key| format!("{key:?}"));
        let names = names.chain(claims.characters.chars().map(String::from));
        // The library cannot tell a shortcut from its plain key, so that is kept from the host too.
        let names = names.chain(claims.shortcuts.iter().map(|key| key.name().to_lowercase()));
        let keys = names
            .filter(|name| name != " ")
            .flat_map(|name| name.parse());
        frame.set_key_capture(match claims.typing {
            true => KeyCapture::CaptureAll,
            false => KeyCapture::CaptureKeys(keys.collect()),
        });
    }

    pub fn wake_main_thread(&self) {
        extern "C" fn serve(_: Object) {
            super::serve_all();
        }
        // SAFETY: the main queue is always there. macOS never unloads a library that has
        // thread-local variables, so neither does `serve` go away.
        unsafe { dispatch_async_f(&raw const _dispatch_main_q, ptr::null_mut(), serve) };
    }
}
