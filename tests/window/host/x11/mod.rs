//! The loop that reads commands and serves the plugins.

mod clap;
#[path = "../../../host/gui/frame.rs"]
mod frame;
mod opengl;
mod session;
mod vst3;
mod window;
mod x_errors;

use std::error::Error;
use std::ffi::{CStr, c_void};
use std::io::stdin;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{env, mem, thread};

use self::frame::Size;
use self::session::Session;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// An instance in either format.
trait Plugin {
    /// Returns whether the plugin has an editor.
    fn create_editor(&mut self) -> bool;
    fn attach(&mut self, window: u32) -> Result<()>;
    fn destroy_editor(&mut self);
    fn set_scale(&mut self, scale: f64);
    fn size(&mut self) -> Size;
    /// Returns the size that the editor has taken.
    fn resize(&mut self, size: Size) -> Size;
    /// Does what the plugin has asked for, and returns a new size for its window.
    fn serve(&mut self) -> Option<Size>;
    /// Carries out a command that is about no window.
    fn obey(&mut self, words: &[&str]) -> Result<String>;
}

pub fn run() -> Result<()> {
    x_errors::install();
    let path = env::args().nth(1).ok_or("usage: window_host PLUGIN")?;
    let (sender, lines) = channel();
    thread::spawn(move || stdin().lines().try_for_each(|line| sender.send(line)));

    let mut session = Session::new(path)?;
    loop {
        match lines.recv_timeout(Duration::from_millis(5)) {
            Ok(line) => {
                session.serve()?;
                let answer = session.obey(&line?)?;
                session.serve()?;
                println!("{answer}");
            }
            Err(RecvTimeoutError::Timeout) => session.serve()?,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}

/// A function of a library, which stays loaded.
///
/// # Safety
/// The library is safe to load, and `F` is the function's type.
unsafe fn function<F: Copy>(library: &CStr, name: &CStr) -> F {
    // SAFETY: the caller vouches for both.
    unsafe {
        let handle = libc::dlopen(library.as_ptr(), libc::RTLD_NOW);
        assert!(!handle.is_null(), "{library:?} did not load");
        let symbol = libc::dlsym(handle, name.as_ptr());
        assert!(!symbol.is_null(), "{library:?} has no {name:?}");
        mem::transmute_copy::<*mut c_void, F>(&symbol)
    }
}
