//! WAV, with its big-endian (RIFX) and 64-bit (RF64, BW64) forms.

mod meta;
mod read;
mod write;

pub use read::open;
pub use write::Writer;

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xfffe;

/// What follows the format code in the identifier of an extensible header.
const GUID_TAIL: [u8; 12] = [0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
