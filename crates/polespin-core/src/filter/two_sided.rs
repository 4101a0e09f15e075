//! The zero-phase filter `H(s) H(-s)` of the paper's section VIII.

use super::{Branch, Design, Filter, Quality};
use crate::kernel::lanes::Precision;

/// An even impulse response, `g(t) = sum Re(residue * exp(pole * |t|))`.
pub(crate) struct TwoSided {
    pub branches: Vec<Branch>,
    pub precision: Precision,
}

impl TwoSided {
    /// Has the preset's ripple and edges, and at least its total rejection.
    pub fn new(quality: Quality) -> Self {
        // Two passes double the decibels. These orders reach half of them, with a margin for
        // images that fold onto each other and add up in phase. Each stopband is as deep as the
        // preset's stop edge allows, which also makes the response shortest.
        let (order, stop_db) = match quality {
            Quality::Paper => (6, 40.5),
            Quality::Fast => (10, 72.0),
            Quality::Standard => (12, 93.0),
            Quality::High => (16, 102.0),
            Quality::Master => (22, 121.0),
        };
        let preset = quality.design();
        let mut half = Filter::design(Design {
            order,
            stop_db,
            ripple_db: preset.ripple_db / 2.0,
            ..preset
        })
        .expect("every preset is a valid design");
        let mut precision = Precision::Double;
        if quality == Quality::Fast {
            (half, precision) = (half.with_single_poles(), Precision::Single);
        }
        let branches: Vec<Branch> = (half.branches.iter())
            .map(|&Branch { pole, residue }| Branch {
                pole,
                residue: residue * half.transfer.at(-pole),
            })
            .collect();
        Self {
            branches,
            precision,
        }
    }

    /// The ticks beyond which the response of `branches`, all added up, is negligible: 240 dB down,
    /// or 150 dB for `f32`.
    pub fn reach(&self, branches: &[Branch]) -> usize {
        let negligible = match self.precision {
            Precision::Double => 1e-12,
            Precision::Single => 3e-8,
        };
        let reach = |branch: &Branch| {
            let decay = -branch.pole.re;
            (branch.residue.norm() / decay / negligible).ln() / decay
        };
        branches.iter().map(reach).fold(0.0, f64::max).ceil() as usize
    }

    /// `g(0)`.
    pub fn centre(&self) -> f64 {
        self.branches.iter().map(|branch| branch.residue.re).sum()
    }
}
