//! At rest, Mix, Gain and Bypass, bad samples, reset and the tail.

use polespin_host::Script;
use polespin_host::measure::{difference_db, peak, tone_db};
use polespin_host::signal::{clicks, noise, sine};

use super::{between, frames, host_with, render};
use crate::RATE;

fn bits(samples: &[f32]) -> Vec<u32> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

#[test]
fn at_rest_the_output_is_the_input_bit_for_bit() {
    let layouts = [(8e3, 1), (44.1e3, 2), (48e3, 4), (96e3, 6), (768e3, 8)];
    for (rate, channels) in layouts {
        let mut input: Vec<_> = (0..channels as u64).map(|n| noise(n, 4.0, 5000)).collect();
        input[0][..3].copy_from_slice(&[-0.0, f32::MIN_POSITIVE, 1000.0]);
        let script = (Script::new().random_blocks(1, 700))
            .at(1000, "sync", "1/16")
            .at(2000, "resync", true)
            .at(3000, "cutoff", "10 %");
        let output = host_with(rate, channels, &[]).render(&input, &script);
        for (output, input) in output.iter().zip(&input) {
            assert!(bits(output) == bits(input), "{rate} Hz");
        }
    }
}

#[test]
fn at_rest_mix_and_bypass_change_nothing_even_while_they_move() {
    let input = noise(1, 1.0, 9000);
    let script = (Script::new().at(2000, "mix", "37 %"))
        .at(2300, "bypass", true)
        .at(5000, "bypass", false);
    assert!(bits(&render(&[("mix", "50 %")], &input, &script)) == bits(&input));
}

#[test]
fn the_output_is_the_input_again_after_any_excursion() {
    let input = noise(2, 0.5, frames(0.6));
    for (id, away, back) in [
        ("ratio", "0.5", "1"),
        ("ratio", "1.5", "1"),
        ("reverse", "on", "off"),
        ("wow", "3 %", "0 %"),
        ("flutter", "1 %", "0 %"),
        ("gain", "-6 dB", "0 dB"),
    ] {
        let script = (Script::new().at(frames(0.1), id, away)).at(frames(0.3), id, back);
        let output = render(&[], &input, &script);
        assert!(between(&output, 0.0, 0.1) == between(&input, 0.0, 0.1));
        assert!(between(&output, 0.2, 0.3) != between(&input, 0.2, 0.3));
        let is_back = between(&output, 0.47, 0.6) == between(&input, 0.47, 0.6);
        assert!(is_back, "{id} {away}");
    }
}

#[test]
fn mix_and_gain_set_the_levels_and_bypass_overrides_both() {
    let input = sine(1000.0, 1.0, RATE, frames(0.4));
    let values = [("ratio", "0.5"), ("mix", "25 %"), ("gain", "-12 dB")];
    let script = Script::new().at(frames(0.3), "bypass", true);
    let output = render(&values, &input, &script);
    let level = |hz| tone_db(between(&output, 0.1, 0.3), hz, RATE);
    assert!((level(1000.0) - (-12.0 - 2.499)).abs() < 0.02);
    assert!((level(500.0) - (-12.0 - 12.041)).abs() < 0.02);
    assert!(bits(between(&output, 0.32, 0.4)) == bits(between(&input, 0.32, 0.4)));
}

#[test]
fn bad_samples_are_silence_and_never_come_back_off_the_tape() {
    let bad = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, 1e-40];
    let mut clean = sine(440.0, 0.5, RATE, frames(0.5));
    let mut dirty = clean.clone();
    for frame in 5000..5100 {
        (clean[frame], dirty[frame]) = (0.0, bad[frame % bad.len()]);
    }
    for ratio in ["1", "0.5", "2"] {
        let [clean, dirty] = [&clean, &dirty]
            .map(|input| render(&[("ratio", ratio), ("mix", "80 %")], input, &Script::new()));
        assert!(difference_db(&clean, &dirty) < -130.0, "Ratio {ratio}");
    }
}

#[test]
fn a_reset_clears_the_tape_and_a_bounce_repeats() {
    let values = [("ratio", "1.7"), ("wow", "2 %"), ("flutter", "1 %")];
    let mut host = host_with(RATE, 1, &values);
    let input = noise(4, 0.5, frames(0.5));
    let first = host.render_mono(&input, &Script::new());
    host.reset();
    assert_eq!(peak(&host.render_mono(&[0.0; 9000], &Script::new())), 0.0);
    host.reset();
    assert!(host.render_mono(&input, &Script::new()) == first);
}

#[test]
fn the_tail_covers_all_that_is_still_to_be_played() {
    assert_eq!(host_with(RATE, 1, &[]).tail_frames(), 0);
    for (id, value) in [("ratio", "0.5"), ("ratio", "3"), ("reverse", "on")] {
        let mut host = host_with(RATE, 1, &[(id, value), ("window", "400 ms")]);
        let input = clicks((0..frames(0.7)).step_by(500), 1.0, frames(0.7));
        host.render_mono(&input, &Script::new());
        let tail = host.tail_frames() as usize;
        let output = host.render_mono(&vec![0.0; tail + frames(0.5)], &Script::new());
        assert!(peak(&output[100..tail]) > 0.1, "{id} {value}");
        assert_eq!(peak(&output[tail..]), 0.0, "{id} {value}");
    }
}
