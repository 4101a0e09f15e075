//! Look-Ahead delays sound and controls alike, and lets the head swing about the song.

use polespin_host::Script;
use polespin_host::measure::{difference_db, peak};
use polespin_host::signal::noise;

use super::session::{SESSIONS, compensated};
use super::{frames, host_with, lag_at, places};
use crate::RATE;

const ON: (&str, &str) = ("look_ahead", "on");

#[test]
fn at_rest_and_in_bypass_the_output_is_the_delayed_input_bit_for_bit() {
    for session in SESSIONS {
        let input = noise(1, 1.0, session.frame(1.0));
        let busy = [ON, ("bypass", "on"), ("ratio", "0.7"), ("bridge", "on")];
        for values in [&[ON][..], &[ON, ("mix", "30 %")], &busy] {
            let output = session.render(values, &input, &session.script());
            assert!(output == input, "{session:?}, {values:?}");
        }
    }
}

#[test]
fn automation_acts_on_the_audio_that_it_came_with() {
    let input = noise(2, 0.5, frames(1.0));
    let script = (Script::new().playing(150.0, RATE).random_blocks(3, 900))
        .at(10_001, "gain", "-9 dB")
        .at(20_002, "stop", "on")
        .at(30_003, "mix", "40 %");
    let [plain, delayed] = [&[][..], &[ON]]
        .map(|values| compensated(&mut host_with(RATE, 1, values), &input, &script));
    assert!(difference_db(&plain, &input) > -10.0);
    assert!(difference_db(&plain, &delayed) < -120.0);
}

#[test]
fn wow_swings_about_the_song_so_that_a_blend_combs_no_more_than_it_must() {
    let places = places(
        &[ON, ("wow", "1 %"), ("wow_rate", "1 Hz")],
        12.0,
        &Script::new(),
    );
    let lags = (200..1190).map(|step| (lag_at(&places, f64::from(step) / 100.0) - 0.1) as f32);
    let lags: Vec<f32> = lags.collect();
    let (mean, swing) = (
        lags.iter().sum::<f32>() / 990.0,
        0.01 / std::f64::consts::TAU,
    );
    assert!(f64::from(mean.abs()) < 0.15 * swing, "{mean} s");
    assert!(
        (0.7 * swing..1.4 * swing).contains(&peak(&lags)),
        "{}",
        peak(&lags)
    );
}
