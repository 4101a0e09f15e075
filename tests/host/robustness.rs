//! Hosts at their worst: odd rates, block sizes, timelines, values and samples.

use polespin_host::{Host, MAX_BLOCK_FRAMES, Script, Timeline, measure, signal};

use crate::parameters::PINNED;
use crate::{LIBRARY, RATE, host};

/// Puts both the tape and the bridge to work.
fn busy(channels: usize) -> Host {
    let mut host = host(RATE, channels);
    host.set("ratio", 0.75).set("window", "60 ms").set("wow", 1);
    host.set("bridge", true).set("bridge_rate", 16_000);
    host
}

#[test]
fn one_instance_plays_in_tune_at_rate_after_rate() {
    let mut host = Host::inactive(&LIBRARY);
    host.set("ratio", 0.5)
        .set("bridge", true)
        .set("bridge_rate", 6000);
    for rate in [
        8000.0, 768_000.0, 11_025.0, 44_097.94, 192_000.0, 12_345.678, 48_000.0,
    ] {
        assert!(host.activate(rate, 1), "{rate} Hz");
        let frames = (0.3 * rate) as usize;
        let output = host.render_mono(&signal::sine(1000.0, 0.5, rate, frames), &Script::new());
        let steady = &output[frames * 2 / 3..];
        let level = measure::tone_db(steady, 500.0, rate) - measure::db(0.5);
        let residual = measure::residual_db(steady, 500.0, rate);
        assert!(
            level.abs() < 0.05 && residual < -120.0,
            "{rate} Hz: {level}, {residual} dB"
        );
        assert!(
            (measure::frequency(steady, rate) - 500.0).abs() < 0.001,
            "{rate} Hz"
        );
        assert_eq!(host.latency_frames(), 0);
    }
}

#[test]
fn a_rate_that_makes_no_sense_is_refused() {
    let mut host = Host::inactive(&LIBRARY);
    for rate in [0.0, -48_000.0, 1e-9, 1e12, f64::NAN, f64::INFINITY] {
        assert!(!host.activate(rate, 2), "{rate} Hz");
    }
    assert!(host.activate(RATE, 2));
}

#[test]
fn every_layout_keeps_its_channels_apart() {
    for channels in [1, 2, 4, 5, 6, 8] {
        let hz = |channel: usize| 1000.0 * (channel + 1) as f64;
        let input: Vec<_> = (0..channels)
            .map(|c| signal::sine(hz(c), 0.5, RATE, 6000))
            .collect();
        let mut host = host(RATE, channels);
        let output = host
            .set("ratio", 0.5)
            .set("bridge", true)
            .render(&input, &Script::new());
        for (channel, samples) in output.iter().enumerate() {
            let (steady, hz) = (&samples[3000..], hz(channel) / 2.0);
            assert!((measure::tone_db(steady, hz, RATE) - measure::db(0.5)).abs() < 0.05);
            assert!(
                measure::residual_db(steady, hz, RATE) < -120.0,
                "{channel} of {channels}"
            );
        }
    }
}

#[test]
fn blocks_from_empty_to_the_largest_give_the_same_output() {
    let input = signal::noise(1, 0.5, MAX_BLOCK_FRAMES + 3000);
    let expected = busy(2).render_mono(&input, &Script::new());
    for sizes in [
        &[MAX_BLOCK_FRAMES][..],
        &[0, 1, 0, 0, 2, 1, 127, 128, 129, 4097],
    ] {
        let output = busy(2).render_mono(&input, &Script::new().blocks(sizes));
        let difference = measure::difference_db(&output, &expected);
        assert!(difference < -130.0, "{sizes:?}: {difference} dB");
    }
}

#[test]
fn a_half_mix_at_rest_is_the_input() {
    let input = signal::noise(2, 1.0, 4096);
    let script = Script::new().at(1000, "mix", "50 %");
    assert_eq!(host(RATE, 2).render_mono(&input, &script), input);
}

#[test]
fn sync_keeps_playing_whatever_the_timeline_says() {
    let sane = Timeline::playing(3.5, 120.0, (4, 4));
    let mut timelines = vec![None, Some(Timeline::default())];
    for number in [
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        0.0,
        -120.0,
        1e-300,
        1e9,
        1e300,
    ] {
        timelines.push(Some(Timeline {
            tempo_bpm: Some(number),
            ..sane
        }));
        timelines.push(Some(Timeline {
            position_quarters: Some(number),
            ..sane
        }));
        timelines.push(Some(Timeline {
            bar_start_quarters: number,
            ..sane
        }));
    }
    for signature in [(0, 0), (4, 0), (0, 4), (u16::MAX, 1), (1, u16::MAX)] {
        timelines.push(Some(Timeline {
            time_signature: Some(signature),
            ..sane
        }));
    }
    timelines.extend([i32::MIN, i32::MAX].map(|bar_number| Some(Timeline { bar_number, ..sane })));

    let tone = signal::sine(1000.0, 0.5, RATE, 4096);
    let mut host = host(RATE, 1);
    host.set("sync", "2 bars").set("stop_sync", "1 bar");
    for timeline in timelines {
        for ratio in [0.5, 2.0] {
            host.set("ratio", ratio).set("stop", false).reset();
            let script = Script::new()
                .timeline(move |_| timeline)
                .at(3900, "stop", true);
            let output = host.render_mono(&tone, &script);
            let (peak, rms) = (measure::peak(&output), measure::rms(&output[1000..3900]));
            assert!(
                peak < 1.0 && rms > 0.2,
                "{timeline:?} at {ratio}: peak {peak}, RMS {rms}"
            );
        }
    }
}

#[test]
fn values_beyond_a_range_are_clamped_and_others_ignored() {
    let mut host = busy(1);
    for (id, _, _, [lowest, _, highest, _]) in PINNED {
        for (raw, expected) in [(1e300, highest), (f64::NAN, highest), (-7.0, lowest)] {
            host.set_raw(id, raw);
            assert_eq!(host.text(id), expected, "{id} = {raw}");
            let output = host.render_mono(&signal::noise(3, 0.5, 64), &Script::new());
            assert!(measure::peak(&output) < 16.0, "{id} = {raw}");
        }
    }
}

const NOT_SOUND: [f32; 5] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e30];

#[test]
fn bad_samples_play_as_the_silence_that_replaces_them() {
    let mut silenced = signal::sine(1000.0, 0.5, RATE, 12_000);
    silenced[3000..3100].fill(0.0);
    for reverse in [false, true] {
        let script = Script::new().at(4000, "reverse", reverse).at(0, "mix", 70);
        let expected = busy(1).render_mono(&silenced, &script);
        for bad in NOT_SOUND.into_iter().chain([1e-42]) {
            let mut input = silenced.clone();
            input[3000..3100].fill(bad);
            let difference =
                measure::difference_db(&busy(1).render_mono(&input, &script), &expected);
            assert!(
                difference < -130.0,
                "{bad:e}, reverse {reverse}: {difference} dB"
            );
        }
    }
}

#[test]
fn output_is_finite_at_rest_and_in_bypass_too() {
    let input = [&NOT_SOUND[..], &[0.25]].concat();
    for bypass in [false, true] {
        let output = host(RATE, 1)
            .set("bypass", bypass)
            .render_mono(&input, &Script::new());
        assert_eq!(output, [0.0, 0.0, 0.0, 0.0, 0.0, 0.25], "bypass {bypass}");
    }
}

#[test]
fn all_sound_has_ended_when_the_reported_tail_has() {
    let cases: [&[(&str, &str)]; 8] = [
        &[("ratio", "0.5")],
        &[("bridge", "On")],
        &[("ratio", "2"), ("bridge", "On")],
        &[("look_ahead", "On")],
        &[("look_ahead", "On"), ("bypass", "On")],
        &[("look_ahead", "On"), ("ratio", "0.5")],
        &[("scrub", "500 ms")],
        &[("pattern", "1")],
    ];
    for settings in cases {
        let mut host = host(RATE, 1);
        host.set("window", "200 ms");
        for (id, value) in settings {
            host.set(id, value);
        }
        host.render_mono(&signal::noise(4, 0.5, 12_000), &Script::new());
        let tail = host.tail_frames() as usize;
        let longest = if settings[0].0 == "pattern" { 5.0 } else { 2.0 };
        assert!((tail as f64) < longest * RATE, "{settings:?}: {tail}");
        let output = host.render_mono(&vec![0.0; tail + 48_000], &Script::new());
        assert!(measure::peak(&output[..tail]) > 0.01, "{settings:?}");
        let after = measure::db(measure::peak(&output[tail..]));
        assert!(after < -120.0, "{settings:?}: {after} dB");
    }
}
