//! The ready-made elliptic filters.

use std::sync::OnceLock;

use super::{Design, Family, Filter};
use crate::kernel::table::Table;

/// 20 kHz at a rate of 44.1 kHz.
const AUDIO_BAND: f64 = 20.0 / 22.05;

/// A ready-made elliptic filter. Edges are fractions of the slower rate's Nyquist frequency.
///
/// | Preset | Order | Ripple | Pass edge | Stop edge | Total rejection | Delay at DC |
/// | --- | --- | --- | --- | --- | --- | --- |
/// | `Paper` | 9 | 0.4 dB | 0.907 | 1.089 | 69 dB | 2.1 ticks |
/// | `Standard` | 16 | 0.01 dB | 0.907 | 1.091 | 134 dB | 3.5 ticks |
/// | `High` | 24 | 0.002 dB | 0.913 | 0.998 | 173 dB | 4.6 ticks |
/// | `Master` | 32 | 0.0001 dB | 0.950 | 0.997 | 200 dB | 5.2 ticks |
/// | `Fast` | 16 | 0.01 dB | 0.907 | 1.091 | 120 dB | 3.5 ticks |
///
/// <div>
#[doc = include_str!("../../plots/presets.svg")]
/// </div>
///
/// A steeper filter costs delay, most of all at the top of the passband:
///
/// <div>
#[doc = include_str!("../../plots/delay.svg")]
/// </div>
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// The design example of Russell and Beckmann's paper.
    Paper,
    /// Clean to 20 kHz at 44.1 kHz. What lies just above Nyquist may fold, but not into the
    /// passband.
    Standard,
    /// Nothing folds, and what leaks lies under the noise of 24-bit or `f32` samples.
    High,
    /// The widest and flattest passband. Its rejection shows only with `f64` samples.
    Master,
    /// `Standard`'s response, computed in `f32`: for games, voices and speech. Rounding noise
    /// lies at least 120 dB down, which is noisier than other resamplers at their best.
    ///
    /// Where `f32` would gain nothing, such as at an irrational ratio, it computes in `f64`.
    Fast,
}

impl Quality {
    pub(super) fn design(self) -> Design {
        let (order, pass_edge, ripple_db, stop_db) = match self {
            Self::Paper => (9, AUDIO_BAND, 0.4, 80.0),
            Self::Standard | Self::Fast => (16, AUDIO_BAND, 0.01, 143.0),
            Self::High => (24, 0.913, 0.002, 183.0),
            Self::Master => (32, 0.95, 0.0001, 210.0),
        };
        Design {
            family: Family::Elliptic,
            order,
            pass_edge,
            ripple_db,
            stop_db,
        }
    }
}

impl Filter {
    /// A ready-made filter. Each is designed once, so all its users share one set of tables.
    pub fn preset(quality: Quality) -> Self {
        static PRESETS: [OnceLock<Filter>; Quality::Fast as usize + 1] =
            [const { OnceLock::new() }; _];
        let design = || {
            let mut filter =
                Self::design(quality.design()).expect("every preset is a valid design");
            if quality == Quality::Fast {
                filter = filter.with_single_poles();
                filter.single_table = Some(Box::leak(Box::new(Table::new(&filter.branches))));
            }
            filter
        };
        PRESETS[quality as usize].get_or_init(design).clone()
    }
}
