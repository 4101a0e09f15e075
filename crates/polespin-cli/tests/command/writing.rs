//! The files that come out.

use std::io::{Read, Write};

use crate::files::*;
use crate::support::{Folder, convert, noise, read_integers, samples};

#[test]
fn an_odd_number_of_8_bit_mono_frames_gets_its_pad_byte() {
    let input = wav(&format(PCM, 1, 8000, 1, 8), &[1, 2, 3]);
    let (out, _) = convert(&input, "out.wav", "");
    assert_eq!((out.len(), find(&out, b"data")), (48, &[1, 2, 3][..]));
    let (out, _) = convert(&input, "out.aiff", "");
    assert_eq!(find(&out, b"SSND")[8..], [0x81, 0x82, 0x83]);
}

#[test]
fn aiff_is_written_as_its_standard_says() {
    let input = wav16(44_100, 1, &[1, -2, 16_384]);
    let expected = form(
        b"AIFF",
        &[common(3, 16, b""), sound(&be16(&[1, -2, 16_384]))],
    );
    assert_eq!(convert(&input, "OUT.AIF", "").0, expected);

    let (float, _) = convert(&input, "out.aiff", "--bits f32");
    assert_eq!(&float[8..12], b"AIFC");
    assert_eq!(find(&float, b"COMM"), &common(3, 32, b"fl32")[8..]);
    assert_eq!(find(&float, b"SSND")[16..], 0.5_f32.to_be_bytes());
}

#[test]
fn flac_decodes_to_the_same_samples_and_signature() {
    for (rate, channels, frames) in [
        (44_100, 2, 4097),
        (27_778, 1, 3),
        (352_800, 6, 9000),
        (8000, 1, 0),
    ] {
        let values = noise(frames * usize::from(channels));
        let (out, _) = convert(&wav16(rate, channels, &values), "out.flac", "");
        let mut reader = claxon::FlacReader::new(&out[..]).unwrap();
        let info = reader.streaminfo();
        assert_eq!((info.sample_rate, info.channels), (rate, channels.into()));
        assert_eq!(info.samples.unwrap_or(0), frames as u64);
        assert_eq!(info.md5sum, md5::compute(le16(&values)).0);
        let decoded: Vec<_> = reader.samples().map(|x| x.unwrap() as i16).collect();
        assert_eq!(decoded, values);
    }
}

#[test]
fn every_sample_format_survives_every_container() {
    // Full-scale noise, whose two channels' difference needs one more bit than they do.
    let data = le16(&noise(12_000));
    for bytes in 1..=4 {
        let input = wav(&format(PCM, 2, 96_000, bytes, bytes * 8), &data);
        for name in ["out.wav", "out.aiff", "out.flac"] {
            let (there, _) = convert(&input, name, "");
            assert!(convert(&there, "back.wav", "").0 == input, "{bytes} {name}");
        }
    }
    let floats = wav_f64(8000, 1, &[0.1, -7.0]);
    assert_eq!(
        samples(&convert(&floats, "out.aifc", "").0, ""),
        [0.1, -7.0]
    );
}

#[test]
fn bits_chooses_the_sample_format() {
    let input = wav16(44_100, 1, &[-16_384]);
    for bits in [24, 32] {
        let (spec, values) = read_integers(&convert(&input, "out", &format!("--bits {bits}")).0);
        assert_eq!(
            (spec.bits_per_sample, values),
            (bits, vec![-1 << (bits - 2)])
        );
    }
    let (float, _) = convert(&input, "out.wav", "--bits f32");
    let mut reader = hound::WavReader::new(&float[..]).unwrap();
    assert_eq!(reader.samples::<f32>().next().unwrap().unwrap(), -0.5);
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let folder = Folder::with(&[("in", &wav16(48_000, 2, &[0; 2]))]);
    folder.write("nine", &wav16(48_000, 9, &[0; 9]));
    folder.run("nine out.flac").says(1, &["8 channels"]);
    folder.run("in out.flac --rate 768k").says(1, &["768000"]);
    folder.run("in out.flac --bits f32").says(2, &["float"]);
    let long = rf64(&format(PCM, 2, 48_000, 2, 16), 5 << 30, &[]);
    folder
        .pipe("- out.aiff", &long)
        .says(1, &["too long for AIFF"]);
    assert_eq!(folder.list(""), ["in", "nine"]);
}

#[test]
fn past_4_gb_the_header_is_rf64() {
    let header = format(PCM, 2, 48_000, 2, 16);
    let promise = rf64(&header, 5 << 30, &[]);
    let out = Folder::with(&[])
        .pipe("- -", &promise)
        .says(1, &["truncated"]);
    let mut expected = promise;
    expected[36..44].copy_from_slice(&(5u64 << 28).to_le_bytes());
    assert_eq!(out, expected);
}

#[test]
#[ignore = "writes 4.3 GB; run with `cargo test -p polespin-cli -- --ignored`"]
fn a_stream_that_grows_past_4_gb_becomes_rf64() {
    let folder = Folder::with(&[]);
    let mut child = folder.command("- long.wav").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let header = format(PCM, 2, 48_000, 2, 16);
    stdin.write_all(&streamed(&header, u32::MAX, &[])).unwrap();
    let megabyte = le16(&noise(1 << 19));
    (0..4100).for_each(|_| stdin.write_all(&megabyte).unwrap());
    drop(stdin);
    assert!(child.wait().unwrap().success());

    let mut child = folder.command("long.wav -").spawn().unwrap();
    let mut stdout = child.stdout.take().unwrap();
    let mut start = [0; 80];
    stdout.read_exact(&mut start).unwrap();
    assert_eq!(start[..36], rf64(&header, 4100 << 20, &[])[..36]);
    let mut block = vec![0; 1 << 20];
    for _ in 0..4100 {
        stdout.read_exact(&mut block).unwrap();
        assert!(block == megabyte);
    }
    assert!(child.wait().unwrap().success());
}
