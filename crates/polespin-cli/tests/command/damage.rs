//! A property of every parser: a mutated file is converted to a sound one, or refused by name.

use fastrand::Rng;

use crate::files::*;
use crate::support::{Folder, Run, convert};

fn originals() -> Vec<Vec<u8>> {
    let surround = extensible(PCM, 6, 4, 24, 0x3f);
    let short = |file: &[u8], name| convert(file, name, "--speed 100 --bits 16").0;
    vec![
        sampler_wav(),
        short(&sampler_wav(), "out.wav"),
        short(&sampler_wav(), "out.aiff"),
        short(&sampler_aiff(), "out.aiff"),
        sampler_aiff(),
        rf64(&surround, 48, &[7; 48]),
        streamed(&format(FLOAT, 1, 8000, 4, 32), u32::MAX, &[7; 40]),
        form(b"AIFC", &[sound(&[7; 12]), common(3, 32, b"fl32")]),
        short(TONE_FLAC, "out.flac"),
        TONE_FLAC.to_vec(),
        TONE_MP3.to_vec(),
        TONE_OGG.to_vec(),
    ]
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
    file
}

fn check_mutations(seeds: std::ops::Range<u64>) {
    let originals = originals();
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let folder = Folder::with(&[]);
        let names: Vec<_> = (0..40 * originals.len()).map(|n| format!("n{n}")).collect();
        for (name, original) in names.iter().zip(originals.iter().cycle()) {
            folder.write(name, &mutate(original, &mut rng));
        }
        let format = ["wav", "aiff", "flac"][seed as usize % 3];
        let speed = 1 + seed % 2;
        let line = format!("--out-dir out --format {format} --speed {speed} --quality paper -q");
        let run = Run::from(folder.command(&line).args(&names).output().unwrap());
        assert_eq!(run.code, Some(1), "seed {seed}");
        assert!(!run.stderr.contains("internal error"), "{}", run.stderr);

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

#[test]
#[ignore = "takes minutes; run with `cargo test -p polespin-cli -- --ignored`"]
fn many_more_mutated_files() {
    check_mutations(6..300);
}
