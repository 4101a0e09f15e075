//! Nothing is lost, and mistakes are explained.

use std::fs::{self, File};

use crate::encoded::TONE_FLAC;
use crate::files::*;
use crate::support::{Folder, Run, assert_refused, noise};

#[test]
fn a_file_is_replaced_only_with_force_and_only_by_a_whole_one() {
    let input = wav16(8000, 1, &[1, 2]);
    let cut = &TONE_FLAC[..TONE_FLAC.len() / 3];
    let folder = Folder::with(&[("in.wav", &input), ("cut", cut), ("out.wav", b"old")]);
    folder
        .run("in.wav out.wav")
        .says(1, &["out.wav", "--force"]);
    folder.run("cut out.wav --force").says(1, &["truncated"]);
    assert_eq!(folder.read("out.wav"), b"old");
    folder.run("in.wav out.wav --force").silent();
    assert_eq!(folder.read("out.wav"), input);
    assert_eq!(folder.list(""), ["cut", "in.wav", "out.wav"]);
}

#[test]
fn the_input_is_never_replaced() {
    let input = wav16(8000, 1, &[1, 2]);
    let folder = Folder::with(&[("in.wav", &input)]);
    fs::hard_link(folder.path("in.wav"), folder.path("link.wav")).unwrap();
    for output in ["in.wav", "./in.wav", "link.wav", "--out-dir ."] {
        let run = folder.run(&format!("in.wav {output} --rate 16k --force"));
        run.says(1, &["never replaced"]);
    }
    let open = || {
        File::options()
            .read(true)
            .append(true)
            .open(folder.path("in.wav"))
    };
    let from = folder
        .command("- in.wav --force")
        .stdin(open().unwrap())
        .output();
    let onto = folder.command("in.wav -").stdout(open().unwrap()).output();
    for output in [from, onto] {
        Run::from(output.unwrap()).says(1, &["never replaced"]);
    }
    assert_eq!(folder.read("in.wav"), input);
}

#[test]
fn a_missing_file_or_folder_is_named() {
    let folder = Folder::with(&[("takes/in.wav", &wav16(8000, 1, &[1]))]);
    folder
        .run("gone.wav out.wav")
        .says(1, &["gone.wav: cannot open"]);
    folder
        .run("takes out.wav")
        .says(1, &["takes: it is a folder"]);
    folder
        .run("takes/in.wav new/out.wav")
        .says(1, &["no folder new"]);
    folder.run("takes/in.wav new/").says(1, &["--out-dir"]);
    folder.run("takes/in.wav takes").says(1, &["--out-dir"]);
    assert_eq!(folder.list(""), ["takes"]);
}

#[test]
fn unknown_and_truncated_files_are_named_with_the_cause() {
    let unknown = "not a WAV, AIFF, FLAC, MP3, M4A, Ogg or other known audio file";
    assert_refused(b"", "it is empty");
    assert_refused(b"These are not the samples you want.", unknown);
    assert_refused(&le16(&noise(50_000)), unknown);
    assert_refused(&chunk(b"RIFF", b"WEBPVP8 "), unknown);
    let whole = wav16(8000, 1, &[0; 1000]);
    for length in [6, 12, 18, 30, 36, 42] {
        assert_refused(&whole[..length], "truncated: it ends inside its header");
    }
    assert_refused(&whole[..144], "truncated: it has 50 of the 1000 frames");
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    let folder = Folder::with(&[]);
    for (line, advice) in [
        ("", "Usage"),
        ("a.wav", "name an output"),
        ("a.wav b.wav c.wav", "--out-dir"),
        ("a.wav b.mp3", "cannot write .mp3"),
        ("a.wav b.wav --format flac", "does not match"),
        ("a.wav b.wav --rate 48", "48k"),
        ("a.wav b.wav --speed 0", "1/256 to 256"),
        ("a.wav b.wav --bits 12", "16, 24, 32, f32, f64"),
        ("- --out-dir new", "pipe"),
    ] {
        folder.run(line).says(2, &[advice]);
    }
    assert!(folder.list("").is_empty());
}

#[test]
fn the_examples_in_the_help_run() {
    let help = String::from_utf8(Folder::with(&[]).run("--help").silent()).unwrap();
    let examples = help.split("Examples:").nth(1).unwrap().lines();
    let examples: Vec<_> = examples
        .filter_map(|l| l.split("polespin ").nth(1))
        .collect();
    assert!(examples.len() >= 4);
    let input = wav16(96_000, 1, &[0; 100]);
    for example in examples {
        let line = example.split('>').next().unwrap().replace('*', "all");
        let name = line.split(' ').next().unwrap();
        Folder::with(&[(name, &input)]).pipe(&line, &input).silent();
    }
}
