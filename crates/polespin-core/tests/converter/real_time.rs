//! Nothing but a constructor touches the heap, and tails end without denormal numbers.

use polespin_core::{Converter, Filter, Quality, Ratio, Sampler, SteadyPlan, Varispeed};

use crate::moving::dive;
use crate::support::*;

#[test]
fn nothing_allocates_or_frees_after_construction() {
    let (filter, master) = (standard(), Filter::preset(Quality::Master));
    let speeds = [dive(600), vec![1.5; 400]].concat();
    let (input, mut output) = (vec![0.5_f32; 8000], vec![0.0; 8000]);
    let mut converter = Converter::new(&filter, Ratio::from_speed(0.7).unwrap(), 2).unwrap();
    let mut readers = [Varispeed::new, Varispeed::hold].map(|make| make(&filter, 2).unwrap());
    let mut writer = Sampler::new(&filter, 2).unwrap();

    let heap = allocation_counter::measure(|| {
        converter.advance(2.5).unwrap();
        converter.push(&input[..5000], &mut output).unwrap();
        converter
            .pull_planar(&[&input, &input], &mut [[0.0; 300]; 2])
            .unwrap();
        converter.flush(&mut output).unwrap();
        converter.pull(&input[..2], &mut output).unwrap_err();
        for reader in &mut readers {
            reader.set_filter(&master).unwrap();
            reader.set_cutoff(0.5, 100).unwrap();
            for _ in 0..2 {
                reader.pull(&input, &speeds, &mut output).unwrap();
                if let Some(request) = reader.plan_request() {
                    reader.set_plan(&SteadyPlan::new(&master, request));
                }
            }
            reader.reset();
        }
        let [first, second] = &mut readers;
        first.follow(second);
        writer.push(&input, &speeds, &mut output).unwrap();
    });
    assert_eq!((heap.count_total, heap.count_current), (0, 0));
    assert!(readers[0].steady_frames() > 0);
}

#[test]
fn a_tail_ends_in_zeros_and_passes_no_denormal_number() {
    let mut input = vec![0.0; 30_000];
    input[0] = 1.0;
    for preset in PRESETS {
        let filter = Filter::preset(preset);
        for speed in [0.9, 1.1] {
            let mut converter =
                Converter::new(&filter, Ratio::from_speed(speed).unwrap(), 1).unwrap();
            let mut reader = Varispeed::new(&filter, 1).unwrap();
            let moving = play(&mut reader, &mut &input[..], &[speed; 25_000]);
            for output in [push_all(&mut converter, &input), moving] {
                assert!(!output.iter().any(|y| y.is_subnormal()));
                assert!(output[20_000..].iter().all(|&y| y == 0.0), "{preset:?}");
            }
        }
    }
}

#[test]
fn a_stereo_standard_converter_holds_at_most_8_kb_at_any_ratio() {
    let filter = standard();
    for speed in [1.0 / 256.0, 0.918_75, std::f64::consts::E, 256.0] {
        let mut converter = None;
        let heap = allocation_counter::measure(|| {
            converter = Converter::new(&filter, Ratio::from_speed(speed).unwrap(), 2).ok();
        });
        assert!(converter.is_some());
        assert!(heap.bytes_current as usize + size_of::<Converter>() <= 8000);
    }
}
