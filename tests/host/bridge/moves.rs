//! The bridge under automation.

use polespin_host::Script;
use polespin_host::measure::{band_db, db, difference_db, peak, worst_band_db};
use polespin_host::signal::{noise, sine};

use super::{LEVEL, bridged};
use crate::filter::click_db;
use crate::{RATE, host};

/// Sweeps Bridge Rate as a host does, in one step a block.
fn sweep(from_hz: f64, to_hz: f64, frames: std::ops::Range<usize>, block: usize) -> Script {
    let hz = |progress| from_hz * (to_hz / from_hz).powf(progress);
    Script::new().sweep("bridge_rate", frames, block, hz)
}

#[test]
fn a_sweep_over_the_whole_range_adds_nothing_to_a_low_tone_at_any_host_rate() {
    for rate in [8_000.0, 48_000.0, 768_000.0] {
        let frames = |seconds: f64| (seconds * rate) as usize;
        // Eased in, so that the filter at 200 Hz does not ring.
        let eased = |(n, x): (usize, f32)| x * (n as f32 / frames(0.3) as f32).min(1.0);
        let tone = sine(40.0, LEVEL, rate, frames(1.7));
        let input: Vec<f32> = tone.into_iter().enumerate().map(eased).collect();
        for (from_hz, to_hz) in [(200.0, 192_000.0), (192_000.0, 200.0)] {
            let script = sweep(from_hz, to_hz, frames(0.5)..frames(1.5), frames(0.01));
            let output = bridged(rate, from_hz).render_mono(&input, &script);
            let output = &output[frames(0.4)..];
            let window = frames(0.032);
            let zipper = (output.chunks_exact(window))
                .map(|part| band_db(part, 500.0..rate, rate))
                .fold(f64::MIN, f64::max);
            assert!(
                zipper < -100.0,
                "{zipper:.1} dB from {from_hz} Hz at {rate} Hz"
            );
            assert!(
                output
                    .chunks_exact(window)
                    .all(|part| peak(part) > 0.9 * LEVEL)
            );
        }
    }
}

#[test]
fn steps_of_automation_leave_no_sidebands() {
    // A step every 256 frames would put them 187.5 Hz either side of the tone.
    let input = sine(440.0, LEVEL, RATE, 120_000);
    for (from_hz, to_hz) in [(2_000.0, 192_000.0), (192_000.0, 2_000.0)] {
        let script = sweep(from_hz, to_hz, 20_000..116_000, 256);
        let output = bridged(RATE, from_hz).render_mono(&input, &script);
        let sidebands = worst_band_db(&output[16_000..], 8_192, 600.0..RATE, RATE);
        assert!(sidebands < -80.0, "{sidebands:.1} dB from {from_hz} Hz");
    }
}

#[test]
fn a_high_tone_stays_clean_while_the_rate_passes_the_hosts() {
    let input = sine(8_000.0, LEVEL, RATE, 60_000);
    for is_filtered in [true, false] {
        let mut host = bridged(RATE, 36_000.0);
        host.set("anti_alias", is_filtered)
            .set("hold", !is_filtered);
        let output = host.render_mono(&input, &sweep(36_000.0, 96_000.0, 10_000..58_000, 256));
        for band in [0.0..7_000.0, 9_000.0..RATE] {
            let noise = worst_band_db(&output[8_000..], 1_024, band, RATE) - db(LEVEL);
            assert!(noise < -115.0, "{noise:.1} dB, filtered: {is_filtered}");
        }
    }
}

/// The loudest click in a 440 Hz tone while `id` is set to each of `values` in turn.
fn switching_db(settings: &[(&str, &str)], id: &str, values: &[&str], every: usize) -> f64 {
    let mut host = bridged(RATE, 8_000.0);
    for (id, value) in settings {
        host.set(id, value);
    }
    let changes = (8_000..20_000).step_by(every).zip(values.iter().cycle());
    let script = changes.fold(Script::new(), |script, (at, value)| {
        script.at(at, id, value)
    });
    click_db(&host.render_mono(&sine(440.0, LEVEL, RATE, 24_000), &script)[7_000..])
}

#[test]
fn no_switch_clicks_however_fast_it_is_thrown() {
    // At 8 kHz the quantiser's own noise ends below 5 kHz, and at 96 kHz a staircase's images lie
    // beyond the host's band. So all that is measured is the switching.
    type Case<'a> = (&'a [(&'a str, &'a str)], &'a str, &'a [&'a str]);
    let cases: [Case; 9] = [
        (&[], "bridge", &["off", "on"]),
        (&[("bridge_rate", "22050")], "bridge", &["off", "on"]),
        (&[("bridge_rate", "1000")], "bridge", &["off", "on"]),
        (&[("bridge_rate", "22050")], "anti_alias", &["off", "on"]),
        (&[("bridge_rate", "96k")], "hold", &["on", "off"]),
        (&[], "bits", &["2", "off", "12", "3"]),
        (&[("bits", "4")], "law", &["mu", "a", "linear"]),
        (&[("bits", "4")], "dither", &["on", "off"]),
        (&[], "jitter", &["100", "0"]),
    ];
    for (settings, id, values) in cases {
        for every in [2_903, 211] {
            let click = switching_db(settings, id, values, every);
            assert!(
                click < -80.0,
                "{click:.1} dB, {id} every {every} with {settings:?}"
            );
        }
    }
}

#[test]
fn a_jump_of_bridge_rate_does_not_click() {
    // The tone stays in the passband. A band edge that flew through it would ring, as in any filter.
    for every in [2_903, 211] {
        let click = switching_db(&[], "bridge_rate", &["192k", "2k", "48k", "3k"], every);
        assert!(click < -80.0, "{click:.1} dB every {every}");
    }
}

#[test]
fn switching_on_leaves_no_gap_even_at_the_lowest_rate() {
    for bridge_hz in [200.0, 22_050.0] {
        let mut host = bridged(RATE, bridge_hz);
        host.set("bridge", false);
        let script = (Script::new().at(100, "bridge", true))
            .at(15_000, "hold", true)
            .at(30_000, "anti_alias", false);
        let output = host.render_mono(&[0.5; 48_000], &script);
        let error = difference_db(&output, &[0.5; 48_000]) - db(0.5);
        assert!(error < -30.0, "{error:.1} dB at {bridge_hz} Hz");
    }
}

#[test]
fn switched_off_it_is_bit_exact_again_within_20_ms() {
    let input = noise(2, 0.9, 12_000);
    let mut host = host(RATE, 1);
    host.set("bits", 4).set("dither", true).set("jitter", 50);
    let script = Script::new()
        .at(1_000, "bridge", true)
        .at(6_000, "bridge", false);
    let output = host.render_mono(&input, &script);
    assert_eq!(output[..1_000], input[..1_000]);
    assert!(difference_db(&output[3_000..6_000], &input[3_000..6_000]) > -20.0);
    assert_eq!(output[6_960..], input[6_960..]);
}

#[test]
fn each_channel_of_7_1_is_bridged_like_a_mono_signal() {
    let input: Vec<Vec<f32>> = (0..8).map(|seed| noise(seed, 0.5, 4_000)).collect();
    let script = (Script::new().at(0, "bridge", true).at(0, "jitter", 30))
        .at(700, "bridge_rate", "192k")
        .at(1_500, "hold", true);
    let together = host(8_000.0, 8).render(&input, &script);
    for (input, together) in input.iter().zip(together) {
        let alone = host(8_000.0, 1).render_mono(input, &script);
        assert!(difference_db(&together, &alone) < -130.0);
    }
}
