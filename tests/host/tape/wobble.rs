//! Wow and flutter.

use polespin_host::Script;
use polespin_host::measure::{frequency, worst_band_db};
use polespin_host::signal::sine;

use super::{Values, between, frames, host_with, lag_at, places, render};
use crate::RATE;

/// The change of speed on each frame, read off the turning of a 1 kHz tone in two channels.
fn changes(values: Values, seconds: f64, script: &Script) -> Vec<f64> {
    let tone = sine(1000.0, 1.0, RATE, frames(seconds) + 12);
    let input = [tone[12..].to_vec(), tone[..frames(seconds)].to_vec()];
    let output = host_with(RATE, 2, values).render(&input, script);
    let point = |at: usize| (f64::from(output[0][at]), f64::from(output[1][at]));
    let change = |at: usize| {
        let ((x0, y0), (x1, y1)) = (point(at - 1), point(at));
        let radians = (x0 * y1 - y0 * x1).atan2(x0 * x1 + y0 * y1);
        radians * RATE / (1000.0 * std::f64::consts::TAU) - 1.0
    };
    // The crossfade out of rest is left out.
    (frames(0.02)..frames(seconds)).map(change).collect()
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(a, b), x| (x.min(a), x.max(b)))
}

#[test]
fn depth_is_the_peak_change_of_speed_and_the_rate_drifts_a_little() {
    for (id, percent, hz) in [
        ("wow", 2.0, 1.5),
        ("wow", 5.0, 6.0),
        ("flutter", 0.3, 12.0),
        ("flutter", 2.0, 100.0),
    ] {
        let (depth, rate) = (format!("{percent} %"), format!("{hz} Hz"));
        let values = [(id, depth.as_str()), (&format!("{id}_rate"), &rate)];
        let changes = changes(&values, (12.0f64 / hz).max(1.0), &Script::new());
        let (slowest, fastest) = extremes(changes.iter().map(|change| 100.0 * change / percent));
        let is_peak = |share: f64| (0.97..1.003).contains(&share);
        let case = format!("{id} at {hz} Hz");
        assert!(
            is_peak(-slowest) && is_peak(fastest),
            "{case}: {slowest} {fastest}"
        );

        let rises: Vec<usize> = (frames(0.2)..changes.len())
            .filter(|&at| changes[at - 1] < 0.0 && changes[at] >= 0.0)
            .collect();
        // Rounding may cross zero again within a few frames.
        let periods = rises
            .windows(2)
            .map(|pair| (pair[1] - pair[0]) as f64 * hz / RATE);
        let (shortest, longest) = extremes(periods.filter(|&period| period > 0.1));
        assert!(
            shortest > 0.85 && longest < 1.15,
            "{case}: {shortest} {longest}"
        );
        assert!(longest - shortest > 0.03, "{case} is a bare sine");
    }
}

#[test]
fn wow_is_a_share_of_any_ratio_and_leaves_the_mean_pitch_alone() {
    let values = [
        ("ratio", "0.5"),
        ("window", "30 s"),
        ("wow", "2 %"),
        ("wow_rate", "4 Hz"),
    ];
    let changes = changes(&values, 4.0, &Script::new());
    let (slowest, fastest) = extremes(changes.iter().map(|change| change + 1.0));
    assert!((slowest - 0.49).abs() < 3e-4 && (fastest - 0.51).abs() < 3e-4);

    let input = sine(100.0, 1.0, RATE, frames(4.0));
    let output = render(&[("flutter", "1 %")], &input, &Script::new());
    assert!((frequency(between(&output, 1.0, 4.0), RATE) - 100.0).abs() < 0.005);
}

#[test]
fn wow_eases_into_a_small_lag_and_never_needs_a_splice() {
    let places = places(&[("wow", "1 %"), ("wow_rate", "2 Hz")], 3.0, &Script::new());
    let (least, most) = extremes((2..300).map(|step| lag_at(&places, f64::from(step) / 100.0)));
    assert!(least > 0.0 && most < 0.003, "{least} to {most} s");

    let script = (Script::new().at(frames(0.1), "wow", "5 %"))
        .at(frames(0.35), "wow_rate", "0.1 Hz")
        .at(frames(1.5), "wow_rate", "6 Hz")
        .at(frames(2.0), "flutter", "2 %");
    let values = [("wow", "0.1 %"), ("wow_rate", "2 Hz")];
    let (slowest, fastest) = extremes(changes(&values, 3.0, &script).into_iter());
    assert!(slowest > -0.0701 && fastest < 0.0701);
}

#[test]
fn with_wow_at_two_per_cent_a_tone_stays_120_db_clean() {
    let input = sine(8000.0, 1.0, RATE, frames(4.0));
    let output = render(&[("wow", "2 %")], &input, &Script::new());
    for away in [0.0..7600.0, 8400.0..24_001.0] {
        let dirt = worst_band_db(between(&output, 0.02, 4.0), 2048, away, RATE);
        assert!(dirt < -123.0, "{dirt} dB on one side");
    }
}
