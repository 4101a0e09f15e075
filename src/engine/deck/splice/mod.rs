//! Where exactly to land, and the crossfade.

pub mod crossfade;
pub mod matching;
pub mod splicer;
