//! The output does not depend on block sizes, layout, sample type, or who drives.

use polespin_core::{Converter, Filter, Quality, Ratio, Sampler, Varispeed};

use crate::moving::{dive, jumps};
use crate::support::*;

fn planes(interleaved: &[f64], channels: usize) -> Vec<Vec<f64>> {
    let plane = |channel| interleaved.iter().skip(channel).step_by(channels).copied();
    (0..channels)
        .map(|channel| plane(channel).collect())
        .collect()
}

fn interleave(planes: &[Vec<f64>]) -> impl Iterator<Item = f64> {
    (0..planes[0].len()).flat_map(move |frame| planes.iter().map(move |plane| plane[frame]))
}

#[test]
fn any_mix_of_push_and_pull_planar_and_interleaved() {
    let qualities = [Quality::Standard, Quality::High, Quality::Fast];
    let speeds = [
        0.02,
        441.0 / 480.0,
        1.0,
        1.0001,
        9.7,
        480.0 / 441.0,
        960.0 / 441.0,
        441.0 / 960.0,
    ];
    for (seed, speed) in (1..).zip(speeds) {
        for (quality, channels) in qualities.into_iter().flat_map(|q| [(q, 1), (q, 2), (q, 5)]) {
            let ratio = Ratio::from_speed(speed).unwrap();
            let mut converter = Converter::new(&Filter::preset(quality), ratio, channels).unwrap();
            converter.advance(3.3 * (channels - 1) as f64).unwrap();
            let input = noise((6000.0 * speed) as usize * channels, seed);
            let expected = push_all(&mut converter, &input);
            converter.reset();

            let mut random = fastrand::Rng::with_seed(seed);
            let (mut rest, mut output) = (input.as_slice(), Vec::new());
            while output.len() < expected.len() {
                let most = [1, 9, 300][random.usize(..3)];
                let (size, push) = (random.usize(..=most), random.bool());
                let (read, made) = if push {
                    let read = size.min(rest.len() / channels);
                    (read, converter.output_frames_for(read))
                } else {
                    let made = size.min((expected.len() - output.len()) / channels);
                    (converter.input_frames_for(made), made)
                };
                let now = rest.split_off(..read * channels).unwrap();
                let mut flat = vec![0.0; made * channels];
                let (from, mut to) = (planes(now, channels), planes(&flat, channels));
                let planar = random.bool();
                let moved = match (push, planar) {
                    (true, false) => converter.push(now, &mut flat),
                    (false, false) => converter.pull(now, &mut flat),
                    (true, true) => converter.push_planar(&from, &mut to),
                    (false, true) => converter.pull_planar(&from, &mut to),
                };
                assert_eq!(moved, Ok(if push { made } else { read }));
                output.extend(if planar {
                    interleave(&to).collect()
                } else {
                    flat
                });
            }
            assert!(output == expected, "speed {speed}, {channels} channels");
        }
    }
}

#[test]
fn f32_is_f64_rounded_once() {
    let narrow: Vec<f32> = noise(2002, 1).iter().map(|&x| x as f32).collect();
    let wide: Vec<f64> = narrow.iter().map(|&x| x.into()).collect();
    let mut converter = Converter::new(&standard(), Ratio::from_speed(0.9).unwrap(), 2).unwrap();
    let expected = push_all(&mut converter.clone(), &wide);
    let expected: Vec<f32> = expected.iter().map(|&y| y as f32).collect();
    assert_eq!(push_all(&mut converter, &narrow), expected);
}

fn eventful_speeds() -> Vec<f64> {
    [dive(1500), jumps(500, 2.0), jumps(40, 256.0), dive(700)].concat()
}

#[test]
fn a_reader_in_any_blocks_during_ramps_and_after_reset() {
    let (speeds, input) = (eventful_speeds(), noise(30_000, 2));
    let readers = [
        Varispeed::new(&standard(), 2),
        Varispeed::new(&fast(), 2),
        Varispeed::hold(&standard(), 2),
    ];
    for mut reader in readers.map(Result::unwrap) {
        reader.set_cutoff(0.4, 900).unwrap();
        let expected = play(&mut reader, &mut &input[..], &speeds);
        reader.set_cutoff(1.0, 0).unwrap();
        reader.reset();
        reader.set_cutoff(0.4, 900).unwrap();
        let (mut rest, mut output) = (input.as_slice(), Vec::new());
        for block in random_blocks(speeds.len(), 2) {
            let read = reader.input_frames_for(&speeds[block.clone()]).unwrap();
            let from = planes(rest.split_off(..2 * read).unwrap(), 2);
            let mut to = vec![vec![0.0; block.len()]; 2];
            assert_eq!(reader.pull_planar(&from, &speeds[block], &mut to), Ok(read));
            output.extend(interleave(&to));
        }
        assert!(output == expected);
    }
}

#[test]
fn a_writer_in_any_blocks() {
    let rates = eventful_speeds();
    let input = noise(3 * rates.len(), 3);
    for make in [Sampler::new, Sampler::unfiltered] {
        let mut writer = make(&standard(), 3).unwrap();
        let expected = record(&mut writer, &mut &input[..], &rates);
        writer.reset();
        let mut output = Vec::new();
        for block in random_blocks(rates.len(), 3) {
            let from = planes(&input[3 * block.start..3 * block.end], 3);
            let made = writer.output_frames_for(&rates[block.clone()]).unwrap();
            let mut to = vec![vec![0.0; made]; 3];
            assert_eq!(writer.push_planar(&from, &rates[block], &mut to), Ok(made));
            output.extend(interleave(&to));
        }
        assert!(output == expected);
    }
}
