//! A plan changes the kernel and not the sound.

use polespin_core::{Filter, Quality, Sampler, SteadyPlan, Varispeed};

use crate::support::*;

const BLOCK: usize = 100;

/// Holds `speed`, leaves it, and comes back.
fn visit(speed: f64) -> Vec<f64> {
    let away = (0..150).map(|frame| speed * (1.0 - 0.3 * (0.021 * frame as f64).sin()));
    [vec![speed; 450], away.collect(), vec![speed; 400]].concat()
}

/// Runs `$converter` on `$speeds` with plans and without, and compares.
macro_rules! compare {
    ($converter:ident, $run:ident, $name:expr, $filter:expr, $speeds:expr, $cutoff:expr) => {
        let input = noise(2 * 10 * $speeds.len(), 6);
        for level in levels() {
            let mut planned = $converter::new($filter, 2).unwrap();
            planned.set_simd_level(level);
            planned.set_cutoff($cutoff, 0).unwrap();
            let expected = $run(&mut planned.clone(), &mut &input[..], $speeds);
            let (mut rest, mut output) = (input.as_slice(), Vec::new());
            for block in $speeds.chunks(BLOCK) {
                output.extend($run(&mut planned, &mut rest, block));
                if let Some(request) = planned.plan_request() {
                    planned.set_plan(&SteadyPlan::new($filter, request));
                }
            }
            let error = worst_error(&output, &expected);
            let what = (stringify!($converter), $name, $speeds[0], $cutoff, level);
            assert!(error < 1e-7, "{what:?}: {error:e}");
            // All at the speed but the first block, and the first frame back.
            assert_eq!(planned.steady_frames(), 350 + 1 + 399, "{what:?}");
        }
    };
}

#[test]
fn the_steady_and_moving_kernels_agree_within_140_db() {
    for (name, filter) in filters() {
        for (speed, cutoff) in [
            (0.37, 1.0),
            (0.98, 0.6),
            (1.0, 1.0),
            (1.02, 1.0),
            (7.3, 0.8),
        ] {
            compare!(Varispeed, play, &name, &filter, &visit(speed), cutoff);
            compare!(Sampler, record, &name, &filter, &visit(speed), cutoff);
        }
    }
}

#[test]
fn a_plan_for_another_filter_cutoff_or_direction_is_not_used() {
    let (input, speeds) = (noise(1000, 7), [0.5; 200]);
    let mut reader = Varispeed::new(&standard(), 1).unwrap();
    let mut writer = Sampler::new(&standard(), 1).unwrap();
    assert_eq!(reader.plan_request(), None);
    play(&mut reader, &mut &input[..], &speeds);
    record(&mut writer, &mut &input[..], &speeds);
    let request = reader.plan_request().unwrap();
    let (good, high) = (
        SteadyPlan::new(&standard(), request),
        Filter::preset(Quality::High),
    );

    let steady_frames = |change: &dyn Fn(&mut Varispeed)| {
        let mut reader = reader.clone();
        change(&mut reader);
        play(&mut reader, &mut &input[..], &speeds);
        reader.steady_frames()
    };
    assert_eq!(steady_frames(&|reader| reader.set_plan(&good)), 200);
    for plan in [
        SteadyPlan::default(),
        SteadyPlan::new(&high, request),
        SteadyPlan::new(&standard(), writer.plan_request().unwrap()),
    ] {
        assert_eq!(steady_frames(&|reader| reader.set_plan(&plan)), 0);
    }
    let refiltered = steady_frames(&|reader| {
        reader.set_plan(&good);
        reader.set_filter(&high).unwrap();
    });
    let closed = steady_frames(&|reader| {
        reader.set_plan(&good);
        reader.set_cutoff(0.5, 10).unwrap();
    });
    assert_eq!((refiltered, closed), (0, 0));
}

#[test]
fn a_planned_run_is_the_same_for_any_blocks() {
    for speed in [0.61, 1.9] {
        let speeds = [visit(speed), vec![speed; 6000]].concat();
        let input = noise(15_000, 8);
        let mut whole = Varispeed::new(&standard(), 1).unwrap();
        play(&mut whole, &mut &input[..], &speeds[..2]);
        whole.set_plan(&SteadyPlan::new(&standard(), whole.plan_request().unwrap()));
        let (mut cut, mut rest) = (whole.clone(), input.as_slice());
        let blocks = random_blocks(speeds.len(), 8).into_iter();
        let output: Vec<f64> = blocks
            .flat_map(|block| play(&mut cut, &mut rest, &speeds[block]))
            .collect();
        assert_eq!(output, play(&mut whole, &mut &input[..], &speeds));
        assert_eq!(cut.steady_frames(), whole.steady_frames());
    }
}
