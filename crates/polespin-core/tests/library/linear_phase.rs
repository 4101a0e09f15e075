//! Offline conversion with zero delay.

use polespin_core::{Error, LinearPhase, Quality, Ratio, convert_clip};

use crate::signal::{
    FAST, PRESETS, Promise, extremes, fit_tone, grid, largest_difference, level_db, noise, tone,
};

fn ratio(input: u64, output: u64) -> Ratio {
    Ratio::from_frames(input, output).unwrap()
}

/// Up, down, irrational both ways, and whole numbers, at which every frame is a tie.
fn ratios() -> [Ratio; 6] {
    let irrational = |speed: f64| Ratio::from_speed(speed.sqrt()).unwrap();
    [
        ratio(147, 160),
        ratio(320, 147),
        irrational(0.3),
        irrational(2.0),
        ratio(1, 3),
        ratio(2, 1),
    ]
}

fn promises() -> impl Iterator<Item = Promise> {
    PRESETS.into_iter().chain([FAST])
}

/// Frames of the slower side that a tone's abrupt ends disturb, and frames that are measured.
const SETTLE: f64 = 2000.0;
const MEASURE: f64 = 2000.0;

/// Converts a tone, a fraction of the slower Nyquist frequency. Returns the settled part, and the
/// cycles that a tone with no delay has gone through at each of its frames.
fn convert_tone(
    quality: Quality,
    ratio: Ratio,
    frequency: f64,
) -> (Vec<f64>, impl Fn(usize) -> f64) {
    let (input_ticks, output_ticks) = (ratio.speed().max(1.0), ratio.speed().min(1.0));
    let frames = ((2.0 * SETTLE + MEASURE) * input_ticks) as usize;
    let input = tone(frequency / 2.0 / input_ticks, frames);
    let output = convert_clip(&input, quality, ratio, 1).unwrap();
    let start = (SETTLE / output_ticks) as usize;
    let settled = output[start..][..(MEASURE / output_ticks) as usize].to_vec();
    (settled, move |n| {
        (start + n) as f64 * frequency / 2.0 * output_ticks
    })
}

#[test]
fn the_passband_is_flat_clean_and_not_delayed() {
    for promise in promises() {
        // Images can bias the fitted phase by their own size.
        let image_size = 10_f64.powf(-promise.rejection_db / 20.0);
        let mut worst_db = f64::MIN;
        for ratio in ratios() {
            let fits = grid(0.01, promise.pass_edge, 30).map(|frequency| {
                let (output, cycles) = convert_tone(promise.quality, ratio, frequency);
                let fit = fit_tone(&output, cycles);
                assert!(
                    fit.phase.abs() < image_size,
                    "{ratio:?}, {frequency}: {}",
                    fit.phase
                );
                worst_db = worst_db.max(fit.residual_db);
                fit.gain_db
            });
            let (low, high) = extremes(fits.chain([0.0]));
            assert!(high - low < 1.01 * promise.ripple_db, "{low} to {high} dB");
        }
        println!(
            "{:?}: images and noise at {worst_db:.1} dB",
            promise.quality
        );
        assert!(worst_db < -promise.rejection_db);
    }
}

#[test]
fn what_would_fold_is_rejected() {
    for promise in promises() {
        let mut worst_db = f64::MIN;
        for ratio in [
            ratio(320, 147),
            ratio(24, 1),
            Ratio::from_speed(7.0_f64.sqrt()).unwrap(),
        ] {
            for frequency in grid(promise.stop_edge, 0.99 * ratio.speed(), 40) {
                let (output, _) = convert_tone(promise.quality, ratio, frequency);
                worst_db = worst_db.max(level_db(output.into_iter()));
            }
        }
        println!("{:?}: aliases at {worst_db:.1} dB", promise.quality);
        assert!(worst_db < -promise.rejection_db);
    }
}

#[test]
fn the_impulse_response_is_symmetric_and_peaks_on_time() {
    for promise in PRESETS {
        for ratio in [ratio(1, 4), ratio(1, 1), ratio(3, 1), ratio(147, 160)] {
            let (centre, peak) = (40 * ratio.input_frames(), 40 * ratio.output_frames());
            let mut impulse = vec![0.0; 3 * centre as usize];
            impulse[centre as usize] = 1.0;
            let output: Vec<f64> = convert_clip(&impulse, promise.quality, ratio, 1).unwrap();
            let around = &output[..=2 * peak as usize];
            let mirrored: Vec<f64> = around.iter().rev().copied().collect();
            assert!(largest_difference(around, &mirrored) < 1e-11);
            assert_eq!(extremes(output.iter().copied()).1, output[peak as usize]);
        }
    }
}

/// The blocks' seams fall on other frames when the clip is reversed, so a fault there would show.
#[test]
fn a_long_clip_converts_the_same_backwards() {
    let cases = [
        (147, 160, 400),
        (320, 147, 400),
        (1, 256, 6000),
        (256, 1, 6000),
        (1, 1, 60_000),
    ];
    for (input, output, periods) in cases {
        let convert = |clip: &[f64]| {
            let mut converted = convert_clip(clip, Quality::High, ratio(input, output), 1).unwrap();
            converted.resize((periods * output + 1) as usize, f64::NAN);
            converted
        };
        let frames = (periods * input + 1) as usize;
        let mut clip = noise(frames);
        let padding = vec![0.0; input as usize];
        let forwards = convert(&[&clip[..], &padding].concat());
        clip.reverse();
        let mut backwards = convert(&[clip, padding].concat());
        backwards.reverse();
        let difference = largest_difference(&forwards, &backwards);
        assert!(difference < 1e-10, "{input} to {output}: {difference}");
    }
}

#[test]
fn a_stream_in_any_blocks_equals_the_whole_clip() {
    let mut random = fastrand::Rng::with_seed(3);
    let input: Vec<f32> = noise(2 * 70_000).into_iter().map(|x| x as f32).collect();
    for ratio in ratios() {
        let mut converter = LinearPhase::new(Quality::Standard, ratio, 2).unwrap();
        let (mut rest, mut output) = (&input[..], Vec::new());
        while !rest.is_empty() {
            let longest = 1 << random.u32(0..15);
            let block = rest.split_off(..rest.len().min(2 * random.usize(0..=longest)));
            converter.push(block.unwrap(), &mut output).unwrap();
        }
        converter.finish(&mut output);
        assert!(output == convert_clip(&input, Quality::Standard, ratio, 2).unwrap());
    }
}

#[test]
fn each_channel_converts_as_if_alone() {
    for (channels, ratio) in [(2, ratio(160, 147)), (5, ratio(2, 3)), (64, ratio(3, 2))] {
        let input = noise(channels * 20_000);
        let output = convert_clip(&input, Quality::High, ratio, channels).unwrap();
        for channel in [0, channels - 1] {
            let pick = |all: &[f64]| -> Vec<f64> {
                all[channel..].iter().step_by(channels).copied().collect()
            };
            let alone = convert_clip(&pick(&input), Quality::High, ratio, 1).unwrap();
            assert!(largest_difference(&pick(&output), &alone) < 1e-10);
        }
    }
}

#[test]
fn a_short_clip_is_the_start_of_the_same_clip_with_silence_after_it() {
    for (input, output) in [
        (16_007, 44_100),
        (48_000, 44_100),
        (256, 1),
        (1, 256),
        (1, 1),
    ] {
        for frames in [0, 1, 2, 3, 127, 128, 129, 700] {
            let convert = |clip: &[f64]| convert_clip(clip, Quality::High, ratio(input, output), 1);
            let mut clip = noise(frames);
            let short = convert(&clip).unwrap();
            let expected = (frames as f64 * output as f64 / input as f64).round();
            assert_eq!(short.len(), expected as usize);
            clip.resize(frames + 300, 0.0);
            let long = convert(&clip).unwrap();
            assert!(largest_difference(&short, &long[..short.len()]) < 1e-11);
        }
    }
}

#[test]
fn memory_is_bounded_at_any_ratio_and_channel_count() {
    // Each stream is several blocks long. The output is cleared after each push.
    let cases = [
        (320, 147, 2, 400_000, 2),
        (256, 1, 64, 20_000, 10),
        (1, 256, 64, 2_000, 10),
    ];
    for (input, output, channels, frames, megabytes) in cases {
        let block = vec![0.25_f32; 16 * channels];
        let mut converted = Vec::with_capacity(1 << 20);
        let usage = allocation_counter::measure(|| {
            let mut converter =
                LinearPhase::new(Quality::Master, ratio(input, output), channels).unwrap();
            for _ in 0..frames / 16 {
                converter.push(&block, &mut converted).unwrap();
                converted.clear();
            }
        });
        assert!(
            usage.bytes_max < megabytes * 1_000_000,
            "{input} to {output}: {usage:?}"
        );
    }
}

#[test]
fn a_sample_that_is_not_finite_counts_as_silence() {
    for (ratio, quality) in ratios()
        .into_iter()
        .zip([Quality::High, Quality::Fast].repeat(3))
    {
        let mut input = noise(3000);
        input[1500] = 0.0;
        let expected = convert_clip(&input, quality, ratio, 2).unwrap();
        for bad in [f64::NAN, f64::INFINITY] {
            input[1500] = bad;
            assert!(convert_clip(&input, quality, ratio, 2).unwrap() == expected);
        }
    }
}

#[test]
fn bad_buffers_are_refused_and_change_nothing() {
    let ratio = ratio(2, 3);
    assert_eq!(
        convert_clip(&[0.0], Quality::High, ratio, 0),
        Err(Error::Channels(0))
    );
    let mut converter = LinearPhase::new(Quality::High, ratio, 2).unwrap();
    let mut output = Vec::new();
    let error = Error::PartialFrame {
        samples: 3,
        channels: 2,
    };
    assert_eq!(converter.push(&[1.0; 3], &mut output), Err(error));
    converter.finish(&mut output);
    assert!(output.is_empty());
}
