//! The tape machine: its speeds, its splices and where its hits land.

mod blocks;
mod hits;
mod home;
mod keep_time;
mod look_ahead;
mod motor;
mod notes;
mod pattern_place;
mod pattern_sound;
mod released;
mod rest;
mod scrub;
mod session;
mod sounds;
mod speed;
mod splices;
mod switches;
mod sync;
mod wobble;

use std::f64::consts::TAU;

use polespin_host::measure::{db, rms};
use polespin_host::{Host, Script};

use self::sounds::drums;
use crate::state::set_pattern;
use crate::{RATE, host};

/// Parameter ids with values as one would type them.
type Values<'a> = &'a [(&'a str, &'a str)];

/// The default filter's delay at DC, in tape frames up to speed 1 and in output frames above.
const DELAY: f64 = 3.5;

fn frames(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

/// The samples from one time to another, in seconds.
fn between(samples: &[f32], from: f64, to: f64) -> &[f32] {
    &samples[frames(from)..frames(to)]
}

fn host_with(sample_rate: f64, channels: usize, values: Values) -> Host {
    let mut host = host(sample_rate, channels);
    for (id, value) in values {
        host.set(id, value);
    }
    host
}

/// A new instance that plays this drawing, in slot 1.
fn drawn(channels: usize, pattern: &str, values: Values) -> Host {
    let mut host = host_with(RATE, channels, values);
    set_pattern(&mut host, 1, pattern);
    host.set("pattern", 1);
    host
}

/// What a new mono instance makes of `input`.
fn render(values: Values, input: &[f32], script: &Script) -> Vec<f32> {
    host_with(RATE, 1, values).render_mono(input, script)
}

/// Where on the tape the head is on each frame, in frames, for up to 20 seconds.
///
/// The input is a slow circle in two channels, whose angle tells the time whatever the level.
fn places(values: Values, seconds: f64, script: &Script) -> Vec<f64> {
    places_in(&mut host_with(RATE, 2, values), seconds, script)
}

/// The same for a stereo instance that is at hand.
fn places_in(host: &mut Host, seconds: f64, script: &Script) -> Vec<f64> {
    let radians_per_frame = 0.9 * TAU / frames(seconds) as f64;
    let circle = [f64::cos, f64::sin].map(|wave| {
        let at = |frame: usize| wave(radians_per_frame * frame as f64) as f32;
        (0..frames(seconds)).map(at).collect()
    });
    let output = host.render(&circle, script);
    let angle = |(&x, &y): (&f32, &f32)| f64::from(y).atan2(f64::from(x)).rem_euclid(TAU);
    let angles = output[0].iter().zip(&output[1]).map(angle);
    angles.map(|angle| angle / radians_per_frame).collect()
}

/// How far the head is behind live at a time, in seconds.
fn lag_at(places: &[f64], seconds: f64) -> f64 {
    seconds - places[frames(seconds)] / RATE
}

/// The head's speed over the millisecond around a time.
fn speed_at(places: &[f64], seconds: f64) -> f64 {
    (places[frames(seconds) + 24] - places[frames(seconds) - 24]) / 48.0
}

/// The lowest and highest RMS of all stretches of so many frames, in dB above `reference`.
fn level_range(samples: &[f32], frames: usize, reference: f64) -> (f64, f64) {
    let stretches = samples.windows(frames).step_by(frames.div_ceil(8));
    let levels = stretches.map(|stretch| db(rms(stretch) / reference));
    levels.fold((f64::MAX, f64::MIN), |(lowest, highest), level| {
        assert!(!level.is_nan());
        (lowest.min(level), highest.max(level))
    })
}
