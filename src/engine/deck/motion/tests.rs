//! The free and synced motions and the way home, with no audio, at 48 kHz and 120 BPM.

use super::context::{Context, Jump, Window};
use super::free::Limit;
use super::home::{Approach, Home};
use super::least_lag::LeastLag;
use super::motor::Glide;
use super::steering::Steering;
use super::synced::Schedule;
use crate::engine::deck::song::{Period, Song};
use crate::engine::deck::tape::{Hits, Lag, Length, Place, SampleRate};
use crate::engine::settings::TapeSettings;
use crate::params::PolespinParams;

const RATE: SampleRate = SampleRate(48_000.0);
const TICK: i64 = 128;

fn settings(ratio: f64) -> TapeSettings {
    let defaults = PolespinParams::default().settings().tape;
    TapeSettings { ratio, ..defaults }
}

fn context(hits: &Hits, live: Place, at: Place, speed: f64, window: Length) -> Context<'_> {
    let glide = Glide::at(speed);
    Context {
        rate: RATE,
        hits,
        live,
        lead: Length::ZERO,
        at,
        oldest: Place(0),
        is_backward: false,
        fades: 0,
        must_hurry: false,
        speed,
        glide,
        least: LeastLag::new(&glide, None, 273, Length::ZERO),
        window: Window {
            length: window,
            is_limited: false,
            is_centred: false,
        },
        is_braking: false,
        is_reversing: false,
        is_returning: false,
    }
}

/// The song's frame and the head's place on each tick of ten seconds, after that tick's jump.
fn free_course(hits: &Hits, speed: f64, window: Length) -> Vec<(Place, Place)> {
    let (mut steering, mut at) = (Steering::default(), Place(94_000));
    let tick = |live: Place| {
        match steering.jump(&context(hits, live, at, speed, window), None) {
            Some(Jump::Matched(search)) => {
                at += search
                    .preferred
                    .clamp(*search.jumps.start(), *search.jumps.end());
            }
            Some(Jump::Quick(lag) | Jump::Gentle(lag)) => at = live - lag,
            None => {}
        }
        at += Length(TICK).scaled(speed);
        (live, at - Length(TICK).scaled(speed))
    };
    (750..4500)
        .map(|ticks| Place(ticks * TICK))
        .map(tick)
        .collect()
}

#[test]
fn a_free_head_uses_its_window_and_never_passes_live() {
    let hits = Hits::with_onsets(&[]);
    for speed in [0.125, 0.5, 1.25, 2.0, 8.0] {
        let lags = free_course(&hits, speed, RATE.ms(500.0)).into_iter();
        let lags: Vec<f64> = lags.map(|(live, at)| (live - at).frames() / 48.0).collect();
        // A fast head jumps back by a Window from the lag that it needs: 30 ms of crossfade, what it
        // gains during that and until the next decision, and 12 ms to see an attack coming.
        let gain = 30.0 * (1.0 - 1.0 / speed) + 273.0 / 48.0 * (speed - 1.0);
        let most = 500.0 + if speed > 1.0 { 42.1 + gain } else { 40.0 };
        assert!(lags.iter().all(|ms| (0.0..most).contains(ms)), "{speed}");
        assert!(lags.iter().any(|&ms| ms > 470.0), "{speed}");
    }
}

#[test]
fn in_a_short_window_the_head_passes_each_hit_once() {
    let onsets: Vec<i64> = (7..35).map(|hit| hit * 15_013).collect();
    let hits = Hits::with_onsets(&onsets);
    for speed in [0.5, 0.75, 1.5, 2.0] {
        let course = free_course(&hits, speed, RATE.ms(60.0));
        for &onset in &onsets {
            let passes =
                |(_, at): &&(Place, Place)| (at.0..at.0 + (128.0 * speed) as i64).contains(&onset);
            assert_eq!(
                course.iter().filter(passes).count(),
                1,
                "{speed} at {onset}"
            );
        }
    }
}

#[test]
fn keep_time_limits_the_window_by_the_largest_recent_deviation() {
    let ms = |limit: &mut Limit, settings: TapeSettings, frame: i64| {
        let window = limit.window(RATE, &settings, settings.ratio, Place(frame), false);
        (window.length.frames() / 48.0).round()
    };
    for (ratio, expected) in [
        (1.001, 30.0),
        (1.02, 40.0),
        (0.9, 200.0),
        (0.5, 1e3),
        (3.0, 1e3),
    ] {
        assert_eq!(ms(&mut Limit::default(), settings(ratio), 0), expected);
        let off = TapeSettings {
            keep_time: false,
            ..settings(ratio)
        };
        assert_eq!(ms(&mut Limit::default(), off, 0), 1e3);
    }
    let mut limit = Limit::default();
    let course = [(0.8, 0), (0.98, 24_000), (0.98, 96_000)];
    let windows = course.map(|(ratio, frame)| ms(&mut limit, settings(ratio), frame));
    assert_eq!(windows, [400.0, 400.0, 40.0]);
}

#[test]
fn a_synced_lag_is_a_function_of_the_phase() {
    let song = Song::playing();
    // A quarter of the way through the second bar.
    for (speed, expected) in [(0.5, 12e3), (-1.0, 48e3), (2.0, 72e3), (1.25, 18e3)] {
        let schedule = Schedule {
            song: &song,
            period: Period {
                start: Place(96_000),
                end: Place(192_000),
                next_end: Place(288_000),
            },
            now: Place(120_000),
            speed,
            settling: Length::ZERO,
            surplus: 0.0,
            swing: Length::ZERO,
            keep_time: true,
        };
        assert!((schedule.lag() - expected).abs() <= 1.0, "{speed}");
    }
}

#[test]
fn a_returning_head_goes_gently_to_live() {
    let hits = Hits::with_onsets(&[]);
    let away = context(&hits, Place(96_000), Place(90_000), 1.0, RATE.ms(500.0));
    assert!(Steering::default().jump(&away, None).is_none());
    let jump = Steering::default().jump(
        &Context {
            is_returning: true,
            ..away
        },
        None,
    );
    assert!(matches!(jump, Some(Jump::Gentle(Lag::LIVE))));
}

#[test]
fn only_with_keep_time_does_a_hit_near_the_return_cut_a_glide_short() {
    let mut home = Home::new(RATE);
    home.follow(&settings(0.5), Place(0));
    home.follow(&settings(1.0), Place(96_000));
    for (after_ms, settling_ms, expected) in [
        (5.0, 300.0, [false, true]),
        (100.0, 200.0, [false; 2]),
        (100.0, 0.0, [true; 2]),
    ] {
        let onset = Place(96_000) + RATE.ms(after_ms);
        let (hits, now) = (Hits::with_onsets(&[onset.0]), onset + Length(32));
        let approach = Approach {
            speed: 0.6,
            settling: RATE.ms(settling_ms),
        };
        let goes = [false, true].map(|keeps| home.hit(&hits, &approach, keeps, now, now).is_some());
        assert_eq!(goes, expected, "{after_ms} ms after");
    }
}
