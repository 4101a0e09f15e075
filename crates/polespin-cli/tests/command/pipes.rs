//! `-` for standard input and output.

use std::fs::File;
use std::io::Read;

use crate::files::*;
use crate::support::{Folder, Run, convert, noise, samples};

fn endless(values: &[i16]) -> Vec<u8> {
    streamed(&format(PCM, 2, 44_100, 2, 16), u32::MAX, &le16(values))
}

#[test]
fn a_piped_wav_with_sizes_of_all_ones_is_read_to_its_end() {
    let values = noise(100_000);
    let folder = Folder::with(&[]);
    folder.pipe("- out.wav", &endless(&values)).silent();
    assert!(find(&folder.read("out.wav"), b"data") == le16(&values));
}

#[test]
fn a_pipe_gives_what_a_file_gives() {
    let input = wav16(44_100, 2, &noise(50_000));
    for options in ["-q --rate 48k", "-q --rate 48k --no-clip --format aiff"] {
        let piped = Folder::with(&[]).pipe(&format!("- - {options}"), &input);
        assert!(piped.silent() == convert(&input, "out", options).0);
    }
}

#[test]
fn a_stream_of_unknown_length_can_be_written_in_every_format() {
    let input = endless(&noise(9002));
    for format in ["wav", "aiff", "flac"] {
        let out = Folder::with(&[]).pipe(&format!("- - --format {format}"), &input);
        assert!(
            samples(&out.silent(), "") == samples(&input, ""),
            "{format}"
        );
    }
}

#[test]
fn a_stream_of_unknown_length_gets_no_pad_byte() {
    let input = streamed(&format(PCM, 1, 8000, 1, 8), u32::MAX, &[1, 2, 3]);
    let out = Folder::with(&[]).pipe("- -", &input).silent();
    assert!(out.ends_with(b"data\xff\xff\xff\xff\x01\x02\x03"));
}

#[test]
fn chunks_after_piped_audio_are_named_but_a_redirected_file_keeps_them() {
    let folder = Folder::with(&[("in.wav", &sampler_wav())]);
    let run = folder.pipe("- a.wav", &sampler_wav());
    run.says(
        0,
        &["standard input", "\"smpl\" (after the audio in a pipe)"],
    );

    let file = File::open(folder.path("in.wav")).unwrap();
    Run::from(folder.command("- b.wav").stdin(file).output().unwrap()).silent();
    assert_eq!(words(find(&folder.read("b.wav"), b"smpl"))[11], 500);
}

#[test]
fn a_pipe_that_ends_early_leaves_no_file() {
    let folder = Folder::with(&[]);
    let run = folder.pipe("- out.wav", &wav16(8000, 1, &[0; 2000])[..244]);
    run.says(1, &["standard input", "100 of the 2000 frames"]);
    assert!(folder.list("").is_empty());
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("in.wav", &wav16(8000, 1, &noise(1_000_000)))]);
    let mut child = folder.command("in.wav -").spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.code, run.stderr.as_str()), (Some(141), ""));
}
