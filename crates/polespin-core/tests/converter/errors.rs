//! What makes no sense is refused by name, and changes nothing.

use polespin_core::{Complex64, Converter, Error, Filter, Ratio, Sampler, Varispeed};

use crate::support::*;

#[test]
fn rates_ratios_and_channel_counts() {
    for hz in [0.0, -48_000.0, f64::INFINITY] {
        assert_eq!(Ratio::from_rates(hz, 48_000.0), Err(Error::Rate(hz)));
        assert_eq!(Ratio::from_rates(48_000.0, hz), Err(Error::Rate(hz)));
    }
    for speed in [0.0, -1.0, 0.0039, 256.01, f64::INFINITY] {
        assert_eq!(Ratio::from_speed(speed), Err(Error::Ratio(speed)));
    }
    assert!(matches!(Ratio::from_speed(f64::NAN), Err(Error::Ratio(_))));
    assert!(matches!(Ratio::from_frames(0, 0), Err(Error::Ratio(_))));
    assert_eq!(Ratio::from_rates(257.0, 1.0), Err(Error::Ratio(257.0)));
    assert!(Error::Ratio(257.0).to_string().contains("257"));

    let ratio = Ratio::from_speed(1.5).unwrap();
    for channels in [0, 65] {
        let refusal = Some(Error::Channels(channels));
        assert_eq!(Converter::new(&standard(), ratio, channels).err(), refusal);
        assert_eq!(Varispeed::new(&standard(), channels).err(), refusal);
        assert_eq!(Sampler::new(&standard(), channels).err(), refusal);
    }
}

#[test]
fn a_converter_refuses_bad_buffers_and_carries_on() {
    let mut converter = Converter::new(&standard(), Ratio::from_speed(0.5).unwrap(), 2).unwrap();
    let input = noise(200, 1);
    push_all(&mut converter, &input);
    let expected = push_all(&mut converter.clone(), &input);
    let mut output = [7.0; 40];
    let (left, right) = (&input[..10], &input[..9]);

    let refusals = [
        converter.push(&input[..3], &mut output),
        converter.push(&input[..22], &mut output),
        converter.pull(&input[..18], &mut output),
        converter.push_planar(&[left], &mut [[0.0; 20]; 2]),
        converter.pull_planar(&[left, right], &mut [[0.0; 4]; 2]),
        converter.flush(&mut output[..2]),
        converter.advance(-1.0).map(|()| 0),
    ];
    let messages = [
        "buffer of 3 samples is not a whole number of 2-channel frames",
        "output buffer has 20 frames, 22 are needed",
        "input buffer has 9 frames, 10 are needed",
        "buffer has 1 channels, the converter 2",
        "channel 1 has 9 frames, channel 0 has 10",
        "output buffer has 1 frames, 7 are needed",
        "cannot start -1 output frames in",
    ];
    assert_eq!(
        refusals.map(|result| result.unwrap_err().to_string()),
        messages
    );
    assert_eq!(output, [7.0; 40]);
    assert_eq!(push_all(&mut converter, &input), expected);
}

#[test]
fn a_reader_refuses_bad_speeds_cutoffs_and_filters_and_carries_on() {
    let mut reader = Varispeed::new(&standard(), 1).unwrap();
    let (input, mut speeds) = (noise(3000, 2), [0.8; 1500]);
    play(&mut reader, &mut &input[..], &speeds);
    let expected = play(&mut reader.clone(), &mut &input[..], &speeds);
    let mut output = [0.0; 1500];

    let (needed, found) = (1500, 10);
    let refusal = reader.pull(&input, &speeds, &mut output[..10]);
    assert_eq!(refusal, Err(Error::OutputTooShort { needed, found }));
    let refusal = reader.pull(&input[..10], &speeds, &mut output);
    assert!(matches!(
        refusal,
        Err(Error::InputTooShort { found: 10, .. })
    ));
    for value in [-0.1, 256.5, f64::INFINITY, f64::NAN] {
        speeds[1200] = value;
        let refusal = reader.pull(&input, &speeds, &mut output);
        assert!(matches!(refusal, Err(Error::Speed { frame: 1200, .. })));
        assert!(matches!(reader.set_cutoff(value, 0), Err(Error::Cutoff(_))));
    }
    speeds[1200] = 0.8;

    let real_poles = |poles: &[f64]| {
        let poles: Vec<Complex64> = poles.iter().map(|&pole| pole.into()).collect();
        Filter::from_poles_and_zeros(&poles, &[], 1.0).unwrap()
    };
    let (magnitude, limit) = (11.0, 10.0);
    let refusal = reader.set_filter(&real_poles(&[-11.0]));
    assert_eq!(refusal, Err(Error::PoleTooFast { magnitude, limit }));
    let many: Vec<f64> = (1..=17).map(|k| -0.5 * f64::from(k)).collect();
    let (branches, room) = (17, 16);
    let refusal = reader.set_filter(&real_poles(&many));
    assert_eq!(refusal, Err(Error::TooManyBranches { branches, room }));

    assert_eq!(play(&mut reader, &mut &input[..], &speeds), expected);
}

#[test]
fn a_reader_refuses_bad_targets_starts_and_flushes_and_carries_on() {
    let mut reader = Varispeed::new(&standard(), 1).unwrap();
    let (input, mut output) = (noise(3000, 2), [0.0; 500]);
    reader.pull_towards(&input, 0.5, &mut output).unwrap();
    reader.pull_towards(&input, 2.0, &mut output).unwrap();
    let mut untouched = reader.clone();

    for bad in [-0.1, 2e6, f64::NAN] {
        let refusal = reader.pull_towards(&input, bad, &mut output);
        assert!(matches!(refusal, Err(Error::Speed { .. })));
        assert!(matches!(reader.start_at(bad), Err(Error::Start(_))));
    }
    let refusal = reader.pull_towards(&input[..10], 1.0, &mut output);
    assert!(matches!(refusal, Err(Error::InputTooShort { .. })));
    let refusal = reader.flush(&input, 1.0, &mut output);
    assert!(matches!(refusal, Err(Error::OutputTooShort { .. })));
    assert_eq!(reader.flush(&[], 0.0, &mut output), Err(Error::Ratio(0.0)));

    let mut expected = [0.0; 500];
    untouched.pull_towards(&input, 2.0, &mut expected).unwrap();
    reader.pull_towards(&input, 2.0, &mut output).unwrap();
    assert_eq!(output, expected);
}

#[test]
fn a_sample_that_is_not_finite_counts_as_silence() {
    let mut clean = noise(1500, 3);
    clean[100] = 0.0;
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let mut input = clean.clone();
        input[100] = bad;
        for (filter, speed) in [(standard(), 0.8), (standard(), 1.2), (fast(), 1.2)] {
            let ratio = Ratio::from_speed(speed).unwrap();
            let fixed = |x: &[f64]| push_all(&mut Converter::new(&filter, ratio, 1).unwrap(), x);
            let moving = |mut x: &[f64]| {
                play(
                    &mut Varispeed::new(&filter, 1).unwrap(),
                    &mut x,
                    &[speed; 1000],
                )
            };
            assert!(fixed(&input) == fixed(&clean) && moving(&input) == moving(&clean));
        }
    }
}

#[test]
fn an_overflow_does_not_stay_in_the_filter() {
    let clean = noise(6000, 3);
    for (filter, huge, limit) in [(standard(), f64::MAX, 1e-10), (fast(), 3.4e38, 1e-5)] {
        let mut input = clean.clone();
        input[100..150].fill(huge);
        for speed in [0.8, 1.2] {
            let ratio = Ratio::from_speed(speed).unwrap();
            let fixed = |x: &[f64]| push_all(&mut Converter::new(&filter, ratio, 1).unwrap(), x);
            let found = fixed(&[&input[..], &[0.0; 120_000], &clean].concat());
            let expected = fixed(&[&clean[..], &[0.0; 120_000], &clean].concat());
            assert!(found.iter().all(|y| y.is_finite()));
            let last = found.len() - 3000;
            assert!(worst_error(&found[last..], &expected[last..]) < limit);
        }
    }
}
