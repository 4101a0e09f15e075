//! Less usual forms of the compressed formats, which the decoding crates refuse or misread.

use crate::encoded::*;
use crate::files::*;
use crate::support::{assert_refused, convert, error_db, samples, tones};

#[test]
fn mp2_at_bit_rates_that_mpeg_1_forbids() {
    const DELAY: usize = 481;
    // The low rates encode these tones poorly. A shift of one frame would leave -15 dB.
    for (file, rate_hz, hertz, limit_db) in [
        (MONO_44_MP2, 44_100.0, &[1000.0][..], -40.0),
        (MONO_48_MP2, 48_000.0, &[1000.0], -40.0),
        (LOW_44_MP2, 44_100.0, &[1000.0, 1500.0], -20.0),
        (LOW_22_MP2, 22_050.0, &[1000.0, 1500.0], -20.0),
    ] {
        assert_eq!(convert(file, "out.wav", "").1, "");
        let cycles: Vec<_> = hertz.iter().map(|hz| hz / rate_hz).collect();
        let expected = tones(&cycles, 2500);
        let found = &samples(file, "")[DELAY * hertz.len()..][..expected.len()];
        let error = error_db(found, &expected);
        assert!(error < limit_db, "{error} dB at {rate_hz} Hz in {hertz:?}");
    }
}

#[test]
fn a_fragmented_mp4_is_as_long_as_its_fragments_say() {
    // Its index leaves the encoder's delay out of the length, unlike that of a plain MP4.
    for file in [DASH_MP4.into(), replaced(DASH_MP4, b"sidx", b"free")] {
        assert_eq!(convert(&file, "out.wav", "").1, "");
        assert!(samples(&file, "") == samples(TONE_M4A, ""));
        assert_refused(&file[..file.len() / 2], "--salvage");
    }
}

#[test]
fn alac_in_a_quicktime_movie() {
    assert!(samples(ALAC_MOV, "") == samples(TONE_FLAC, "")[..2 * 500]);
}

/// One frame of 16-bit ALAC, stored without compression. Each element has one channel or two.
fn alac_frame(elements: &[&[u16]]) -> Vec<u8> {
    let mut bits = String::new();
    for values in elements {
        bits += &format!("{:03b}{:020b}", values.len() - 1, 1);
        bits.extend(values.iter().map(|value| format!("{value:016b}")));
    }
    let (packet, channels) = (from_bits(&(bits + "111")), elements.concat().len() as u8);
    let settings = [0, 0, 0, 1, 0, 16, 40, 10, 14, channels, 0, 255];
    let cookie = [&settings[..], &[0; 8], &44_100_u32.to_be_bytes()].concat();
    let table = [1_u64, 1, 0].map(u64::to_be_bytes).concat();
    let others = [caf_chunk(b"kuki", &cookie), caf_chunk(b"pakt", &table)].concat();
    let fields = [1, packet.len() as u32, 1, channels.into(), 0];
    caf(b"alac", fields, &others, &packet)
}

#[test]
fn surround_alac_keeps_its_speakers() {
    // In Apple's order, the centre first and the LFE last. Each value is its place in WAV's order.
    for (elements, mask) in [
        (&[&[3][..], &[1, 2], &[5, 6], &[4]][..], 0x3f),
        (&[&[3], &[1, 2], &[5, 6], &[7], &[4]], 0x13f),
        (&[&[3], &[7, 8], &[1, 2], &[5, 6], &[4]], 0xff),
    ] {
        let out = convert(&alac_frame(elements), "out.wav", "").0;
        let expected: Vec<_> = (1..=elements.concat().len() as i16).collect();
        assert_eq!(find(&out, b"data"), le16(&expected));
        assert_eq!(words(find(&out, b"fmt "))[5], mask);
    }
}

#[test]
fn the_last_box_of_an_mp4_may_have_no_size() {
    let file = patched(TONE_M4A, position(TONE_M4A, b"mdat") - 4, &[0; 4]);
    assert_eq!(
        convert(&file, "out.wav", ""),
        convert(TONE_M4A, "out.wav", "")
    );
}

#[test]
fn an_mp4_tag_of_an_unknown_kind_is_named() {
    let messages = convert(&replaced(TONE_M4A, b"\xa9nam", b"\xa9zzz"), "out.wav", "").1;
    assert!(messages.contains("dropped tags of unknown"), "{messages}");
}

#[test]
fn ogg_tags_and_pictures_come_through_once_and_whole() {
    // Picture 19, "a logo", of the type "a/b" and with the bytes "xyz", in Base64.
    let picture = "AAAAEwAAAANhL2IAAAAGYSBsb2dvAAAAAAAAAAAAAAAAAAAAAAAAAAN4eXo=";
    let picture = format!("METADATA_BLOCK_PICTURE={picture}");
    let mut packet = [&b"OpusTags"[..], &le32(&[0, 2])].concat();
    for item in ["TRACKNUMBER=3/12", &picture] {
        packet.extend(le32(&[item.len() as u32]).into_iter().chain(item.bytes()));
    }
    let mut pages = ogg_pages(TONE_OPUS);
    pages[1] = [&pages[1][..26], &[1, packet.len() as u8], &packet].concat();
    let flac = convert(&ogg_file(pages), "out.flac", "").0;
    assert_eq!(flac_tags(&flac), ["TRACKNUMBER=3/12"]);
    assert!(contains(&flac, b"\0\0\0\x13\0\0\0\x03a/b\0\0\0\x06a logo"));
}
