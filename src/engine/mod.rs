//! The sound: plain settings in, audio out.

pub mod settings;
