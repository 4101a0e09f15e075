//! A host for both formats, which does everything on its one window's thread.

mod clap;
pub mod frame;
mod module;
mod vst3;
mod window;

pub use self::clap::Clap;
pub use self::module::Module;
pub use self::vst3::Vst3;
pub use self::window::Window;

/// Width and height.
pub type Size = (i32, i32);

const RATE: f64 = 48_000.0;
const BLOCK_FRAMES: u32 = 512;

/// An active instance. Sizes are in pixels.
pub trait Plugin {
    /// Tells the editor the window's scale, gives the window the editor's size, and embeds it.
    fn open(&mut self, window: Window);

    fn close(&mut self);

    /// As when the user drags the edge of the host's window.
    fn resize(&mut self, window: Window, size: Size);

    /// Does what the plugin has asked for.
    fn serve(&mut self, window: Window);

    /// The last value of a parameter that the plugin has told the host of, as the plugin writes it.
    fn reported(&mut self, id: &str) -> Option<String>;
}
