//! Seeded random automation of every parameter at once, with notes.

use fastrand::Rng;
use polespin_host::{Audio, Host, Script, Timeline, measure, music, signal};

use crate::parameters::PINNED;
use crate::{RATE, host};

/// Noise peaks at 0.25. Gain gives 4 times that; 2 bits with dither, a filter's overshoot and a
/// splice may each add to it. An unstable state would pass this at once.
const PEAK_LIMIT: f64 = 16.0;

/// A change every `spacing` frames on average: to the default, to an end, or to anywhere.
fn random_changes(host: &mut Host, random: &mut Rng, frames: usize, spacing: usize) -> Script {
    let parameters = host.parameters();
    (0..frames / spacing).fold(Script::new(), |script, _| {
        let index = random.usize(..PINNED.len());
        let (id, parameter) = (PINNED[index].0, &parameters[index]);
        // Look-Ahead cannot be automated. Its turns go to the keys.
        if id == "look_ahead" {
            let (frame, key) = (random.usize(..frames), random.u8(36..62));
            let release = frame + random.usize(..100 * spacing);
            return script.note_on(frame, key).note_off(release, key);
        }
        let value = match random.u8(..8) {
            // Left to chance, these would hide the rest for half of the time.
            0..6 if matches!(id, "bypass" | "stop" | "scrub") => 0.0,
            0 | 1 => parameter.default,
            2 => 0.0,
            3 => parameter.max,
            _ => random.f64() * parameter.max,
        };
        script.at_raw(random.usize(..frames), id, value)
    })
}

fn set_defaults(host: &mut Host) {
    for (id, _, _, [.., default]) in PINNED {
        if id != "look_ahead" {
            host.set(id, default);
        }
    }
}

#[test]
fn random_automation_is_bounded_and_repeats_for_any_block_sizes() {
    let seeds = std::env::var("POLESPIN_SEEDS").map_or(12, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let rate = [RATE, 8000.0, 44_100.0, 22_050.5][seed as usize % 4];
        let (channels, frames) = ([2, 1, 1][seed as usize % 3], 40_000);
        let input: Audio = (0..channels)
            .map(|_| signal::noise(random.u64(..), 0.25, frames))
            .collect();
        let mut host = host(rate, channels);
        host.set("look_ahead", seed % 7 >= 4);
        let spacing = [20, 100, 300, 60, 150][seed as usize % 5];
        let mut script = random_changes(&mut host, &mut random, frames, spacing);
        if random.bool() {
            script = script.playing(60.0 + 240.0 * random.f64(), rate);
        }

        let first = host.render(&input, &script).concat();
        let peak = measure::peak(&first);
        assert!(peak > 0.01 && peak < PEAK_LIMIT, "seed {seed}: peak {peak}");
        for (what, script) in [
            ("again", script.clone()),
            ("in other blocks", script.random_blocks(seed, 3000)),
        ] {
            set_defaults(&mut host);
            host.reset();
            let difference = measure::difference_db(&host.render(&input, &script).concat(), &first);
            assert!(difference < -130.0, "seed {seed} {what}: {difference} dB");
        }
    }
}

#[test]
#[ignore = "renders eight hours of audio"]
fn after_eight_hours_of_random_automation_it_is_as_new() {
    let (mut host, mut random) = (host(RATE, 2), Rng::with_seed(8));
    let input = music(RATE, 30);
    let (frames, mut loudest, mut silent_minutes) = (input[0].len(), 0.0f64, 0);
    for minute in 0..8 * 60 {
        let tempo = 40.0 + 200.0 * random.f64();
        let (start, signature) = (
            1000.0 * random.f64(),
            (random.u16(1..13), 1 << random.u8(1..4)),
        );
        let spacing = 1 << random.u8(7..16);
        let script = random_changes(&mut host, &mut random, frames, spacing)
            .random_blocks(minute, 4096)
            .timeline(move |frame| {
                let quarters = start + frame as f64 * tempo / (60.0 * RATE);
                Some(Timeline::playing(quarters, tempo, signature))
            });
        let peak = measure::peak(&host.render(&input, &script).concat());
        assert!(peak < PEAK_LIMIT, "minute {minute}: peak {peak}");
        loudest = loudest.max(peak);
        silent_minutes += usize::from(peak == 0.0);
    }

    set_defaults(&mut host);
    let tone = signal::sine(1000.0, 0.5, RATE, 20 * RATE as usize);
    let at_rest = host.render_mono(&tone, &Script::new());
    assert!(
        at_rest[tone.len() - 48_000..] == tone[tone.len() - 48_000..],
        "not back at rest"
    );
    let slow = host
        .set("ratio", 0.5)
        .render_mono(&tone[..48_000], &Script::new());
    let residual = measure::residual_db(&slow[24_000..], 500.0, RATE);
    println!("peak {loudest:.2}, {silent_minutes} silent minutes, then {residual:.1} dB clean");
    assert!(residual < -125.0 && silent_minutes < 24);
}
