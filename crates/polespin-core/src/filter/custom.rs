//! A filter from the caller's own poles and zeros.

use num_complex::Complex64;

use super::{Filter, MAX_ORDER, Transfer};
use crate::Error;

/// Roots that agree to this share of their size count as the same.
const SAME_ROOT: f64 = 1e-9;
/// The steps from DC to Nyquist at which the passband is measured.
const STEPS: usize = 4096;

impl Filter {
    /// The filter `H(s) = gain * product(s - zero) / product(s - pole)`.
    ///
    /// `s` is in radians a tick, so Nyquist is at `j pi`. List both halves of each conjugate pair,
    /// in any order. That is what SciPy's designs return with `analog=True, output="zpk"`.
    ///
    /// The passband is measured: it ends at the highest frequency up to Nyquist that is within 3 dB
    /// of the peak. The stop edge is then where its images begin, `2 - pass_edge`.
    ///
    /// ```
    /// use polespin_core::{Complex64, Filter};
    ///
    /// // A second-order Bessel filter that delays by one tick: 3 / (s^2 + 3 s + 3).
    /// let pole = Complex64::new(-1.5, 0.75_f64.sqrt());
    /// let filter = Filter::from_poles_and_zeros(&[pole, pole.conj()], &[], 3.0)?;
    /// assert!((filter.group_delay(0.0) - 1.0).abs() < 1e-12);
    /// # Ok::<(), polespin_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::UnstablePole`], [`Error::ImproperFilter`] and [`Error::RepeatedPole`] for a filter
    /// that is no sum of decaying branches, and [`Error::IllConditioned`] for one whose poles
    /// nearly repeat. Also [`Error::Order`], [`Error::Gain`], [`Error::NonFiniteRoot`] and
    /// [`Error::UnpairedRoot`].
    pub fn from_poles_and_zeros(
        poles: &[Complex64],
        zeros: &[Complex64],
        gain: f64,
    ) -> Result<Self, Error> {
        check(poles, zeros, gain)?;
        let transfer = Transfer {
            poles: paired(poles)?,
            zeros: paired(zeros)?,
            gain,
        };
        let powers: Vec<f64> = (0..=STEPS)
            .map(|step| transfer.power(step as f64 / STEPS as f64))
            .collect();
        let peak = powers.iter().copied().fold(0.0, f64::max);
        if !peak.is_normal() {
            return Err(Error::Gain(gain));
        }
        let last = powers.iter().rposition(|&power| power >= peak / 2.0);
        let passband = &powers[..=last.unwrap_or(0)];
        let lowest = passband.iter().copied().fold(peak, f64::min);
        let pass_edge = (passband.len() - 1) as f64 / STEPS as f64;
        let branches = transfer.partial_fractions(peak.sqrt())?;
        let (edges, ripple_db) = ([pass_edge, 2.0 - pass_edge], 10.0 * (peak / lowest).log10());
        Ok(Self::new(transfer, branches, edges, ripple_db))
    }
}

fn check(poles: &[Complex64], zeros: &[Complex64], gain: f64) -> Result<(), Error> {
    if !(1..=MAX_ORDER).contains(&poles.len()) {
        let (order, max) = (poles.len(), MAX_ORDER);
        return Err(Error::Order { order, max });
    }
    if zeros.len() >= poles.len() {
        let (poles, zeros) = (poles.len(), zeros.len());
        return Err(Error::ImproperFilter { poles, zeros });
    }
    if !gain.is_normal() {
        return Err(Error::Gain(gain));
    }
    if let Some(&root) = poles.iter().chain(zeros).find(|root| !root.is_finite()) {
        return Err(Error::NonFiniteRoot(root));
    }
    for (index, &pole) in poles.iter().enumerate() {
        if pole.re >= 0.0 {
            return Err(Error::UnstablePole(pole));
        }
        if poles[..index].iter().any(|&other| is_same(pole, other)) {
            return Err(Error::RepeatedPole(pole));
        }
    }
    Ok(())
}

/// The roots with their rounding errors mended: real ones exactly real, pairs exactly conjugate.
fn paired(roots: &[Complex64]) -> Result<Vec<Complex64>, Error> {
    let mut left = roots.to_vec();
    let mut exact = Vec::with_capacity(roots.len());
    while !left.is_empty() {
        let root = left.remove(0);
        if is_same(root, root.conj()) {
            exact.push(root.re.into());
        } else {
            let partner = left.iter().position(|other| is_same(root, other.conj()));
            left.remove(partner.ok_or(Error::UnpairedRoot(root))?);
            exact.extend([root, root.conj()]);
        }
    }
    Ok(exact)
}

fn is_same(a: Complex64, b: Complex64) -> bool {
    (a - b).norm() <= SAME_ROOT * a.norm()
}
