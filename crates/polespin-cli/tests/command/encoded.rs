//! Files from the reference encoders, and ways to take them apart.

use crate::files::{be_chunk, position};
use crate::support::tones;

pub const TONE_MP3: &[u8] = include_bytes!("../data/tone.mp3");
pub const TONE_OGG: &[u8] = include_bytes!("../data/tone.ogg");
pub const TONE_FLAC: &[u8] = include_bytes!("../data/tone.flac");
pub const TONE_M4A: &[u8] = include_bytes!("../data/tone.m4a");
pub const TONE_AAC: &[u8] = include_bytes!("../data/tone.aac");
pub const TONE_MP2: &[u8] = include_bytes!("../data/tone.mp2");
pub const TONE_OPUS: &[u8] = include_bytes!("../data/tone.opus");
pub const TONE_OGG_FLAC: &[u8] = include_bytes!("../data/tone.oga");
pub const ALAC_M4A: &[u8] = include_bytes!("../data/alac.m4a");
pub const ALAC_CAF: &[u8] = include_bytes!("../data/alac.caf");
pub const MP3_MP4: &[u8] = include_bytes!("../data/mp3.mp4");
pub const IMA_WAV: &[u8] = include_bytes!("../data/ima.wav");
pub const MS_WAV: &[u8] = include_bytes!("../data/ms.wav");
pub const IMA4_AIFC: &[u8] = include_bytes!("../data/ima4.aifc");
pub const SIX_OGG: &[u8] = include_bytes!("../data/six.ogg");
pub const SIX_OPUS: &[u8] = include_bytes!("../data/six.opus");
pub const MONO_44_MP2: &[u8] = include_bytes!("../data/mono44.mp2");
pub const MONO_48_MP2: &[u8] = include_bytes!("../data/mono48.mp2");
pub const LOW_44_MP2: &[u8] = include_bytes!("../data/low44.mp2");
pub const LOW_22_MP2: &[u8] = include_bytes!("../data/low22.mp2");
pub const ALAC_MOV: &[u8] = include_bytes!("../data/alac.mov");
pub const DASH_MP4: &[u8] = include_bytes!("../data/dash.mp4");

pub const ALL: [&[u8]; 19] = [
    TONE_MP3,
    TONE_OGG,
    TONE_FLAC,
    TONE_M4A,
    TONE_AAC,
    TONE_MP2,
    TONE_OPUS,
    TONE_OGG_FLAC,
    ALAC_M4A,
    ALAC_CAF,
    MP3_MP4,
    IMA_WAV,
    MS_WAV,
    IMA4_AIFC,
    SIX_OGG,
    SIX_OPUS,
    MONO_48_MP2,
    ALAC_MOV,
    DASH_MP4,
];

/// What went into the encoders.
pub fn original() -> Vec<f64> {
    tones(&[1000.0 / 44_100.0, 1500.0 / 44_100.0], 10_000)
}

/// The packets of `TONE_MP3`. The first is its Xing header.
pub fn mp3_packets() -> Vec<&'static [u8]> {
    let kilobits = [
        0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
    ];
    let (mut rest, mut packets) = (&TONE_MP3[position(TONE_MP3, &[0xff, 0xfb])..], Vec::new());
    while let &[0xff, _, rate, ..] = rest {
        let bytes =
            144_000 * kilobits[usize::from(rate >> 4)] / 44_100 + usize::from(rate >> 1 & 1);
        packets.push(rest.split_off(..bytes).unwrap());
    }
    packets
}

/// The packets of `TONE_AAC`, without their headers.
pub fn aac_packets() -> Vec<&'static [u8]> {
    let (mut rest, mut packets) = (TONE_AAC, Vec::new());
    while let &[_, _, _, a, b, c, ..] = rest {
        let bytes = u32::from_be_bytes([0, a & 3, b, c]) as usize >> 5;
        packets.push(&rest.split_off(..bytes).unwrap()[7..]);
    }
    packets
}

/// The bytes that these ones and zeros spell, filled up with zeros. Spaces do not count.
pub fn from_bits(bits: &str) -> Vec<u8> {
    let bits = bits.replace(' ', "");
    let byte = |bits: &[u8]| {
        (bits.iter().zip((0..8).rev()))
            .map(|(bit, n)| (bit & 1) << n)
            .sum()
    };
    bits.as_bytes().chunks(8).map(byte).collect()
}

pub fn ogg_pages(mut file: &[u8]) -> Vec<Vec<u8>> {
    let mut pages = Vec::new();
    while file.len() > 27 && file.starts_with(b"OggS") {
        let sizes = file[27..].iter().take(file[26].into());
        let bytes = 27 + sizes.map(|&size| 1 + usize::from(size)).sum::<usize>();
        pages.push(file.split_off(..bytes.min(file.len())).unwrap().to_vec());
    }
    pages
}

/// Joins pages, each with the checksum that suits it now.
pub fn ogg_file(mut pages: Vec<Vec<u8>>) -> Vec<u8> {
    for page in &mut pages {
        page[22..26].fill(0);
        let shift = |crc: u32, _| (crc << 1) ^ ((crc >> 31) * 0x04c1_1db7);
        let add = |crc: u32, &byte| (0..8).fold(crc ^ (u32::from(byte) << 24), shift);
        let crc = page.iter().fold(0, add);
        page[22..26].copy_from_slice(&crc.to_le_bytes());
    }
    pages.concat()
}

/// An ID3v2.3 tag.
pub fn id3_tag(frames: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let frame = |&(id, body): &(_, &[u8])| [&be_chunk(id, body)[..8], &[0, 0], body].concat();
    let body: Vec<u8> = frames.iter().flat_map(frame).collect();
    let size = [21, 14, 7, 0].map(|shift| (body.len() >> shift) as u8 & 0x7f);
    [&b"ID3\x03\0\0"[..], &size, &body].concat()
}

/// A FLAC file's blocks, each with its type, and its audio.
pub fn flac_blocks(file: &[u8]) -> (Vec<(u8, &[u8])>, &[u8]) {
    let (mut rest, mut blocks) = (&file[4..], Vec::new());
    loop {
        let (flags, size) = (rest[0], u32::from_be_bytes([0, rest[1], rest[2], rest[3]]));
        blocks.push((
            flags & 0x7f,
            &rest.split_off(..4 + size as usize).unwrap()[4..],
        ));
        if flags >= 0x80 {
            return (blocks, rest);
        }
    }
}

/// `file` with one more block, straight after its stream information.
pub fn with_flac_block(file: &[u8], kind: u8, body: &[u8]) -> Vec<u8> {
    let header = (u32::from(kind) << 24 | body.len() as u32).to_be_bytes();
    [&file[..42], &header, body, &file[42..]].concat()
}

pub fn flac_tags(file: &[u8]) -> Vec<String> {
    let reader = claxon::FlacReader::new(file).unwrap();
    let tags = reader.tags().map(|(name, value)| format!("{name}={value}"));
    let mut tags: Vec<_> = tags.collect();
    tags.sort();
    tags
}
