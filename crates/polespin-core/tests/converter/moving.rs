//! The moving converters equal the direct sum within 1e-7.

use polespin_core::{Filter, Quality, Sampler, Varispeed};

use crate::oracle::{Matrix, Path, slower_rate};
use crate::support::*;

/// Down from 2.3 through 1 to a standstill, and up again.
pub fn dive(frames: usize) -> Vec<f64> {
    let curve = |frame| 1.1 + 1.2 * (6.0 * frame as f64 / frames as f64 + 0.1).cos();
    (0..frames).map(|frame| curve(frame).max(0.0)).collect()
}

/// A new speed on every frame, from 0 to `top`.
pub fn jumps(frames: usize, top: f64) -> Vec<f64> {
    noise(frames, 5).iter().map(|x| top * x.abs()).collect()
}

pub fn wow(frames: usize) -> Vec<f64> {
    let curve = |frame| 1.0 + 0.07 * (0.11 * frame as f64 + 0.3).sin();
    (0..frames).map(curve).collect()
}

/// Compares `run(channels, level, input)` with `matrix`.
fn check(
    name: &str,
    matrix: &Matrix,
    run: impl Fn(usize, fearless_simd::Level, &[f64]) -> Vec<f64>,
) {
    for channels in [1, 2, 3] {
        let input = noise(4000 * channels, 2);
        let expected = matrix.apply(&input, channels);
        for level in levels() {
            let error = worst_error(&run(channels, level, &input), &expected);
            assert!(
                error < 1e-7,
                "{name}, {channels} channels, {level:?}: {error:e}"
            );
        }
    }
}

/// The cutoff starts at `from`, and reaches `to` with frame 49.
fn check_both_ways(name: &str, filter: &Filter, speeds: &[f64], (from, to): (f64, f64)) {
    let cutoff = |frame: usize| from + (to - from) * (frame + 1).min(50) as f64 / 50.0;
    let path = Path::new(speeds, |frame, speed| cutoff(frame) * slower_rate(speed));
    check(
        &format!("reading {name}"),
        &path.read(filter),
        |channels, level, mut input| {
            let mut reader = Varispeed::new(filter, channels).unwrap();
            reader.set_simd_level(level);
            reader.set_cutoff(from, 0).unwrap();
            reader.set_cutoff(to, 50).unwrap();
            play(&mut reader, &mut input, speeds)
        },
    );
    check(
        &format!("writing {name}"),
        &path.write(filter),
        |channels, level, mut input| {
            let mut writer = Sampler::new(filter, channels).unwrap();
            writer.set_simd_level(level);
            writer.set_cutoff(from, 0).unwrap();
            writer.set_cutoff(to, 50).unwrap();
            record(&mut writer, &mut input, speeds)
        },
    );
}

#[test]
fn every_family_and_order_through_one_and_down_to_zero() {
    for (name, filter) in filters() {
        check_both_ways(&name, &filter, &dive(150), (1.0, 1.0));
    }
}

#[test]
fn wow_and_jumps() {
    for preset in PRESETS {
        let (name, filter) = (format!("{preset:?}"), Filter::preset(preset));
        for speeds in [wow(300), jumps(200, 1.7), jumps(20, 256.0)] {
            check_both_ways(&name, &filter, &speeds, (1.0, 1.0));
        }
    }
}

#[test]
fn the_cutoff_ramps_at_any_speed() {
    let slow: Vec<f64> = dive(150).iter().map(|speed| 0.3 * speed).collect();
    for speeds in [dive(150), slow] {
        check_both_ways("closing", &standard(), &speeds, (0.9, 0.1));
        check_both_ways("opening", &standard(), &speeds, (0.01, 1.0));
    }
}

#[test]
fn a_long_crawl_gathers_no_error() {
    let speeds: Vec<f64> = wow(20_000).iter().map(|speed| 0.0011 * speed).collect();
    let path = Path::new(&speeds, |_, speed| speed);
    check(
        "crawl",
        &path.read(&standard()),
        |channels, level, mut input| {
            let mut reader = Varispeed::new(&standard(), channels).unwrap();
            reader.set_simd_level(level);
            play(&mut reader, &mut input, &speeds)
        },
    );
}

#[test]
fn an_unfiltered_sampler_interpolates_at_the_input_rate() {
    let (filter, rates) = (Filter::preset(Quality::High), dive(300));
    let matrix = Path::new(&rates, |_, _| 1.0).write(&filter);
    check("unfiltered", &matrix, |channels, level, mut input| {
        let mut writer = Sampler::unfiltered(&filter, channels).unwrap();
        writer.set_simd_level(level);
        record(&mut writer, &mut input, &rates)
    });
}

#[test]
fn hold_is_the_filtered_staircase() {
    let (filter, speeds) = (Filter::preset(Quality::High), dive(60));
    let matrix = Path::new(&speeds, |_, _| 1.0).hold(&filter);
    check("hold", &matrix, |channels, level, mut input| {
        let mut reader = Varispeed::hold(&filter, channels).unwrap();
        reader.set_simd_level(level);
        play(&mut reader, &mut input, &speeds)
    });
}

#[test]
fn a_sampler_and_a_varispeed_move_the_same_frames() {
    let rates = [dive(1000), jumps(1000, 5.0)].concat();
    let mut writer = Sampler::new(&standard(), 1).unwrap();
    let mut reader = Varispeed::new(&standard(), 1).unwrap();
    let input = noise(rates.len(), 3);
    for block in random_blocks(rates.len(), 3) {
        let between = record(
            &mut writer,
            &mut &input[block.clone()],
            &rates[block.clone()],
        );
        let mut left = between.as_slice();
        play(&mut reader, &mut left, &rates[block]);
        assert!(left.is_empty());
    }
}

#[test]
fn a_follower_with_another_filter_converges_on_that_filters_output() {
    let (speeds, input) = ([dive(500), wow(4000)].concat(), noise(6000, 4));
    let paper = Filter::preset(Quality::Paper);
    let expected = play(
        &mut Varispeed::new(&paper, 1).unwrap(),
        &mut &input[..],
        &speeds,
    );

    let mut leader = Varispeed::new(&standard(), 1).unwrap();
    let mut rest = input.as_slice();
    play(&mut leader, &mut rest, &speeds[..300]);
    let mut follower = Varispeed::new(&Filter::preset(Quality::Master), 1).unwrap();
    follower.set_filter(&paper).unwrap();
    follower.follow(&leader);
    assert_eq!(follower.position(), leader.position());
    let output = play(&mut follower, &mut rest, &speeds[300..]);
    assert!(worst_error(&output[3700..], &expected[4000..]) < 1e-12);
}
