//! Every kind of AIFF header.

use crate::files::*;
use crate::support::{Folder, assert_refused, convert, error_db, read_integers, samples, tones};

#[test]
fn sound_before_common_decodes_from_a_file_and_from_a_pipe() {
    let file = form(b"AIFF", &[sound(&be16(&[1, -2, 3])), common(3, 16, b"")]);
    let expected = wav16(44_100, 1, &[1, -2, 3]);
    assert_eq!(convert(&file, "out.wav", "").0, expected);
    assert_eq!(Folder::with(&[]).pipe("- -", &file).silent(), expected);
}

#[test]
fn twelve_bits_are_the_top_of_sixteen() {
    let data = sound(&be16(&[2047 << 4, -2048 << 4, 1 << 4]));
    let file = form(b"AIFF", &[common(3, 12, b""), data]);
    assert_eq!(samples(&file, ""), [2047.0 / 2048.0, -1.0, 1.0 / 2048.0]);
}

#[test]
fn every_uncompressed_encoding() {
    let cases: [(&[u8], i16, &[u8], f64); 13] = [
        (b"", 8, &[0xc0], -0.5),
        (b"", 24, &[0xc0, 0, 0], -0.5),
        (b"", 32, &[0xc0, 0, 0, 0], -0.5),
        (b"NONE", 16, &[0xc0, 0], -0.5),
        (b"twos", 16, &[0xc0, 0], -0.5),
        (b"sowt", 16, &[0, 0xc0], -0.5),
        (b"raw ", 8, &[0x40], -0.5),
        (b"in24", 24, &[0xc0, 0, 0], -0.5),
        (b"23ni", 32, &[0, 0, 0, 0xc0], -0.5),
        (b"fl32", 32, &1.5_f32.to_be_bytes(), 1.5),
        (b"FL64", 64, &0.1_f64.to_be_bytes(), 0.1),
        (b"ulaw", 16, &[0x80], 32_124.0 / 32_768.0),
        (b"alaw", 16, &[0xaa], 32_256.0 / 32_768.0),
    ];
    for (encoding, bits, data, value) in cases {
        let kind = if encoding.is_empty() {
            b"AIFF"
        } else {
            b"AIFC"
        };
        let file = form(kind, &[common(1, bits, encoding), sound(data)]);
        assert_eq!(samples(&file, ""), [value], "{}", encoding.escape_ascii());
    }
}

#[test]
fn the_offset_and_the_padding_of_a_block_are_not_sound() {
    let data = be_chunk(b"SSND", &be16(&[0, 4, 0, 10, 99, 99, 1, 2, 99]));
    let (out, _) = convert(&form(b"AIFF", &[common(2, 16, b""), data]), "out.wav", "");
    assert_eq!(read_integers(&out).1, [1, 2]);
}

#[test]
fn no_frames_need_no_sound_chunk() {
    assert_eq!(samples(&form(b"AIFF", &[common(0, 16, b"")]), ""), []);
}

#[test]
fn a_fractional_rate_is_rounded_aloud() {
    let mut header = common(1, 8, b"");
    header[16..26].copy_from_slice(&[0x40, 0x0d, 0xad, 0xdd, 0x17, 0x46, 0, 0, 0, 0]);
    let (out, messages) = convert(&form(b"AIFF", &[header, sound(&[0])]), "out.wav", "");
    assert_eq!(read_integers(&out).0.sample_rate, 22_255);
    assert!(messages.contains("22254.545 Hz as 22255 Hz"), "{messages}");
}

#[test]
fn a_fractional_rate_is_converted_from_exactly() {
    // The rate of the first Macintosh.
    let (rate_hz, stored) = (
        244_800.0 / 11.0,
        [0x40, 0x0d, 0xad, 0xdd, 0x17, 0x45, 0xd1, 0x74, 0x5d, 0x17],
    );
    let header = patched(&common(44_509, 64, b"fl64"), 16, &stored);
    let data: Vec<_> = tones(&[1000.0 / rate_hz], 44_509)
        .iter()
        .flat_map(|x| x.to_be_bytes())
        .collect();
    let file = form(b"AIFC", &[header, sound(&data)]);
    // From 22,255 Hz the error would be at -18 dB.
    let error = error_db(
        &samples(&file, "--rate 48k --quality master"),
        &tones(&[1000.0 / 48_000.0], 96_000),
    );
    assert!(error < -90.0, "{error} dB");
    assert_eq!(
        find(&convert(&file, "out.aiff", "").0, b"COMM")[8..14],
        stored[..6]
    );
}

#[test]
fn what_cannot_be_read_is_refused() {
    let with = |header: Vec<u8>| form(b"AIFC", &[header, sound(&[0; 4])]);
    assert_refused(&with(common(2, 16, b"MAC3")), "AIFC with MACE");
    assert_refused(&with(common(9000, 16, b"NONE")), "has 2 of the 9000 frames");
    let mut infinite = common(2, 16, b"NONE");
    infinite[16..18].copy_from_slice(&[0x7f, 0xff]);
    assert_refused(&with(infinite), "outside 1 to 3072000 Hz");
}
