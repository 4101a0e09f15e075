//! AIFF, and AIFC for what is not big-endian PCM.

mod read;
mod read_meta;
mod translate;
mod update;
mod write;

pub use read::open;
pub use translate::translate;
pub use update::update;
pub use write::Writer;

/// The chunks that hold a tag as text, and the names of those tags.
const TEXTS: [(&[u8; 4], &str); 4] = [
    (b"NAME", "TITLE"),
    (b"AUTH", "ARTIST"),
    (b"(c) ", "COPYRIGHT"),
    (b"ANNO", "COMMENT"),
];

/// The rate is an 80-bit float: this exponent makes its 64-bit mantissa a whole number.
const WHOLE_EXPONENT: i32 = 16_383 + 63;
