//! VST3 points are the ends of straight segments, and `setParamNormalized` counts while playing.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::IAudioProcessorTrait;
use polespin_host::{Script, measure, signal};

use crate::vst3::Vst3;
use crate::vst3_block::Block;
use crate::{RATE, host};

const SECOND: usize = RATE as usize;

/// Ratio's position for a speed: its travel is six octaves, with 1 in the middle.
fn ratio(speed: f64) -> f64 {
    0.5 + speed.log2() / 6.0
}

fn tone(frames: usize) -> Vec<f32> {
    signal::sine(4000.0, 0.5, RATE, frames)
}

fn speed(output: &[f32]) -> f64 {
    measure::frequency(&output[output.len() - 2400..], RATE) / 4000.0
}

fn idle(_: std::ops::Range<usize>) -> Block {
    Block::default()
}

fn pitch(samples: &[f32]) -> f64 {
    measure::frequency(samples, RATE)
}

/// The largest difference of pitch over 10 ms.
fn worst_cents(output: &[f32], expected: &[f32]) -> f64 {
    let pieces = output.chunks(480).zip(expected.chunks(480));
    let cents = pieces.map(|(ours, theirs)| 1200.0 * (pitch(ours) / pitch(theirs)).log2().abs());
    cents.fold(0.0, f64::max)
}

#[test]
fn a_dive_with_one_point_a_block_is_the_dive_sent_frame_by_frame() {
    for frames in [SECOND, SECOND / 5] {
        let dive = move |frame: usize| 0.5 - (frame + 1) as f64 / frames as f64 / 3.0;
        let every_frame = (0..frames).fold(Script::new(), |script, frame| {
            script.at_raw(frame, "ratio", dive(frame))
        });
        let expected = host(RATE, 2)
            .set_raw("window", 1.0)
            .render_mono(&tone(frames), &every_frame);
        for size in [1, 37, 1024, 4096, frames] {
            let output = Vst3::new()
                .set("window", 1.0)
                .render_mono(&tone(frames), size, |block| {
                    Block::default().lane("ratio", [(block.len() - 1, dive(block.end - 1))])
                });
            let worst = worst_cents(&output, &expected);
            println!("{frames} frames in blocks of {size}: {worst:.3} cents");
            assert!(
                worst < 1.0,
                "{frames} frames in blocks of {size}: {worst} cents"
            );
        }
        assert!(pitch(&expected[frames - 480..]) < 1300.0);
    }
}

#[test]
fn a_pull_of_scrub_with_one_point_a_block_is_the_pull_sent_frame_by_frame() {
    let pull = |frame: usize| 0.2 * (frame + 1) as f64 / SECOND as f64;
    let every_frame = (0..SECOND).fold(Script::new(), |script, frame| {
        script.at_raw(frame, "scrub", pull(frame))
    });
    for (glide, look_ahead) in [(0.0, 0.0), (0.0, 1.0), (0.5, 0.0)] {
        let expected = host(RATE, 2)
            .set_raw("glide", glide)
            .set_raw("look_ahead", look_ahead)
            .render_mono(&tone(SECOND), &every_frame);
        assert!(speed(&expected) < 0.99);
        for size in [37, 1024] {
            let output = Vst3::new()
                .set("glide", glide)
                .set("look_ahead", look_ahead)
                .render_mono(&tone(SECOND), size, |block| {
                    Block::default().lane("scrub", [(block.len() - 1, pull(block.end - 1))])
                });
            let worst = worst_cents(&output[9600..], &expected[9600..]);
            let ripple = measure::worst_band_db(&output[9600..], 2048, 4800.0..24_000.0, RATE);
            println!("Glide {glide} in blocks of {size}: {worst:.3} cents, {ripple:.1} dBFS");
            assert!(
                worst < 1.0 && ripple < -80.0,
                "{worst} cents, {ripple} dBFS"
            );
        }
    }
}

#[test]
fn every_amount_follows_its_segments() {
    let input = signal::noise(1, 0.5, 4096);
    let fade = (0..4096).fold(Script::new(), |script, frame| {
        script.at_raw(
            frame,
            "gain",
            2.0 / 3.0 * (1.0 - (frame + 1) as f64 / 4096.0),
        )
    });
    let mut output = vec![input.clone(); 2];
    Vst3::new().process(&mut output, &[("gain", vec![(4095, 0.0)])]);
    let difference = measure::difference_db(&output[0], &host(RATE, 2).render_mono(&input, &fade));
    assert!(difference < -50.0, "{difference} dB");
}

#[test]
fn switches_lists_and_pairs_of_points_step_on_their_frames() {
    let input = signal::noise(2, 0.5, 9000);
    let script = Script::new()
        .at_raw(1000, "mix", 0.5)
        .at(2000, "bridge", true)
        .at(4000, "bits", 2)
        .at(6000, "law", "A-law");
    let mut output = vec![input.clone(); 2];
    let lanes = [
        ("mix", vec![(999, 1.0), (1000, 0.5)]),
        ("bridge", vec![(2000, 1.0)]),
        ("bits", vec![(4000, 0.0)]),
        ("law", vec![(6000, 1.0)]),
    ];
    Vst3::new().process(&mut output, &lanes);
    let difference =
        measure::difference_db(&output[0], &host(RATE, 2).render_mono(&input, &script));
    assert!(difference < -130.0, "{difference} dB");
}

#[test]
fn the_song_is_where_a_clap_host_would_say() {
    let input = signal::noise(3, 0.5, 2 * SECOND);
    let mut clap = host(RATE, 2);
    clap.set("ratio", 0.5).set("sync", "1/4").set("wow", 2);
    let mut vst3 = Vst3::new();
    for (id, steps) in [("ratio", 1.0), ("sync", 15.0), ("wow", 1.0)] {
        vst3.set(id, clap.raw(id) / steps);
    }
    const START: usize = 250_000;
    let script = Script::new().timeline(|frame| {
        let quarters = 2.0 * (START + frame) as f64 / RATE;
        Some(polespin_host::Timeline::playing(quarters, 120.0, (4, 4)))
    });
    let output = vst3.render_mono(&input, 3000, |block| {
        Block::default().playing(START + block.start)
    });
    let difference = measure::difference_db(&output, &clap.render_mono(&input, &script));
    assert!(difference < -100.0, "{difference} dB");
}

#[test]
fn the_controller_is_heard_while_playing() {
    let mut vst3 = Vst3::new();
    vst3.render_mono(&tone(4800), 512, idle);
    vst3.set("ratio", ratio(0.5));
    assert!((vst3.get("ratio") - ratio(0.5)).abs() < 1e-6);
    assert!((speed(&vst3.render_mono(&tone(19_200), 512, idle)) - 0.5).abs() < 1e-4);

    // Straight after automation too, and back to where that began.
    vst3.render_mono(&tone(480), 480, |_| {
        Block::default().lane("ratio", [(0, ratio(0.25))])
    });
    vst3.set("ratio", ratio(0.5));
    assert!((speed(&vst3.render_mono(&tone(19_200), 512, idle)) - 0.5).abs() < 1e-4);
}

/// Eight blocks of a ramp, before each of which `show` may set the controller.
fn ramp(show: impl Fn(usize) -> Option<f64>) -> (Vst3, Vec<f32>) {
    let (mut vst3, mut output) = (Vst3::new(), Vec::new());
    vst3.render_mono(&tone(1200), 1200, idle);
    for index in 1..=8 {
        if let Some(position) = show(index) {
            assert!((vst3.set("ratio", position).get("ratio") - position).abs() < 1e-6);
        }
        let point = (1199, ramp_end(index));
        output.extend(vst3.render_mono(&tone(1200), 1200, |_| {
            Block::default().lane("ratio", [point])
        }));
    }
    (vst3, output)
}

fn ramp_end(block: usize) -> f64 {
    ratio(1.0 - block as f64 / 16.0)
}

#[test]
fn a_host_that_shows_its_automation_early_or_late_does_not_bend_it() {
    let (_, expected) = ramp(|_| None);
    assert_eq!(ramp(|block| Some(ramp_end(block))).1, expected);
    assert_eq!(
        ramp(|block| (block > 3).then(|| ramp_end(block - 3))).1,
        expected
    );
}

#[test]
fn a_value_that_looked_like_an_echo_is_not_lost() {
    let (mut vst3, _) = ramp(|_| None);
    vst3.set("ratio", ratio(0.75));
    let output = vst3.render_mono(&tone(3 * SECOND / 2), 512, idle);
    assert!((speed(&output) - 0.75).abs() < 1e-3);
    assert!((vst3.get("ratio") - ratio(0.75)).abs() < 1e-6);
}

#[test]
fn a_state_loaded_while_another_thread_plays_is_heard_whole_or_not_at_all() {
    // Each passes the input unchanged. A block with half of one and half of the other would not.
    let states = [(true, "6 dB"), (false, "0 dB")].map(|(bypass, gain)| {
        let state = host(RATE, 2)
            .set("bypass", bypass)
            .set("gain", gain)
            .save_state();
        state[8..].to_vec()
    });
    let mut vst3 = Vst3::new();
    let (processor, is_done) = (vst3.processor.clone(), AtomicBool::new(false));
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(SeqCst) {
                let mut audio = vec![vec![0.5; 4]; 2];
                // SAFETY: this is the audio thread. It makes the next block take its values at once.
                unsafe { processor.setProcessing(1) };
                Block::default().play(&processor, &mut audio, 0..4, |_| ());
                assert_eq!(audio[0], [0.5; 4]);
                thread::yield_now();
            }
        });
        let loaded = (states.iter().cycle().take(101)).filter(|state| vst3.load_state(state));
        let loaded = loaded.count();
        is_done.store(true, SeqCst);
        assert_eq!(loaded, 101);
    });
    assert_eq!(vst3.get("bypass"), 1.0);
}
