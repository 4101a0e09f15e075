//! Bits, Law, Dither and Jitter, and silence through all of them.

use std::f64::consts::PI;

use polespin_host::Script;
use polespin_host::measure::{band_db, db, peak, residual_db, rms, tone_db};
use polespin_host::signal::noise;

use super::{COMMON_RATES, LEVEL, assert_near, bridged, settled_tone};
use crate::{RATE, host};

/// The level in dBFS of the share of white noise that lies in `band_hz` of a bridge at 8 kHz.
fn noise_db(rms: f64, band_hz: f64) -> f64 {
    db(rms * (2.0 * band_hz / 4_000.0).sqrt())
}

#[test]
fn quantising_happens_at_the_bridge_rate() {
    for rate in COMMON_RATES {
        let mut host = bridged(rate, 8_000.0);
        for bits in [8, 12, 16] {
            host.set("bits", bits);
            let output = settled_tone(&mut host, 211.37, 0.9, 1.0);
            // All of the error's power lies below 4 kHz, and none is left beyond the stop edge.
            let error_rms = 2f64.powi(1 - bits) / 12f64.sqrt();
            let found = band_db(&output, 300.0..3_500.0, rate);
            assert_near(found, noise_db(error_rms, 3_200.0), 0.7, "the error");
            let beyond = band_db(&output, 4_400.0..rate, rate);
            assert!(beyond < -125.0, "{beyond:.1} dB beyond the band");
        }
    }
}

#[test]
fn a_held_level_comes_out_as_its_law_decodes_it() {
    // Inputs and outputs in the units of G.711's tables, and of a plain 8-bit word.
    let laws = [
        (
            "linear",
            128.0,
            [(0.4, 0.0), (37.6, 38.0), (-90.3, -90.0), (200.0, 127.0)],
        ),
        (
            "mu",
            8_192.0,
            [
                (0.7, 0.0),
                (100.0, 99.0),
                (-1_000.0, -1_023.0),
                (9_000.0, 8_031.0),
            ],
        ),
        (
            "a",
            4_096.0,
            [
                (0.7, 1.0),
                (101.0, 102.0),
                (-1_030.0, -1_056.0),
                (5_000.0, 4_032.0),
            ],
        ),
    ];
    let mut host = bridged(RATE, 8_000.0);
    host.set("bits", 8).set("hold", true);
    for (law, full_scale, pairs) in laws {
        host.set("law", law);
        for (value, decoded) in pairs {
            let output = host.render_mono(&[value / full_scale; 9_600], &Script::new());
            let found = output[9_599] * full_scale;
            assert!(
                (found - decoded).abs() < 0.01,
                "{law} of {value} is {found}"
            );
        }
    }
}

#[test]
fn companding_keeps_a_quiet_tone_as_clean_as_a_loud_one() {
    let mut host = bridged(RATE, 8_000.0);
    host.set("bits", 8);
    for law in ["mu", "a"] {
        host.set("law", law);
        for amplitude in [0.9, 0.2, 0.03] {
            let output = settled_tone(&mut host, 1_021.3, amplitude, 0.2);
            // The telephone network's well-known 38 dB.
            assert_near(residual_db(&output, 1_021.3, RATE), -38.0, 2.0, law);
        }
    }
}

#[test]
fn dither_keeps_a_tone_of_less_than_half_a_step() {
    let mut host = bridged(RATE, 8_000.0);
    host.set("bits", 8);
    let amplitude = 0.45 / 128.0;
    assert_eq!(peak(&settled_tone(&mut host, 500.0, amplitude, 0.1)), 0.0);
    host.set("dither", true);
    let output = settled_tone(&mut host, 500.0, amplitude, 3.0);
    assert_near(
        tone_db(&output, 500.0, RATE),
        db(amplitude),
        0.5,
        "the tone",
    );
}

#[test]
fn dither_is_half_a_step_of_noise_and_differs_between_channels() {
    let mut host = host(RATE, 2);
    host.set("bridge", true).set("bridge_rate", 8_000);
    host.set("bits", 8).set("dither", true);
    let output = host.render(&vec![vec![0.0; 48_000]; 2], &Script::new());
    for channel in &output {
        let found = band_db(channel, 0.0..3_500.0, RATE);
        assert_near(found, noise_db(0.5 / 128.0, 3_500.0), 0.5, "the noise");
    }
    let side: Vec<f32> = output[0]
        .iter()
        .zip(&output[1])
        .map(|(l, r)| l - r)
        .collect();
    assert_near(
        db(rms(&side) / rms(&output[0])),
        3.01,
        0.3,
        "left less right",
    );
}

#[test]
fn jitter_noise_follows_the_amount_and_the_slope_of_the_signal() {
    for rate in COMMON_RATES {
        let mut host = bridged(rate, 8_000.0);
        for (percent, hz) in [(100.0, 100.0), (100.0, 900.0), (10.0, 900.0)] {
            host.set("jitter", percent);
            let output = settled_tone(&mut host, hz, LEVEL, 1.0);
            let slope_rms = LEVEL * 2.0 * PI * hz / 8_000.0 / 2f64.sqrt();
            let timing_rms = percent / 100.0 / 12f64.sqrt();
            let found = band_db(&output, 1_000.0..3_500.0, rate);
            assert_near(
                found,
                noise_db(slope_rms * timing_rms, 2_500.0),
                0.7,
                "the noise",
            );
            assert_near(tone_db(&output, hz, rate), db(LEVEL), 0.1, "the tone");
        }
    }
}

#[test]
fn silence_gives_silence_before_a_sound_and_after_its_tail() {
    let mut host = bridged(RATE, 32_000.0);
    host.set("jitter", 100);
    for (bits, law) in [
        ("off", "linear"),
        ("2", "linear"),
        ("8", "mu"),
        ("2", "a"),
        ("8", "a"),
    ] {
        for is_filtered in [true, false] {
            host.set("bits", bits).set("law", law);
            host.set("anti_alias", is_filtered)
                .set("hold", !is_filtered);
            host.reset();
            let mut play = |input: &[f32]| host.render_mono(input, &Script::new());
            let what = format!("{bits} bits, {law}, filtered: {is_filtered}");
            assert_eq!(peak(&play(&[0.0; 2_000])), 0.0, "{what}");
            assert!(peak(&play(&noise(1, 0.9, 2_000))) > 0.1, "{what}");

            let tail = host.tail_frames() as usize;
            let after = host.render_mono(&vec![0.0; tail + 48_000], &Script::new());
            assert!(db(peak(&after[tail..])) < -130.0, "{what}");
            assert_eq!(peak(&after[tail + 47_000..]), 0.0, "{what}");
        }
    }
}
