//! The bridge, measured against sampling theory.

mod band;
mod character;
mod moves;

use polespin_host::signal::sine;
use polespin_host::{Host, Script};

use crate::host;

/// The host rates at which a setting has to sound the same.
const COMMON_RATES: [f64; 3] = [44_100.0, 48_000.0, 96_000.0];

/// The peak of the test tones.
const LEVEL: f64 = 0.5;

/// A mono instance with Bridge on at `bridge_hz`.
fn bridged(sample_rate: f64, bridge_hz: f64) -> Host {
    let mut host = host(sample_rate, 1);
    host.set("bridge", true).set("bridge_rate", bridge_hz);
    host
}

/// Plays a tone from a reset, and returns `seconds` of output after its onset has rung out.
fn settled_tone(host: &mut Host, hz: f64, amplitude: f64, seconds: f64) -> Vec<f32> {
    const RING_SECONDS: f64 = 0.25;
    let rate = host.sample_rate();
    let start = (RING_SECONDS * rate) as usize;
    let input = sine(hz, amplitude, rate, start + (seconds * rate) as usize);
    host.reset();
    host.render_mono(&input, &Script::new()).split_off(start)
}

#[track_caller]
fn assert_near(found_db: f64, expected_db: f64, margin_db: f64, what: &str) {
    assert!(
        (found_db - expected_db).abs() < margin_db,
        "{what}: {found_db:.3} dB, not {expected_db:.3} dB"
    );
}
