//! Patterns neither alias nor click, and keep their attacks.

use polespin_host::Script;
use polespin_host::measure::{db, peak, residual_db, rms};
use polespin_host::signal::{noise, sine};

use super::session::compensated;
use super::sounds::{click_db, drums, faded_in};
use super::{between, drawn, frames, host_with};
use crate::RATE;
use crate::state::set_pattern;

fn song() -> Script {
    Script::new().playing(120.0, RATE)
}

/// A tone in the middle of the second bar of a straight line at this speed.
fn on_slope(speed: f64, hz: f64) -> Vec<f32> {
    let (rise, start) = ((1.0 - speed) / 4.0, (speed - 1.0).max(0.0) / 4.0);
    let pattern = format!("1 bar: 0 {start}; 1/4 {}", start + rise);
    let output = drawn(1, &pattern, &[]).render_mono(&sine(hz, 1.0, RATE, frames(4.5)), &song());
    between(&output, 4.1, 4.4).to_vec()
}

#[test]
fn on_a_slope_a_tone_is_125_db_clean_and_what_would_alias_is_125_db_down() {
    for speed in [0.3, 0.5, 0.77, 1.5, 2.0, -0.6, -1.0, -2.0] {
        let residual = residual_db(&on_slope(speed, 9000.0), 9000.0 * f64::abs(speed), RATE);
        assert!(residual < -125.0, "speed {speed}: {residual} dB");
    }
    for (speed, hz) in [
        (2.0, 15_000.0),
        (4.0, 9000.0),
        (-3.0, 11_000.0),
        (8.0, 4000.0),
    ] {
        let level = db(rms(&on_slope(speed, hz)) * std::f64::consts::SQRT_2);
        assert!(level < -125.0, "speed {speed}: {level} dB");
    }
}

#[test]
fn no_slot_clicks() {
    let input = sine(440.0, 1.0, RATE, frames(3.0));
    for slot in 1..=12 {
        for (bpm, look_ahead) in [(171.0, false), (120.0, slot % 2 == 0)] {
            let mut host = host_with(RATE, 1, &[]);
            host.set("pattern", slot).set("look_ahead", look_ahead);
            let script = Script::new().playing(bpm, RATE);
            let output = compensated(&mut host, &faded_in(&input), &script);
            let click = click_db(between(&output, 0.0, 2.8));
            assert!(click < -80.0, "slot {slot} at {bpm} BPM: {click} dB");
        }
    }
}

#[test]
fn no_corner_clicks() {
    let input = faded_in(&sine(440.0, 1.0, RATE, frames(1.6)));
    let speeds = [-4.0, -2.0, -0.5, 0.0, 0.2, 0.9, 1.1, 2.0, 2.5, 4.0];
    for (first, second) in speeds.into_iter().flat_map(|a| speeds.map(|b| (a, b))) {
        let corner = 0.75 + (1.0 - first) / 8.0;
        let end = corner + (1.0 - second) / 8.0;
        let pattern = format!("1/4: 1/4 3/4; 3/8 {corner}; 1/2 {end}");
        let output = drawn(1, &pattern, &[]).render_mono(&input, &song());
        let click = click_db(between(&output, 1.1, 1.3));
        assert!(click < -80.0, "from speed {first} to {second}: {click} dB");
    }
}

#[test]
fn random_drawings_do_not_click() {
    let input = faded_in(&sine(220.0, 1.0, RATE, frames(2.5)));
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let count = [3, 8, 30][seed as usize % 3];
        let mut times: Vec<f64> = (0..count).map(|_| random.f64()).collect();
        times.sort_by(f64::total_cmp);
        let point = |time| {
            let (lag, bend) = (random.f64().powi(3), 2.0 * random.f64() - 1.0);
            format!("{time} {lag} bend {bend}")
        };
        let points: Vec<String> = times.into_iter().map(point).collect();
        let mut host = drawn(1, &format!("1/2: {}", points.join("; ")), &[]);
        let click = click_db(&host.render_mono(&input, &song())[frames(1.2)..]);
        assert!(click < -80.0, "seed {seed}: {click} dB");
    }
}

#[test]
fn changes_of_pattern_do_not_click() {
    let input = faded_in(&sine(440.0, 1.0, RATE, frames(6.0)));
    for (seed, start) in (0..4).zip(["Song", "Now"].into_iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let script = (0..80).fold(song(), |script, _| {
            let frame = random.usize(frames(2.0)..frames(6.0));
            script.at_raw(frame, "pattern", random.u8(..=12).into())
        });
        let output = host_with(RATE, 1, &[("pattern_start", start)]).render_mono(&input, &script);
        let click = click_db(&output[frames(1.9)..]);
        assert!(click < -80.0, "seed {seed}: {click} dB");
    }
}

#[test]
fn drawing_while_it_plays_does_not_click() {
    let input = faded_in(&sine(440.0, 1.0, RATE, frames(2.0)));
    let (mut host, mut output) = (drawn(1, "1/4: 0 0", &[]), Vec::new());
    for (step, block) in input.chunks(1777).enumerate() {
        let (lag, bend) = (step as f64 / 60.0, (step as f64).sin());
        set_pattern(
            &mut host,
            1,
            &format!("1/4: 0 0 bend {bend}; 1/2 {lag}; 1 1/2"),
        );
        output.extend(host.render_mono(block, &Script::new()));
    }
    let click = click_db(&output);
    assert!(click < -80.0 && peak(&output) > 0.9, "{click} dB");
}

#[test]
fn a_stutter_keeps_each_attack_down_to_sixty_fourth_notes() {
    let input = drums(24_000, frames(1.5));
    for repeats in [2, 8, 16] {
        let step = |n: usize| {
            format!(
                "{n}/{repeats} {n}/{repeats}; {}/{repeats} {n}/{repeats}",
                n + 1
            )
        };
        let pattern = format!(
            "1/4: {}",
            (0..repeats).map(step).collect::<Vec<_>>().join("; ")
        );
        let output = drawn(1, &pattern, &[]).render_mono(&input, &song());
        for (beat, repeat) in [1, 2]
            .into_iter()
            .flat_map(|beat| (0..repeats).map(move |n| (beat, n)))
        {
            let (hit, start) = (24_000 * beat, 24_000 * beat + 24_000 * repeat / repeats);
            let change = db(rms(&output[start..][..144]) / rms(&input[hit..][..144]));
            assert!(
                change.abs() < 1.0,
                "repeat {repeat} of {repeats}: {change} dB"
            );
        }
    }
}

#[test]
fn at_zero_lag_the_sound_is_live() {
    let input = noise(1, 0.5, frames(4.0));
    for look_ahead in ["off", "on"] {
        let mut host = drawn(1, "1 bar: 0 0; 1/2 0; 1 1/4", &[("look_ahead", look_ahead)]);
        let output = compensated(&mut host, &input, &song());
        assert!(between(&output, 2.0, 2.99) == between(&input, 2.0, 2.99));
        assert!(between(&output, 3.0, 3.99) != between(&input, 3.0, 3.99));
    }
}
