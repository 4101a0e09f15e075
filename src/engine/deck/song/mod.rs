//! The host's timeline.

pub mod grid;
