//! The parts of the window. Each draws itself on a `Surface`, in a rectangle that it is given.

pub mod grip;
pub mod groups;
pub mod header;
pub mod meters;
pub mod pattern;
pub mod plot;
pub mod preset_bar;
mod stop_shape;
pub mod tape_strip;
pub mod views;
