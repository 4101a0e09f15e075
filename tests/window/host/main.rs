//! A host with X11 windows, which `tests/window/check.py` steers.
//!
//! `window_host PLUGIN` plays music through the plugin and answers each line of its standard
//! input with one line. The commands are in `Session::obey`.

#[cfg(target_os = "linux")]
mod x11;

#[cfg(target_os = "linux")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    x11::run()
}

#[cfg(not(target_os = "linux"))]
fn main() -> Result<(), &'static str> {
    Err("this host is for X11")
}
