//! Every kind of WAV header, and Wave64 and CAF.

use crate::files::*;
use crate::support::{assert_refused, convert, read_integers, samples};

const VALUES: [i16; 4] = [2, -3, 32_767, -32_768];

fn mono16() -> Vec<u8> {
    format(PCM, 1, 44_100, 2, 16)
}

#[track_caller]
fn assert_reads(file: &[u8], bits: u16, expected: &[i32]) {
    let (spec, found) = read_integers(&convert(file, "out.wav", "").0);
    assert_eq!((spec.bits_per_sample, &found[..]), (bits, expected));
}

#[track_caller]
fn assert_reads_values(file: &[u8]) {
    assert_reads(file, 16, &VALUES.map(i32::from));
}

#[test]
fn integers_of_every_width() {
    let plain = |bytes, bits, data: &[u8]| wav(&format(PCM, 1, 8000, bytes, bits), data);
    assert_reads(&plain(1, 8, &[0, 128, 255]), 8, &[-128, 0, 127]);
    assert_reads(&plain(2, 12, &le16(&[16, -32])), 16, &[16, -32]);
    assert_reads_values(&plain(2, 16, &le16(&VALUES)));
    let three_bytes = [0xef, 0xff, 0xff, 0x01, 0x02, 0x03];
    assert_reads(&plain(3, 24, &three_bytes), 24, &[-17, 0x03_0201]);
    let four_bytes = le32(&[19, 0x8000_0001]);
    assert_reads(&plain(4, 32, &four_bytes), 32, &[19, -i32::MAX]);
    for valid_bits in [0, 32] {
        let file = wav(&extensible(PCM, 2, 4, valid_bits, 3), &four_bytes);
        assert_reads(&file, 32, &[19, -i32::MAX]);
    }
    for valid_bits in [20, 24] {
        let file = wav(&extensible(PCM, 1, 3, valid_bits, 1), &[0, 0, 0x80]);
        assert_reads(&file, 24, &[-(1 << 23)]);
    }
}

#[test]
fn twenty_four_bits_at_either_end_of_four_bytes() {
    // The silence fills more than a block, and says nothing about where the bits are.
    let values = [vec![0; 40_000], vec![-96, 23_052, 8_388_607, -8_360_672]].concat();
    let stores: [fn(i32) -> u32; 3] = [|x| (x << 8) as u32, |x| x as u32 & 0xff_ffff, |x| x as u32];
    for header in [format(PCM, 2, 48_000, 4, 24), extensible(PCM, 2, 4, 24, 3)] {
        for store in stores {
            let words: Vec<_> = values.iter().map(|&x| store(x)).collect();
            assert_reads(&wav(&header, &le32(&words)), 24, &values);
        }
    }
}

#[test]
fn floats_keep_values_beyond_full_scale() {
    let values = [0.25_f32, 3.0, -16_411.0];
    let data = le32(&values.map(f32::to_bits));
    for header in [
        format(FLOAT, 1, 44_100, 4, 32),
        extensible(FLOAT, 1, 4, 32, 1),
    ] {
        assert_eq!(samples(&wav(&header, &data), ""), values.map(f64::from));
    }
    assert_eq!(samples(&wav_f64(8000, 1, &[0.1, -2.0]), ""), [0.1, -2.0]);
}

#[test]
fn mu_law_and_a_law_have_the_values_of_g711() {
    for (code, stored, values) in [
        (7, [0x00, 0x80, 0xff, 0xfe], [-32_124, 32_124, 0, 8]),
        (6, [0x2a, 0xaa, 0xd5, 0x55], [-32_256, 32_256, 8, -8]),
    ] {
        let file = wav(&format(code, 1, 8000, 1, 8), &stored);
        assert_eq!(samples(&file, ""), values.map(|x| f64::from(x) / 32_768.0));
        assert_eq!(find(&convert(&file, "out.wav", "").0, b"data"), stored);
    }
}

#[test]
fn format_chunks_of_any_length() {
    // With an empty extension, with rubbish for its size, and as long as an extensible one.
    for tail in [&[0, 0][..], b"JU", &[0; 24], &[0; 999]] {
        assert_reads_values(&wav(&[&mono16(), tail].concat(), &le16(&VALUES)));
    }
}

#[test]
fn odd_and_unknown_chunks_in_any_order() {
    let (header, data) = (chunk(b"fmt ", &mono16()), chunk(b"data", &le16(&VALUES)));
    let odd = chunk(b"minf", b"odd");
    let unpadded = odd[..odd.len() - 1].to_vec();
    let junk = chunk(b"JUNK", &[0; 92]);
    for chunks in [
        [&junk, &odd, &header, &data],
        [&header, &unpadded, &data, &junk],
        [&data, &odd, &header, &odd],
    ] {
        let file = riff(&chunks.map(Clone::clone));
        assert_reads_values(&convert(&file, "out.aiff", "").0);
        let (_, messages) = convert(&file, "out.aiff", "");
        assert_eq!(messages, "polespin: warning: in: dropped chunk \"minf\"\n");
    }
}

#[test]
fn a_wrong_outer_size_does_not_matter() {
    for size in [0, 20, 16_478] {
        let mut file = wav16(44_100, 1, &VALUES);
        file[4..8].copy_from_slice(&le32(&[size]));
        assert_reads_values(&file);
    }
}

#[test]
fn streamed_sizes() {
    for size in [0, 0x7fff_f000, 0x7fff_ffff, 0x8000_0000, u32::MAX] {
        assert_reads_values(&streamed(&mono16(), size, &le16(&VALUES)));
    }
}

#[test]
fn wave64_and_caf() {
    assert_reads_values(&wave64(&mono16(), &le16(&VALUES)));
    assert_reads(
        &wave64(&format(PCM, 1, 8000, 1, 8), &[0, 128, 255]),
        8,
        &[-128, 0, 127],
    );
    let big = caf(
        b"lpcm",
        [0, 2, 1, 1, 16],
        &caf_chunk(b"free", &[0; 99]),
        &be16(&VALUES),
    );
    assert_reads_values(&big);
    let of_unknown_length = patched(&big, position(&big, b"data") + 4, &[0xff; 8]);
    assert_reads_values(&of_unknown_length);
    assert_reads_values(&caf(b"lpcm", [2, 2, 1, 1, 16], &[], &le16(&VALUES)));
    let float = caf(b"lpcm", [1, 4, 1, 1, 32], &[], &1.5_f32.to_be_bytes());
    assert_eq!(samples(&float, ""), [1.5]);
}

#[test]
fn the_quirks_of_writers_are_forgiven() {
    let (data, whole) = (le16(&VALUES), wav16(44_100, 1, &VALUES));
    let (header, audio) = (chunk(b"fmt ", &mono16()), chunk(b"data", &data));
    let long_list = patched(&chunk(b"LIST", b"INFO"), 4, &le32(&[9]));
    for file in [
        // No bytes a second, no frame size, and a frame size in bits.
        patched(&whole, 28, &[0; 4]),
        patched(&whole, 32, &[0; 2]),
        patched(&whole, 32, &[16, 0]),
        wav(&mono16()[..14], &data),
        riff(&[header.clone(), vec![0; 6], audio.clone()]),
        riff(&[header.clone(), long_list, audio.clone()]),
        riff(&[header.clone(), header, chunk(b"data", &[]), audio]),
        [&whole[..], b"TAG", &[b' '; 125]].concat(),
    ] {
        assert_reads_values(&file);
    }
    let filled_to_a_sector = [wav16(8000, 1, &[1; 10]), vec![0; 448]].concat();
    assert_reads(&filled_to_a_sector, 16, &[1; 10]);
}

#[test]
fn rf64_takes_its_size_from_ds64() {
    let rest = [le16(&VALUES), chunk(b"JUNK", &[1; 10])].concat();
    assert_reads_values(&rf64(&mono16(), 8, &rest));
}

#[test]
fn big_endian() {
    let header = be16(&[1, 1, 0, 8000, 0, 16_000, 2, 16]);
    let chunks = [
        be_chunk(b"fmt ", &header),
        be_chunk(b"data", &be16(&VALUES)),
    ];
    assert_reads_values(&be_chunk(
        b"RIFX",
        &[b"WAVE", &chunks.concat()[..]].concat(),
    ));
}

#[test]
fn absurd_headers_are_refused_against_the_limits() {
    for (header, cause) in [
        (format(PCM, 1, 0, 2, 16), "outside 1 to 3072000 Hz"),
        (format(PCM, 1, u32::MAX, 2, 16), "outside 1 to 3072000 Hz"),
        (format(PCM, 0, 8000, 2, 16), "0, is outside 1 to 64"),
        (format(PCM, 65, 8000, 2, 16), "65, is outside 1 to 64"),
        (format(PCM, 1, 100, 2, 16), "outside 1/256 to 256"),
        (format(PCM, 1, 8000, 0, 0), "0-bit"),
        (format(PCM, 1, 8000, 8, 64), "64-bit"),
        (format(FLOAT, 1, 8000, 2, 16), "16-bit"),
        (format(0x11, 1, 8000, 1, 4), "ADPCM blocks have 1 bytes"),
        (mono16()[..9].to_vec(), "too short"),
    ] {
        assert_refused(&wav(&header, &[0; 8]), cause);
    }
    assert_refused(&rf64(&mono16(), 1 << 50, &[0; 8]), "truncated: it has 4 of");
    assert_refused(&riff(&[chunk(b"fmt ", &mono16())]), "no chunk \"data\"");
    assert_refused(&riff(&[chunk(b"data", &[0; 8])]), "no chunk \"fmt \"");
}
