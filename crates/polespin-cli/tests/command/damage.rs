//! A property of every parser: a mutated file is converted to a sound one, or refused by name.

use std::process::Command;

use fastrand::Rng;

use crate::encoded::*;
use crate::files::*;
use crate::support::{BINARY, Folder, Run, convert};

fn originals() -> Vec<Vec<u8>> {
    let surround = extensible(PCM, 6, 4, 24, 0x3f);
    let short = |file: &[u8], name| convert(file, name, "--speed 100 --bits 16").0;
    let made = vec![
        sampler_wav(),
        short(&sampler_wav(), "out.wav"),
        short(&sampler_wav(), "out.aiff"),
        short(&sampler_aiff(), "out.aiff"),
        sampler_aiff(),
        rf64(&surround, 48, &[7; 48]),
        streamed(&format(FLOAT, 1, 8000, 4, 32), u32::MAX, &[7; 40]),
        form(b"AIFC", &[sound(&[7; 12]), common(3, 32, b"fl32")]),
        short(TONE_FLAC, "out.flac"),
        wave64(&surround, &[7; 48]),
        caf(
            b"lpcm",
            [0, 4, 1, 2, 16],
            &caf_chunk(b"info", b"\0\0\0\x01a\0b\0"),
            &[7; 48],
        ),
        caf(b"ima4", [0, 34, 64, 1, 0], &[], &[7; 68]),
    ];
    [made, ALL.map(Vec::from).into()].concat()
}

/// The command, which on Linux is ended if it takes 64 MB of memory or a minute of CPU time.
fn capped(folder: &Folder, line: &str) -> Command {
    if !cfg!(target_os = "linux") {
        return folder.command(line);
    }
    let mut shell = Command::new("sh");
    let script = format!("ulimit -d 65536 && ulimit -t 60 && exec \"$0\" {line} \"$@\"");
    shell
        .args(["-c", &script, BINARY])
        .current_dir(folder.path(""));
    shell.env("RUST_BACKTRACE", "0");
    shell
}

fn mutate(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut file = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        // Headers lie near the ends.
        let reach = rng.choice([64, 700, usize::MAX]).unwrap().min(file.len());
        let offset = rng.usize(..reach);
        let at = if rng.u8(..4) > 0 {
            offset
        } else {
            file.len() - 1 - offset
        };
        let end = (at + rng.usize(1..=8)).min(file.len());
        match rng.u8(..10) {
            0 => file.truncate(at + 1),
            1 => drop(file.drain(at + 1..end)),
            2 => file.insert(at, rng.u8(..)),
            3 => file[at..end].fill(0),
            4 => file[at..end].fill(0xff),
            5 => file.extend_from_within(at..),
            6 | 7 => file[at] ^= 1 << rng.u8(..8),
            _ => file[at] = rng.u8(..),
        }
    }
    // Or the checksums would keep every change from Ogg's decoders.
    if file.starts_with(b"OggS") && rng.bool() {
        return ogg_file(ogg_pages(&file));
    }
    file
}

fn check_mutations(seeds: std::ops::Range<u64>) {
    let originals = originals();
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let folder = Folder::with(&[]);
        let names: Vec<_> = (0..20 * originals.len()).map(|n| format!("n{n}")).collect();
        for (name, original) in names.iter().zip(originals.iter().cycle()) {
            folder.write(name, &mutate(original, &mut rng));
        }
        let format = ["wav", "aiff", "flac"][seed as usize % 3];
        let speed = 1 + seed % 2;
        let salvage = ["", "--salvage"][seed as usize / 3 % 2];
        let line = format!("--out-dir out --format {format} --speed {speed} {salvage}");
        let run = Run::from(
            capped(&folder, &format!("{line} --quality paper -q -j 1"))
                .args(&names)
                .output()
                .unwrap(),
        );
        assert_eq!(
            run.code,
            Some(1),
            "seed {seed}: {:?}",
            run.stderr.lines().last()
        );
        let panic = run
            .stderr
            .lines()
            .find(|line| line.contains("internal error"));
        assert_eq!(panic, None, "seed {seed}");

        let outputs = folder.list("out");
        let mut refused = 0;
        for name in &names {
            let named = run.stderr.contains(&format!("error: {name}: "));
            assert_ne!(
                named,
                outputs.contains(&format!("{name}.{format}")),
                "{name}"
            );
            refused += usize::from(named);
        }
        assert_eq!(outputs.len() + refused, names.len(), "stray files");
        assert!(refused > names.len() / 10 && outputs.len() > names.len() / 10);
        let outputs = outputs.iter().map(|name| format!("out/{name}"));
        let again = folder
            .command("--out-dir again --format wav -q")
            .args(outputs)
            .output();
        Run::from(again.unwrap()).silent();
    }
}

#[test]
fn mutated_files_are_converted_or_refused_by_name() {
    check_mutations(0..6);
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_length() {
    // Each is over 64 MB as samples in memory.
    let wav = wav16(44_100, 1, &vec![0; 10_000_000]);
    let mp2 = TONE_MP2.repeat(500);
    let folder = Folder::with(&[("a.wav", &wav), ("b.mp2", &mp2)]);
    let line = "a.wav b.mp2 --out-dir out --rate 8k --quality paper --gapless -q";
    Run::from(capped(&folder, line).output().unwrap()).silent();
}

#[test]
#[ignore = "takes minutes; run with `cargo test -p polespin-cli -- --ignored`"]
fn many_more_mutated_files() {
    check_mutations(6..300);
}
