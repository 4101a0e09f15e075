//! The head, the converter, and the fade to and from live.

pub mod head;
pub mod player;
