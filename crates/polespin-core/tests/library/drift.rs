//! Drifting clocks, in a seeded simulation.

use std::f64::consts::{PI, TAU};

use realfft::RealFftPlanner;

use crate::clocks::{Card, Simulation, TONE_HZ};
use crate::signal::{extremes, level_db};

const WINDOW: usize = 1 << 16;
/// Power further from the tone than this is noise. The window's main lobe takes half of it.
const TONE_WIDTH_HZ: f64 = 10.0;

/// The worst values among the windows of a run.
#[derive(Debug, Default)]
struct Worst {
    noise_db: f64,
    /// Of the played tone, and of `drift_ppm`, against what the clocks really do.
    pitch_error_ppm: f64,
    estimate_error_ppm: f64,
}

/// Plays on until `seconds`, and asserts that the loop stays locked and the tone 100 dB clean.
fn assert_clean_until(simulation: &mut Simulation, rate_hz: f64, seconds: f64) -> Worst {
    let fft = RealFftPlanner::new().plan_fft_forward(WINDOW);
    let shape: Vec<f64> = (0..WINDOW)
        .map(|n| (PI * n as f64 / WINDOW as f64).sin().powi(12))
        .collect();
    let (mut spectrum, bin_hz) = (fft.make_output_vec(), rate_hz / WINDOW as f64);
    let mut worst = Worst {
        noise_db: f64::MIN,
        ..Worst::default()
    };
    let mut played = Vec::new();
    while simulation.seconds() < seconds {
        assert!(
            simulation.consumer.status().locked,
            "at {} s",
            simulation.seconds()
        );
        // The window is narrow, so it moves on by only a quarter of its length.
        played.drain(..played.len().min(WINDOW / 4));
        played.extend(simulation.play(WINDOW - played.len()));
        let mut window: Vec<f64> = played.iter().zip(&shape).map(|(x, w)| x * w).collect();
        fft.process(&mut window, &mut spectrum).unwrap();
        let bins = || (spectrum.iter().enumerate()).map(|(k, x)| (k as f64 * bin_hz, x.norm_sqr()));
        let power: f64 = bins().map(|(_, power)| power).sum();
        let tone_hz = bins().map(|(hz, power)| hz * power).sum::<f64>() / power;
        let away = bins().filter(|(hz, _)| (hz - tone_hz).abs() > TONE_WIDTH_HZ);
        let noise_db = 10.0 * (away.map(|(_, power)| power).sum::<f64>() / power).log10();
        assert!(
            noise_db < -100.0,
            "{noise_db} dB at {} s",
            simulation.seconds()
        );
        let factor = simulation.pitch_factor(simulation.seconds() - 0.5 / bin_hz);
        let pitch_error = (tone_hz / TONE_HZ - factor).abs() * 1e6;
        let estimate_error = (simulation.consumer.status().drift_ppm - (factor - 1.0) * 1e6).abs();
        worst.noise_db = worst.noise_db.max(noise_db);
        worst.pitch_error_ppm = worst.pitch_error_ppm.max(pitch_error);
        worst.estimate_error_ppm = worst.estimate_error_ppm.max(estimate_error);
    }
    // 290 ppm is half a cent.
    assert!(
        worst.pitch_error_ppm.max(worst.estimate_error_ppm) < 290.0,
        "{worst:?}"
    );
    worst
}

fn play_until(simulation: &mut Simulation, seconds: f64) -> Vec<f64> {
    let mut played = Vec::new();
    while simulation.seconds() < seconds {
        played.extend(simulation.play(1));
    }
    played
}

fn events(simulation: &Simulation) -> (u64, u64) {
    let status = simulation.consumer.status();
    (status.underruns, status.overruns)
}

/// Recorder, player and latency in ms. Callbacks are up to 2 ms late on both sides.
fn setups() -> [(&'static str, Card, Card, u64); 5] {
    let uneven = |card: Card| Card {
        block_frames: 0..=700,
        ..card
    };
    let slow_cd = Card {
        true_hz: 44_097.94,
        ..Card::new(44_100.0, 0.0, 588)
    };
    [
        (
            "the paper's CD player",
            slow_cd,
            Card::new(44_100.0, 0.0, 256),
            30,
        ),
        (
            "opposite errors of up to 1000 ppm",
            Card::new(44_100.0, 700.0, 441).wandering(300.0, 130.0),
            Card::new(48_000.0, -800.0, 256).wandering(200.0, 310.0),
            25,
        ),
        (
            "equal blocks that slide past each other, and a ratio that crosses 1",
            Card::new(48_000.0, 0.0, 512).wandering(1000.0, 400.0),
            Card::new(48_000.0, 30.0, 512),
            30,
        ),
        (
            "blocks of any size",
            uneven(Card::new(96_000.0, -900.0, 0).wandering(100.0, 45.0)),
            uneven(Card::new(48_000.0, 1000.0, 0)),
            30,
        ),
        (
            "very unequal blocks",
            Card::new(16_000.0, 1000.0, 2048),
            Card::new(48_000.0, 0.0, 32),
            140,
        ),
    ]
}

fn run_setups(seconds: f64) {
    for (seed, (name, recorder, player, latency_ms)) in (1..).zip(setups()) {
        let rate_hz = player.nominal_hz;
        let mut simulation = Simulation::new(recorder, player, latency_ms, seed);
        play_until(&mut simulation, 10.0);
        let worst = assert_clean_until(&mut simulation, rate_hz, seconds);
        println!("{name}: {worst:.1?}");
        assert_eq!(events(&simulation), (0, 0), "{name}");
    }
}

#[test]
fn locks_within_10_seconds_and_stays_clean() {
    run_setups(40.0);
}

#[test]
#[ignore = "simulates five hours"]
fn stays_clean_for_an_hour() {
    run_setups(3610.0);
}

/// A click shows as a second difference above the tone's own.
fn assert_smooth(played: &[f64]) {
    let own = (TAU * TONE_HZ / 48_000.0).powi(2);
    let (_, largest) = extremes(played.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()));
    assert!(largest < 1.25 * own, "{} times the tone's", largest / own);
}

#[test]
fn a_stall_fades_is_counted_and_heals() {
    for (stalled, seconds) in [(0, 0.02), (0, 3.0), (1, 0.04), (1, 3.0)] {
        let mut cards = [
            Card::new(44_100.0, 600.0, 441),
            Card::new(48_000.0, -400.0, 256),
        ];
        cards[stalled].stall = 12.0..12.0 + seconds;
        let [recorder, player] = cards;
        let mut simulation = Simulation::new(recorder, player, 25, 9);
        let played = play_until(&mut simulation, 12.2 + seconds);
        assert_smooth(&played);
        let expected = if stalled == 0 { (1, 0) } else { (0, 1) };
        assert_eq!(events(&simulation), expected, "{seconds} s");
        assert!(!simulation.consumer.status().locked);
        assert!(played[48_000..].windows(32).any(|run| run == [0.0; 32]));
        assert!(level_db(played[played.len() - 4800..].iter().copied()).abs() < 0.05);
        play_until(&mut simulation, 22.0 + seconds);
        assert_clean_until(&mut simulation, 48_000.0, 25.0 + seconds);
        assert_eq!(events(&simulation), expected);
    }
}

#[test]
fn a_side_that_starts_late_is_no_event() {
    for late in 0..2 {
        let mut cards = [Card::new(44_100.0, 0.0, 441), Card::new(48_000.0, 0.0, 256)];
        cards[late].stall = 0.0..1.0;
        let [recorder, player] = cards;
        let mut simulation = Simulation::new(recorder, player, 25, 4);
        let played = play_until(&mut simulation, 1.2);
        assert_smooth(&played);
        assert!(level_db(played[played.len() - 4800..].iter().copied()).abs() < 0.05);
        assert_eq!(events(&simulation), (0, 0));
    }
}

#[test]
fn too_short_a_latency_is_counted_and_never_clicks() {
    let (recorder, player) = (Card::new(44_100.0, 0.0, 441), Card::new(48_000.0, 0.0, 256));
    let mut simulation = Simulation::new(recorder, player, 14, 5);
    let played = play_until(&mut simulation, 3.0);
    assert!(extremes(played.windows(2).map(|x| (x[1] - x[0]).abs())).1 < 0.14);
    assert!(events(&simulation).0 > 10);
}

#[test]
fn a_stall_of_any_length_never_clicks_and_ends_locked() {
    let mut random = fastrand::Rng::with_seed(11);
    for case in 0..24 {
        let mut cards = [
            Card::new(44_100.0, 600.0, 441),
            Card::new(48_000.0, -400.0, 256),
        ];
        let (start, seconds) = (0.1 + random.f64(), 0.003 * 100_f64.powf(random.f64()));
        cards[case % 2].stall = start..start + seconds;
        cards[case % 2].catches_up = case % 4 > 1;
        let [recorder, player] = cards;
        let mut simulation = Simulation::new(recorder, player, 25, random.u64(..));
        assert_smooth(&play_until(&mut simulation, 11.0));
        let status = simulation.consumer.status();
        assert!(
            status.locked && status.underruns + status.overruns <= 3,
            "{case}: {status:?}"
        );
    }
}

#[test]
fn follows_an_error_of_4000_ppm() {
    for ppm in [-4000.0, 4000.0] {
        let (recorder, player) = (Card::new(8_000.0, ppm, 80), Card::new(8_000.0, 0.0, 64));
        let mut simulation = Simulation::new(recorder, player, 25, 6);
        play_until(&mut simulation, 30.0);
        let status = simulation.consumer.status();
        assert!(
            status.locked && (status.drift_ppm - ppm).abs() < 100.0,
            "{status:?}"
        );
        assert_eq!(events(&simulation), (0, 0));
    }
}
