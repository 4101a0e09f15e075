//! The loop that reads commands and serves the plugin.

mod callbacks;
mod player;
mod session;
mod x_errors;

use std::error::Error;
use std::io::stdin;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{env, thread};

use clack_host::prelude::PluginEntry;

use self::session::Session;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub fn run() -> Result<()> {
    x_errors::install();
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
