//! A filter's response in frequency and in time.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::{Filter, Transfer};

/// The passband tones among which the worst is sought.
const TONES: usize = 400;
/// Pairs of images that are worked out for each tone. Those further out hardly depend on it.
const NEAR_IMAGES: usize = 8;
/// Pairs of images in all. The rest would add less than 0.02 dB.
const IMAGES: usize = 1000;

impl Filter {
    /// The gain in dB at `frequency`, a fraction of Nyquist.
    pub fn magnitude_db(&self, frequency: f64) -> f64 {
        10.0 * self.transfer.power(frequency).log10()
    }

    /// The phase in radians at `frequency`, a fraction of Nyquist. It is unwrapped from DC, and
    /// jumps by pi at each zero in the stopband.
    pub fn phase(&self, frequency: f64) -> f64 {
        let Transfer { poles, zeros, gain } = &self.transfer;
        let s = on_axis(frequency);
        let turn = |root: &Complex64| match *root {
            Complex64::ZERO => FRAC_PI_2.copysign(frequency),
            root => (1.0 - s / root).arg(),
        };
        let right_zeros = zeros.iter().filter(|z| z.im == 0.0 && z.re > 0.0).count();
        let is_inverted = (*gain < 0.0) != (right_zeros % 2 == 1);
        let at_dc = if is_inverted { PI } else { 0.0 };
        at_dc + zeros.iter().map(turn).sum::<f64>() - poles.iter().map(turn).sum::<f64>()
    }

    /// The group delay in ticks at `frequency`, a fraction of Nyquist.
    pub fn group_delay(&self, frequency: f64) -> f64 {
        let s = on_axis(frequency);
        let delay = |roots: &[Complex64]| -> f64 {
            let off_axis = roots.iter().filter(|root| root.re != 0.0);
            off_axis.map(|root| -root.re / (s - root).norm_sqr()).sum()
        };
        delay(&self.transfer.poles) - delay(&self.transfer.zeros)
    }

    /// How far the sum of *all* images of the worst passband tone lies under that tone's input
    /// level, in dB.
    ///
    /// This is what a listener gets. It can be 10 dB or more short of the stopband's depth. Working
    /// it out takes some thousand evaluations of the response, so keep the result.
    pub fn total_rejection_db(&self) -> f64 {
        let pair = |tone: f64, image: usize| {
            let centre = 2.0 * image as f64;
            self.transfer.power(centre - tone) + self.transfer.power(centre + tone)
        };
        let far: f64 = (NEAR_IMAGES + 1..=IMAGES)
            .map(|image| pair(self.pass_edge / 2.0, image))
            .sum();
        let near = (0..=TONES)
            .map(|step| self.pass_edge * step as f64 / TONES as f64)
            .map(|tone| (1..=NEAR_IMAGES).map(|image| pair(tone, image)).sum())
            .fold(0.0, f64::max);
        -10.0 * (near + far).log10()
    }

    /// The impulse response `ticks` after the impulse; 0 before it.
    pub fn impulse(&self, ticks: f64) -> f64 {
        (0..self.branch_count())
            .map(|branch| self.branch_impulse(branch, ticks))
            .sum()
    }

    /// One branch's share of [`Filter::impulse`]: a damped sinusoid, or a plain decay for a real
    /// pole. It is 0 for a branch that does not exist.
    pub fn branch_impulse(&self, branch: usize, ticks: f64) -> f64 {
        match self.branches.get(branch) {
            Some(branch) if ticks >= 0.0 => (branch.residue * (branch.pole * ticks).exp()).re,
            _ => 0.0,
        }
    }
}

impl Transfer {
    /// `|H|^2` at a fraction of Nyquist.
    pub(super) fn power(&self, frequency: f64) -> f64 {
        let s = on_axis(frequency);
        let mut zeros = self.zeros.iter().map(|zero| (s - zero).norm_sqr());
        (self.poles.iter()).fold(self.gain * self.gain, |power, pole| {
            power * (zeros.next().unwrap_or(1.0) / (s - pole).norm_sqr())
        })
    }
}

fn on_axis(frequency: f64) -> Complex64 {
    Complex64::new(0.0, PI * frequency)
}
