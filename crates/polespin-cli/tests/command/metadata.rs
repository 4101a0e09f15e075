//! Tags, layout, loops and cue points.

use id3::TagLike;

use crate::encoded::{TONE_FLAC, TONE_OGG, flac_tags};
use crate::files::*;
use crate::support::convert;

#[test]
fn a_27778_hz_sample_converts_with_its_points_moved() {
    let (out, messages) = convert(&sampler_wav(), "out.wav", "--rate 44.1k");
    assert_eq!(messages, "");
    // 44,100 / 27,778 is 1.58759. The loop ends with the last frame, before and after.
    assert_eq!(find(&out, b"data").len(), 2 * 3175);
    let sampler = words(find(&out, b"smpl"));
    assert_eq!(sampler[2..9], [22_676, 57, 1 << 30, 0, 0, 1, 0]);
    assert_eq!(sampler[10..13], [1, 794, 3174]);
    let cues = words(find(&out, b"cue "));
    assert_eq!([cues[0], cues[6], cues[12]], [2, 476, 2381]);
    let labels = find_all(&out, b"LIST")[0];
    assert!(contains(
        labels,
        &[&le32(&cues[1..2])[..], b"Attack\0"].concat()
    ));
    assert!(contains(labels, &le32(&[cues[7], 635])));
    assert_eq!(find(&out, b"inst")[2..7], [253, 40, 80, 1, 100]);
    assert_eq!(find(&out, b"acid"), [1; 24]);
    let broadcast = find(&out, b"bext");
    assert_eq!(&broadcast[..4], b"Take");
    assert_eq!(broadcast[338..346], (44_100u64 * 3600).to_le_bytes());
}

#[test]
fn wav_loops_become_aiff_loops() {
    let (out, messages) = convert(&sampler_wav(), "out.aiff", "--rate 44.1k");
    let instrument = find(&out, b"INST");
    assert_eq!(instrument[..6], [57, -25_i8 as u8, 40, 80, 1, 100]);
    assert_eq!(instrument[6..], be16(&[-3, 2, 1, 2, 0, 0, 0]));
    let markers = find(&out, b"MARK");
    assert!(contains(markers, &be16(&[1, 0, 794])) && contains(markers, &be16(&[2, 0, 3175])));
    assert!(contains(
        markers,
        &[&be16(&[0, 476])[..], b"\x06Attack"].concat()
    ));
    let dropped = "dropped the broadcast (bext) data, the loop tempo, region lengths\n";
    assert!(messages.ends_with(dropped), "{messages}");
}

#[test]
fn aiff_loops_become_wav_loops() {
    let (out, messages) = convert(&sampler_aiff(), "out.wav", "--rate 48k");
    assert_eq!(messages, "");
    let sampler = words(find(&out, b"smpl"));
    // Note 64, to be raised by 25 cents, is a recording of note 63.75.
    assert_eq!(sampler[3..5], [63, 3 << 30]);
    assert_eq!(sampler[10..13], [0, 160, 959]);
    let cues = words(find(&out, b"cue "));
    assert_eq!([cues[0], cues[6]], [1, 320]);
    assert!(contains(&out, b"Hit\0") && contains(&out, b"INAM\x06\0\0\0Pluck\0"));
}

#[test]
fn what_is_dropped_is_named() {
    let (out, messages) = convert(&sampler_wav(), "out.flac", "");
    assert_eq!(flac_tags(&out), ["ARTIST=Nobody", "TITLE=Café"]);
    for part in [
        "bext",
        "tempo",
        "loops",
        "root note",
        "key range",
        "cue points",
    ] {
        assert!(messages.contains(part), "{part} in {messages}");
    }
    let (out, messages) = convert(&sampler_wav(), "out.wav", "--speed 2");
    assert!(find_all(&out, b"acid").is_empty());
    assert!(messages.ends_with("dropped the loop tempo\n"), "{messages}");
}

fn with_id3(tag: &id3::Tag) -> Vec<u8> {
    let mut bytes = Vec::new();
    tag.write_to(&mut bytes, id3::Version::Id3v24).unwrap();
    let header = chunk(b"fmt ", &format(PCM, 1, 8000, 2, 16));
    riff(&[header, chunk(b"data", &[0; 2]), chunk(b"id3 ", &bytes)])
}

fn cover(bytes: usize) -> id3::frame::Picture {
    id3::frame::Picture {
        mime_type: "image/png".into(),
        picture_type: id3::frame::PictureType::CoverFront,
        description: "Front".into(),
        data: vec![0xab; bytes],
    }
}

#[test]
fn tags_and_pictures_survive_a_trip_through_every_format() {
    let mut tag = id3::Tag::new();
    tag.set_title("夜の歌");
    tag.set_text_values("TPE1", ["One", "Two"]);
    tag.set_text("TRCK", "3/12");
    tag.add_frame(id3::frame::ExtendedText {
        description: "CATALOGNUMBER".into(),
        value: "X-1".into(),
    });
    tag.add_frame(cover(999));

    let (flac, first) = convert(&with_id3(&tag), "out.flac", "--rate 16k");
    let expected = [
        "ARTIST=One",
        "ARTIST=Two",
        "CATALOGNUMBER=X-1",
        "TITLE=夜の歌",
        "TRACKNUMBER=3/12",
    ];
    assert_eq!(flac_tags(&flac), expected);
    let (aiff, second) = convert(&flac, "out.aiff", "");
    let (wav, third) = convert(&aiff, "out.wav", "");
    assert_eq!([first, second, third].concat(), "");
    for file in [aiff, wav] {
        assert_eq!(
            id3::Tag::read_from2(std::io::Cursor::new(file)).unwrap(),
            tag
        );
    }
}

#[test]
fn the_channel_layout_survives_a_trip_through_every_format() {
    for (channels, mask) in [(6, 0x60f), (6, 0x3f), (2, 0x30), (1, 0x8)] {
        let input = wav(&extensible(PCM, channels, 2, 16, mask), &[0; 24]);
        let (flac, _) = convert(&input, "out.flac", "");
        let tag = format!("WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x{mask:04X}");
        assert_eq!(flac_tags(&flac).contains(&tag), mask != 0x60f);
        let (aiff, _) = convert(&flac, "out.aiff", "");
        assert_eq!(find(&aiff, b"CHAN"), be16(&[1, 0, 0, mask as i16, 0, 0]));
        assert_eq!(convert(&aiff, "out.wav", "").0, input);
    }
}

#[test]
fn loop_tags_are_moved() {
    let tags = flac_tags(&convert(TONE_OGG, "out.flac", "--rate 48k").0);
    assert_eq!(tags, ["LOOPLENGTH=9600", "LOOPSTART=480", "title=Tone"]);
}

#[test]
fn a_cue_sheet_is_moved_and_gives_cue_points() {
    let (flac, messages) = convert(TONE_FLAC, "out.flac", "--rate 48k");
    assert_eq!(messages, "");
    assert!(contains(
        &flac,
        &[&10_884u64.to_be_bytes()[..], &[255]].concat()
    ));
    let cues = words(find(&convert(&flac, "out.wav", "").0, b"cue "));
    assert_eq!([cues[0], cues[6], cues[12]], [2, 0, 5760]);
}
