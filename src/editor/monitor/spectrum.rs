//! The running spectrum of a signal, deep enough to show a stopband.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};

use crate::display::{SPECTRUM_FRAMES, Scope};

const FALL_DB_PER_SECOND: f64 = 110.0;

/// The power of no signal: 300 dB down, under the floor of any plot.
const NOTHING: f64 = 1e-30;

/// The transform and its working room, shared by both spectra.
pub struct Analyser {
    fft: Arc<dyn RealToComplex<f64>>,
    window: Vec<f64>,
    samples: Vec<f64>,
    bins: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Analyser {
    pub fn new() -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(SPECTRUM_FRAMES);
        // The skirts of sin^8 fall by 54 dB an octave, so a loud tone hides no alias.
        let shape = |frame| (PI * frame as f64 / SPECTRUM_FRAMES as f64).sin().powi(8);
        let full_scale = (0..SPECTRUM_FRAMES).map(shape).sum::<f64>() / 2.0;
        Self {
            window: (0..SPECTRUM_FRAMES)
                .map(|frame| shape(frame) / full_scale)
                .collect(),
            samples: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    fn analyse(&mut self, scope: &Scope) -> &[Complex64] {
        for ((sample, weight), latest) in self
            .samples
            .iter_mut()
            .zip(&self.window)
            .zip(scope.latest())
        {
            *sample = weight * f64::from(latest);
        }
        self.fft
            .process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch)
            .expect("the transform made these buffers");
        &self.bins
    }
}

/// Power by frequency, where a full-scale sine has 1. It rises at once and falls slowly.
pub struct Spectrum {
    power: Vec<f64>,
}

impl Spectrum {
    pub fn new() -> Self {
        Self {
            power: vec![NOTHING; SPECTRUM_FRAMES / 2 + 1],
        }
    }

    /// Lets `seconds` pass, and says whether anything is left to see.
    pub fn fall(&mut self, seconds: f64) -> bool {
        let factor = 10f64.powf(-FALL_DB_PER_SECOND * seconds / 10.0);
        self.power
            .iter_mut()
            .for_each(|power| *power = (*power * factor).max(NOTHING));
        self.power.iter().any(|&power| power > 1e-24)
    }

    pub fn rise(&mut self, analyser: &mut Analyser, scope: &Scope) {
        for (power, bin) in self.power.iter_mut().zip(analyser.analyse(scope)) {
            *power = power.max(bin.norm_sqr());
        }
    }

    /// The highest level in a band, given in fractions of Nyquist.
    pub fn level_db(&self, band: Range<f64>) -> f64 {
        let last = self.power.len() - 1;
        let [from, to] = [band.start, band.end].map(|edge| edge.clamp(0.0, 1.0) * last as f64);
        let decibels = |power: f64| 10.0 * power.log10();
        if to - from > 1.0 {
            let within = &self.power[from.ceil() as usize..=to as usize];
            return decibels(within.iter().copied().fold(NOTHING, f64::max));
        }
        let middle = from.midpoint(to);
        let below = (middle as usize).min(last - 1);
        let ends = decibels(self.power[below])..=decibels(self.power[below + 1]);
        egui::lerp(ends, middle - below as f64)
    }
}
