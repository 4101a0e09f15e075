//! Restates the MP2 packets that Symphonia refuses.
//!
//! MPEG-1 forbids some bit rates in mono and others in stereo (ISO/IEC 11172-3, 2.4.2.3). FFmpeg
//! writes them all the same, mono at 384 kbit/s by default, and in MPEG-2 they are legal.

use super::mpeg_header::Header;

const NO_CHECKSUM: u8 = 1;
const MPEG_1: u8 = 8;
/// The header of the longest packet: two independent channels at 384 kbit/s and 32 kHz.
const DUAL_MONO: [u8; 4] = [0xff, 0xfd, 0xea, 0x80];

/// A legal packet with the same samples, if `packet` is not one. A mono packet becomes the first
/// channel of a pair, and its header no longer has the true rate.
pub fn restate(packet: &[u8]) -> Option<Vec<u8>> {
    let Header { shape, body_at, .. } = Header::parse(packet)?;
    let (&[a, b, c, d], body) = (packet.first_chunk()?, packet.get(body_at..)?);
    // 96 kbit/s shares its table of quantisers with the lower rates.
    let at_96 = |index: u8| [&[a, b | NO_CHECKSUM, index << 4 | c & 15, d], body].concat();
    let mut restated = match (b & MPEG_1 != 0, shape.channels, c >> 4) {
        (true, 1, 11..) => [&DUAL_MONO[..], &with_silent_channel(body, shape.rate_hz)].concat(),
        (true, 2, 1..=3 | 5) => at_96(6),
        (false, 2, 4 | 6 | 7 | 9) => at_96(10),
        _ => return None,
    };
    restated.resize(Header::parse(&restated)?.bytes, 0);
    Some(restated)
}

/// A body starts with a field for each band and channel, which allots it bits (table B.2b; B.2a,
/// for 48 kHz, lacks the last three bands). A channel that is allotted none has nothing more.
fn with_silent_channel(body: &[u8], rate_hz: u32) -> Vec<u8> {
    let mut old = (body.iter()).flat_map(|byte| (0..8).rev().map(move |n| byte >> n & 1));
    let mut bits = Vec::new();
    for band in 0..30 {
        let width = 2 + usize::from(band < 11) + usize::from(band < 23);
        let end = bits.len() + 2 * width;
        if band < 27 || rate_hz != 48_000 {
            bits.extend(old.by_ref().take(width));
        }
        bits.resize(end, 0);
    }
    bits.extend(old);
    let byte = |bits: &[u8]| -> u8 { bits.iter().zip((0..8).rev()).map(|(bit, n)| bit << n).sum() };
    bits.chunks(8).map(byte).collect()
}
