//! Every compressed format, against the signal that was encoded.

use crate::encoded::*;
use crate::files::*;
use crate::support::{Folder, assert_refused, convert, error_db, read_integers, samples, tones};

/// A shift of one frame would leave an error at -15 dB.
const LOSSY_DB: f64 = -20.0;
const LOSSLESS_DB: f64 = -90.0;

#[track_caller]
fn assert_is_the_original(file: &[u8], limit_db: f64) {
    assert_eq!(convert(file, "out.wav", "").1, "");
    let error = error_db(&samples(file, ""), &original());
    assert!(error < limit_db, "{error} dB");
}

#[test]
fn length_and_timing_are_those_of_the_original() {
    for file in [TONE_FLAC, TONE_OGG_FLAC, ALAC_M4A, ALAC_CAF] {
        assert_is_the_original(file, LOSSLESS_DB);
        assert_eq!(
            read_integers(&convert(file, "out.wav", "").0)
                .0
                .bits_per_sample,
            16
        );
    }
    for file in [TONE_OGG, TONE_MP3, MP3_MP4] {
        assert_is_the_original(file, -28.0);
    }
    assert_is_the_original(TONE_M4A, LOSSY_DB);
}

#[test]
fn opus_is_trimmed_and_at_48_khz() {
    // FFmpeg has rounded 10,884.4 frames up.
    let expected = tones(&[1000.0 / 48_000.0, 1500.0 / 48_000.0], 10_885);
    let found = samples(TONE_OPUS, "");
    assert!(error_db(&found, &expected) < LOSSY_DB);

    let mut pages = ogg_pages(TONE_OPUS);
    pages[0][44..46].copy_from_slice(&(-20_i16 * 256).to_le_bytes());
    let raised: Vec<_> = samples(&ogg_file(pages), "")
        .iter()
        .map(|x| x * 10.0)
        .collect();
    assert!(error_db(&raised, &found) < -60.0, "the header's gain");
}

#[test]
fn formats_that_state_no_trim_come_in_whole_packets() {
    for (file, delay, frames) in [
        (TONE_AAC, 1024, 11 * 1024),
        (TONE_MP2, 481, 9 * 1152),
        (IMA_WAV, 0, 5 * 2041),
        (MS_WAV, 0, 10_000),
        (IMA4_AIFC, 0, 157 * 64),
    ] {
        assert_eq!(convert(file, "out.wav", "").1, "");
        let found = samples(file, "");
        assert_eq!(found.len(), 2 * frames);
        let error = error_db(&found[2 * delay..][..18_000], &original()[..18_000]);
        assert!(error < LOSSY_DB, "{error} dB in {frames} frames");
    }
}

#[test]
fn surround_channels_keep_their_speakers() {
    let hertz = [300.0, 500.0, 700.0, 100.0, 1100.0, 1300.0];
    let expected = tones(&hertz.map(|hz| hz / 48_000.0), 4800);
    for file in [SIX_OGG, SIX_OPUS] {
        // Any two channels in each other's place would leave an error at -2 dB.
        let error = error_db(&samples(file, ""), &expected);
        assert!(error < -18.0, "{error} dB");
        assert_eq!(
            words(find(&convert(file, "out.wav", "").0, b"fmt "))[5],
            0x3f
        );
    }
}

#[test]
fn aac_in_caf_is_trimmed_by_its_packet_table() {
    let packets = aac_packets();
    let mut table = [11_u64, 10_000, 1024 << 32 | 240]
        .map(u64::to_be_bytes)
        .concat();
    table.extend(
        packets
            .iter()
            .flat_map(|p| [0x80 | (p.len() >> 7) as u8, p.len() as u8 & 0x7f]),
    );
    let cookie = [
        &[3, 22, 0, 0, 0, 4, 17, 0x40][..],
        &[0; 12],
        &[5, 2, 0x12, 0x10],
    ]
    .concat();
    let others = [caf_chunk(b"kuki", &cookie), caf_chunk(b"pakt", &table)].concat();
    let file = caf(b"aac ", [0, 0, 1024, 2, 0], &others, &packets.concat());
    assert_is_the_original(&file, LOSSY_DB);
}

#[test]
fn an_mp3_is_trimmed_by_its_itunes_tag() {
    let audio = mp3_packets()[1..].concat();
    // With the encoder's delay alone, as iTunes writes it, and with the decoder's added.
    for delay in [576, 1105] {
        let padding = 10 * 1152 - 10_000 - delay;
        let text = format!(
            "\0engiTunSMPB\0 00000000 {delay:08X} {padding:08X} {:016X}",
            10_000
        );
        let file = [id3_tag(&[(b"COMM", text.as_bytes())]), audio.clone()].concat();
        assert_is_the_original(&file, -28.0);
        assert!(!contains(&convert(&file, "out.flac", "").0, b"iTunSMPB"));
    }
}

#[test]
fn content_decides_and_not_the_name_or_the_way_in() {
    for file in ALL {
        let folder = Folder::with(&[("wrong.wav", file)]);
        folder.run("wrong.wav a.wav -q").silent();
        folder.pipe("- b.wav -q", file).silent();
        assert!(find(&folder.read("a.wav"), b"data") == find(&folder.read("b.wav"), b"data"));
    }
}

#[test]
fn lossy_input_becomes_float_and_keeps_its_title() {
    for file in [TONE_OGG, TONE_MP3, TONE_M4A] {
        let (wav, _) = convert(file, "out.wav", "");
        let spec = hound::WavReader::new(&wav[..]).unwrap().spec();
        assert_eq!(spec.sample_format, hound::SampleFormat::Float);
        assert!(contains(find(&wav, b"LIST"), b"INAM\x05\0\0\0Tone\0"));

        let (flac, messages) = convert(file, "out.flac", "");
        let reader = claxon::FlacReader::new(&flac[..]).unwrap();
        assert_eq!(reader.streaminfo().bits_per_sample, 24);
        assert!(messages.contains("rounded to 24 bits"), "{messages}");
    }
    let tags = flac_tags(&convert(TONE_M4A, "out.flac", "").0);
    assert_eq!(tags, ["TITLE=Tone", "TRACKNUMBER=3", "TRACKTOTAL=12"]);
}

#[test]
fn an_old_id3_tag_is_read_too() {
    let (flac, _) = convert(
        &TONE_MP3[position(TONE_MP3, &[0xff, 0xfb])..],
        "out.flac",
        "",
    );
    assert!(contains(&flac, b"TITLE=Tone") && contains(&flac, b"GENRE=Rock"));
}

#[test]
fn one_or_two_packets_are_an_mp3() {
    for count in [1, 2] {
        let audio = mp3_packets()[1..=count].concat();
        for end in [&[][..], &[&b"TAG"[..], &[b' '; 125]].concat()] {
            assert_eq!(samples(&[&audio, end].concat(), "").len(), 2 * 1152 * count);
        }
    }
}

#[test]
fn joined_files_are_read_to_the_end() {
    for file in [TONE_OGG, TONE_OPUS, TONE_MP3, TONE_FLAC, TONE_OGG_FLAC] {
        assert!(samples(&file.repeat(2), "") == samples(file, "").repeat(2));
    }
    assert_refused(&[TONE_OGG, SIX_OGG].concat(), "changes after 10000 frames");
    assert_refused(
        &[TONE_MP3, TONE_MP2, TONE_AAC, &adts(7, &[0; 9]).repeat(3)].concat(),
        "changes",
    );
}

#[test]
fn zeros_or_junk_may_follow_an_id3_tag() {
    let tag = id3_tag(&[(b"TIT2", b"\0Title")]);
    let (mp3, wav) = (mp3_packets().concat(), wav16(8000, 1, &[1, 2, 3]));
    for audio in [&mp3[..], TONE_AAC, TONE_FLAC, TONE_OGG, TONE_M4A, &wav] {
        for (junk, is_named) in [
            (&[0; 20_000][..], false),
            (&b"\xff\xfbjunk".repeat(3000), true),
        ] {
            let file = [&tag, junk, audio].concat();
            assert!(samples(&file, "") == samples(audio, ""));
            assert_eq!(
                convert(&file, "out.wav", "-q").1.contains("skipped 18000"),
                is_named
            );
        }
    }
    for file in [TONE_OGG, TONE_FLAC, ALAC_M4A] {
        assert_is_the_original(&[file, b"TAG", &[b' '; 125]].concat(), -28.0);
    }
}

/// A stereo packet of AAC, at the rate with this index.
fn adts(rate: u8, body: &[u8]) -> Vec<u8> {
    let rest = (2 << 30 | (7 + body.len() as u32) << 13 | 0x1ffc).to_be_bytes();
    [&[0xff, 0xf1, 0x40 | rate << 2][..], &rest, body].concat()
}

#[test]
fn what_cannot_be_read_is_named() {
    for (start, name) in [
        (&b"wvpk"[..], "WavPack"),
        (b"MAC ", "Monkey's Audio"),
        (b"\x1a\x45\xdf\xa3", "Matroska"),
        (b"\x30\x26\xb2\x75", "WMA"),
        (b"RIFF\0\0\0\0AVI ", "AVI"),
    ] {
        // MP3 packets inside do not make it an MP3.
        assert_refused(&[start, &mp3_packets().concat()].concat(), name);
    }
    assert_refused(&wav(&format(0x31, 1, 8000, 65, 0), &[0; 65]), "GSM");
    assert_refused(&replaced(TONE_M4A, b"mp4a", b"ac-3"), "Dolby Digital");
    assert_refused(&replaced(TONE_M4A, b"mp4a", b"drms"), "copy-protected");
    assert_refused(
        &ogg_file(ogg_pages(&replaced(TONE_OPUS, b"OpusHead", b"Speex   "))),
        "Speex",
    );
    for (config, name) in [
        ([0x2b, 0x92], "HE-AAC"),
        ([0x12, 0x30], "more than two channels"),
    ] {
        assert_refused(&replaced(TONE_M4A, &[0x12, 0x10, 0x56], &config), name);
    }
    // A silent pair of channels, two bytes of SBR that no header announces, and the end.
    let bits =
        "001 0000 1 0 00 0 000000 0 00 00000000 000 00000000 000 110 0010 1101 000000000000 111";
    assert_refused(&adts(7, &from_bits(bits)).repeat(20), "HE-AAC");
}
