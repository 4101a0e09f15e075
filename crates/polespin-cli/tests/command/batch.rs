//! Many inputs with `--out-dir`.

use crate::encoded::TONE_OGG;
use crate::files::*;
use crate::support::{Folder, Run, convert, noise};

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let inputs = [100, 30_000, 7].map(|frames| wav16(44_100, 1, &noise(frames)));
    let [a, c, d] = inputs.each_ref();
    let folder = Folder::with(&[("a.wav", a), ("b.wav", b"?"), ("c.wav", c), ("d.wav", d)]);
    let run = folder.run("a.wav b.wav c.wav d.wav --out-dir new/deep --rate 48k --jobs 3");
    run.says(1, &["error: b.wav: it is not a WAV", "1 of 4 files failed"]);
    let names = folder.list("new/deep");
    assert_eq!(names, ["a.wav", "c.wav", "d.wav"]);
    for (name, input) in names.iter().zip(inputs) {
        let alone = convert(&input, "out.wav", "--rate 48k").0;
        assert!(folder.read(format!("new/deep/{name}")) == alone);
    }
}

#[test]
fn outputs_are_named_after_their_inputs() {
    let names = ["LOUD.WAV", "b.aif", "bare", "my söng.MP3", "take.2"];
    let input = wav16(8000, 1, &[1]);
    let folder = Folder::with(&names.map(|name| (name, &input[..])));
    for line in ["--out-dir same", "--out-dir flac --format FLAC"] {
        Run::from(folder.command(line).args(names).output().unwrap()).silent();
    }
    let same = ["LOUD.WAV", "b.aif", "bare.wav", "my söng.wav", "take.2.wav"];
    assert_eq!(folder.list("same"), same);
    assert!(folder.read("same/b.aif").starts_with(b"FORM"));
    let flac = ["LOUD", "b", "bare", "my söng", "take.2"].map(|stem| format!("{stem}.flac"));
    assert_eq!(folder.list("flac"), flac);
}

#[test]
fn two_inputs_never_share_an_output() {
    let (first, second) = (wav16(8000, 1, &[1]), wav16(8000, 1, &[2]));
    let folder = Folder::with(&[
        ("x/a.wav", &first),
        ("y/a.wav", &second),
        ("a.ogg", TONE_OGG),
    ]);
    let run = folder.run("x/a.wav y/a.wav a.ogg --out-dir new --force");
    run.says(1, &["y/a.wav: ", "also the output of x/a.wav", "2 of 3"]);
    assert_eq!(folder.read("new/a.wav"), first);
}

#[test]
fn an_output_never_replaces_another_input() {
    let input = wav16(8000, 1, &[1]);
    let folder = Folder::with(&[("a.ogg", TONE_OGG), ("a.wav", &input)]);
    let run = folder.run("a.ogg a.wav --out-dir . --force");
    run.says(1, &["a.ogg: ", "it is an input", "2 of 2"]);
    assert_eq!(folder.read("a.wav"), input);
}
