//! Continuous-time lowpass filters, and their partial fractions.

mod custom;
mod design;
mod elliptic;
mod ladder;
mod preset;
mod prototype;
mod response;
mod rounding;
mod tables;
mod two_sided;

use std::fmt;

use num_complex::Complex64;

use crate::Error;
use crate::kernel::lanes::{LANES, Precision};
use crate::kernel::table::Table;

pub use design::{Design, Family, Spec};
pub use preset::Quality;
pub(crate) use tables::{SharedTable, TableSlot};
pub(crate) use two_sided::TwoSided;

/// The most poles that a filter may have.
const MAX_ORDER: usize = 32;

/// The most by which a filter may magnify rounding errors. They then still lie 190 dB down.
const MAX_CONDITION: f64 = 1e6;

/// One term of the impulse response, `Re(residue * exp(pole * t))`.
///
/// A conjugate pair of poles is one branch, with its residue doubled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub pole: Complex64,
    pub residue: Complex64,
}

/// The continuous-time lowpass filter that a converter samples.
///
/// A filter knows no sample rate. It runs on a clock that ticks at the slower of a converter's two
/// rates, so one filter serves every ratio. Times are in those ticks, and frequencies are fractions
/// of that clock's Nyquist frequency.
///
/// Making a filter allocates, so do it off the audio thread. It holds 21 KB of tables for every
/// eight branches, which its clones and all moving converters that use it share.
///
/// ```
/// use polespin_core::{Filter, Quality};
///
/// let filter = Filter::preset(Quality::Standard);
/// assert!(filter.magnitude_db(20_000.0 / 22_050.0).abs() < 0.01);
/// assert!(filter.total_rejection_db() > 130.0);
/// ```
#[derive(Clone)]
pub struct Filter {
    transfer: Transfer,
    branches: Vec<Branch>,
    pass_edge: f64,
    stop_edge: f64,
    ripple_db: f64,
    /// One for each bank.
    tables: Vec<SharedTable>,
    /// Only the fast preset has it, and may run in `f32`.
    single_table: Option<&'static Table<f32>>,
}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Filter")
            .field("transfer", &self.transfer)
            .field("pass_edge", &self.pass_edge)
            .field("stop_edge", &self.stop_edge)
            .field("ripple_db", &self.ripple_db)
            .field("precision", &self.precision())
            .finish_non_exhaustive()
    }
}

impl Filter {
    fn new(transfer: Transfer, branches: Vec<Branch>, edges: [f64; 2], ripple_db: f64) -> Self {
        Self {
            tables: branches.chunks(LANES).map(SharedTable::new).collect(),
            single_table: None,
            transfer,
            branches,
            pass_edge: edges[0],
            stop_edge: edges[1],
            ripple_db,
        }
    }

    /// The number of poles.
    pub fn order(&self) -> usize {
        self.transfer.poles.len()
    }

    /// The number of parallel branches: one for each real pole and each pair of poles. A
    /// converter's cost grows with it.
    pub fn branch_count(&self) -> usize {
        self.branches().len()
    }

    /// Where the passband ends, as a fraction of Nyquist.
    pub fn pass_edge(&self) -> f64 {
        self.pass_edge
    }

    /// Where the stopband begins, as a fraction of Nyquist. Up to `2 - pass_edge`, nothing folds
    /// into the passband unattenuated.
    pub fn stop_edge(&self) -> f64 {
        self.stop_edge
    }

    /// The highest gain in the passband less the lowest, in dB.
    pub fn ripple_db(&self) -> f64 {
        self.ripple_db
    }

    pub(crate) fn branches(&self) -> &[Branch] {
        &self.branches
    }

    pub(crate) fn tables(&self) -> &[SharedTable] {
        &self.tables
    }

    pub(crate) fn single_table(&self) -> Option<&'static Table<f32>> {
        self.single_table
    }

    pub(crate) fn precision(&self) -> Precision {
        match self.single_table {
            Some(_) => Precision::Single,
            None => Precision::Double,
        }
    }
}

/// `H(s) = gain * product(s - zero) / product(s - pole)`, with `s` in radians a tick.
///
/// There are fewer zeros than poles, and both lists hold both halves of each conjugate pair.
#[derive(Clone, Debug)]
struct Transfer {
    poles: Vec<Complex64>,
    zeros: Vec<Complex64>,
    gain: f64,
}

impl Transfer {
    fn at(&self, s: Complex64) -> Complex64 {
        self.product(s, self.poles.iter())
    }

    /// `H(s)` with the given poles. Zeros and poles take turns, so that nothing overflows.
    fn product<'a>(&self, s: Complex64, poles: impl Iterator<Item = &'a Complex64>) -> Complex64 {
        let mut zeros = self.zeros.iter();
        poles.fold(self.gain.into(), |value: Complex64, pole| {
            zeros.next().map_or(value, |zero| value * (s - zero)) / (s - pole)
        })
    }

    /// Expands `H` into branches. `passband_gain` is what their cancellation is judged against.
    fn partial_fractions(&self, passband_gain: f64) -> Result<Vec<Branch>, Error> {
        let branches: Vec<Branch> = (self.poles.iter().enumerate())
            .filter(|(_, pole)| pole.im >= 0.0)
            .map(|(index, &pole)| {
                let others = self.poles[..index].iter().chain(&self.poles[index + 1..]);
                let residue = self.product(pole, others);
                let residue = if pole.im > 0.0 {
                    2.0 * residue
                } else {
                    residue.re.into()
                };
                Branch { pole, residue }
            })
            .collect();
        match condition(&branches, passband_gain) {
            factor if factor <= MAX_CONDITION => Ok(branches),
            factor => Err(Error::IllConditioned(factor)),
        }
    }
}

/// By how much rounding errors grow: through branches that cancel, or one that hardly decays.
fn condition(branches: &[Branch], passband_gain: f64) -> f64 {
    let gains = branches.iter().map(|b| b.residue.norm() / b.pole.norm());
    let cancellation = gains.sum::<f64>() / passband_gain;
    if cancellation.is_nan() || branches.iter().any(|b| b.pole.re >= 0.0) {
        return f64::INFINITY;
    }
    let sharpness = branches.iter().map(|b| b.pole.norm() / -b.pole.re);
    sharpness.fold(cancellation, f64::max)
}
