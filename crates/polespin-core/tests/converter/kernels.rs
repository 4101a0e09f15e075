//! Each kernel once against the direct sum, briefly enough for an emulated processor.

use std::f64::consts::{PI, SQRT_2};

use polespin_core::{
    Complex64, Converter, Design, Family, Filter, LinearPhase, Quality, Ratio, Sampler, SteadyPlan,
    Varispeed,
};
use realfft::RealFftPlanner;

use crate::moving::dive;
use crate::oracle::{self, Matrix, Path, slower_rate};
use crate::support::*;

/// The largest error on full-scale noise, in `f32` arithmetic.
const SINGLE_LIMIT: f64 = 3e-6;

/// Half a bank, a bank, a bank and a half, and the bank of `f32`, each with its limit.
fn banks(double_limit: f64) -> [(Filter, f64); 4] {
    [
        (
            Filter::with_order(Family::Elliptic, 7).unwrap(),
            double_limit,
        ),
        (standard(), double_limit),
        (Filter::preset(Quality::High), double_limit),
        (fast(), SINGLE_LIMIT),
    ]
}

/// Holds `run(channels, level, input)` against `matrix`, for states in registers and in memory.
fn check(
    (name, limit): (&str, f64),
    matrix: &Matrix,
    run: impl Fn(usize, fearless_simd::Level, &[f64]) -> Vec<f64>,
) {
    for channels in [1, 2, 3] {
        let input = noise(2000 * channels, 1);
        let expected = matrix.apply(&input, channels);
        for level in levels() {
            let error = worst_error(&run(channels, level, &input), &expected);
            assert!(
                error < limit,
                "{name}, {channels} channels, {level:?}: {error:e}"
            );
        }
    }
}

fn check_fixed(filter: &Filter, speed: f64, limit: f64) {
    let ratio = Ratio::from_speed(speed).unwrap();
    let checked = || (0..24).chain(340..364);
    let matrix = oracle::steady(filter, ratio, checked());
    let name = format!("order {}, speed {speed}", filter.order());
    check((&name, limit), &matrix, |channels, level, input| {
        let mut converter = Converter::new(filter, ratio, channels).unwrap();
        converter.set_simd_level(level);
        let mut output = vec![0.0; 364 * channels];
        converter.pull(input, &mut output).unwrap();
        let frames = checked().flat_map(|frame| &output[frame * channels..][..channels]);
        frames.copied().collect()
    });
}

#[test]
fn a_kept_period() {
    for (filter, limit) in banks(1e-10) {
        for speed in [
            147.0 / 160.0,
            160.0 / 147.0,
            1.0 / 6.0,
            3.0,
            320.0 / 147.0,
            147.0 / 320.0,
        ] {
            check_fixed(&filter, speed, limit);
        }
    }
}

#[test]
fn the_recursion() {
    let pole = Complex64::new(-0.2, PI);
    let complex = Filter::from_poles_and_zeros(&[pole, pole.conj()], &[], pole.norm_sqr());
    for (filter, limit) in banks(1e-10).into_iter().chain([(complex.unwrap(), 1e-10)]) {
        for speed in [1.0 / SQRT_2, SQRT_2] {
            check_fixed(&filter, speed, limit);
        }
    }
}

#[test]
fn a_moving_speed_and_a_plan() {
    let speeds = [dive(70), vec![1.37; 30]].concat();
    let path = Path::new(&speeds, |_, speed| slower_rate(speed));
    for (filter, limit) in banks(1e-7) {
        check(
            ("reading", limit),
            &path.read(&filter),
            |channels, level, mut input| {
                let mut reader = Varispeed::new(&filter, channels).unwrap();
                reader.set_simd_level(level);
                let moving = play(&mut reader, &mut input, &speeds[..75]);
                if let Some(request) = reader.plan_request() {
                    reader.set_plan(&SteadyPlan::new(&filter, request));
                }
                [moving, play(&mut reader, &mut input, &speeds[75..])].concat()
            },
        );
        check(
            ("writing", 1e-7),
            &path.write(&filter),
            |channels, level, mut input| {
                let mut writer = Sampler::new(&filter, channels).unwrap();
                writer.set_simd_level(level);
                record(&mut writer, &mut input, &speeds)
            },
        );
    }
}

#[test]
fn a_held_staircase() {
    let speeds = dive(20);
    let matrix = Path::new(&speeds, |_, _| 1.0).hold(&standard());
    check(("hold", 1e-7), &matrix, |channels, level, mut input| {
        let mut reader = Varispeed::hold(&standard(), channels).unwrap();
        reader.set_simd_level(level);
        play(&mut reader, &mut input, &speeds)
    });
}

/// The points in a tick at which [`two_sided_response`] is known.
const STEPS: usize = 16;

/// The inverse Fourier transform of a filter's squared magnitude, from time 0 on.
fn two_sided_response(order: usize, stop_db: f64) -> Vec<f64> {
    const TICKS: usize = 4096;
    let half = Filter::design(Design {
        family: Family::Elliptic,
        order,
        pass_edge: 20.0 / 22.05,
        ripple_db: 0.005,
        stop_db,
    })
    .unwrap();
    let fft = RealFftPlanner::new().plan_fft_inverse(STEPS * TICKS);
    let (mut spectrum, mut response) = (fft.make_input_vec(), fft.make_output_vec());
    for (bin, power) in spectrum.iter_mut().enumerate() {
        let db = half.magnitude_db(2.0 * bin as f64 / TICKS as f64);
        power.re = 10_f64.powf(db / 10.0) / TICKS as f64;
    }
    fft.process(&mut spectrum, &mut response).unwrap();
    response
}

#[test]
fn linear_phase() {
    for (quality, order, stop_db, limit) in [
        (Quality::Standard, 12, 93.0, 1e-9),
        (Quality::Fast, 10, 72.0, 1e-5),
    ] {
        let response = two_sided_response(order, stop_db);
        for (from, to) in [(15, 16), (8, 3)] {
            let ratio = Ratio::from_frames(from as u64, to as u64).unwrap();
            let (frames, tick) = (ratio.output_len(2000) as usize, usize::max(from, to));
            let checked = || (0..frames).step_by(37);
            let row = |n: usize| {
                let ages =
                    (0..2000).map(move |m: usize| (n * from).abs_diff(m * to) * STEPS / tick);
                ages.map(|age| response[age] * to as f64 / tick as f64)
                    .collect()
            };
            let matrix = Matrix(checked().map(row).collect());
            check(
                (&format!("{quality:?}"), limit),
                &matrix,
                |channels, level, input| {
                    let mut converter =
                        LinearPhase::with_simd_level(quality, ratio, channels, level).unwrap();
                    let mut output = Vec::new();
                    converter.push(input, &mut output).unwrap();
                    converter.finish(&mut output);
                    let frames =
                        checked().flat_map(|frame| &output[frame * channels..][..channels]);
                    frames.copied().collect()
                },
            );
        }
    }
}
