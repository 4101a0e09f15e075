//! The ring, and where its hits are.

pub mod hits;
pub mod loops;
pub mod ring;
