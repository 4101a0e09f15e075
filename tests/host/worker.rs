//! The design worker changes the CPU load and never the sound. Nor do block sizes.

use polespin::worker::probe::{Leg, Probe};
use polespin_host::measure::{difference_db, rms};
use polespin_host::signal::noise;
use polespin_host::{Host, Script};

use crate::{RATE, host};

const LEGS: [Leg; 3] = [Leg::Tape, Leg::BridgeDown, Leg::BridgeUp];

/// A stereo instance with all three converters at work.
fn probed() -> (Host, Probe) {
    let probe = Probe::next_worker();
    let mut host = host(RATE, 2);
    host.set("ratio", 0.8)
        .set("window", "30 s")
        .set("bridge", true);
    (host, probe)
}

fn play(host: &mut Host, frames: usize, script: &Script) -> Vec<f32> {
    let input = [noise(1, 0.5, frames), noise(2, 0.5, frames)];
    host.render(&input, script).concat()
}

/// Lets the controls settle and the worker answer. Returns how many of the next 1,000 frames each
/// leg renders with the steady kernel.
fn steady_share(host: &mut Host, probe: &Probe) -> [u64; 3] {
    play(host, 16_000, &Script::new());
    probe.wait_for_worker();
    play(host, 256, &Script::new());
    let before = LEGS.map(|leg| probe.steady_frames(leg));
    play(host, 1_000, &Script::new());
    std::array::from_fn(|leg| probe.steady_frames(LEGS[leg]) - before[leg])
}

#[test]
fn every_converter_runs_on_a_new_plan_after_each_change() {
    let (mut host, probe) = probed();
    let changes = [
        ("ratio", "0.5"),
        ("bridge_rate", "8001.5"),
        ("order", "9"),
        ("family", "Butterworth"),
        ("cutoff", "40"),
        ("bridge_rate", "96k"),
        ("ratio", "1.1"),
    ];
    for (id, value) in changes {
        host.set(id, value);
        assert_eq!(steady_share(&mut host, &probe), [1_000; 3], "after {id}");
    }
}

#[test]
fn a_stalled_worker_leaves_the_moving_kernel_playing_until_it_answers() {
    let (mut host, probe) = probed();
    probe.set_stalled(true);
    assert_eq!(steady_share(&mut host, &probe), [0; 3]);
    probe.set_stalled(false);
    assert_eq!(steady_share(&mut host, &probe), [1_000; 3]);
}

/// Makes one change after another, each followed by a stretch in which plans can arrive.
fn perform(is_stalled: bool, blocks: &Script) -> Vec<f32> {
    let scenes: [&[_]; 7] = [
        &[],
        &[("bridge_rate", "61k"), ("order", "32"), ("ratio", "0.37")],
        &[("bits", "16"), ("jitter", "20")],
        &[
            ("cutoff", "35"),
            ("family", "Butterworth"),
            ("law", "mu"),
            ("dither", "on"),
        ],
        &[
            ("bits", "off"),
            ("hold", "on"),
            ("bridge_rate", "3k"),
            ("ratio", "1.2"),
        ],
        &[
            ("bridge", "off"),
            ("family", "Chebyshev I"),
            ("bits", "20"),
            ("bridge", "on"),
        ],
        &[("anti_alias", "off"), ("order", "3"), ("cutoff", "100")],
    ];
    let (mut host, probe) = probed();
    probe.set_stalled(is_stalled);
    let mut output = Vec::new();
    for scene in scenes {
        let changes = scene.iter().zip((13..).step_by(411));
        let script = changes.fold(blocks.clone(), |script, ((id, value), frame)| {
            script.at(frame, id, value)
        });
        output.extend(play(&mut host, 18_000, &script));
        probe.wait_for_worker();
        output.extend(play(&mut host, 4_000, blocks));
        assert_eq!(probe.steady_frames(Leg::Tape) == 0, is_stalled);
    }
    output
}

#[test]
fn the_output_is_the_same_with_the_worker_stalled_and_for_any_block_sizes() {
    let stalled = perform(true, &Script::new());
    assert!(rms(&stalled) > 0.03);
    let ragged = Script::new().random_blocks(5, 1_500);
    assert!(perform(true, &ragged) == stalled);
    for blocks in [Script::new(), Script::new().blocks(&[1, 0, 7]), ragged] {
        let difference = difference_db(&perform(false, &blocks), &stalled);
        assert!(difference < -130.0, "{difference:.1} dB");
    }
}

#[test]
fn a_bounce_repeats_the_noise_and_each_step_whatever_plans_were_left_from_before() {
    let bounce = |is_stalled: bool, frames_before: usize| {
        let (mut host, probe) = probed();
        probe.set_stalled(is_stalled);
        steady_share(&mut host, &probe);
        host.set("bits", 21).set("dither", true).set("jitter", 30);
        play(&mut host, frames_before, &Script::new());
        host.reset();
        play(&mut host, 40_000, &Script::new())
    };
    let first = bounce(true, 0);
    assert!(rms(&first) > 0.03);
    for frames_before in [0, 500, 3_000] {
        let difference = difference_db(&bounce(false, frames_before), &first);
        assert!(difference < -130.0, "{difference:.1} dB");
    }
}
