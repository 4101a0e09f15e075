//! Metadata comes through as it was, but for what the conversion makes untrue.

use crate::encoded::*;
use crate::files::*;
use crate::support::{convert, noise};

fn wav_with(before: &[u8], after: &[u8]) -> Vec<u8> {
    let audio = &wav16(48_000, 1, &[32_767, 32_767, -32_768, -32_768].repeat(120))[12..];
    riff(&[
        audio[..24].into(),
        before.into(),
        audio[24..].into(),
        after.into(),
    ])
}

#[test]
fn chunks_keep_their_bytes_and_their_place() {
    let info = chunk(
        b"LIST",
        b"INFOINAM\x04\0\0\0\xcf\xe5\xf1\0IXYZ\x02\0\0\0?\0",
    );
    let tag = id3_tag(&[
        (b"TPE1", b"\0AC/DC"),
        (b"PRIV", b"own\0\x01\x02"),
        (b"TYER", b"\x001980"),
    ]);
    let (before, after) = (
        [chunk(b"abcd", b"odd"), info].concat(),
        chunk(b"id3 ", &tag),
    );
    let file = wav_with(&before, &after);
    assert!(convert(&file, "out.wav", "") == (file.clone(), String::new()));
    let (out, messages) = convert(&file, "out.wav", "--rate 96k --bits f32");
    assert!(
        out.ends_with(&after) && contains(&out, &before) && messages.is_empty(),
        "{messages}"
    );

    let chunks = [
        be_chunk(b"APPL", b"stoc..."),
        be_chunk(b"NAME", b"Caf\x8e"),
        be_chunk(b"ID3 ", &tag),
    ]
    .concat();
    let aiff = form(
        b"AIFF",
        &[common(1, 16, b""), chunks.clone(), sound(&[0; 2])],
    );
    assert!(contains(
        &convert(&aiff, "out.aiff", "--rate 48k").0,
        &chunks
    ));

    let flac = with_flac_block(TONE_FLAC, 2, b"test123");
    let out = convert(&flac, "out.flac", "--rate 48k").0;
    let kept = |file| {
        Vec::from_iter(
            flac_blocks(file)
                .0
                .into_iter()
                .filter(|b| matches!(b.0, 2 | 4)),
        )
    };
    assert_eq!(kept(&out), kept(&flac));
}

#[test]
fn a_seek_table_points_into_the_new_audio() {
    let flac = convert(&wav16(44_100, 1, &noise(20_000)), "out.flac", "").0;
    let table = [0_u64, 8192, 16_384].map(|frame| [&frame.to_be_bytes()[..], &[0; 10]].concat());
    let out = convert(
        &with_flac_block(&flac, 3, &table.concat()),
        "out.flac",
        "--rate 88.2k",
    )
    .0;
    let (blocks, audio) = flac_blocks(&out);
    let table = blocks.iter().find(|block| block.0 == 3).unwrap().1;
    assert_eq!(table.len(), 3 * 18);
    for (point, packet) in table.chunks(18).zip([0, 4, 8]) {
        let [frame, offset] =
            [0, 8].map(|at| u64::from_be_bytes(point[at..at + 8].try_into().unwrap()));
        let header = &audio[offset as usize..];
        assert_eq!(
            (frame, &header[..2], header[4]),
            (4096 * u64::from(packet), &[0xff, 0xf8][..], packet)
        );
    }
}

#[test]
fn ixml_gets_the_new_rates_and_counts() {
    let xml = |rate: u32, since_midnight: u64, sync: u32| {
        let (high, low) = (since_midnight >> 32, since_midnight as u32);
        format!(
            "<BWFXML><SCENE>48000 &amp; é</SCENE><SPEED>\
             <FILE_SAMPLE_RATE>{rate}</FILE_SAMPLE_RATE>\
             <DIGITIZER_SAMPLE_RATE>48000</DIGITIZER_SAMPLE_RATE>\
             <TIMESTAMP_SAMPLE_RATE>{rate}</TIMESTAMP_SAMPLE_RATE>\
             <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>{high}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>\
             <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>{low}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>\
             </SPEED><SYNC_POINT_LIST><SYNC_POINT><SYNC_POINT_LOW>{sync}</SYNC_POINT_LOW>\
             </SYNC_POINT></SYNC_POINT_LIST>\
             <PRE_RECORD_SAMPLECOUNT>{sync}</PRE_RECORD_SAMPLECOUNT></BWFXML>"
        )
    };
    let file = wav_with(
        &chunk(b"iXML", xml(48_000, 48_000 * 72_000, 100).as_bytes()),
        &[],
    );
    let (out, messages) = convert(&file, "out.wav", "--rate 96k --bits f32");
    let found = str::from_utf8(find(&out, b"iXML")).unwrap().trim_end();
    assert_eq!(
        (found, &messages[..]),
        (&xml(96_000, 96_000 * 72_000, 200)[..], "")
    );
    assert!(
        convert(&file, "out.flac", "")
            .1
            .contains("dropped chunk \"iXML\"")
    );
}

#[test]
fn bext_gets_a_line_of_coding_history() {
    let old = "A=PCM,F=48000,W=16,M=mono,T=Recorder\r\n";
    let file = wav_with(
        &chunk(b"bext", &[&[0; 602], old.as_bytes(), &[0; 10]].concat()),
        &[],
    );
    let out = convert(&file, "out.wav", "--rate 44.1k --bits 24").0;
    let history = str::from_utf8(&find(&out, b"bext")[602..])
        .unwrap()
        .trim_end_matches('\0');
    let new = history.strip_prefix(old).unwrap();
    assert!(new.starts_with("A=PCM,F=44100,W=24,M=mono,T=Polespin") && new.ends_with("\r\n"));
}

#[test]
fn a_slash_does_not_split_an_artist() {
    let file = [id3_tag(&[(b"TPE1", b"\0AC/DC")]), TONE_MP2.into()].concat();
    assert_eq!(
        flac_tags(&convert(&file, "out.flac", "").0),
        ["ARTIST=AC/DC"]
    );
    assert!(contains(
        find(&convert(&file, "out.wav", "").0, b"LIST"),
        b"AC/DC\0"
    ));
}

#[test]
fn titles_in_old_code_pages_are_understood() {
    for (title, encoding) in [
        ("Группа крови", encoding_rs::WINDOWS_1251),
        ("上を向いて歩こう", encoding_rs::SHIFT_JIS),
        ("月亮代表我的心", encoding_rs::GBK),
        ("Кино", encoding_rs::WINDOWS_1251),
        ("東京", encoding_rs::SHIFT_JIS),
        ("你好", encoding_rs::GBK),
        ("아리랑", encoding_rs::EUC_KR),
        ("naïve", encoding_rs::WINDOWS_1252),
        ("Déjà vu à Zürich", encoding_rs::WINDOWS_1252),
        ("Ça plane 夜", encoding_rs::UTF_8),
    ] {
        let bytes = &encoding.encode(title).0[..];
        let list = [b"INFO", &chunk(b"INAM", &[bytes, &[0]].concat())[..]].concat();
        for file in [
            wav_with(&chunk(b"LIST", &list), &[]),
            form(b"AIFF", &[common(0, 16, b""), be_chunk(b"NAME", bytes)]),
            [
                id3_tag(&[(b"TIT2", &[&[0], bytes].concat())]),
                TONE_MP2.into(),
            ]
            .concat(),
            [
                TONE_MP2,
                &patched(
                    &patched(&[0; 128], 0, &[b"TAG", bytes].concat()),
                    127,
                    &[255],
                ),
            ]
            .concat(),
        ] {
            assert_eq!(
                flac_tags(&convert(&file, "out.flac", "").0),
                [format!("TITLE={title}")]
            );
        }
    }
}

#[test]
fn replay_gain_follows_no_clip() {
    let tag = id3_tag(&[
        (b"TXXX", b"\0REPLAYGAIN_TRACK_GAIN\0-7.00 dB"),
        (b"TXXX", b"\0REPLAYGAIN_TRACK_PEAK\x002.0"),
    ]);
    let file = riff(&[wav_f64(8000, 1, &[-2.0])[12..].into(), chunk(b"id3 ", &tag)]);
    let expected = [
        "REPLAYGAIN_TRACK_GAIN=-0.98 dB",
        "REPLAYGAIN_TRACK_PEAK=1.000000",
    ];
    assert_eq!(
        flac_tags(&convert(&file, "out.flac", "--no-clip").0),
        expected
    );
    let wav = convert(&file, "out.wav", "--no-clip").0;
    assert_eq!(flac_tags(&convert(&wav, "out.flac", "").0), expected);
}

#[test]
fn replay_gain_is_read_as_programs_write_it() {
    for value in ["-7.00 dB\0", "-7dB", " -7,0 DB", "-7"] {
        let text = format!("\0replaygain_album_gain\0{value}");
        let tag = chunk(b"id3 ", &id3_tag(&[(b"TXXX", text.as_bytes())]));
        let file = riff(&[wav_f64(8000, 1, &[-2.0])[12..].into(), tag]);
        let out = convert(&file, "out.wav", "--no-clip").0;
        let tags = flac_tags(&convert(&out, "out.flac", "").0);
        assert_eq!(tags, ["replaygain_album_gain=-0.98 dB"], "{value:?}");
    }
}

#[test]
fn a_large_cover_costs_no_tag() {
    for (megabytes, is_kept) in [(9, true), (25, false)] {
        let cover = [&b"\0image/png\0\x03\0"[..], &vec![0xab; megabytes << 20]].concat();
        let tag = id3_tag(&[(b"APIC", &cover), (b"TIT2", b"\0Title")]);
        for file in [
            wav_with(&[], &chunk(b"id3 ", &tag)),
            [&tag, TONE_MP2].concat(),
        ] {
            let (out, messages) = convert(&file, "out.flac", "--bits 16");
            assert_eq!(flac_tags(&out), ["TITLE=Title"]);
            assert_eq!(out.len() > 9 << 20, is_kept);
            assert_eq!(
                messages.contains("over 24 MB of metadata"),
                !is_kept,
                "{messages}"
            );
        }
    }
}

#[test]
fn pictures_of_one_kind_are_all_kept() {
    let tag = id3_tag(&[
        (b"APIC", b"\0image/png\0\x03one\0first picture"),
        (b"APIC", b"\0image/png\0\x03two\0second picture"),
    ]);
    for name in ["out.wav", "out.aiff", "out.flac"] {
        let (out, _) = convert(&[&tag, TONE_MP2].concat(), name, "");
        assert!(contains(&out, b"first picture") && contains(&out, b"second picture"));
    }
}

#[test]
fn inst_has_seven_bytes() {
    let aiff = convert(&sampler_wav(), "out.aiff", "").0;
    for input in [sampler_wav(), aiff] {
        assert_eq!(
            find(&convert(&input, "out.wav", "--rate 48k").0, b"inst").len(),
            7
        );
    }
}

#[test]
fn channels_without_speakers_are_given_none() {
    for header in [format(PCM, 6, 48_000, 2, 16), extensible(PCM, 6, 2, 16, 0)] {
        for name in ["out.flac", "out.aiff"] {
            let there = convert(&wav(&header, &[0; 12]), name, "").0;
            assert_eq!(
                words(find(&convert(&there, "out.wav", "").0, b"fmt "))[5],
                0
            );
        }
    }
}

#[test]
fn apples_channel_order_becomes_wavs() {
    // Its tag 124 is C, L, R, Ls, Rs, LFE.
    let (header, layout) = (
        patched(&common(1, 16, b""), 8, &[0, 6]),
        be16(&[124, 6, 0, 0, 0, 0]),
    );
    let file = form(
        b"AIFF",
        &[
            header,
            be_chunk(b"CHAN", &layout),
            sound(&be16(&[3, 1, 2, 5, 6, 4])),
        ],
    );
    let out = convert(&file, "out.wav", "").0;
    assert_eq!(words(find(&out, b"fmt "))[5], 0x3f);
    assert_eq!(find(&out, b"data"), le16(&[1, 2, 3, 4, 5, 6]));
    assert_eq!(convert(&file, "out.aiff", "").0, file);
}
