//! `audioadapter` buffers give what slices give.

use audioadapter_buffers::direct::{InterleavedSlice, SequentialSlice};
use audioadapter_buffers::number_to_float::InterleavedNumbers;
use polespin_core::{Converter, Error, Filter, Quality, Ratio, Varispeed};

use crate::signal::noise;

const CHANNELS: usize = 3;
const FRAMES: usize = 1000;

fn converter() -> Converter {
    let ratio = Ratio::from_frames(160, 147).unwrap();
    Converter::new(&Filter::preset(Quality::Standard), ratio, CHANNELS).unwrap()
}

/// Gives the same noise to one call on interleaved slices, and to one on a planar input adapter.
fn assert_same(
    on_slices: impl FnOnce(&[f64], &mut [f64]) -> Result<usize, Error>,
    on_adapters: impl FnOnce(
        &SequentialSlice<&[f64]>,
        &mut InterleavedSlice<&mut [f64]>,
    ) -> Result<usize, Error>,
    output_frames: usize,
) {
    let planar = noise(CHANNELS * FRAMES);
    let interleaved: Vec<f64> = (0..planar.len())
        .map(|n| planar[n % CHANNELS * FRAMES + n / CHANNELS])
        .collect();
    let mut expected = vec![0.0; CHANNELS * output_frames];
    let mut found = expected.clone();
    let frames = on_slices(&interleaved, &mut expected).unwrap();
    let input = SequentialSlice::new(&planar, CHANNELS, FRAMES).unwrap();
    let mut output = InterleavedSlice::new_mut(&mut found, CHANNELS, output_frames).unwrap();
    assert_eq!(on_adapters(&input, &mut output), Ok(frames));
    assert!(found == expected && expected.iter().any(|&sample| sample != 0.0));
}

#[test]
fn pull_push_and_flush() {
    let (mut a, mut b) = (converter(), converter());
    assert_same(|i, o| a.pull(i, o), |i, o| b.pull_adapter(i, o), 700);
    assert_same(|i, o| a.push(i, o), |i, o| b.push_adapter(i, o), FRAMES);
    assert_same(|_, o| a.flush(o), |_, o| b.flush_adapter(o), 10);
}

#[test]
fn varispeed() {
    let mut a = Varispeed::new(&Filter::preset(Quality::Standard), CHANNELS).unwrap();
    let mut b = a.clone();
    let speeds: Vec<f64> = (0..600).map(|n| 0.5 + f64::from(n) / 600.0).collect();
    assert_same(
        |i, o| a.pull(i, &speeds, o),
        |i, o| b.pull_adapter(i, &speeds, o),
        600,
    );
    assert_same(
        |i, o| a.pull_towards(i, 0.7, o),
        |i, o| b.pull_towards_adapter(i, 0.7, o),
        600,
    );
    assert_same(
        |i, o| a.flush(i, 2.0, o),
        |i, o| b.flush_adapter(i, 2.0, o),
        FRAMES,
    );
}

#[test]
fn a_constant_integer_comes_out_as_itself() {
    for value in [100_i16, -100, 1, -1, 0, i16::MAX, i16::MIN] {
        let (samples, mut found) = ([value; CHANNELS * 4000], [0_i16; CHANNELS * 3000]);
        let input = InterleavedNumbers::<_, f32>::new(&samples[..], CHANNELS, 4000).unwrap();
        let mut output = InterleavedNumbers::new_mut(&mut found[..], CHANNELS, 3000).unwrap();
        converter().pull_adapter(&input, &mut output).unwrap();
        assert!(
            found[CHANNELS * 2000..].iter().all(|&y| y == value),
            "{value}"
        );
    }
}

#[test]
fn integer_output_is_the_nearest_to_the_exact_output() {
    let samples = noise(CHANNELS * FRAMES);
    let (mut exact, mut found) = ([0.0; CHANNELS * 700], [0_i16; CHANNELS * 700]);
    converter().pull(&samples, &mut exact).unwrap();
    let input = InterleavedSlice::new(&samples, CHANNELS, FRAMES).unwrap();
    let mut output = InterleavedNumbers::new_mut(&mut found[..], CHANNELS, 700).unwrap();
    converter().pull_adapter(&input, &mut output).unwrap();
    assert_eq!(found, exact.map(|y| (y * 32_768.0).round() as i16));
}

#[test]
fn buffers_of_the_wrong_shape_are_refused() {
    let mut samples = [0.0_f32; 30];
    let mut output = InterleavedSlice::new_mut(&mut samples, CHANNELS, 10).unwrap();
    let stereo = InterleavedSlice::new(&[0.0; 480], 2, 10).unwrap();
    let mismatch = Error::ChannelMismatch {
        expected: CHANNELS,
        found: 2,
    };
    assert_eq!(
        converter().pull_adapter(&stereo, &mut output),
        Err(mismatch)
    );
    let long = InterleavedSlice::new(&[0.0; 480], CHANNELS, 160).unwrap();
    let too_short = Error::OutputTooShort {
        needed: 147,
        found: 10,
    };
    assert_eq!(converter().push_adapter(&long, &mut output), Err(too_short));
}
