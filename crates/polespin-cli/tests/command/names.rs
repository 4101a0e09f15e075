//! File names, folders and the help.

use crate::encoded::TONE_OGG;
use crate::files::*;
use crate::support::{Folder, Run};

#[test]
fn a_folder_is_converted_and_its_tree_mirrored() {
    let wav = &wav16(8000, 1, &[1])[..];
    let folder = Folder::with(&[
        ("in/a.wav", wav),
        ("in/._a.wav", b"resource fork"),
        ("in/notes.txt", b"notes"),
        ("in/disc 2/deep/a.ogg", TONE_OGG),
        ("in/disc 2/take", wav),
    ]);
    for out in ["new", "in/new", "in/new --force"] {
        folder
            .run(&format!("in --out-dir {out}"))
            .says(0, &["passed over 1 other file"]);
    }
    for out in ["new", "in/new"] {
        assert_eq!(folder.list(out), ["a.wav", "disc 2"]);
        assert_eq!(folder.list(&format!("{out}/disc 2")), ["deep", "take.wav"]);
        assert_eq!(folder.list(&format!("{out}/disc 2/deep")), ["a.wav"]);
    }
    folder.write("texts/a.txt", b"");
    folder
        .run("texts --out-dir new")
        .says(1, &["no audio files"]);
}

#[test]
fn names_may_be_long_and_in_any_script() {
    let wav = wav16(8000, 1, &[1]);
    let deep = ["Übungsräume und 録音 und записи, in einem langen Namen"; 6].join("/");
    let [input, output] = ["ünï 🎹.wav", "выход.wav"].map(|name| format!("{deep}/{name}"));
    assert!(input.chars().count() > 300);
    let folder = Folder::with(&[(&format!("in/{input}"), &wav)]);
    for line in ["", "--force"] {
        let paths = [&input, &output].map(|name| format!("in/{name}"));
        Run::from(folder.command(line).args(paths).output().unwrap()).silent();
    }
    folder.run("in --out-dir new").silent();
    for name in [input, output] {
        assert_eq!(folder.read(format!("new/{name}")), wav);
    }
}

/// Elsewhere that is the shell's work.
#[cfg(windows)]
#[test]
fn wildcards_are_expanded() {
    let wav = &wav16(8000, 1, &[1])[..];
    let names = ["a.wav", "B[1].WAV", "c.aif", "tåke/é.wav"];
    let folder = Folder::with(&names.map(|name| (name, wav)));
    folder.run(r"*.wav tåke\?.wav --out-dir new").silent();
    assert_eq!(folder.list("new"), ["B[1].WAV", "a.wav", "é.wav"]);
    folder
        .run("*.ogg --out-dir new")
        .says(1, &["*.ogg: cannot open"]);
}

#[test]
fn control_characters_in_a_name_are_escaped() {
    for (words, code) in [
        (["a\x1b[2J\n.wav", "out.wav"], 1),
        (["in.wav", "a\x1b[2J\n.mp3"], 2),
        (["in.wav", "--a\x1b[2J\n.wav"], 2),
    ] {
        let run = Run::from(Folder::with(&[]).command("").args(words).output().unwrap());
        assert!(!run.stderr.contains('\x1b'));
        run.says(code, &[r"a\u{1b}[2J\n."]);
    }
}

#[test]
fn the_help_wraps_at_words() {
    for flag in ["-h", "--help"] {
        let help = String::from_utf8(Folder::with(&[]).run(flag).silent()).unwrap();
        assert!(
            help.lines().all(|line| line.chars().count() <= 80),
            "{help}"
        );
        let words = help.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(
            words.contains("Convert the files as one stream, in order, so that they still join")
        );
    }
}
