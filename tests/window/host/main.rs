//! A CLAP host with an X11 window, which `tests/window/check.py` steers.
//!
//! `window_host PLUGIN.clap` plays music through the plugin and answers each line of its standard
//! input with one line. The commands are in `Session::obey`.

mod callbacks;
mod player;
mod session;

use std::error::Error;
use std::io::stdin;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{env, thread};

use clack_host::prelude::PluginEntry;

use crate::session::Session;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Has Xlib carry on after an error, as a DAW's toolkit does. By default it ends the process.
#[cfg(target_os = "linux")]
fn survive_x_errors() {
    type Handler = extern "C" fn(*mut libc::c_void, *mut libc::c_void) -> i32;
    extern "C" fn ignore(_: *mut libc::c_void, _: *mut libc::c_void) -> i32 {
        0
    }
    // SAFETY: the library stays loaded, and the function has this signature.
    unsafe {
        let xlib = libc::dlopen(c"libX11.so.6".as_ptr(), libc::RTLD_NOW);
        let symbol = libc::dlsym(xlib, c"XSetErrorHandler".as_ptr());
        let set: Option<extern "C" fn(Handler) -> Option<Handler>> = std::mem::transmute(symbol);
        set.expect("Xlib is installed")(ignore);
    }
}

fn main() -> Result<()> {
    #[cfg(target_os = "linux")]
    survive_x_errors();
    let path = env::args().nth(1).ok_or("usage: window_host PLUGIN.clap")?;
    // SAFETY: whoever runs this names our own plugin.
    let entry = unsafe { PluginEntry::load(path) }?;
    let (sender, lines) = channel();
    thread::spawn(move || stdin().lines().try_for_each(|line| sender.send(line)));

    let mut session = Session::new(&entry)?;
    loop {
        match lines.recv_timeout(Duration::from_millis(5)) {
            Ok(line) => println!("{}", session.obey(&line?)?),
            Err(RecvTimeoutError::Timeout) => session.serve()?,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}
