//! An Xlib error ends this host, as it does by default, until errors are said to be expected.

use std::sync::atomic::{AtomicBool, Ordering};

static EXPECTED: AtomicBool = AtomicBool::new(false);

/// From now on the host carries on after an error, as one with a handler of its own would.
pub fn expect_from_now() {
    EXPECTED.store(true, Ordering::SeqCst);
}

/// To be called before any editor opens, since its thread swaps the handler as it draws.
pub fn install() {
    type Handler = extern "C" fn(*mut libc::c_void, *mut libc::c_void) -> i32;
    extern "C" fn on_error(_: *mut libc::c_void, _: *mut libc::c_void) -> i32 {
        assert!(EXPECTED.load(Ordering::SeqCst), "an X request failed");
        0
    }
    type Set = extern "C" fn(Handler) -> Option<Handler>;
    // SAFETY: the function has this signature.
    let set: Set = unsafe { super::function(c"libX11.so.6", c"XSetErrorHandler") };
    set(on_error);
}
