//! `Filter::with_order`, the filters behind an "order" control.

use std::f64::consts::PI;

use polespin_core::{Complex64, Error, Family, Filter};

use crate::signal::{FAMILIES, PRESETS, extremes, grid};

fn rungs(family: Family) -> impl Iterator<Item = Filter> {
    (1..=family.max_order()).map(move |order| Filter::with_order(family, order).unwrap())
}

#[test]
fn each_step_up_rejects_more() {
    for family in FAMILIES {
        let rejection: Vec<f64> = rungs(family).map(|f| f.total_rejection_db()).collect();
        assert!(
            rejection.is_sorted_by(|a, b| a < b),
            "{family:?}: {rejection:?}"
        );
    }
}

#[test]
fn the_passbands_images_lie_in_the_stopband() {
    for filter in FAMILIES.into_iter().flat_map(rungs) {
        let (pass, stop) = (filter.pass_edge(), filter.stop_edge());
        assert!(pass + stop <= 2.0 + 1e-12, "{pass} and {stop}");
        assert!(
            pass > if filter.order() < 8 { 0.14 } else { 0.65 },
            "{pass}"
        );
        let (low, high) = extremes(grid(0.0, pass, 400).map(|f| filter.magnitude_db(f)));
        assert!((high - low - filter.ripple_db()).abs() < 0.01 * filter.ripple_db());
    }
}

/// At a ratio of 1 all images fall on the tone itself, and may add up in phase. A chain of three
/// conversions has to stay under 6 dB.
#[test]
fn images_raise_no_tone_by_more_than_2_db() {
    for filter in FAMILIES.into_iter().flat_map(rungs) {
        for offset in [0.0, 0.25, 0.5, 0.75] {
            let taps: Vec<f64> = (0..400)
                .map(|n| filter.impulse(n as f64 + offset))
                .collect();
            let (_, gain) = extremes(grid(0.0, PI, 40).map(|angle| {
                let turn = Complex64::cis(angle);
                (taps
                    .iter()
                    .fold(Complex64::ZERO, |sum, tap| sum * turn + tap))
                .norm()
            }));
            assert!(
                20.0 * gain.log10() < 2.0,
                "order {}: {gain}",
                filter.order()
            );
        }
    }
}

#[test]
fn the_presets_are_rungs() {
    for promise in PRESETS {
        let rung = Filter::with_order(Family::Elliptic, promise.order).unwrap();
        assert_eq!(
            rung.impulse(2.5),
            Filter::preset(promise.quality).impulse(2.5)
        );
    }
}

#[test]
fn orders_run_from_1_to_32_and_stop_at_the_familys_highest() {
    for family in FAMILIES {
        let highest = if family == Family::Butterworth {
            20
        } else {
            32
        };
        for order in 1..=32 {
            let filter = Filter::with_order(family, order).unwrap();
            assert_eq!(filter.order(), order.min(highest));
            assert_eq!(filter.branch_count(), filter.order().div_ceil(2));
        }
        for order in [0, 33] {
            let error = Filter::with_order(family, order).unwrap_err();
            assert_eq!(error, Error::Order { order, max: 32 });
        }
    }
}
