//! Loops and albums still join without a click.

use std::f64::consts::TAU;

use crate::files::*;
use crate::support::{Folder, convert, noise, samples};

/// A cosine at half scale with a period of so many frames.
fn cosine(period: f64, frames: usize) -> Vec<f64> {
    (0..frames)
        .map(|n| 0.5 * (TAU * n as f64 / period).cos())
        .collect()
}

/// The largest difference, against half scale.
#[track_caller]
fn peak_error_db(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let errors = found.iter().zip(expected).map(|(a, b)| (a - b).abs());
    20.0 * (errors.fold(0.0, f64::max) / 0.5).log10()
}

fn looped(values: &[f64], frames: std::ops::Range<u32>, more: &[u8]) -> Vec<u8> {
    let sampler = [
        0,
        0,
        22_676,
        60,
        1 << 31,
        0,
        0,
        1,
        0,
        0,
        0,
        frames.start,
        frames.end - 1,
        0,
        0,
    ];
    let chunks = &wav_f64(44_100, 1, values)[12..];
    riff(&[chunks.into(), chunk(b"smpl", &le32(&sampler)), more.into()])
}

#[test]
fn a_file_that_is_looped_whole_has_no_seam() {
    let file = looped(&cosine(220.5, 44_100), 0..44_100, &[]);
    for (options, frames, limit_db) in [
        ("--rate 48k", 48_000, -100.0),
        ("--rate 48k --no-clip --phase minimum", 48_000, -70.0),
        ("--rate 8k --quality master", 8000, -100.0),
        ("--speed +1st", 41_625, -100.0),
    ] {
        let error = peak_error_db(
            &samples(&file, options),
            &cosine(frames as f64 / 200.0, frames),
        );
        assert!(error < limit_db, "{error} dB with {options}");
        let (out, messages) = convert(&file, "out.wav", options);
        assert_eq!(words(find(&out, b"smpl"))[11..13], [0, frames as u32 - 1]);
        assert_eq!(messages, "");
    }
}

#[test]
fn a_loop_within_a_file_has_no_seam_wherever_it_falls() {
    for (start, frames, cycles, after) in
        [(1001, 128, 1, 0), (333, 1000, 7, 500), (1, 9999, 400, 1)]
    {
        let sustain = cosine(frames as f64 / f64::from(cycles), frames);
        let values = [vec![0.25; start], sustain, vec![0.0; after]].concat();
        let file = looped(&values, start as u32..(start + frames) as u32, &[]);
        let sampler = words(find(&convert(&file, "out.wav", "--rate 48k").0, b"smpl"));
        // The other qualities have more passband ripple than this limit.
        let all = samples(&file, "--rate 48k --quality master");
        let found = &all[sampler[11] as usize..=sampler[12] as usize];
        let resampled = |frames: usize| (frames as f64 * 48_000.0 / 44_100.0).round() as usize;
        assert_eq!(
            (found.len(), all.len()),
            (resampled(frames), resampled(values.len()))
        );
        let error = peak_error_db(
            found,
            &cosine(found.len() as f64 / f64::from(cycles), found.len()),
        );
        assert!(error < -90.0, "{error} dB in {frames} frames");
    }
}

#[test]
fn a_short_loop_is_retuned() {
    let file = looped(
        &cosine(128.0, 128),
        0..128,
        &chunk(b"inst", &[60, 0, 0, 0, 127, 1, 127]),
    );
    let (out, messages) = convert(&file, "out.wav", "--rate 48k");
    // 128 frames should be 139.32, so 139 play sharp.
    let cents = 1200.0 * (128.0 * 48_000.0 / 44_100.0 / 139.0_f64).log2();
    let fraction = f64::from(words(find(&out, b"smpl"))[4]) / 2_f64.powi(32);
    assert!((100.0 * fraction - 50.0 - cents).abs() < 0.01);
    assert_eq!(find(&out, b"inst")[1] as i8, -4);
    assert!(messages.contains("4.0 cents sharp"), "{messages}");
}

#[test]
fn gapless_tracks_join_as_the_whole_would() {
    let whole = cosine(220.5, 44_100);
    // In the order of their numbers; one is shorter than the filter, and one empty.
    let tracks = [
        ("1", 0..20_001),
        ("2", 20_001..20_004),
        ("9", 0..0),
        ("10", 20_004..44_100),
    ];
    let folder = Folder::with(&[]);
    for (name, frames) in tracks.clone() {
        folder.write(
            format!("album/{name}.wav"),
            &wav_f64(44_100, 1, &whole[frames]),
        );
    }
    for options in ["", "--no-clip"] {
        folder
            .run(&format!(
                "album --out-dir new --rate 48k --gapless -f {options}"
            ))
            .silent();
        let parts = tracks
            .clone()
            .map(|(name, _)| samples(&folder.read(format!("new/{name}.wav")), ""));
        assert_eq!(parts.each_ref().map(Vec::len), [21_770, 3, 0, 26_227]);
        let middle = 4000..44_000;
        let error = peak_error_db(
            &parts.concat()[middle.clone()],
            &cosine(240.0, 48_000)[middle],
        );
        assert!(error < -100.0, "{error} dB");
    }
}

#[test]
fn gapless_tracks_share_one_gain() {
    let (loud, quiet) = (wav_f64(8000, 1, &[2.0]), wav_f64(8000, 1, &[0.5]));
    let folder = Folder::with(&[("a.wav", &loud), ("b.wav", &quiet)]);
    folder
        .run("a.wav b.wav --out-dir new --gapless --no-clip")
        .says(0, &["6.021 dB"]);
    assert_eq!(samples(&folder.read("new/b.wav"), ""), [0.25]);
}

#[test]
fn a_gapless_batch_starts_anew_after_a_bad_or_unlike_file() {
    let (mono, stereo) = (
        wav16(44_100, 1, &noise(3000)),
        wav16(44_100, 2, &noise(3000)),
    );
    let folder = Folder::with(&[
        ("a.wav", &mono),
        ("b.wav", b"?"),
        ("c.wav", &mono),
        ("d.wav", &stereo),
    ]);
    let run = folder.run("a.wav b.wav c.wav d.wav --out-dir new --rate 48k --gapless");
    run.says(1, &["error: b.wav", "d.wav: not joined", "1 of 4"]);
    for (name, input) in [("a", &mono), ("c", &mono), ("d", &stereo)] {
        assert!(
            folder.read(format!("new/{name}.wav")) == convert(input, "out.wav", "--rate 48k").0
        );
    }
}
