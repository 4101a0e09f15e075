//! Rejection, passband and delay, measured on a resampler's output.

use std::f64::consts::TAU;

use crate::job::{Float, Job, Motion, Moved, Setting};

/// 20 kHz at 44.1 kHz, as a fraction of the slower side's Nyquist frequency.
const AUDIBLE: f64 = 20.0 / 22.05;

/// Frames of the slower side: to settle, and then to be measured.
const SETTLING_TICKS: f64 = 7000.0;
const MEASURED_FRAMES: usize = 2000;

/// One setting on one job, in mono and at a steady speed.
pub struct Probe<'a, T> {
    setting: &'a Setting<T>,
    job: Job,
}

impl<'a, T: Float> Probe<'a, T> {
    pub fn new(setting: &'a Setting<T>, job: Job) -> Self {
        let motion = match job.motion {
            Motion::Swept => Motion::Held,
            other => other,
        };
        let job = Job {
            channels: 1,
            motion,
            ..job
        };
        Self { setting, job }
    }

    /// Whether the audible band comes through within 1 dB, and `rejection_db` clean.
    pub fn reaches(&self, rejection_db: f64) -> bool {
        self.tone(AUDIBLE).0 > -1.0 && self.dirt_db().all(|dirt| dirt <= -rejection_db)
    }

    /// The worst sum of images and noise beside an audible tone, or of all that comes out for a
    /// tone that would fold into the audible band.
    pub fn total_rejection_db(&self) -> f64 {
        -self.dirt_db().fold(f64::MIN, f64::max)
    }

    /// Where the response has fallen by 0.1 dB, as a fraction of Nyquist.
    pub fn passband(&self) -> f64 {
        let (mut flat, mut fallen) = (0.3, 1.0);
        for _ in 0..11 {
            let middle = (flat + fallen) / 2.0;
            *if self.tone(middle).0 > -0.1 {
                &mut flat
            } else {
                &mut fallen
            } = middle;
        }
        flat
    }

    /// In output frames: how late a smooth pulse's centre comes, plus what is still held back when
    /// the input ends. The wait for a block to fill is not counted.
    pub fn delay(&self) -> f64 {
        let (speed, centre) = (self.job.speed(), 4000.0);
        let pulse = |frame: f64| (-((frame - centre) / 200.0).powi(2)).exp();
        let (output, moved) = self.convert(pulse);
        let moment: f64 = (0..).zip(&output).map(|(n, y)| f64::from(n) * y).sum();
        let late = moment / output.iter().sum::<f64>() - centre / speed;
        late + (moved.read as f64 / speed - moved.written as f64).max(0.0)
    }

    fn dirt_db(&self) -> impl Iterator<Item = f64> {
        let tones = (1..=16)
            .rev()
            .map(|step| AUDIBLE * (f64::from(step) / 16.0).sqrt());
        let folding = tones
            .clone()
            .map(|f| 2.0 - f)
            .filter(|&f| f < self.job.speed());
        let aliases = folding.map(|frequency| power_db(&self.settled(frequency)));
        tones.map(|frequency| self.tone(frequency).1).chain(aliases)
    }

    /// The level of a tone, and of all else, in dB of the input.
    fn tone(&self, frequency: f64) -> (f64, f64) {
        let mut rest = self.settled(frequency);
        let cycles = frequency / 2.0 * self.job.speed().min(1.0);
        let whole = power_db(&rest);
        // Projecting on sine and cosine in turn converges on the least-squares fit.
        let waves = [0.0, 0.25].map(|start| {
            let wave = (0..rest.len()).map(|n| (TAU * (start + cycles * n as f64).fract()).sin());
            wave.collect::<Vec<f64>>()
        });
        for wave in waves.iter().cycle().take(12) {
            let dot = |other: &[f64]| wave.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
            let share = dot(&rest) / dot(wave);
            rest.iter_mut().zip(wave).for_each(|(y, w)| *y -= share * w);
        }
        (whole, power_db(&rest))
    }

    fn settled(&self, frequency: f64) -> Vec<f64> {
        let cycles = frequency / 2.0 / self.job.speed().max(1.0);
        let (mut output, _) = self.convert(|frame| (TAU * (cycles * frame).fract()).sin());
        output.split_off(output.len() - MEASURED_FRAMES)
    }

    /// A resampler that holds back a long block gets more input, until enough has come out.
    fn convert(&self, signal: impl Fn(f64) -> f64) -> (Vec<f64>, Moved) {
        let ticks = SETTLING_TICKS + 3.0 * MEASURED_FRAMES as f64;
        let least = (SETTLING_TICKS + MEASURED_FRAMES as f64) / self.job.speed().min(1.0);
        let frames = (ticks * self.job.speed().max(1.0)) as usize;
        (0..6)
            .map(|doublings| self.convert_frames(&signal, frames << doublings))
            .find(|(output, _)| output.len() as f64 >= least)
            .expect("it holds back less than that")
    }

    fn convert_frames(&self, signal: impl Fn(f64) -> f64, frames: usize) -> (Vec<f64>, Moved) {
        let input: Vec<T> = (0..frames).map(|n| T::coerce(signal(n as f64))).collect();
        let mut output = vec![T::default(); self.job.output_room(frames)];
        let mut resampler = (self.setting.build)(self.job).expect("it was built for the race");
        let moved = resampler.run(&input, &mut output);
        (
            output[..moved.written].iter().map(|&y| y.into()).collect(),
            moved,
        )
    }
}

/// In dB of a full-scale sine.
fn power_db(signal: &[f64]) -> f64 {
    10.0 * (2.0 * signal.iter().map(|y| y * y).sum::<f64>() / signal.len() as f64).log10()
}
