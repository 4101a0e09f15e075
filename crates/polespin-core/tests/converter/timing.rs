//! Lengths, delays and the end of a stream.

use polespin_core::{Converter, Filter, Ratio, Varispeed};

use crate::support::*;

fn flush(converter: &mut Converter) -> Vec<f64> {
    let mut tail = vec![f64::NAN; converter.flush_frames()];
    assert_eq!(converter.flush(&mut tail), Ok(tail.len()));
    tail
}

fn converter(filter: &Filter, from_hz: f64, to_hz: f64) -> Converter {
    Converter::new(filter, Ratio::from_rates(from_hz, to_hz).unwrap(), 1).unwrap()
}

/// How late a ramp comes out, in output frames.
fn measured_delay(converter: &mut Converter) -> f64 {
    let ramp: Vec<f64> = (0..8000).map(f64::from).collect();
    let output = push_all(converter, &ramp);
    // A mean over whole periods of the ratio is free of images.
    let period = converter.ratio().output_frames() as usize;
    let start = output.len() - period;
    let late = (start..).zip(&output[start..]);
    let speed = converter.ratio().speed();
    late.map(|(n, y)| n as f64 - y / speed).sum::<f64>() / period as f64
}

#[test]
fn the_reported_delay_is_the_measured_one() {
    for preset in &PRESETS[1..] {
        for (from, to) in [(48e3, 192e3), (48e3, 44.1e3), (44.1e3, 48e3)] {
            let mut converter = converter(&Filter::preset(*preset), from, to);
            for advance in [0.0, 1.37, converter.delay()] {
                converter.advance(advance).unwrap();
                let error = measured_delay(&mut converter) - converter.delay();
                assert!(error.abs() < 0.01, "{preset:?}, {from} to {to}: {error}");
            }
        }
    }
}

#[test]
fn a_flush_returns_the_last_frames_and_streamed_equals_one_shot() {
    let mut converter = converter(&standard(), 48_000.0, 44_100.0);
    let mut input = vec![0.0; 4800];
    input[4799] = 1.0;
    let whole = [push_all(&mut converter, &input), flush(&mut converter)].concat();
    assert_eq!(whole.len(), 4410 + converter.delay().ceil() as usize);
    let padded = push_all(&mut converter, &[input.clone(), vec![0.0; 50]].concat());
    assert_eq!(whole, padded[..whole.len()]);
    assert!(whole[4410..].iter().any(|&y| y > 0.4));

    converter.reset();
    let blocks = random_blocks(input.len(), 1).into_iter();
    let mut streamed: Vec<f64> = blocks
        .flat_map(|block| push_all(&mut converter, &input[block]))
        .collect();
    let mut tail = [vec![0.0; converter.flush_frames()]];
    converter.flush_planar(&mut tail).unwrap();
    streamed.extend(&tail[0]);
    assert_eq!(streamed, whole);
}

#[test]
fn an_aligned_clip_has_the_rounded_length_however_short() {
    for (from, to) in [
        (16_007.0, 44_100.0),
        (48e3, 44.1e3),
        (256.0, 1.0),
        (1.0, 256.0),
    ] {
        let mut converter = converter(&standard(), from, to);
        converter.advance(converter.delay()).unwrap();
        for frames in [0, 1, 2, 3, 7, 1000] {
            let input = vec![1.0; frames];
            let output = [push_all(&mut converter, &input), flush(&mut converter)].concat();
            assert_eq!(output.len(), (frames as f64 * to / from).round() as usize);
            assert!(output.iter().all(|y| y.abs() < 1.5));
        }
    }
}

#[test]
fn ratios_are_exact_fractions() {
    let terms = |ratio: Ratio| (ratio.input_frames(), ratio.output_frames());
    assert_eq!(terms(Ratio::from_speed(25.0 / 24.0).unwrap()), (25, 24));
    assert_eq!(
        terms(Ratio::from_frames(96_000, 44_100).unwrap()),
        (320, 147)
    );
    assert_eq!(terms(Ratio::from_rates(0.5, 128.0).unwrap()), (1, 256));
    let huge = Ratio::from_frames(u64::MAX, u64::MAX / 3 + 2).unwrap();
    assert!((huge.speed() - 3.0).abs() < 1e-15);
    for x in noise(1000, 9) {
        let speed = (8.0 * x).exp2();
        let found = Ratio::from_speed(speed).unwrap().speed();
        assert!((found / speed - 1.0).abs() < 3e-16, "{speed}: {found}");
    }
}

#[test]
fn a_ramp_in_one_block_reads_the_frames_that_it_announced() {
    let mut reader = Varispeed::new(&standard(), 1).unwrap();
    let speeds: Vec<f64> = (0..=1001)
        .map(|n| 1.0 - 0.8 * f64::from(n) / 1001.0)
        .collect();
    // The area under the ramp is 600.6, and frame 0 is read too.
    assert_eq!(reader.input_frames_for(&speeds), Ok(601));
    play(&mut reader, &mut &[0.0; 601][..], &speeds);
    assert!((reader.position() - 0.6).abs() < 1e-9);
}

#[test]
fn a_clone_may_move_its_start_and_leaves_the_original_alone() {
    let input = noise(3000, 1);
    for (filter, limit) in [(standard(), 1e-10), (fast(), 3e-6)] {
        for (from, to) in [(44.1e3, 48e3), (96e3, 44.1e3)] {
            let (mut original, mut alone) =
                (converter(&filter, from, to), converter(&filter, from, to));
            let unmoved = push_all(&mut alone, &input);
            alone.advance(2.3).unwrap();
            let mut clone = original.clone();
            let heap = allocation_counter::measure(|| clone.advance(2.3).unwrap());
            assert_eq!((heap.count_total, heap.count_current), (0, 0));
            let error = worst_error(&push_all(&mut clone, &input), &push_all(&mut alone, &input));
            assert!(error < limit, "{from} to {to}: {error:e}");
            assert!(push_all(&mut original, &input) == unmoved);
        }
    }
}
