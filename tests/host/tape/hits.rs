//! With a short Window, the hits inside a mix keep their rhythm.

use polespin_host::signal::noise;

use super::Values;
use super::session::{SESSIONS, Session};
use super::sounds::{assert_lands, bass, chord, over, ping, pings_in};

type Bed = fn(f64, usize) -> Vec<f32>;

/// Plays so many plucks over a bed, one every eighth note and a bit, and checks where they land.
fn assert_plucks(at: Session, bed: Bed, count: u32, ratio: f64, values: Values, late_ms: [f64; 2]) {
    let beats = || (1..=count).map(|pluck| 0.613 * f64::from(pluck));
    let length = at.frame(0.613 * f64::from(count + 1));
    let input = over(
        bed(at.rate, length),
        &ping(at.rate),
        beats().map(|beat| at.frame(beat)),
    );
    let text = ratio.to_string();
    let output = at.render(
        &[values, &[("ratio", &text)]].concat(),
        &input,
        &at.script(),
    );
    let expected: Vec<f64> = beats().map(|beat| at.seconds(beat)).collect();
    let case = format!("{at:?}, Ratio {ratio}, {values:?}");
    assert_lands(
        &pings_in(&output, ratio, at.rate),
        &expected,
        late_ms,
        &case,
    );
}

#[test]
fn no_pluck_over_a_loud_bass_is_lost_or_doubled() {
    for session in SESSIONS {
        for ratio in [0.5, 1.498_307, 2.0] {
            assert_plucks(
                session,
                bass,
                40,
                ratio,
                &[("window", "60 ms")],
                [-1.0, 90.0],
            );
        }
    }
}

#[test]
fn an_octave_below_is_under_30_ms_late() {
    for session in SESSIONS {
        assert_plucks(
            session,
            chord,
            20,
            0.5,
            &[("window", "90 ms")],
            [-1.0, 30.0],
        );
    }
}

#[test]
fn with_look_ahead_every_hit_lands_once_within_10_ms() {
    let mut sessions = SESSIONS.into_iter().cycle();
    for (window, bed) in [
        ("20 ms", chord as Bed),
        ("60 ms", bass),
        ("200 ms", chord),
        ("200 ms", bass),
    ] {
        for ratio in [0.5, 0.75, 0.98, 1.06, 1.26, 1.5, 2.0] {
            let values = [("look_ahead", "on"), ("window", window)];
            assert_plucks(
                sessions.next().unwrap(),
                bed,
                12,
                ratio,
                &values,
                [-10.0, 10.0],
            );
        }
    }
}

#[test]
fn a_soft_sound_that_sets_in_just_before_a_hit_does_not_take_its_place() {
    let at = SESSIONS[0];
    let hits: Vec<usize> = (1..=12).map(|beat| at.frame(beat.into())).collect();
    let breaths = (hits.iter().zip(0..)).map(|(hit, number)| hit - 500 - 130 * number);
    let bed = over(vec![0.0; at.frame(13.0)], &noise(1, 0.03, 4800), breaths);
    let input = over(bed, &ping(at.rate), hits);
    let expected: Vec<f64> = (1..=12).map(|beat| at.seconds(beat.into())).collect();
    for ratio in [0.5, 2.0] {
        let text = ratio.to_string();
        let values = [("look_ahead", "on"), ("window", "60 ms"), ("ratio", &text)];
        let times = pings_in(&at.render(&values, &input, &at.script()), ratio, at.rate);
        assert_lands(&times, &expected, [-10.0, 10.0], &text);
    }
}
