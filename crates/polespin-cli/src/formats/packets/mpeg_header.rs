//! The frame headers of MP3, its forerunners (ISO/IEC 11172-3), and AAC in ADTS (13818-7).

use symphonia::core::audio::{Channels, Position};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3,
};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

pub const HEADER_BYTES: usize = 7;
/// Enough for [`starts_run`]: two of the longest frames, and a header.
pub const RUN_BYTES: usize = 2 * 8191 + HEADER_BYTES;

/// Kilobits a second in MPEG-1 layers I, II and III, then in MPEG-2 layer I, then in its others.
const BIT_RATES: [[usize; 14]; 5] = [
    [
        32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448,
    ],
    [
        32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384,
    ],
    [
        32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
    ],
    [
        32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256,
    ],
    [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
const AAC_RATES_HZ: [u32; 13] = [
    96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000,
    7350,
];

/// What stays the same throughout a stream.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub codec: AudioCodecId,
    pub rate_hz: u32,
    pub channels: u8,
    /// The frames of audio in a packet.
    pub frames: u64,
    /// For AAC, the `AudioSpecificConfig` that the header stands for.
    config: Option<[u8; 2]>,
}

#[derive(Clone, Copy)]
pub struct Header {
    pub shape: Shape,
    /// The size of the whole packet.
    pub bytes: usize,
    /// Where the packet's body starts, after any checksum.
    pub body_at: usize,
}

impl Header {
    pub fn parse(start: &[u8]) -> Option<Self> {
        match *start.first_chunk::<HEADER_BYTES>()? {
            adts @ [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, ..] => Self::of_aac(adts),
            [0xff, b @ 0xe0..=0xff, c, d, ..] => Self::of_layer([b, c, d]),
            _ => None,
        }
    }

    fn of_layer([b, c, d]: [u8; 3]) -> Option<Self> {
        let halvings = [Some(2), None, Some(1), Some(0)][usize::from(b >> 3 & 3)]?;
        let rate_hz = [44_100, 48_000, 32_000].get(usize::from(c >> 2 & 3))? >> halvings;
        let (codec, frames, table) = match (b >> 1 & 3, halvings) {
            (3, 0) => (CODEC_ID_MP1, 384, 0),
            (2, 0) => (CODEC_ID_MP2, 1152, 1),
            (1, 0) => (CODEC_ID_MP3, 1152, 2),
            (3, _) => (CODEC_ID_MP1, 384, 3),
            (2, _) => (CODEC_ID_MP2, 1152, 4),
            (1, _) => (CODEC_ID_MP3, 576, 4),
            _ => return None,
        };
        let kilobits = BIT_RATES[table].get(usize::from(c >> 4).checked_sub(1)?)?;
        let slot_bytes = if codec == CODEC_ID_MP1 { 4 } else { 1 };
        let slots = frames * 125 * kilobits / slot_bytes / rate_hz as usize;
        Some(Self {
            shape: Shape {
                codec,
                rate_hz,
                channels: if d >> 6 == 3 { 1 } else { 2 },
                frames: frames as u64,
                config: None,
            },
            bytes: (slots + usize::from(c >> 1 & 1)) * slot_bytes,
            body_at: if b & 1 == 0 { 6 } else { 4 },
        })
    }

    fn of_aac([_, b, c, d, e, f, g]: [u8; HEADER_BYTES]) -> Option<Self> {
        let (profile, rate, channels) = ((c >> 6) + 1, c >> 2 & 15, (c & 1) << 2 | d >> 6);
        let header = Self {
            shape: Shape {
                codec: CODEC_ID_AAC,
                rate_hz: *AAC_RATES_HZ.get(usize::from(rate))?,
                channels,
                frames: 1024 * u64::from((g & 3) + 1),
                config: Some([profile << 3 | rate >> 1, rate << 7 | channels << 3]),
            },
            bytes: (u32::from_be_bytes([0, d & 3, e, f]) >> 5) as usize,
            body_at: if b & 1 == 0 { 9 } else { 7 },
        };
        (header.bytes > header.body_at).then_some(header)
    }
}

impl Shape {
    pub fn params(self) -> AudioCodecParameters {
        let speakers = Position::from_count(self.channels.into());
        AudioCodecParameters {
            codec: self.codec,
            sample_rate: Some(self.rate_hz),
            channels: speakers.map(Channels::Positioned),
            extra_data: self.config.map(Into::into),
            ..Default::default()
        }
    }
}

/// Whether packets start here. One header alone turns up by chance in any data, so it takes
/// three in a row, or fewer that reach a tag or the end of `ahead`.
pub fn starts_run(ahead: &[u8]) -> bool {
    let Some(first) = Header::parse(ahead) else {
        return false;
    };
    let kind = |header: &Header| (header.shape.codec, header.shape.rate_hz);
    let alike = |at: usize| Header::parse(ahead.get(at..)?).filter(|h| kind(h) == kind(&first));
    let ends_at = |at: usize| matches!(ahead.get(at..), Some([] | [b'T', b'A', b'G', ..]));
    let Some(second) = alike(first.bytes) else {
        return ends_at(first.bytes);
    };
    let third_at = first.bytes + second.bytes;
    alike(third_at).is_some() || ends_at(third_at) || third_at + HEADER_BYTES > ahead.len()
}

/// Whether this is a header but for its bit rate of "free", and another like it follows.
pub fn is_free_format(start: &[u8]) -> bool {
    let &[0xff, b @ 0xe0..=0xff, c @ 0..0x10, d, ref rest @ ..] = start else {
        return false;
    };
    let repeated = |next: &[u8]| next[..2] == [0xff, b] && next[2] | 2 == c | 2;
    Header::of_layer([b, c | 0x10, d]).is_some() && rest.windows(3).any(repeated)
}
