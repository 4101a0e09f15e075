//! What splices do to tones, noise and drums.

use polespin_host::Script;
use polespin_host::measure::{db, peak, rms};
use polespin_host::signal::{clicks, noise, sine};

use super::{between, drums, frames, host_with, level_range, render};
use crate::RATE;

const SINE_RMS: f64 = std::f64::consts::FRAC_1_SQRT_2;

/// Ratio, Reverse and Window.
const CASES: [(f64, bool, &str); 8] = [
    (0.125, false, "20 ms"),
    (0.5, false, "20 ms"),
    (0.7, false, "150 ms"),
    (1.25, false, "20 ms"),
    (2.0, false, "300 ms"),
    (8.0, false, "50 ms"),
    (1.0, true, "20 ms"),
    (0.5, true, "300 ms"),
];

fn spliced((ratio, reverse, window): (f64, bool, &str), input: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let mut host = host_with(RATE, input.len(), &[("window", window)]);
    host.set("ratio", ratio).set("reverse", reverse);
    let output = host.render(input, &Script::new());
    let settled = |mut channel: Vec<f32>| channel.split_off(frames(0.3));
    output.into_iter().map(settled).collect()
}

#[test]
fn on_a_tone_from_50_hz_up_the_level_dips_less_than_1_db() {
    for hz in [50.0, 61.7, 233.0, 2637.0] {
        let input = [sine(hz, 1.0, RATE, frames(1.3))];
        for case in CASES {
            // Half a period holds the same power wherever it begins.
            let halves = (0.002 * hz * case.0).ceil();
            let stretch = frames(halves / (2.0 * hz * case.0));
            let (lowest, highest) = level_range(&spliced(case, &input)[0], stretch, SINE_RMS);
            let is_level = lowest > -1.0 && highest < 1.0;
            assert!(is_level, "{hz} Hz, {case:?}: {lowest} to {highest} dB");
        }
    }
}

#[test]
fn no_splice_raises_a_tone_by_over_3_db() {
    for hz in [110.0, 440.0, 1000.0] {
        let input = sine(hz, 0.5, RATE, frames(0.5));
        let rise = db(peak(&render(&[("ratio", "4")], &input, &Script::new())) / 0.5);
        assert!(rise < 3.0, "{hz} Hz from a reset: {rise} dB");
    }
    let mut random = fastrand::Rng::with_seed(4);
    for case in 0..120 {
        let input = sine(30.0 * 100f64.powf(random.f64()), 0.5, RATE, frames(0.7));
        let mut host = host_with(RATE, 1, &[]);
        let mut script = Script::new().playing(200.0, RATE);
        let ids = [
            "ratio",
            "window",
            "glide",
            "sync",
            "reverse",
            "keep_time",
            "pattern",
            "scrub",
        ];
        for id in ids.into_iter().take(1 + case % ids.len()) {
            let most = if matches!(id, "sync" | "pattern") {
                12.0
            } else {
                1.0
            };
            let [first, second] = [(); 2].map(|()| most * random.f64());
            host.set_raw(id, first);
            script = script.at_raw(random.usize(..frames(0.6)), id, second);
        }
        let rise = db(peak(&host.render_mono(&input, &script)) / 0.5);
        assert!(rise < 3.0, "case {case}: {rise} dB");
    }
}

#[test]
fn auto_return_holds_the_level_of_a_tone_in_any_phase() {
    for hz in [50.0, 440.0] {
        let input = sine(hz, 1.0, RATE, frames(0.4));
        for eighth in 0..8 {
            // The head is left behind by 100 ms and so many eighths of a period.
            let back = 0.2 + f64::from(eighth) / (4.0 * hz);
            let script = Script::new().at(frames(back), "ratio", 1);
            let output = render(&[("ratio", "0.5"), ("glide", "1 ms")], &input, &script);
            let returning = between(&output, back + 0.002, 0.4);
            let (lowest, _) = level_range(returning, frames(1.0 / hz), SINE_RMS);
            assert!(lowest > -1.0, "{hz} Hz, {eighth}/8: {lowest} dB");
            assert!(between(&output, back + 0.09, 0.4) == between(&input, back + 0.09, 0.4));
        }
    }
}

#[test]
fn on_noise_the_level_stays_within_one_and_a_half_db() {
    let input = [noise(5, 0.5, frames(2.3))];
    for case in CASES {
        let output = &spliced(case, &input)[0];
        // 400 independent samples, whose own level wanders by some 0.8 dB.
        let stretch = (400.0 / case.0.min(1.0)) as usize;
        let (lowest, highest) = level_range(output, stretch, rms(output));
        let is_level = lowest > -1.5 && highest < 1.5;
        assert!(is_level, "{case:?}: {lowest} to {highest} dB");
        // With splices all the time, a wrong fade law would also show in the mean.
        let band = 0.93 / case.0.max(1.0);
        assert!(db(rms(output) / (rms(&input[0]) * band.sqrt())).abs() < 0.3);
    }
}

#[test]
fn leaving_and_reaching_rest_hold_the_level_of_noise() {
    let input = noise(6, 0.5, frames(0.5));
    for ratio in [0.98, 1.02] {
        let script = (Script::new().at(frames(0.2), "ratio", ratio)).at(frames(0.3), "ratio", 1);
        let (lowest, highest) = level_range(&render(&[], &input, &script), 400, rms(&input));
        assert!(lowest > -1.5 && highest < 1.5, "{lowest} to {highest} dB");
    }
}

#[test]
fn all_channels_splice_at_one_point_and_opposite_ones_still_match() {
    let tone = sine(93.0, 1.0, RATE, frames(1.0));
    let input = [tone.clone(), tone.iter().map(|x| -x).collect()];
    let output = spliced((0.5, false, "60 ms"), &input);
    assert!(output[0].iter().zip(&output[1]).all(|(l, r)| *l == -r));
    let (lowest, _) = level_range(&output[0], frames(1.0 / 93.0), SINE_RMS);
    assert!(lowest > -0.1);
}

/// The frames at which the level of 2 ms rises to over twice that of any in the 20 ms before.
fn attacks(samples: &[f32]) -> Vec<usize> {
    let levels: Vec<f64> = samples.chunks(96).map(rms).collect();
    let rises = |&at: &usize| {
        let before = &levels[at.saturating_sub(10)..at];
        levels[at] > 0.01 && before.iter().all(|level| levels[at] > 2.0 * level)
    };
    let mut cells: Vec<usize> = (0..levels.len()).filter(rises).collect();
    cells.dedup_by(|later, first| *later - *first < 5);
    cells.into_iter().map(|cell| cell * 96).collect()
}

#[test]
fn with_a_short_window_every_drum_hit_is_played_exactly_once() {
    let every = frames(0.3137);
    let inputs = [
        drums(every, 8 * every),
        clicks((0..8).map(|hit| hit * every), 1.0, 8 * every),
    ];
    for input in &inputs {
        for window in ["20 ms", "60 ms", "150 ms"] {
            for ratio in ["0.5", "0.8", "1.26", "2"] {
                let values = [("ratio", ratio), ("window", window)];
                let hits = attacks(&render(&values, input, &Script::new()));
                let beats: Vec<usize> = hits.iter().map(|hit| (hit + 96) / every).collect();
                assert_eq!(beats, [0, 1, 2, 3, 4, 5, 6, 7], "{values:?}: {hits:?}");
            }
        }
    }
}

#[test]
fn with_a_long_window_no_splice_falls_on_a_hit() {
    let every = frames(0.1237);
    let input = clicks((0..40).map(|hit| hit * every), 1.0, 40 * every);
    for ratio in [0.5, 1.5] {
        let script = Script::new().at(0, "ratio", ratio);
        let output = render(&[("window", "250 ms")], &input, &script);
        let energy = |&hit: &usize| rms(&output[frames(0.5) + hit - 96..][..480]);
        let hits = attacks(between(&output, 0.5, 4.5));
        let energies: Vec<f64> = hits.iter().map(energy).collect();
        assert!(energies.len() > 12);
        let is_whole = |energy: &f64| db(energy / energies[0]).abs() < 0.5;
        assert!(energies.iter().all(is_whole), "{ratio}: {energies:?}");
    }
}
