//! Filter Family, Filter Order and Cutoff, behind the tape and in the bridge.

use std::f64::consts::PI;

use polespin_host::measure::{db, difference_db, rms, tone_db, worst_band_db};
use polespin_host::signal::{noise, sine};
use polespin_host::{Host, Script};

use crate::{RATE, host};

const FAMILIES: [&str; 4] = ["Elliptic", "Chebyshev I", "Chebyshev II", "Butterworth"];

/// Settings that put the filter to work: behind the tape, slow and fast, and in the bridge.
const PLACES: [&[(&str, &str)]; 5] = [
    &[("ratio", "0.5")],
    &[("ratio", "0.99")],
    &[("ratio", "0.125"), ("cutoff", "10")],
    &[("bridge", "on")],
    &[("bridge", "on"), ("bridge_rate", "96k"), ("cutoff", "30")],
];

/// The most that lies above 5 kHz in any 5 ms, in dBFS.
pub fn click_db(samples: &[f32]) -> f64 {
    worst_band_db(samples, 256, 5_000.0..RATE, RATE)
}

/// A mono instance whose tape makes no splice within a test.
fn placed(settings: &[(&str, &str)]) -> Host {
    let mut host = host(RATE, 1);
    host.set("window", "30 s");
    for (id, value) in settings {
        host.set(id, value);
    }
    host
}

/// Goes through `filters` in turn, from frame 8,000 to frame 24,000.
fn changes(filters: &[(&str, usize)], every: usize) -> Script {
    let changes = (8_000..24_000).step_by(every).zip(filters.iter().cycle());
    changes.fold(Script::new(), |script, (frame, (family, order))| {
        script.at(frame, "family", family).at(frame, "order", order)
    })
}

/// Filters whose own images lie far enough down for a click to show.
const CLEAN: [(&str, usize); 6] = [
    ("Elliptic", 32),
    ("Butterworth", 20),
    ("Chebyshev I", 31),
    ("Elliptic", 13),
    ("Chebyshev II", 24),
    ("Chebyshev I", 8),
];

#[test]
fn a_change_of_family_or_order_does_not_click() {
    let input = sine(440.0, 0.5, RATE, 28_000);
    for settings in PLACES {
        for every in [2_657, 97] {
            let output = placed(settings).render_mono(&input, &changes(&CLEAN, every));
            let click = click_db(&output[7_000..]);
            assert!(
                click < -80.0,
                "{click:.1} dB every {every} with {settings:?}"
            );
        }
    }
}

#[test]
fn the_lowest_orders_come_and_go_without_a_jump() {
    let filters = [("Elliptic", 1), ("Elliptic", 32), ("Chebyshev I", 2)];
    let input = sine(440.0, 0.5, RATE, 28_000);
    let output = placed(&[("ratio", "0.99")]).render_mono(&input, &changes(&filters, 1_999));
    // Order 1 at this speed is a sawtooth of images about the tone, which never moves far.
    let steepest = 0.5 * 2.0 * PI * 440.0 / RATE;
    let alone = placed(&[("ratio", "0.99"), ("order", "1")]).render_mono(&input, &Script::new());
    let largest_step = |x: &[f32]| difference_db(&x[7_000..27_999], &x[7_001..]);
    assert!(largest_step(&output) < largest_step(&alone).max(db(steepest)) + 1.0);
}

#[test]
fn the_incoming_filter_is_warm_before_it_is_heard() {
    // Every filter passes DC at its full level, so a cold one would show as a dip.
    let input = vec![0.5; 80_000];
    for settings in PLACES {
        let mut host = placed(settings);
        host.render_mono(&input, &Script::new());
        let output = host.render_mono(&input[..60_000], &changes(&CLEAN, 2_657));
        let error = difference_db(&output, &input[..60_000]) - db(0.5);
        assert!(error < -40.0, "{error:.1} dB with {settings:?}");
    }
}

#[test]
fn the_last_of_many_quick_changes_is_the_one_that_stays() {
    let input = noise(3, 0.5, 40_000);
    for settings in [PLACES[0], PLACES[3]] {
        let script =
            (changes(&CLEAN, 97).at(24_000, "family", "Butterworth")).at(24_000, "order", 7);
        let changed = placed(settings).render_mono(&input, &script);
        let mut host = placed(settings);
        host.set("family", "Butterworth").set("order", 7);
        let fixed = host.render_mono(&input, &Script::new());
        let difference = difference_db(&changed[28_000..], &fixed[28_000..]);
        assert!(difference < -130.0, "{difference:.1} dB with {settings:?}");
    }
}

#[test]
fn cutoff_scales_the_band_in_both_places() {
    // Elliptic 16 passes 0.907 of Nyquist, and stops what lies beyond 1.091 of it.
    let places: [(&[_], f64, f64); 2] = [
        (&[("ratio", "0.5")], 24_000.0, 0.5),
        (&[("bridge", "on"), ("bridge_rate", "32k")], 16_000.0, 1.0),
    ];
    for (settings, nyquist_hz, speed) in places {
        for percent in [50.0, 10.0] {
            let mut host = placed(settings);
            host.set("cutoff", percent);
            let mut gain_db = |share: f64| {
                let hz = share * nyquist_hz * percent / 100.0;
                let output = host.render_mono(&sine(hz, 1.0, RATE, 48_000), &Script::new());
                host.reset();
                tone_db(&output[40_000..], hz * speed, RATE)
            };
            let (passed, stopped) = (gain_db(0.9), gain_db(1.1));
            assert!(passed.abs() < 0.03, "{passed:.3} dB with {settings:?}");
            assert!(stopped < -130.0, "{stopped:.1} dB with {settings:?}");
        }
    }
}

#[test]
fn cutoff_jumps_and_sweeps_without_a_click() {
    let input = sine(440.0, 0.5, RATE, 40_000);
    let script = (Script::new()
        .at(8_000, "cutoff", 10)
        .at(14_000, "cutoff", 100))
    .sweep("cutoff", 20_000..36_000, 512, |t| 100.0 - 90.0 * t)
    .at(14_300, "order", 24);
    for settings in [PLACES[0], PLACES[1], PLACES[3]] {
        let click = click_db(&placed(settings).render_mono(&input, &script)[7_000..]);
        assert!(click < -80.0, "{click:.1} dB with {settings:?}");
    }
}

#[test]
fn no_filter_raises_the_rms_by_more_than_6_db() {
    const FRAMES: usize = 2_400;
    // Images add up in phase at DC and at whole ratios, and ripple peaks somewhere in the band.
    let inputs = [
        vec![0.25; FRAMES],
        sine(1_500.0, 0.25, RATE, FRAMES),
        noise(4, 0.25, FRAMES),
    ];
    let places: [&[_]; 5] = [
        &[("ratio", "0.125")],
        &[("ratio", "2")],
        &[("bridge", "on"), ("bridge_rate", "48k")],
        &[("bridge", "on"), ("bridge_rate", "48k"), ("ratio", "0.5")],
        &[
            ("bridge", "on"),
            ("bridge_rate", "48k"),
            ("ratio", "2"),
            ("cutoff", "90"),
        ],
    ];
    for settings in places {
        let mut host = placed(settings);
        host.set("glide", "1 ms");
        for (family, order) in FAMILIES.iter().flat_map(|f| (1..=32).map(move |o| (f, o))) {
            host.set("family", family).set("order", order);
            for input in &inputs {
                host.reset();
                let output = host.render_mono(input, &Script::new());
                let gain = db(rms(&output[FRAMES / 2..]) / rms(input));
                assert!(
                    gain < 6.0,
                    "{gain:.1} dB, {family} {order} with {settings:?}"
                );
            }
        }
    }
}
