//! WAV, with its big-endian (RIFX) and 64-bit (RF64, BW64, Wave64) forms.

mod read;
mod read_meta;
mod translate;
mod update;
mod write;
mod xml;

pub use read::open;
pub use translate::translate;
pub use update::update;
pub use write::Writer;

const PCM: u16 = 1;
const MICROSOFT_ADPCM: u16 = 2;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const MPEG: u16 = 0x50;
const MP3: u16 = 0x55;
const EXTENSIBLE: u16 = 0xfffe;

/// What follows the format code in the identifier of an extensible header.
const GUID_TAIL: [u8; 12] = [0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/// The same for Ambisonic B-format.
const AMBISONIC_TAIL: [u8; 12] = [0x21, 7, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];

/// One semitone in the pitch fraction of `smpl`.
const SEMITONE: f64 = (1u64 << 32) as f64;
