//! Hits to play, beds to play them over, and ways to find hits and clicks in the output.

use std::f64::consts::{PI, TAU};

use polespin_host::measure::{db, peak};
use polespin_host::signal::{noise, sine};

use crate::RATE;

/// The pitch and the peak of a [`ping`].
pub const PING_HZ: f64 = 1000.0;
const PING_PEAK: f64 = 0.3;

fn sampled(rate: f64, seconds: f64, sound: impl Fn(f64) -> f64) -> Vec<f32> {
    let frames = 0..(seconds * rate) as usize;
    frames
        .map(|frame| sound(frame as f64 / rate) as f32)
        .collect()
}

pub fn kick(rate: f64) -> Vec<f32> {
    sampled(rate, 0.4, |age| {
        let cycles = 55.0 * age + 2.0 * (1.0 - (-age / 0.02).exp());
        0.7 * (TAU * cycles).sin() * (-age / 0.08).exp()
    })
}

/// A pluck that decays in 8 ms.
pub fn ping(rate: f64) -> Vec<f32> {
    sampled(rate, 0.08, |age| {
        PING_PEAK * (TAU * PING_HZ * age).sin() * (-age / 0.008).exp()
    })
}

/// A major of sines, and some hiss.
pub fn chord(rate: f64, frames: usize) -> Vec<f32> {
    let notes = [220.0, 277.2, 329.6].map(|hz| sine(hz, 0.07, rate, frames));
    (notes.iter()).fold(noise(4, 0.01, frames), |bed, note| over(bed, note, [0]))
}

/// A loud 55 Hz, and noise.
pub fn bass(rate: f64, frames: usize) -> Vec<f32> {
    over(noise(5, 0.03, frames), &sine(55.0, 0.3, rate, frames), [0])
}

/// Adds a sound to a bed at each of these frames.
pub fn over(mut bed: Vec<f32>, sound: &[f32], starts: impl IntoIterator<Item = usize>) -> Vec<f32> {
    for start in starts {
        for (sum, sample) in bed.iter_mut().skip(start).zip(sound) {
            *sum += sample;
        }
    }
    bed
}

/// A tone that is switched on is a click itself, which a head that goes back would play again.
pub fn faded_in(samples: &[f32]) -> Vec<f32> {
    let gain = |frame: usize| (frame.min(2400) as f32 / 2400.0 * std::f32::consts::FRAC_PI_2).sin();
    (samples.iter().enumerate())
        .map(|(frame, x)| x * gain(frame).powi(4))
        .collect()
}

/// Kicks and snares in turn, one every so many frames.
pub fn drums(every: usize, frames: usize) -> Vec<f32> {
    let hiss = noise(3, 1.0, frames);
    let at = |(frame, hiss): (usize, f32)| {
        let (age, hiss) = ((frame % every) as f64 / RATE, f64::from(hiss));
        let decay = |seconds: f64| (-age / seconds).exp();
        let sample = if (frame / every).is_multiple_of(2) {
            let cycles = 55.0 * age + 2.0 * (1.0 - decay(0.02));
            0.6 * (TAU * cycles).sin() * decay(0.05) + 0.3 * hiss * decay(0.003)
        } else {
            0.3 * (TAU * 190.0 * age).sin() * decay(0.03) + 0.6 * hiss * decay(0.025)
        };
        sample as f32
    };
    hiss.into_iter().enumerate().map(at).collect()
}

/// The times, in seconds, at which a [`ping`] that is played at this speed reaches half its peak.
pub fn pings_in(samples: &[f32], speed: f64, rate: f64) -> Vec<f64> {
    // Its level is taken over four periods, under a Hann window.
    let length = (4.0 * rate / (PING_HZ * speed.abs())).round() as usize;
    let tap = |at: usize| {
        let angle = TAU * at as f64 / length as f64;
        let weight = 2.0 * (1.0 - angle.cos()) / length as f64;
        (weight * (4.0 * angle).cos(), weight * (4.0 * angle).sin())
    };
    let (taps, hop): (Vec<_>, _) = ((0..length).map(tap).collect(), length.div_ceil(16));
    let padded = [&vec![0.0; length / 2], samples].concat();
    let (mut times, mut is_armed) = (Vec::new(), true);
    for (index, stretch) in padded.windows(length).step_by(hop).enumerate() {
        let terms = stretch.iter().map(|&x| f64::from(x)).zip(&taps);
        let (x, y) = terms.fold((0.0, 0.0), |(x, y), (s, tap)| {
            (x + s * tap.0, y + s * tap.1)
        });
        let level = x.hypot(y) / PING_PEAK;
        if is_armed && level > 0.45 {
            times.push((index * hop) as f64 / rate);
        }
        is_armed = level < if is_armed { 0.45 } else { 0.2 };
    }
    times
}

/// Checks that there is one time for each expected one, and so many milliseconds after it.
pub fn assert_lands(times: &[f64], expected: &[f64], late_ms: [f64; 2], case: &str) {
    assert_eq!(times.len(), expected.len(), "{case}: {times:.3?}");
    let (mut least, mut most) = (f64::MAX, f64::MIN);
    for (time, expected) in times.iter().zip(expected) {
        let late = 1e3 * (time - expected);
        (least, most) = (least.min(late), most.max(late));
        let is_in_time = late_ms[0] <= late && late <= late_ms[1];
        assert!(is_in_time, "{case}: {late:.1} ms late at {expected:.3} s");
    }
    println!("{least:.1} to {most:.1} ms late: {case}");
}

/// The highest sample, in dBFS, of what lies above 5 kHz. No averaging hides a short click.
pub fn click_db(samples: &[f32]) -> f64 {
    // A highpass with its edge at 4.5 kHz, under a Nuttall window: 110 dB down below 3.6 kHz.
    const HALF: i32 = 100;
    let tap = |at: i32| {
        let (x, edge) = (PI * f64::from(at), 4500.0 / (RATE / 2.0));
        let terms = [0.355_768, 0.487_396, 0.144_232, 0.012_604]
            .into_iter()
            .zip(0..);
        let cosine = |(size, k): (f64, i32)| size * (x * f64::from(k) / f64::from(HALF)).cos();
        match at {
            0 => 1.0 - edge,
            _ => -(edge * x).sin() / x * terms.map(cosine).sum::<f64>(),
        }
    };
    let mut high = vec![0.0; samples.len() - 2 * HALF as usize];
    for (offset, at) in (-HALF..=HALF).enumerate() {
        let tap = tap(at) as f32;
        for (sum, sample) in high.iter_mut().zip(&samples[offset..]) {
            *sum += tap * sample;
        }
    }
    db(peak(&high))
}

#[test]
fn pings_are_found_on_their_time_in_either_bed() {
    for bed in [chord, bass] {
        let input = over(bed(RATE, 24_000), &ping(RATE), [4800, 6000, 14_400]);
        let times = pings_in(&input, 1.0, RATE);
        assert_lands(&times, &[0.1, 0.125, 0.3], [-0.5, 0.5], "unprocessed");
    }
}
