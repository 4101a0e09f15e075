//! The plotted curves against tones that have been through the plugin in a CLAP host.

use polespin_host::{Host, Library, Script, measure, signal};

use super::instance::RATE;
use super::rig::*;

/// The frames that are recorded before the tape leaves its rest, skipped, and then measured.
const FRAMES: [usize; 3] = [40_000, 7000, 32_768];

/// At a simple fraction of the host's rate, far images would land on the very tone that is
/// measured. So neither this nor any ratio here is one. Nor is any elliptic order odd: those leave
/// hundreds of images near -120 dB, and one is always too close to be told from a tone in a notch.
const BRIDGE_HZ: f64 = 22_050.0;

type Values<'a> = &'a [(&'a str, &'a str)];

fn host() -> Host {
    // SAFETY: the entry is that of our own plugin.
    let library = unsafe { Library::linked(&crate::clap_entry) }.unwrap();
    Host::new(&library, RATE, 1)
}

/// Where a frequency lands when it is sampled at `rate`.
fn fold(hz: f64, rate: f64) -> f64 {
    (hz - rate * (hz / rate).round()).abs()
}

/// Checks the trace `name` at its own points, up to the host's Nyquist frequency. `path` gives
/// the tone to play for a frequency on the axis, and where it comes out. Returns the points
/// checked in the passband, and the lowest level checked.
fn compare(
    name: &str,
    ratio: f64,
    values: Values,
    path: impl Fn(f64) -> (f64, f64),
) -> (usize, f64) {
    let (mut rig, mut host) = (Rig::new(), host());
    rig.automate("ratio", &ratio.to_string());
    for (id, value) in [("window", "30 s"), ("glide", "1 ms")].iter().chain(values) {
        rig.automate(id, value);
        host.set(id, value);
    }
    let chart = &rig.harness.state().plot.as_ref().unwrap().chart;
    let trace = chart
        .traces
        .iter()
        .find(|trace| trace.name == Some(name))
        .unwrap();

    let (mut in_passband, mut lowest_db, mut worst_db) = (0, 0f64, [0f64; 2]);
    let mut last = (0f64, 0f64);
    for point in &trace.points {
        let (hz, plotted_db) = (chart.x.value(point.x), chart.y.value(point.y));
        let (played_hz, heard_hz) = path(hz);
        let is_new = hz > 1.25 * last.0 || (plotted_db - last.1).abs() > 5.0;
        // A tone next to 0 or Nyquist cannot be told from its own image.
        let is_clear = [played_hz, heard_hz]
            .iter()
            .all(|&hz| fold(hz, RATE / 2.0) > 60.0 && fold(hz, BRIDGE_HZ / 2.0) > 60.0)
            && (hz * ratio.max(1.0 / ratio) - RATE / 2.0).abs() > 120.0;
        if !(is_new && is_clear && hz < RATE / 2.0 && plotted_db > -120.0) {
            continue;
        }
        last = (hz, plotted_db);

        host.set("ratio", 1).reset();
        let tone = signal::sine(played_hz, 1.0, RATE, FRAMES.iter().sum());
        // A fast tape uses up what was recorded: this leaves enough for a run without a splice.
        let output = host.render_mono(&tone, &Script::new().at(FRAMES[0], "ratio", ratio));
        let measured_db = measure::tone_db(&output[FRAMES[0] + FRAMES[1]..], heard_hz, RATE);
        let passes = plotted_db > -3.0;
        let error_db = (measured_db - plotted_db).abs();
        assert!(
            error_db < if passes { 0.05 } else { 1.0 },
            "{name} at {hz:.0} Hz, {values:?}: plotted {plotted_db:.3} dB, measured {measured_db:.3} dB"
        );
        worst_db[usize::from(passes)] = worst_db[usize::from(passes)].max(error_db);
        in_passband += usize::from(passes);
        lowest_db = lowest_db.min(plotted_db);
    }
    println!(
        "{name} {ratio} {values:?}: off by {worst_db:.4?} dB beyond and in the passband, down to {lowest_db:.0} dB"
    );
    (in_passband, lowest_db)
}

#[track_caller]
fn assert_covers((in_passband, lowest_db): (usize, f64), depth_db: f64) {
    assert!(
        in_passband >= 10 && lowest_db < depth_db,
        "{in_passband} points, down to {lowest_db} dB"
    );
}

#[test]
fn a_fast_tape_passes_and_rejects_what_is_plotted() {
    for (ratio, values, depth_db) in [
        (1.9013, &[][..], -110.0),
        (
            1.5013,
            &[
                ("family", "Chebyshev I"),
                ("order", "11"),
                ("cutoff", "40 %"),
            ],
            -110.0,
        ),
        (
            1.0113,
            &[
                ("family", "Butterworth"),
                ("order", "32"),
                ("cutoff", "30 %"),
            ],
            -110.0,
        ),
        (1.7013, &[("order", "10")], -80.0),
    ] {
        assert_covers(
            compare("Tape", ratio, values, |hz| (hz, fold(hz * ratio, RATE))),
            depth_db,
        );
    }
}

#[test]
fn a_slow_tape_leaves_the_images_that_are_plotted() {
    for (values, depth_db) in [
        (&[][..], -110.0),
        (&[("family", "Chebyshev II"), ("order", "6")], -40.0),
    ] {
        assert_covers(
            compare("Tape", 0.5013, values, |hz| (fold(hz / 0.5013, RATE), hz)),
            depth_db,
        );
    }
}

#[test]
fn the_bridge_passes_and_folds_what_is_plotted() {
    for (mode, depth_db) in [
        (&[][..], -110.0),
        (&[("order", "10"), ("cutoff", "70 %")], -80.0),
        (&[("hold", "On")], -110.0),
        (&[("anti_alias", "Off"), ("cutoff", "60 %")], -100.0),
    ] {
        let values = [&[("bridge", "On"), ("bridge_rate", "22050")], mode].concat();
        assert_covers(
            compare("Bridge", 1.0, &values, |hz| (hz, fold(hz, BRIDGE_HZ))),
            depth_db,
        );
    }
}

#[test]
fn the_delay_readout_is_the_delay_of_a_pulse() {
    for hold in ["Off", "On"] {
        let (mut rig, mut host) = (Rig::new(), host());
        for (id, value) in [("bridge", "On"), ("bridge_rate", "8000"), ("hold", hold)] {
            rig.automate(id, value);
            host.set(id, value);
        }
        let pulse: Vec<f32> = (0..20_000)
            .map(|n| (-((n - 15_000) as f32 / 200.0).powi(2)).exp())
            .collect();
        let output = host.render_mono(&pulse, &Script::new());
        let moment: f64 = (0..)
            .zip(&output)
            .map(|(n, &y)| f64::from(n) * f64::from(y))
            .sum();
        let centre = moment / output.iter().copied().map(f64::from).sum::<f64>();
        let measured_ms = (centre - 15_000.0) / RATE * 1000.0;
        let shown_ms: f64 = rig
            .reading("Filter delay")
            .trim_end_matches(" ms")
            .parse()
            .unwrap();
        assert!(
            (shown_ms - measured_ms).abs() < 0.005,
            "{shown_ms} ms shown, {measured_ms} measured"
        );
    }
}
