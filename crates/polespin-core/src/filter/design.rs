//! Classical lowpass designs, from an order or from a specification.

use std::f64::consts::PI;

use super::prototype::Prototype;
use super::{Filter, MAX_ORDER, Transfer};
use crate::Error;

/// A classical family of lowpass filters.
///
/// Here they are at order 12, from [`Filter::with_order`]:
///
/// <div>
#[doc = include_str!("../../plots/families.svg")]
/// </div>
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Ripple in both bands, and the steepest transition for an order.
    Elliptic,
    /// Ripple in the passband; the stopband keeps falling.
    Chebyshev1,
    /// A flat passband; ripple in the stopband.
    Chebyshev2,
    /// No ripple, and the gentlest transition.
    Butterworth,
}

impl Family {
    /// The highest order: 32, but 20 for Butterworth.
    ///
    /// A Butterworth filter's branches are large and nearly cancel. They grow tenfold with every
    /// four orders, and so does their rounding noise.
    pub const fn max_order(self) -> usize {
        match self {
            Self::Butterworth => 20,
            _ => MAX_ORDER,
        }
    }

    /// Whether the passband rises above the gain at DC, instead of falling from it.
    fn ripples_upwards(self, order: usize) -> bool {
        matches!(self, Self::Elliptic | Self::Chebyshev1) && order.is_multiple_of(2)
    }
}

/// A filter of a given order, for [`Filter::design`]. The stop edge follows from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Design {
    /// The shape of the response.
    pub family: Family,
    /// The number of poles, 1 to [`Family::max_order`].
    pub order: usize,
    /// Where the passband ends, 0.001 to 1 of Nyquist.
    pub pass_edge: f64,
    /// The passband's highest gain less its lowest, 1e-9 to 6 dB. In the families with a flat
    /// passband, this is the loss at its edge.
    pub ripple_db: f64,
    /// How far the stopband lies under the passband's highest gain, 10 to 300 dB. In the families
    /// with a falling stopband, this only says where [`Filter::stop_edge`] is read.
    pub stop_db: f64,
}

/// What a filter has to achieve, for [`Filter::from_spec`]. The order follows from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spec {
    /// The shape of the response.
    pub family: Family,
    /// Where the passband ends, 0.001 to 1 of Nyquist.
    pub pass_edge: f64,
    /// Where the stopband begins at the latest, as a fraction of Nyquist.
    pub stop_edge: f64,
    /// The passband's highest gain less its lowest, 1e-9 to 6 dB.
    pub ripple_db: f64,
    /// How far the stopband lies under the gain at DC, 10 to 300 dB.
    pub stop_db: f64,
}

impl Filter {
    /// Designs a filter of a given order, with a gain of 1 at DC.
    ///
    /// A converter needs a response that falls to nothing. So an even elliptic or Chebyshev II
    /// filter has its highest pair of zeros moved to infinity, which keeps the passband and the
    /// stopband's depth and widens the transition a little.
    ///
    /// # Errors
    ///
    /// A field outside its range, or [`Error::IllConditioned`] for a design that `f64` cannot run
    /// accurately, such as a high order with a very shallow stopband.
    pub fn design(design: Design) -> Result<Self, Error> {
        design.check()?;
        Self::realise(design)
    }

    /// Designs the filter of the lowest order that meets `spec`.
    ///
    /// ```
    /// use polespin_core::{Family, Filter, Spec};
    ///
    /// // The example of Russell and Beckmann's paper, at 44.1 kHz.
    /// let filter = Filter::from_spec(Spec {
    ///     family: Family::Elliptic,
    ///     pass_edge: 20.0 / 22.05,
    ///     stop_edge: 24.1 / 22.05,
    ///     ripple_db: 0.4,
    ///     stop_db: 80.0,
    /// })?;
    /// assert_eq!(filter.order(), 9);
    /// # Ok::<(), polespin_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Filter::design`], or [`Error::SpecTooSteep`] if the family's highest order falls short.
    pub fn from_spec(spec: Spec) -> Result<Self, Error> {
        let at_order = |order| Design {
            family: spec.family,
            order,
            pass_edge: spec.pass_edge,
            ripple_db: spec.ripple_db,
            stop_db: if spec.family.ripples_upwards(order) {
                spec.stop_db + spec.ripple_db
            } else {
                spec.stop_db
            },
        };
        at_order(1).check()?;
        if !(spec.stop_edge > spec.pass_edge && spec.stop_edge.is_finite()) {
            return Err(Error::StopEdge(spec.stop_edge));
        }
        let max_order = spec.family.max_order();
        (1..=max_order)
            .map(at_order)
            .find(|design| design.stop_edge() <= spec.stop_edge)
            .ok_or(Error::SpecTooSteep {
                max_order,
                stop_edge: at_order(max_order).stop_edge(),
            })
            .and_then(Self::realise)
    }

    fn realise(design: Design) -> Result<Self, Error> {
        let prototype = Prototype::new(&design);
        let scale = PI * design.pass_edge;
        let mut transfer = Transfer {
            poles: prototype.all_poles().map(|pole| pole * scale).collect(),
            zeros: prototype.all_zeros().map(|zero| zero * scale).collect(),
            gain: 1.0,
        };
        transfer.gain = 1.0 / transfer.at(0.0.into()).re;
        let branches = transfer.partial_fractions(1.0)?;
        let edges = [design.pass_edge, design.pass_edge * prototype.stop_edge];
        Ok(Self::new(transfer, branches, edges, design.ripple_db))
    }
}

impl Design {
    pub(super) fn stop_edge(&self) -> f64 {
        self.pass_edge * Prototype::new(self).stop_edge
    }

    fn check(&self) -> Result<(), Error> {
        let (order, max) = (self.order, self.family.max_order());
        if !(1..=max).contains(&order) {
            Err(Error::Order { order, max })
        } else if !(0.001..=1.0).contains(&self.pass_edge) {
            Err(Error::PassEdge(self.pass_edge))
        } else if !(1e-9..=6.0).contains(&self.ripple_db) {
            Err(Error::Ripple(self.ripple_db))
        } else if !(10.0..=300.0).contains(&self.stop_db) {
            Err(Error::Attenuation(self.stop_db))
        } else {
            Ok(())
        }
    }
}
