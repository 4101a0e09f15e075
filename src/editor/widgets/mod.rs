//! The editor's own controls, as methods of `Surface`.

mod button;
mod choice;
mod entry;
mod knob;
mod ratio;
mod stepping;

pub use choice::Menu;
pub use knob::KNOB_HEIGHT;
