//! The sound: plain settings in, audio out.

pub mod bridge;
mod changeover;
pub mod filters;
pub mod playback;
pub mod settings;
mod smoother;
