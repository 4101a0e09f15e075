//! Polespin against itself and against the processor's limit.

use std::hint::black_box;

use fearless_simd::{Level, dispatch, prelude::*};
use polespin_core::{Filter, PlanRequest, Quality, SteadyPlan, Varispeed};

use crate::job::{Job, Motion};
use crate::meter::{CLIP_FRAMES, Runner, Timed, noise, race, thread_ns};
use crate::peers::polespin::{preset, tuned};

const ROUNDS: usize = 300;

pub fn run() {
    let cd = Job::stereo(44_100, 48_000);
    let swept = Job {
        motion: Motion::Swept,
        ..cd
    };
    let standard = preset::<f32>(Quality::Standard);
    let on_noise = |job| Runner::on_noise(&standard, job);
    let silence = || vec![0.0; 2 * CLIP_FRAMES];
    let mut tail = silence();
    tail[..512].copy_from_slice(&noise(512));
    let with_channels = |channels| on_noise(Job { channels, ..cd });

    // A name, a runner, and the index of the line to compare with.
    let lines = [
        ("Standard, stereo, 44.1 to 48 kHz", on_noise(cd), 0),
        (
            "Blocks of 16 frames",
            Runner::on_noise(&tuned(Quality::Standard, Level::new(), 16), cd),
            0,
        ),
        (
            "A decaying tail",
            Runner::new(&standard, cd, tail.clone()),
            0,
        ),
        ("Silence", Runner::new(&standard, cd, silence()), 0),
        (
            "Ten times the length",
            Runner::new(&standard, cd, noise(20 * CLIP_FRAMES)),
            0,
        ),
        ("48 to 44.1 kHz", on_noise(Job::stereo(48_000, 44_100)), 0),
        ("Mono", with_channels(1), 0),
        ("6 channels", with_channels(6), 0),
        ("60 channels, against 6", with_channels(60), 7),
        ("Paper", Runner::on_noise(&preset(Quality::Paper), cd), 0),
        ("High", Runner::on_noise(&preset(Quality::High), cd), 0),
        ("Master", Runner::on_noise(&preset(Quality::Master), cd), 0),
        ("Speed swept from 0.5 to 2", on_noise(swept), 0),
        (
            "A decaying tail, against the sweep",
            Runner::new(&standard, swept, tail),
            12,
        ),
    ];
    let mut runners: Vec<Box<dyn Timed>> = Vec::new();
    let labels = lines.map(|(name, runner, base)| {
        runners.push(Box::new(runner.expect("we can do any job")));
        (name, base)
    });
    runners.push(Box::new(Multipliers));
    runners.push(Box::new(Plans::new()));
    let times = race(&mut runners, ROUNDS);
    let (multiply_ns, plan_ns) = (times[labels.len()], times[labels.len() + 1]);

    println!(
        "\n### Against ourselves, f32\n\n| Work | ns a frame | Ratio |\n| --- | ---: | ---: |"
    );
    for ((name, base), ns) in labels.into_iter().zip(&times) {
        println!("| {name} | {ns:.2} | {:.2} |", ns / times[base]);
    }
    // Two a channel for each output frame's taps, and two a channel for each input frame.
    let multiplies = 4.0 + 4.0 * cd.speed();
    println!(
        "\nThis core does an eight-lane multiply-add in {multiply_ns:.3} ns. The first line needs \
         {multiplies:.1} a frame, so it runs at {:.0} % of the limit.",
        100.0 * multiplies * multiply_ns / times[0],
    );
    println!("A plan for Standard takes {:.1} µs.", plan_ns / 1000.0);
}

/// The unit is one [`SteadyPlan`].
struct Plans(Filter, PlanRequest);

impl Plans {
    fn new() -> Self {
        let filter = Filter::preset(Quality::Standard);
        let mut reader = Varispeed::new(&filter, 1).expect("mono is a channel count");
        (reader.pull(&[0.0_f32; 4], &[0.8; 4], &mut [0.0; 4])).expect("the input is long enough");
        Self(filter, reader.plan_request().expect("its speed is steady"))
    }
}

impl Timed for Plans {
    fn time(&mut self) -> f64 {
        const PLANS: u32 = 100;
        let start = thread_ns();
        for _ in 0..PLANS {
            black_box(SteadyPlan::new(&self.0, black_box(self.1)));
        }
        (thread_ns() - start) / f64::from(PLANS)
    }
}

/// The unit is an eight-lane multiply-add.
struct Multipliers;

impl Timed for Multipliers {
    fn time(&mut self) -> f64 {
        dispatch!(Level::new(), simd => eight_lane_multiply_ns(simd))
    }
}

/// The time for enough independent chains to fill every multiplier.
#[inline(always)]
fn eight_lane_multiply_ns<S: Simd>(simd: S) -> f64 {
    const STEPS: usize = 20_000;
    let factor = S::f64s::splat(simd, black_box(0.5));
    let mut chains = black_box([factor; 12]);
    let start = thread_ns();
    for _ in 0..STEPS {
        for chain in &mut chains {
            *chain = chain.mul_add(factor, factor);
        }
    }
    black_box(chains);
    (thread_ns() - start) * 8.0 / (STEPS * 12 * S::f64s::LEN) as f64
}
