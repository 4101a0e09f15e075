//! Works the editor in a real window on Windows, with the system's pointer and keyboard.
//!
//! `check-editor BUNDLES DPI` checks both formats in the folder `BUNDLES`, on a screen that has
//! that many dots to the inch, and leaves a picture of each in the current folder.

#[cfg(windows)]
mod host;
#[cfg(windows)]
mod user;
#[cfg(windows)]
mod visit;

#[cfg(windows)]
fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [bundles, dpi] = &arguments[..] else {
        panic!("usage: check-editor BUNDLES DPI");
    };
    let bundles = std::path::absolute(bundles).expect("BUNDLES is a path");
    visit::both_formats(&bundles, dpi.parse().expect("DPI is a number"));
}

#[cfg(not(windows))]
fn main() -> Result<(), &'static str> {
    Err("this is a check for Windows: see .ci/windows")
}
