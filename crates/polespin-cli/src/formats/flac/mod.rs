//! FLAC (RFC 9639).
//!
//! `flac-codec` codes the frames. The metadata blocks are handled here, so that their size is
//! bounded, a damaged tag costs only that tag, and a stream needs no seeking.

mod blocks;
mod frames;
mod read;
mod read_meta;
mod translate;
mod update;
mod write;

pub use frames::FrameDecoder;
pub use read::open;
pub use read_meta::take_layout_tag;
pub use translate::translate;
pub use update::update;
pub use write::Writer;

const STREAM_INFO: u8 = 0;
const PADDING: u8 = 1;
const APPLICATION: u8 = 2;
const SEEK_TABLE: u8 = 3;
const COMMENTS: u8 = 4;
const CUE_SHEET: u8 = 5;
const PICTURE: u8 = 6;
/// Set in the type of the last block.
const LAST: u8 = 0x80;

const STREAM_INFO_BYTES: u8 = 34;
/// The start of a stream with no metadata, up to the body of its stream information.
const BARE_HEADER: [u8; 8] = [b'f', b'L', b'a', b'C', LAST, 0, 0, STREAM_INFO_BYTES];
const SEEK_POINT_BYTES: usize = 18;
const LAYOUT_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
