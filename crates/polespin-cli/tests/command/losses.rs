//! Audio is never lost or invented without a word, even with `--quiet`.

use crate::encoded::*;
use crate::files::*;
use crate::support::{Folder, assert_refused, convert, noise, samples};

/// Insists on a warning with `part` that `--quiet` does not hide, and returns the samples.
#[track_caller]
fn warned(file: &[u8], options: &str, part: &str) -> Vec<f64> {
    let (_, messages) = convert(file, "out.wav", &format!("-q {options}"));
    assert!(
        messages.contains("warning: ") && messages.contains(part),
        "{part:?} in {messages:?}"
    );
    samples(file, options)
}

fn scaled(values: &[i16]) -> Vec<f64> {
    values.iter().map(|&x| f64::from(x) / 32_768.0).collect()
}

#[test]
fn a_crashed_recorders_wav_is_read_whole() {
    for values in [noise(20_000), vec![0; 20_000], vec![0x4141; 20_000]] {
        let whole = wav16(44_100, 2, &values);
        for (outer, data) in [
            (40_036, 0),
            (44, 0),
            (36, 0),
            (0, 0),
            (40_036, 20_000),
            (20_036, 20_000),
            (40_036, 39_992),
        ] {
            let file = patched(&patched(&whole, 4, &le32(&[outer])), 40, &le32(&[data]));
            assert!(warned(&file, "", "but it has 10000") == scaled(&values));
            let folder = Folder::with(&[]);
            folder
                .pipe("- out.wav -q", &file)
                .says(0, &["but it has 10000"]);
            assert!(find(&folder.read("out.wav"), b"data") == le16(&values));
        }
    }
}

#[test]
fn chunks_after_a_stale_size_are_not_taken_for_audio() {
    let (values, list) = (noise(5000), chunk(b"LIST", b"INFOINAM\x02\0\0\0A\0"));
    let header = chunk(b"fmt ", &format(PCM, 1, 8000, 2, 16));
    let whole = riff(&[header.clone(), chunk(b"data", &le16(&values)), list.clone()]);
    for size in [0, 5000, 9998] {
        let file = patched(&whole, 40, &le32(&[size]));
        assert!(warned(&file, "", "but it has 5000") == scaled(&values));
        assert!(convert(&file, "out.wav", "").0 == whole);
    }
    let empty = riff(&[header, chunk(b"data", &[]), list]);
    assert_eq!(convert(&empty, "out.wav", ""), (empty, String::new()));
}

#[test]
fn sizes_and_counts_that_are_too_small_in_other_uncompressed_formats() {
    let values = noise(4000);
    let (little, big) = (le16(&values), be16(&values));
    let (mono, aiff) = (format(PCM, 1, 8000, 2, 16), |n| {
        form(b"AIFF", &[common(n, 16, b""), sound(&big)])
    });
    let resized =
        |file: Vec<u8>, id, offset, size: &[u8]| patched(&file, position(&file, id) + offset, size);
    for file in [
        aiff(0),
        aiff(2000),
        resized(aiff(4000), b"SSND", 4, &4008_u32.to_be_bytes()),
        resized(aiff(0), b"SSND", 4, &[0; 4]),
        rf64(&mono, 0, &little),
        rf64(&mono, 4000, &little),
        resized(wave64(&mono, &little), b"data", 16, &4024_u64.to_le_bytes()),
        resized(
            caf(b"lpcm", [0, 2, 1, 1, 16], &[], &big),
            b"data",
            4,
            &4004_u64.to_be_bytes(),
        ),
    ] {
        assert!(warned(&file, "", "but it has 4000") == scaled(&values));
    }
}

#[test]
fn a_size_that_is_only_a_little_too_small_is_not_taken_for_padding() {
    let values = noise(4000);
    let wav = wav16(44_100, 2, &values);
    let wav = patched(&patched(&wav, 4, &le32(&[8032])), 40, &le32(&[7996]));
    let caf = caf(b"lpcm", [0, 2, 1, 1, 16], &[], &be16(&values));
    let caf = patched(&caf, position(&caf, b"data") + 4, &7984_u64.to_be_bytes());
    for file in [wav, caf] {
        assert!(warned(&file, "", "read them all") == scaled(&values));
    }
    let short = patched(
        IMA_WAV,
        position(IMA_WAV, b"data") + 4,
        &le32(&[5 * 2048 - 16]),
    );
    assert!(warned(&short, "", "read them all") == samples(IMA_WAV, ""));
}

#[test]
fn the_second_of_two_joined_files_is_not_passed_over() {
    let (mono, data) = (format(PCM, 1, 8000, 2, 16), le16(&noise(4000)));
    for file in [
        &wave64(&mono, &data),
        &rf64(&mono, 8000, &data),
        ALAC_CAF,
        TONE_M4A,
    ] {
        assert_refused(&file.repeat(2), "a second part");
    }
}

#[test]
fn an_index_that_lacks_its_last_bytes_costs_little_or_nothing() {
    let expected = samples(ALAC_M4A, "");
    assert!(warned(&ALAC_M4A[..ALAC_M4A.len() - 4], "", "truncated") == expected);
    let found = warned(&ALAC_CAF[..ALAC_CAF.len() - 1], "", "truncated");
    assert!(found == expected[..2 * 2 * 4096]);
    assert_refused(&ALAC_M4A[..position(ALAC_M4A, b"stco") + 14], "truncated");
}

#[test]
fn mp3_in_a_wav_is_held_against_its_size() {
    let header = patched(&format(0x55, 2, 44_100, 0, 0), 8, &le32(&[8000]));
    let file = wav(&header, &mp3_packets()[1..].concat().repeat(4));
    assert_refused(&file[..file.len() / 2], "--salvage");
    warned(&file[..file.len() - 100], "", "truncated");
}

#[test]
fn salvage_keeps_the_timing_of_damaged_adpcm() {
    // Each block has 2,048 bytes and 2,036 frames, and starts with the number of a predictor.
    let block = |n: usize| position(MS_WAV, b"data") + 8 + 2048 * n;
    let file = (1..4).fold(MS_WAV.to_vec(), |file, n| patched(&file, block(n), &[99]));
    assert_refused(&file, "--salvage");
    let mut expected = samples(MS_WAV, "");
    expected[2 * 2036..2 * 4 * 2036].fill(0.0);
    assert!(warned(&file, "--salvage", "silence") == expected);
}

#[test]
fn counts_that_are_too_small_in_compressed_formats() {
    let after = |file, mark: &[u8], offset, bytes: &[u8]| {
        patched(file, position(file, mark) + offset, bytes)
    };
    let mut pages = ogg_pages(TONE_OGG);
    pages.last_mut().unwrap()[6..14].copy_from_slice(&100_u64.to_le_bytes());
    for (whole, file) in [
        (TONE_FLAC, patched(TONE_FLAC, 22, &5000_u32.to_be_bytes())),
        (TONE_MP3, after(TONE_MP3, b"Xing", 8, &5_u32.to_be_bytes())),
        (
            TONE_M4A,
            after(TONE_M4A, b"elst", 12, &50_u32.to_be_bytes()),
        ),
        (
            ALAC_CAF,
            after(
                ALAC_CAF,
                b"pakt",
                12,
                &[1, 100].map(u64::to_be_bytes).concat(),
            ),
        ),
        (MS_WAV, after(MS_WAV, b"fact", 8, &le32(&[3000]))),
        (MS_WAV, after(MS_WAV, b"data", 4, &le32(&[2048]))),
        (TONE_OGG, ogg_file(pages)),
    ] {
        let (found, expected) = (warned(&file, "", "read them all"), samples(whole, ""));
        assert!(found.starts_with(&expected) && found.len() < expected.len() + 2 * 2048);
    }
    let short_index = after(ALAC_M4A, b"stts", 12, &1_u32.to_be_bytes());
    assert_refused(&short_index, "its index ends after");
}

#[test]
fn a_loss_of_under_a_tenth_of_a_second_is_a_warning() {
    let wav = wav16(44_100, 2, &noise(20_000));
    let mp3 = mp3_packets().concat();
    let bare_mp3 = mp3_packets()[1..].concat();
    let files = [
        TONE_FLAC, TONE_OGG, TONE_OPUS, TONE_M4A, TONE_AAC, TONE_MP2, IMA_WAV,
    ];
    for whole in files.into_iter().chain([&wav[..], &mp3, &bare_mp3]) {
        let expected = samples(whole, "");
        for missing in [4, 100] {
            let found = warned(&whole[..whole.len() - missing], "", "truncated");
            assert!(found.len() + 2 * 4410 > expected.len() && expected.starts_with(&found));
        }
    }
}

#[test]
fn a_larger_loss_needs_salvage() {
    let wav = wav16(44_100, 2, &noise(20_000));
    for whole in [
        &wav[..],
        TONE_FLAC,
        TONE_MP3,
        TONE_OPUS,
        TONE_M4A,
        TONE_OGG_FLAC,
        MS_WAV,
    ] {
        let file = &whole[..whole.len() * 48 / 100];
        assert_refused(file, "it is truncated");
        assert_refused(file, "--salvage");
        assert!(samples(whole, "").starts_with(&warned(file, "--salvage", "truncated")));
    }
    assert_eq!(samples(&wav[..44 + 4000], "--salvage").len(), 2000);
    assert_refused(&ALAC_M4A[..9000], "no index");
}

/// A FLAC file of five packets, and where each starts.
fn five_packets() -> (Vec<u8>, Vec<usize>) {
    let file = convert(&wav16(44_100, 1, &noise(5 * 4096)), "out.flac", "").0;
    let start = flac_blocks(&file).1[..4].to_vec();
    let starts = (0..5).map(|number| position(&file, &[&start[..], &[number]].concat()));
    let starts = starts.collect();
    (file, starts)
}

#[test]
fn a_stream_that_ends_between_packets_is_a_warning() {
    let (flac, starts) = five_packets();
    assert!(warned(&flac[..starts[1]], "", "ends early") == scaled(&noise(4096)));
    let later = [&flac[..starts[0]], &flac[starts[3]..]].concat();
    assert!(warned(&later, "", "ends early") == scaled(&noise(5 * 4096)[3 * 4096..]));
    assert_eq!(
        warned(&mp3_packets()[..4].concat(), "", "ends early").len(),
        2 * (3 * 1152 - 1105)
    );
    let opus = ogg_pages(TONE_OPUS)[..3].concat();
    assert_eq!(warned(&opus, "", "ends early").len(), 2 * (3 * 960 - 312));
}

#[test]
fn salvage_keeps_the_timing_of_a_damaged_flac() {
    let (flac, starts) = five_packets();
    let mut expected = scaled(&noise(5 * 4096));
    expected[4096..2 * 4096].fill(0.0);
    for file in [
        patched(&flac, starts[1] + 500, b"oops"),
        patched(&flac, starts[1], b"oops"),
        [&flac[..starts[1]], &flac[starts[2]..]].concat(),
    ] {
        assert_refused(&file, "it is damaged after 4096 frames; --salvage");
        assert!(warned(&file, "--salvage", "silence") == expected);
    }
}

#[test]
fn a_hole_is_an_error() {
    let mut pages = ogg_pages(TONE_OPUS);
    pages.remove(3);
    assert_refused(&pages.concat(), "it is damaged after 2568 frames");
    // A whole stream follows the damaged page, so the file still ends well.
    let ogg = patched(&TONE_OGG.repeat(3), 2 * TONE_OGG.len() - 100, b"oops");
    assert_refused(&ogg, "it is damaged after 10000 frames");
    assert!(warned(&ogg, "--salvage", "damaged").len() >= 2 * 20_000);

    let hole = |file: &[u8], at| patched(file, at, &[0x55; 2000]);
    assert_refused(&hole(&TONE_MP2.repeat(3), 4000).repeat(2), "--salvage");
    assert_refused(&hole(MP3_MP4, 600), "it is damaged");
    assert_refused(&hole(ALAC_M4A, 44), "it is damaged");
    let gap = [TONE_MP2, &[0x55; 50], TONE_MP2].concat();
    assert_eq!(warned(&gap, "", "50 bytes").len(), 2 * 18 * 1152);
}

#[test]
fn samples_that_were_replaced_are_named() {
    warned(&wav_f64(8000, 1, &[f64::NAN, 0.0]), "--rate 16k", "silence");
}
