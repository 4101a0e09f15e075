//! One sensible filter for each family and order.

use super::{Design, Family, Filter, MAX_ORDER, Quality};
use crate::Error;

/// Order 1, which is the same in every family: a corner at 0.15 of Nyquist. Its images can add up
/// in phase, by 2 dB here, and a higher corner would make them louder still.
const FIRST_ORDER: Design = Design {
    family: Family::Elliptic,
    order: 1,
    pass_edge: 1.0,
    ripple_db: 3.0,
    stop_db: 22.0,
};

impl Filter {
    /// A filter for a converter, chosen by family and order alone: for an "order" control.
    ///
    /// Each step up rejects more, and the passband grows flatter and wider. Its images always lie
    /// in the stopband. Elliptic orders 9, 16, 24 and 32 are the four [`Quality`] presets.
    ///
    /// An order above [`Family::max_order`] gives that highest order, as [`Filter::order`] tells.
    ///
    /// # Errors
    ///
    /// [`Error::Order`] outside 1 to 32.
    pub fn with_order(family: Family, order: usize) -> Result<Self, Error> {
        if !(1..=MAX_ORDER).contains(&order) {
            let max = MAX_ORDER;
            return Err(Error::Order { order, max });
        }
        let order = order.min(family.max_order());
        let mut design = match family {
            Family::Elliptic => between_presets(order),
            Family::Chebyshev1 => rung(family, order, 4.5, 1.2),
            Family::Chebyshev2 => rung(family, order, 4.0, 1.0),
            Family::Butterworth => rung(family, order, 3.0, 0.5),
        };
        // The passband's first image begins at 2 - pass_edge.
        let transition = design.stop_edge() / design.pass_edge;
        design.pass_edge = design.pass_edge.min(2.0 / (1.0 + transition));
        Self::design(design)
    }
}

/// Each order adds `db_per_order` to the stopband, and ripple falls as `order^-flattening`.
fn rung(family: Family, order: usize, db_per_order: f64, flattening: f64) -> Design {
    Design {
        family,
        order,
        ripple_db: FIRST_ORDER.ripple_db / (order as f64).powf(flattening),
        stop_db: FIRST_ORDER.stop_db + db_per_order * (order - 1) as f64 + odd_db(family, order),
        ..FIRST_ORDER
    }
}

fn between_presets(order: usize) -> Design {
    let mut below = FIRST_ORDER;
    let mut above = Quality::Paper.design();
    for next in [Quality::Standard, Quality::High, Quality::Master] {
        if order > above.order {
            (below, above) = (above, next.design());
        }
    }
    if order == above.order {
        return above;
    }
    let share = (order - below.order) as f64 / (above.order - below.order) as f64;
    let blend = |from: f64, to: f64| from + (to - from) * share;
    let even_db = |design: Design| design.stop_db - odd_db(Family::Elliptic, design.order);
    let flattening =
        (below.ripple_db / above.ripple_db).log(above.order as f64 / below.order as f64);
    Design {
        family: Family::Elliptic,
        order,
        pass_edge: blend(below.pass_edge, above.pass_edge).min(above.pass_edge),
        ripple_db: below.ripple_db * (below.order as f64 / order as f64).powf(flattening),
        stop_db: blend(even_db(below), even_db(above)) + odd_db(Family::Elliptic, order),
    }
}

/// Beyond its zeros an odd order falls by only 6 dB an octave, so more of its images count. It
/// gets this much more stopband, to stay ahead of the even order below it.
fn odd_db(family: Family, order: usize) -> f64 {
    match family {
        _ if order == 1 || order.is_multiple_of(2) => 0.0,
        Family::Elliptic => 2.0,
        Family::Chebyshev2 => 3.5,
        Family::Chebyshev1 | Family::Butterworth => 0.0,
    }
}
