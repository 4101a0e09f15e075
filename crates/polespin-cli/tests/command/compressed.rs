//! FLAC, Ogg Vorbis and MP3, from the reference encoders.

use crate::files::*;
use crate::support::{Folder, assert_refused, convert, error_db, samples, tones};

fn original() -> Vec<f64> {
    tones(&[1000.0 / 44_100.0, 1500.0 / 44_100.0], 10_000)
}

#[test]
fn length_and_timing_are_those_of_the_original() {
    // A shift of one frame would leave an error at -15 dB.
    for (file, limit_db) in [(TONE_FLAC, -90.0), (TONE_OGG, -28.0), (TONE_MP3, -28.0)] {
        let error = error_db(&samples(file, ""), &original());
        assert!(error < limit_db, "{error} dB");
    }
}

#[test]
fn content_decides_and_not_the_name_or_the_way_in() {
    for file in [TONE_FLAC, TONE_OGG, TONE_MP3] {
        let folder = Folder::with(&[("wrong.wav", file)]);
        folder.run("wrong.wav a.wav -q").silent();
        folder.pipe("- b.wav -q", file).silent();
        assert_eq!(folder.read("a.wav"), folder.read("b.wav"));
    }
}

#[test]
fn lossy_input_becomes_float_and_keeps_its_title() {
    for file in [TONE_OGG, TONE_MP3] {
        let (wav, messages) = convert(file, "out.wav", "");
        let spec = hound::WavReader::new(&wav[..]).unwrap().spec();
        assert_eq!(spec.sample_format, hound::SampleFormat::Float);
        assert!(contains(find(&wav, b"LIST"), b"INAM\x05\0\0\0Tone\0"));
        assert_eq!(messages, "");

        let (flac, messages) = convert(file, "out.flac", "");
        let reader = claxon::FlacReader::new(&flac[..]).unwrap();
        assert_eq!(reader.streaminfo().bits_per_sample, 24);
        assert!(messages.contains("rounded to 24 bits"), "{messages}");
    }
}

#[test]
fn an_old_id3_tag_is_read_too() {
    let start = TONE_MP3.windows(2).position(|w| w == [0xff, 0xfb]).unwrap();
    let (flac, _) = convert(&TONE_MP3[start..], "out.flac", "");
    assert!(contains(&flac, b"TITLE=Tone") && contains(&flac, b"GENRE=Rock"));
}

#[test]
fn joined_files_are_read_to_the_end() {
    let once = samples(TONE_OGG, "");
    assert_eq!(samples(&TONE_OGG.repeat(2), ""), once.repeat(2));
    // Only the outer ends of joined MP3 files can be trimmed.
    assert!(samples(&TONE_MP3.repeat(2), "").len() >= once.len() * 2);
}

#[test]
fn truncation_and_damage_are_named() {
    for file in [TONE_FLAC, TONE_OGG, TONE_MP3] {
        assert_refused(&file[..file.len() - 400], "it is truncated");
    }
    let mut flac = TONE_FLAC.to_vec();
    flac[TONE_FLAC.len() / 2] ^= 1;
    assert_refused(&flac, "it is damaged");
    // A whole stream follows the damaged page, so the file still ends well.
    let mut ogg = TONE_OGG.repeat(3);
    ogg[2 * TONE_OGG.len() - 100] ^= 1;
    assert_refused(&ogg, "it is damaged after 10000 frames");
    let tagged = [TONE_OGG, b"TAG", &[b' '; 125]].concat();
    assert_eq!(samples(&tagged, ""), samples(TONE_OGG, ""));
}
