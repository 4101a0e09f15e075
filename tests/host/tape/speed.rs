//! Ratio, Glide, Window, Auto Return and Resync on a live input.

use polespin_host::Script;
use polespin_host::measure::{db, frequency, peak, residual_db};
use polespin_host::signal::sine;

use super::{between, frames, host_with, lag_at, level_range, places, render, speed_at};
use crate::RATE;

const SINE_RMS: f64 = std::f64::consts::FRAC_1_SQRT_2;

#[test]
fn a_held_ratio_gives_its_pitch_with_no_dropout() {
    let input = sine(440.0, 1.0, RATE, frames(3.0));
    for ratio in [0.125, 0.5, 1.5, 8.0] {
        let hz = 440.0 * ratio;
        // On an empty tape, which must first hold something to repeat, and on a tone that plays.
        for (from, settled) in [(0.0, 0.1), (0.3, 0.33)] {
            let output = render(&[], &input, &Script::new().at(frames(from), "ratio", ratio));
            let held = between(&output, settled, 3.0);
            let cents = 1200.0 * (frequency(held, RATE) / hz).log2();
            assert!(cents.abs() < 1.0, "Ratio {ratio} is off by {cents} cents");
            let periods = (0.01 * hz).ceil();
            let (lowest, highest) = level_range(held, frames(periods / hz), SINE_RMS);
            let is_level = lowest > -0.5 && highest < 0.5;
            assert!(is_level, "Ratio {ratio}: {lowest} to {highest} dB");
        }
    }
}

#[test]
fn every_host_rate_and_layout_keeps_pitch_and_channels() {
    for (rate, channels) in [(8e3, 8), (44_100.5, 6), (192e3, 2), (768e3, 1)] {
        let length = (0.4 * rate) as usize;
        let level = |channel: usize| 1.0 / (channel + 1) as f64;
        let input: Vec<_> = (0..channels)
            .map(|channel| sine(300.0, level(channel), rate, length))
            .collect();
        for (ratio, reverse) in [(0.5, false), (2.0, false), (1.5, true)] {
            let mut host = host_with(rate, channels, &[("window", "60 ms")]);
            host.set("ratio", ratio).set("reverse", reverse);
            for (channel, output) in host.render(&input, &Script::new()).iter().enumerate() {
                let late = &output[length / 2..];
                let case = format!("Ratio {ratio} at {rate} Hz, channel {channel}");
                let hz = frequency(late, rate);
                assert!((hz / (300.0 * ratio) - 1.0).abs() < 2e-3, "{case}: {hz} Hz");
                let stretch = (rate / 50.0) as usize;
                let (lowest, highest) = level_range(late, stretch, level(channel) * SINE_RMS);
                assert!(lowest > -0.5 && highest < 0.5, "{case}");
            }
        }
    }
}

#[test]
fn a_steady_tone_comes_out_125_db_clean() {
    let input = sine(8000.0, 1.0, RATE, frames(1.0));
    for ratio in [0.5, 0.97, 1.5] {
        let output = render(&[], &input, &Script::new().at(frames(0.6), "ratio", ratio));
        let residual = residual_db(between(&output, 0.7, 0.9), 8000.0 * ratio, RATE);
        assert!(residual < -125.0, "Ratio {ratio}: {residual} dB");
    }
}

#[test]
fn fifteen_kilohertz_at_ratio_two_is_125_db_down_splices_included() {
    let input = sine(15_000.0, 1.0, RATE, frames(3.0));
    for window in ["50 ms", "1 s"] {
        let values = [("ratio", "2"), ("window", window)];
        let output = render(&values, &input, &Script::new());
        let (_, highest) = level_range(between(&output, 0.25, 3.0), 1024, SINE_RMS);
        assert!(highest < -125.0, "Window {window}: {highest} dB");
        assert!(db(peak(between(&output, 0.25, 3.0))) < -120.0);
    }
}

#[test]
fn glide_is_the_time_to_reach_a_ratio_and_moves_evenly_in_pitch() {
    let script = Script::new().at(frames(0.1), "ratio", 0.25);
    let places = places(&[("glide", "400 ms")], 0.7, &script);
    assert!((speed_at(&places, 0.09) - 1.0).abs() < 1e-3);
    assert!((speed_at(&places, 0.3) - 0.5).abs() < 0.02);
    assert!(speed_at(&places, 0.46) > 0.255);
    assert!((speed_at(&places, 0.502) - 0.25).abs() < 1e-3);
}

#[test]
fn below_one_the_head_falls_a_window_behind_and_then_splices_forward() {
    let values = [("ratio", "0.5"), ("window", "500 ms")];
    let places = places(&values, 2.2, &Script::new());
    assert!((lag_at(&places, 0.99) - 0.495).abs() < 1e-3);
    let landed = lag_at(&places, 1.04);
    assert!(landed < 0.1);
    let next_splice = 1.04 + 2.0 * (0.5 - landed);
    assert!((lag_at(&places, next_splice - 0.01) - 0.495).abs() < 1e-3);
    assert!(lag_at(&places, next_splice + 0.04) < 0.1);
}

#[test]
fn above_one_the_head_splices_back_by_a_window_or_by_what_is_recorded() {
    for (recorded, jump) in [(1.0, 0.5), (0.3, 0.3)] {
        let script = Script::new().at(frames(recorded), "ratio", 1.5);
        let places = places(&[("window", "500 ms")], 3.0, &script);
        let lag = lag_at(&places, recorded + 0.02);
        assert!(lag > jump - 0.06 && lag <= jump, "lag {lag}");
        let lags = (150..300).map(|step| lag_at(&places, f64::from(step) / 100.0));
        let (least, most) = lags.fold((1.0, 0.0), |(a, b), lag| (lag.min(a), lag.max(b)));
        assert!(least > 0.0 && (most - least - 0.47).abs() < 0.05);
    }
}

#[test]
fn the_longest_window_is_all_there() {
    let rate = 8000.0;
    let tone = |hz, seconds: f64| sine(hz, 1.0, rate, (seconds * rate) as usize);
    let input = [tone(100.0, 5.0), tone(200.0, 1.0), tone(300.0, 30.0)].concat();
    let script = Script::new().at(35 * 8000 + 2000, "ratio", 1.5);
    let output = host_with(rate, 1, &[("window", "30 s")]).render_mono(&input, &script);
    let replayed = &output[35 * 8000 + 2400..][..2000];
    assert!((frequency(replayed, rate) - 300.0).abs() < 0.1);
}

#[test]
fn without_auto_return_the_lag_stays_until_resync() {
    let script = (Script::new().at(frames(0.2), "ratio", 1))
        .at(frames(0.5), "resync", true)
        .at(frames(0.6), "ratio", 0.5)
        .at(frames(0.8), "ratio", 1);
    let values = [("ratio", "0.5"), ("glide", "1 ms"), ("auto_return", "off")];
    let places = places(&values, 1.0, &script);
    assert!((lag_at(&places, 0.499) - 0.1).abs() < 1e-3);
    assert!(lag_at(&places, 0.52).abs() < 1e-6);
    // Only the rising edge counts.
    assert!((lag_at(&places, 0.99) - 0.1).abs() < 1e-3);
}

#[test]
fn resync_goes_to_live_at_any_slow_speed() {
    let script = Script::new().at(frames(0.5), "resync", true);
    let places = places(&[("ratio", "0.25")], 0.7, &script);
    assert!((lag_at(&places, 0.6) - 0.075).abs() < 2e-4);
}
