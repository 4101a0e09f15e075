//! What passes, what folds, and where the images lie.

use std::f64::consts::PI;

use polespin_host::Script;
use polespin_host::measure::{band_db, db, power_spectrum, residual_db, rms, tone_db};
use polespin_host::signal::sine;

use super::{COMMON_RATES, LEVEL, assert_near, bridged, settled_tone};

#[test]
fn eight_kilohertz_passes_3_khz_and_stops_5_2_khz_at_every_host_rate() {
    let others = [
        8_000.0, 11_025.0, 22_050.0, 47_952.048, 192_000.0, 768_000.0,
    ];
    for rate in COMMON_RATES.into_iter().chain(others) {
        let mut host = bridged(rate, 8_000.0);
        let passed = settled_tone(&mut host, 3_000.0, LEVEL, 0.03);
        assert_near(tone_db(&passed, 3_000.0, rate), db(LEVEL), 0.03, "3 kHz");
        let residual = residual_db(&passed, 3_000.0, rate);
        assert!(
            residual < -125.0,
            "{residual:.1} dB beside 3 kHz at {rate} Hz"
        );
        if rate > 2.0 * 5_200.0 {
            let stopped = settled_tone(&mut host, 5_200.0, LEVEL, 0.03);
            let left = db(rms(&stopped) * 2f64.sqrt() / LEVEL);
            assert!(left < -125.0, "{left:.1} dB of 5.2 kHz at {rate} Hz");
        }
    }
}

#[test]
fn a_bridge_above_the_host_rate_passes_the_whole_band() {
    for (rate, hz) in [(8_000.0, 3_400.0), (44_100.0, 19_000.0)] {
        for bridge_hz in [rate, rate * 1.3717, 192_000.0] {
            let output = settled_tone(&mut bridged(rate, bridge_hz), hz, LEVEL, 0.05);
            assert_near(tone_db(&output, hz, rate), db(LEVEL), 0.03, "the tone");
            let residual = residual_db(&output, hz, rate);
            assert!(
                residual < -125.0,
                "{residual:.1} dB, {bridge_hz} Hz in {rate} Hz"
            );
        }
    }
}

#[test]
fn without_anti_alias_a_tone_folds_at_full_level_and_nothing_else_appears() {
    for rate in COMMON_RATES {
        let mut host = bridged(rate, 8_000.0);
        host.set("anti_alias", false);
        for (hz, folded_hz) in [(1_000.0, 1_000.0), (5_200.0, 2_800.0), (19_300.0, 3_300.0)] {
            let output = settled_tone(&mut host, hz, LEVEL, 0.05);
            assert_near(tone_db(&output, folded_hz, rate), db(LEVEL), 0.02, "alias");
            let residual = residual_db(&output, folded_hz, rate);
            assert!(
                residual < -125.0,
                "{residual:.1} dB for {hz} Hz at {rate} Hz"
            );
        }
    }
}

/// The power of all that lies further than 100 Hz from each of `lines`, in dBFS.
fn stray_db(samples: &[f32], lines: &[f64], sample_rate: f64) -> f64 {
    let bin_hz = sample_rate / samples.len() as f64;
    let is_stray = |bin: usize| {
        lines
            .iter()
            .all(|hz| (bin as f64 * bin_hz - hz).abs() > 100.0)
    };
    let bins = power_spectrum(samples).into_iter().enumerate();
    let strays = bins.filter_map(|(bin, power)| is_stray(bin).then_some(power));
    db(strays.sum::<f64>().sqrt())
}

#[test]
fn hold_has_the_images_of_a_staircase_and_the_host_rate_folds_none_of_them() {
    let cases = [
        (1_733.0, 400.0, true),
        (7_919.0, 1_000.0, true),
        (7_919.0, 5_200.0, false),
        (26_040.0, 9_000.0, true),
        (61_000.0, 15_000.0, false),
    ];
    for (bridge_hz, hz, anti_alias) in cases {
        for rate in COMMON_RATES {
            let mut host = bridged(rate, bridge_hz);
            host.set("hold", true).set("anti_alias", anti_alias);
            let seconds = if bridge_hz < 4_000.0 { 1.0 } else { 0.1 };
            let output = settled_tone(&mut host, hz, LEVEL, seconds);
            let output = &output[output.len() - (0.1 * rate) as usize..];

            let images = (-30..=30).map(|k| (f64::from(k) * bridge_hz + hz).abs());
            let lines: Vec<f64> = images.filter(|&line| line < rate / 2.0).collect();
            let what = format!("{hz} Hz held at {bridge_hz} Hz in {rate} Hz");
            for &line in lines.iter().filter(|&&line| line < 20_000.0) {
                let angle = PI * line / bridge_hz;
                let expected = db(LEVEL * (angle.sin() / angle).abs());
                assert_near(tone_db(output, line, rate), expected, 0.05, &what);
            }
            let stray = stray_db(output, &lines, rate) - db(LEVEL);
            assert!(stray < -125.0, "{stray:.1} dB of strays, {what}");
        }
    }
}

#[test]
fn one_setting_sounds_the_same_at_every_host_rate() {
    let octaves_db = |rate: f64, settings: &[(&str, &str)]| -> Vec<f64> {
        let mut host = bridged(rate, 11_111.0);
        for (id, value) in settings {
            host.set(id, value);
        }
        let frames = 2 * rate as usize;
        // None divides a small multiple of the bridge rate, where the error would beat slowly.
        let tones = [241.37, 1_709.3, 7_001.7].map(|hz| sine(hz, 0.25, rate, frames));
        let chord: Vec<f32> = (0..frames)
            .map(|n| tones.iter().map(|t| t[n]).sum())
            .collect();
        let output = host.render_mono(&chord, &Script::new());
        let edges = [0.0, 1_250.0, 2_500.0, 5_000.0, 10_000.0, 20_000.0];
        (edges.windows(2))
            .map(|band| band_db(&output, band[0]..band[1], rate).max(-120.0))
            .collect()
    };
    let settings: [&[_]; 3] = [
        &[("bits", "6")],
        &[("bits", "8"), ("law", "mu"), ("hold", "on")],
        &[
            ("bits", "5"),
            ("dither", "on"),
            ("jitter", "40"),
            ("anti_alias", "off"),
        ],
    ];
    for settings in settings {
        let [first, others @ ..] = COMMON_RATES.map(|rate| octaves_db(rate, settings));
        for (found, expected) in others.iter().flat_map(|other| other.iter().zip(&first)) {
            assert_near(*found, *expected, 0.5, &format!("{settings:?}"));
        }
    }
}
