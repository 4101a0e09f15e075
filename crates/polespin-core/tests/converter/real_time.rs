//! Nothing but a constructor touches the heap, and tails end without denormal numbers.

use polespin_core::{
    Converter, Family, Filter, LinearPhase, Quality, Ratio, Sampler, SteadyPlan, Varispeed,
};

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
    for preset in PRESETS.into_iter().chain([Quality::Fast]) {
        let filter = Filter::preset(preset);
        for speed in [0.9, 1.1, 0.901_234, 1.101_234] {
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
fn no_order_gives_a_subnormal_f32() {
    let mut input = vec![0.0_f32; 2 * 3000];
    input[..2].fill(1e-12);
    let orders = (1..=32).map(|order| Filter::with_order(Family::Elliptic, order).unwrap());
    for filter in orders.chain([fast()]) {
        for speed in [0.9, 1.1] {
            let ratio = Ratio::from_speed(speed).unwrap();
            let fixed = push_all(&mut Converter::new(&filter, ratio, 2).unwrap(), &input);
            let (mut moving, mut planar) = (vec![0.0; 2 * 2500], [[0.0; 2500]; 2]);
            let mut reader = Varispeed::new(&filter, 2).unwrap();
            reader.pull(&input, &[speed; 2500], &mut moving).unwrap();
            (reader.pull_planar(&[&input, &input], &[speed; 2500], &mut planar)).unwrap();
            for output in [&fixed, &moving, planar.as_flattened()] {
                assert!(output.iter().any(|y| y.is_normal()));
                assert!(!output.iter().any(|y| y.is_subnormal()), "{filter:?}");
            }
        }
    }
}

#[test]
fn a_voice_glides_starts_and_ends_without_the_heap() {
    let (input, mut output) = (vec![0.5_f32; 8000], vec![0.0; 8000]);
    for filter in [standard(), fast()] {
        let mut reader = Varispeed::new(&filter, 2).unwrap();
        let heap = allocation_counter::measure(|| {
            reader.set_glide(100);
            reader.start_at(300.25).unwrap();
            for speed in [0.5, 2.0] {
                (reader.pull_towards(&input, speed, &mut output[..2000])).unwrap();
            }
            reader.flush(&input[..200], 1.5, &mut output).unwrap();
        });
        assert_eq!((heap.count_total, heap.count_current), (0, 0));
    }
}

#[test]
fn the_last_holder_of_a_filters_tables_frees_nothing_when_it_changes_filter() {
    let design = |order| Filter::with_order(Family::Elliptic, order).unwrap();
    let (speeds, input) = (dive(300), noise(600, 1));
    let mut readers = vec![Varispeed::new(&design(32), 1).unwrap(); 2];
    for order in [30, 5, 20] {
        let filter = design(order);
        let mut fresh = Varispeed::new(&filter, 1).unwrap();
        let expected = play(&mut fresh, &mut &input[..], &speeds);
        let heap = allocation_counter::measure(|| {
            for reader in &mut readers {
                reader.set_filter(&filter).unwrap();
                reader.reset();
            }
        });
        assert_eq!((heap.count_total, heap.count_current), (0, 0));
        drop((filter, fresh));
        for reader in &mut readers {
            assert!(play(reader, &mut &input[..], &speeds) == expected);
        }
    }
}

/// The bytes of what `make` returns, with those that it holds on the heap.
fn bytes<T>(make: impl FnOnce() -> T) -> usize {
    let mut made = None;
    let heap = allocation_counter::measure(|| made = Some(make()));
    heap.bytes_current as usize + size_of::<T>()
}

#[test]
fn a_stereo_converter_holds_8_kb_and_shares_a_kept_period_of_32_kb() {
    for filter in [standard(), fast()] {
        let new = |ratio| Converter::new(&filter, ratio, 2).unwrap();
        for speed in [1.0 / 255.1, 0.999_532_8, std::f64::consts::E, 255.1] {
            assert!(bytes(|| new(Ratio::from_speed(speed).unwrap())) <= 8000);
        }
        for period in 1..700 {
            for (input, output) in [(period, period + 1), (period + 1, period / 200 + 1)] {
                let ratio = Ratio::from_frames(input, output).unwrap();
                let first = new(ratio);
                let own = bytes(|| first.clone());
                assert!(own <= 8000, "{ratio:?}: {own}");
                assert!(bytes(|| new(ratio)) - own <= 32_000, "{ratio:?}");
            }
        }
    }
}

#[test]
fn a_further_voice_takes_under_8_kb() {
    for quality in [Quality::Standard, Quality::Master, Quality::Fast] {
        let filter = Filter::preset(quality);
        for channels in [1, 2] {
            let voice = bytes(|| Varispeed::new(&filter, channels).unwrap());
            println!("{quality:?}, {channels} channels: {voice} bytes");
            assert!(voice < 8000, "{quality:?}: {voice}");
        }
    }
}

#[test]
fn debug_output_is_short() {
    let (filter, ratio) = (standard(), Ratio::from_speed(0.5).unwrap());
    for text in [
        format!("{filter:?}"),
        format!("{:?}", Varispeed::new(&filter, 2)),
        format!("{:?}", Sampler::new(&filter, 2)),
        format!("{:?}", Converter::new(&filter, ratio, 2)),
        format!("{:?}", LinearPhase::new(Quality::High, ratio, 2)),
        format!("{:?}", SteadyPlan::default()),
    ] {
        assert!(text.len() < 2500, "{text}");
    }
}
