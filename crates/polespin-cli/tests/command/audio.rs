//! What happens to the samples.

use std::f64::consts::TAU;

use crate::files::*;
use crate::support::{convert, error_db, noise, read_integers, samples, tones};

const PHASES: [&str; 2] = ["--phase linear", "--phase minimum"];

#[test]
fn the_length_is_frames_times_ratio_rounded() {
    for phase in PHASES {
        for (frames, rate, options, expected) in [
            (0, 44_100, "--rate 48k", 0),
            (1, 44_100, "--rate 48k", 1),
            (1, 48_000, "--rate 8k", 0),
            (3, 48_000, "--rate 8k", 1),
            (5, 16_007, "--rate 44.1k", 14),
            (40_001, 48_000, "--rate 44.1k", 36_751),
            (1000, 48_000, "--speed 25/24", 960),
            (1000, 44_100, "--rate 48k --speed 25/24", 1045),
            (300, 1000, "--rate 256k", 76_800),
            (70_000, 256_000, "--rate 1k", 273),
        ] {
            let input = wav16(rate, 2, &noise(2 * frames));
            let output = samples(&input, &format!("{options} {phase}"));
            assert_eq!(output.len(), 2 * expected, "{frames} {options} {phase}");
        }
    }
}

#[test]
fn tones_come_out_in_time_and_in_their_channels() {
    let hertz = [100.0, 200.0, 330.0];
    let input = wav_f64(44_100, 3, &tones(&hertz.map(|f| f / 44_100.0), 44_100));
    for phase in PHASES {
        for (options, frames) in [("--rate 48k", 48_000), ("--rate 32k --speed 5/4", 25_600)] {
            let output = samples(&input, &format!("{options} {phase}"));
            let expected = tones(&hertz.map(|f| f / frames as f64), frames);
            // The passband ripple, 0.002 dB, is -73 dB. A hundredth of a frame would be -69 dB.
            let error = error_db(&output, &expected);
            assert!(error < -72.0, "{options} {phase}: {error} dB");
        }
    }
}

#[test]
fn speed_alone_keeps_the_rate() {
    let (out, _) = convert(&wav16(22_050, 1, &[0; 100]), "out.wav", "--speed -12st");
    let (spec, samples) = read_integers(&out);
    assert_eq!((spec.sample_rate, samples.len()), (22_050, 200));
}

#[test]
fn each_quality_rejects_what_would_fold() {
    let input = wav_f64(96_000, 1, &tones(&[30_000.0 / 96_000.0], 24_000));
    for phase in PHASES {
        for (quality, rejection_db) in [
            ("--quality paper", 69.0),
            ("--quality standard", 134.0),
            ("", 173.0),
            ("--quality master", 200.0),
        ] {
            let output = samples(&input, &format!("--rate 44.1k {quality} {phase}"));
            let level = error_db(&output, &vec![0.0; 11_025]);
            assert!(level < -rejection_db, "{quality} {phase}: {level} dB");
        }
    }
}

#[test]
fn a_short_impulse_response_keeps_its_timing_and_length() {
    let mut impulse = [0.0; 294];
    impulse[147] = 1.0;
    let input = wav_f64(44_100, 1, &impulse);
    let peak = |x: &[f64]| (0..x.len()).max_by(|&a, &b| x[a].total_cmp(&x[b])).unwrap();

    let linear = samples(&input, "--rate 48k");
    assert_eq!((linear.len(), peak(&linear)), (320, 160));
    for offset in 1..160 {
        assert!((linear[160 - offset] - linear[160 + offset]).abs() < 1e-9);
    }
    // With minimum phase the low frequencies are aligned, and the peak lags by a frame or so.
    let minimum = samples(&input, "--rate 48k --phase minimum");
    assert_eq!(minimum.len(), 320);
    assert!((160..=162).contains(&peak(&minimum)));
}

#[test]
fn at_the_same_rate_and_speed_samples_pass_unchanged() {
    let values = noise(70_000);
    let input = wav16(48_000, 2, &values);
    for options in ["", "--rate 48k --speed 1 --phase minimum", "--no-clip"] {
        assert_eq!(
            convert(&input, "out.wav", options),
            (input.clone(), String::new())
        );
    }
    let (relabelled, _) = convert(&input, "out.wav", "--rate 50k --speed 25/24");
    assert_eq!(relabelled, wav16(50_000, 2, &values));
    let (wider, _) = convert(&input, "out.wav", "--bits 24");
    let shifted: Vec<_> = values.iter().map(|&x| i32::from(x) << 8).collect();
    assert_eq!(read_integers(&wider).1, shifted);
}

#[test]
fn dither_is_triangular_and_repeats() {
    // Only triangular dither leaves an error of mean 0 and variance 1/4 at every input level.
    for steps in [0.0, 0.25, 0.5] {
        let input = wav_f64(48_000, 1, &vec![steps / 32_768.0; 50_000]);
        let (out, _) = convert(&input, "out.wav", "--bits 16");
        let errors = read_integers(&out)
            .1
            .into_iter()
            .map(|x| f64::from(x) - steps);
        let mean = errors.clone().sum::<f64>() / 50_000.0;
        let variance = errors.map(|error| error * error).sum::<f64>() / 50_000.0;
        assert!(
            mean.abs() < 0.01 && (variance - 0.25).abs() < 0.01,
            "{mean} {variance}"
        );
        assert_eq!(convert(&input, "out.wav", "--bits 16").0, out);
    }
}

#[test]
fn only_sixteen_bits_or_fewer_are_dithered() {
    let is_dithered = |input: &[u8], options| {
        let (_, samples) = read_integers(&convert(input, "out.wav", options).0);
        samples.iter().any(|&x| x != 0)
    };
    let silence16 = wav16(44_100, 1, &[0; 200]);
    let silence8 = wav(&format(PCM, 1, 44_100, 1, 8), &[128; 200]);
    assert!(is_dithered(&silence16, "--rate 48k"));
    assert!(is_dithered(&silence8, "--rate 48k"));
    assert!(!is_dithered(&silence16, "--rate 48k --bits 24"));
    assert!(!is_dithered(&silence8, "--bits 16"));
}

/// Samples that peak at 0.998, of a sine whose crests lie between them, 3 dB higher.
fn overshooting() -> Vec<u8> {
    let sample = |n| 0.998 * 2f64.sqrt() * (TAU * (f64::from(n) / 4.0 + 0.125)).sin();
    let values: Vec<_> = (0..4000).map(|n| (sample(n) * 32_768.0) as i16).collect();
    wav16(44_100, 1, &values)
}

#[test]
fn clipping_is_counted_and_reported() {
    let exact = samples(&overshooting(), "--rate 48k");
    let steps: Vec<_> = exact
        .iter()
        .map(|x| (x * 8_388_608.0).round() as i32)
        .collect();
    let limited: Vec<_> = steps
        .iter()
        .map(|&x| x.clamp(-8_388_608, 8_388_607))
        .collect();
    let clipped = steps.iter().zip(&limited).filter(|(a, b)| a != b).count();
    assert!(clipped > 1000);

    let (out, messages) = convert(&overshooting(), "out.wav", "--rate 48k --bits 24");
    assert_eq!(read_integers(&out).1, limited);
    assert!(
        messages.contains(&format!("in: clipped {clipped} samples")),
        "{messages}"
    );
    assert_eq!(
        convert(&overshooting(), "out.wav", "--rate 48k --quiet").1,
        ""
    );
}

#[test]
fn no_clip_lowers_the_level_just_enough() {
    let exact = samples(&overshooting(), "--rate 48k");
    let peak = exact.iter().fold(0.0, |peak, x| x.abs().max(peak));
    let (out, messages) = convert(&overshooting(), "out.wav", "--rate 48k --no-clip");
    assert!(
        messages.contains("lowered by 3.") && !messages.contains("clipped"),
        "{messages}"
    );
    for (found, exact) in read_integers(&out).1.into_iter().zip(exact) {
        // Two steps of headroom, and one and a half of dither and rounding.
        assert!((f64::from(found) - exact / peak * 32_768.0).abs() < 3.5);
    }
    let floats = samples(&overshooting(), "--rate 48k --no-clip");
    assert!(floats.iter().all(|x| x.abs() <= 1.0));
}

#[test]
fn samples_that_are_not_numbers_become_silence() {
    let mut clean = tones(&[0.01], 3000);
    let mut spoiled = clean.clone();
    for (at, value) in [(500, f64::NAN), (900, f64::NEG_INFINITY), (1300, 1e300)] {
        (clean[at], spoiled[at]) = (0.0, value);
    }
    let (out, messages) = convert(&wav_f64(44_100, 1, &spoiled), "out.wav", "--rate 48k");
    assert_eq!(
        out,
        convert(&wav_f64(44_100, 1, &clean), "out.wav", "--rate 48k").0
    );
    assert!(messages.contains("replaced 3 NaN"), "{messages}");
}
