//! An OpenGL context of the host's own, current on its main thread.

use std::ffi::{c_int, c_ulong, c_void};
use std::ptr;

use super::function;

type Handle = *mut c_void;

const GLX_RGBA_TYPE: c_int = 0x8014;
/// A drawable that is a pixel buffer, and such a buffer's height and width.
const WANTED: [c_int; 3] = [0x8010, 4, 0];
const BUFFER: [c_int; 5] = [0x8040, 8, 0x8041, 8, 0];

/// Calls a function of GLX that has these types.
macro_rules! glx {
    ($name:literal($($argument:expr => $kind:ty),*) -> $result:ty) => {
        function::<unsafe extern "C" fn($($kind),*) -> $result>(c"libGL.so.1", $name)($($argument),*)
    };
}

/// It lasts as long as the process.
pub struct Context(Handle);

impl Context {
    pub fn make_current() -> Self {
        // SAFETY: each function has its types from glx.h, and each list ends in 0.
        unsafe {
            type Open = extern "C" fn(Handle) -> Handle;
            let display = function::<Open>(c"libX11.so.6", c"XOpenDisplay")(ptr::null_mut());
            let (none, mut count) = (ptr::null_mut(), 0);
            let configs = glx!(c"glXChooseFBConfig"(display => Handle, 0 => c_int,
                WANTED.as_ptr() => *const c_int, &mut count => *mut c_int) -> *const Handle);
            assert!(count > 0, "the host has no OpenGL");
            let buffer = glx!(c"glXCreatePbuffer"(display => Handle, *configs => Handle,
                BUFFER.as_ptr() => *const c_int) -> c_ulong);
            let context = glx!(c"glXCreateNewContext"(display => Handle, *configs => Handle,
                GLX_RGBA_TYPE => c_int, none => Handle, 1 => c_int) -> Handle);
            let is_current = glx!(c"glXMakeCurrent"(display => Handle, buffer => c_ulong,
                context => Handle) -> c_int);
            assert!(is_current != 0 && !context.is_null());
            Self(context)
        }
    }

    pub fn assert_current(&self) {
        // SAFETY: the function has this type.
        let current = unsafe { glx!(c"glXGetCurrentContext"() -> Handle) };
        assert_eq!(
            current, self.0,
            "the host's OpenGL context is no longer current"
        );
    }
}
