//! What a listener gets: tones in, and everything else that comes out.

use std::f64::consts::{E, PI, SQRT_2};

use polespin_core::{Converter, Family, Filter, Quality, Ratio, Spec, Varispeed};
use realfft::RealFftPlanner;

use crate::support::*;

/// Ticks for the slowest branch of any preset to settle below -200 dB.
const SETTLING_TICKS: f64 = 6000.0;

/// The settled output for a tone at `frequency`, a fraction of the filter's Nyquist frequency.
/// Returns the tone's cycles per output frame too.
fn convert_tone(filter: &Filter, ratio: Ratio, frequency: f64, frames: usize) -> (Vec<f64>, f64) {
    let speed = ratio.speed();
    let cycles = frequency / 2.0 / speed.max(1.0);
    let mut converter = Converter::new(filter, ratio, 1).unwrap();
    let settling = (SETTLING_TICKS / speed.min(1.0)) as usize;
    let input = sine(cycles, converter.input_frames_for(settling + frames));
    let output = push_all(&mut converter, &input).split_off(settling);
    (output, cycles * speed)
}

/// The worst of the passband's images, and of the aliases of tones that would fold into it.
pub fn total_rejection_db(filter: &Filter, ratio: Ratio) -> f64 {
    let edge = filter.pass_edge();
    let tones = || (1..=24).map(|step| edge * (f64::from(step) / 24.0).sqrt());
    let images = tones().map(|frequency| {
        let (output, cycles) = convert_tone(filter, ratio, frequency, 3000);
        level_db(&fit_tone(&output, cycles).1)
    });
    let folding = tones().map(|f| 2.0 - f).filter(|&f| f < ratio.speed());
    let aliases =
        folding.map(|frequency| level_db(&convert_tone(filter, ratio, frequency, 3000).0));
    -images.chain(aliases).max_by(f64::total_cmp).unwrap()
}

#[test]
fn the_presets_reject_what_they_promise_up_down_and_at_irrational_ratios() {
    for (quality, promised_db) in [
        (Quality::Standard, 130.0),
        (Quality::High, 168.0),
        (Quality::Master, 190.0),
    ] {
        let filter = Filter::preset(quality);
        for speed in [
            441.0 / 480.0,
            480.0 / 441.0,
            960.0 / 441.0,
            1.0 / 6.0,
            1.0 / SQRT_2,
            E,
        ] {
            let found_db = total_rejection_db(&filter, Ratio::from_speed(speed).unwrap());
            println!("{quality:?}, speed {speed:.4}: {found_db:.1} dB");
            assert!(
                found_db >= promised_db,
                "{quality:?}, speed {speed}: {found_db}"
            );
        }
    }
}

#[test]
fn the_papers_example_at_both_of_its_ratios() {
    let filter = Filter::from_spec(Spec {
        family: Family::Elliptic,
        pass_edge: 20.0 / 22.05,
        stop_edge: 24.1 / 22.05,
        ripple_db: 0.4,
        stop_db: 80.0,
    })
    .unwrap();
    assert_eq!(filter.order(), 9);
    for ratio in [
        Ratio::from_speed(1.0 / 0.999_532_8).unwrap(),
        Ratio::from_rates(44_097.94, 44_100.0).unwrap(),
    ] {
        // Images fold back this close to the tone. A Hann window over whole beats parts them.
        let beat_frames = (1.0 / (ratio.speed() - 1.0).abs()).round() as usize;
        for step in 1..=12 {
            let frequency = 20.0 / 22.05 * f64::from(step) / 12.0;
            let (output, cycles) = convert_tone(&filter, ratio, frequency, 4 * beat_frames);
            let (amplitude, rest) = fit_tone(&output, cycles);
            let gain_db = 20.0 * amplitude.log10();
            assert!(
                (-0.4001..=0.0001).contains(&gain_db),
                "{frequency}: {gain_db} dB"
            );
            // The 80 dB bound each image. Their sum is 11 dB more.
            assert!(level_db(&rest) < -68.0, "{frequency}");
            let hann = |n: usize| 1.0 - (2.0 * PI * n as f64 / rest.len() as f64).cos();
            let rest: Vec<f64> = (0..).zip(&rest).map(|(n, y)| y * hann(n)).collect();
            for k in [-2.0, -1.0, 1.0, 2.0] {
                let image = cycles + k * ratio.speed();
                let response_db = filter.magnitude_db(2.0 * image.abs() / ratio.speed().min(1.0));
                let error = fit_tone(&rest, image).0 - 10_f64.powf(response_db / 20.0);
                assert!(
                    response_db <= -80.0,
                    "{frequency}, image {k}: {response_db} dB"
                );
                assert!(error.abs() < 2e-6, "{frequency}, image {k}: {error:e}");
            }
        }
    }
}

/// The worst 1024-frame Kaiser window's power away from a moving tone, in dB of all its power.
pub fn noise_beside_tone_db(output: &[f64], tone_hz: &[f64]) -> f64 {
    const SIZE: usize = 1024;
    let bessel = |x: f64| {
        let terms = (1..60).scan(1.0, |term, k| {
            *term *= (x / 2.0 / f64::from(k)).powi(2);
            Some(*term)
        });
        1.0 + terms.sum::<f64>()
    };
    let kaiser =
        |n: usize| bessel(20.0 * (1.0 - (2.0 * n as f64 / SIZE as f64 - 1.0).powi(2)).sqrt());
    let window: Vec<f64> = (0..SIZE).map(kaiser).collect();
    let steepest = tone_hz.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let skirt_hz = 450.0 + 700.0 * steepest.fold(0.0, f64::max);
    let fft = RealFftPlanner::new().plan_fft_forward(SIZE);
    let mut spectrum = fft.make_output_vec();
    let windows = (2560..output.len() - SIZE).step_by(SIZE / 2).map(|start| {
        let mut frames: Vec<f64> = window
            .iter()
            .zip(&output[start..])
            .map(|(w, y)| w * y)
            .collect();
        fft.process(&mut frames, &mut spectrum).unwrap();
        let (mut away, mut all) = (0.0, 0.0);
        for (bin, value) in spectrum.iter().enumerate() {
            let hz = 48_000.0 * bin as f64 / SIZE as f64;
            all += value.norm_sqr();
            if (hz - tone_hz[start + SIZE / 2]).abs() > skirt_hz {
                away += value.norm_sqr();
            }
        }
        10.0 * (away / all).log10()
    });
    windows.max_by(f64::total_cmp).unwrap()
}

/// Two seconds of speeds: from 0.5 to 2, and 2 % either side of 1 at 6 Hz.
pub fn sweep_and_wow() -> [(&'static str, Vec<f64>); 2] {
    let times = || (0..96_000).map(|frame| f64::from(frame) / 48_000.0);
    let sweep: Vec<f64> = times().map(|seconds| 0.5 * seconds.exp2()).collect();
    let wow: Vec<f64> = times()
        .map(|seconds| 1.0 + 0.02 * (12.0 * PI * seconds).sin())
        .collect();
    [("sweep", sweep), ("wow", wow)]
}

#[test]
fn a_tone_stays_125_db_clean_through_a_sweep_and_through_wow() {
    let input = sine(8.0 / 48.0, 200_000);
    for (name, speeds) in sweep_and_wow() {
        let mut reader = Varispeed::new(&standard(), 1).unwrap();
        let output = play(&mut reader, &mut &input[..], &speeds);
        let tone_hz: Vec<f64> = speeds.iter().map(|speed| 8000.0 * speed).collect();
        let noise_db = noise_beside_tone_db(&output, &tone_hz);
        println!("{name}: {noise_db:.1} dB");
        assert!(noise_db < -125.0, "{name}: {noise_db}");
    }
}

#[test]
fn the_filter_follows_the_speed_far_from_where_it_began() {
    let mut reader = Varispeed::new(&standard(), 1).unwrap();
    let rising = (0..2000).map(|frame| 0.25 * 128_f64.powf(f64::from(frame) / 2000.0));
    let speeds: Vec<f64> = rising.chain([32.0; 3000]).collect();
    let output = play(&mut reader, &mut &sine(0.02, 120_000)[..], &speeds);
    assert!(level_db(&output[600..1000]).abs() < 0.5);
    assert!(level_db(&output[4000..]) < -130.0);
}
