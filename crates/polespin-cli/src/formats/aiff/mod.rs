//! AIFF, and AIFC for what is not big-endian PCM.

mod meta;
mod read;
mod write;

pub use read::open;
pub use write::Writer;

/// The rate is an 80-bit float: this exponent makes its 64-bit mantissa a whole number.
const WHOLE_EXPONENT: i32 = 16_383 + 63;
