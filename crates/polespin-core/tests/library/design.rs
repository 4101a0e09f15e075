//! Designed filters keep their promises, and nonsense is refused.

use std::f64::consts::PI;

use polespin_core::{Complex64, Design, Error, Family, Filter, Quality, Spec};

use crate::signal::{FAMILIES, PRESETS, extremes, grid};

const PAPER: Spec = Spec {
    family: Family::Elliptic,
    pass_edge: 20.0 / 22.05,
    stop_edge: 24.1 / 22.05,
    ripple_db: 0.4,
    stop_db: 80.0,
};

fn assert_meets(filter: &Filter, spec: Spec) {
    let (low, high) = extremes(grid(0.0, spec.pass_edge, 500).map(|f| filter.magnitude_db(f)));
    assert!(
        (high - low - spec.ripple_db).abs() < 0.01 * spec.ripple_db,
        "{spec:?}"
    );
    assert!(high - low <= spec.ripple_db + 1e-9, "{spec:?}");
    let stopband = grid(0.0, 4.0, 1000).map(|x| spec.stop_edge * (x * x).exp2());
    let (_, leak) = extremes(stopband.map(|f| filter.magnitude_db(f)));
    assert!(leak <= 1e-6 - spec.stop_db, "{spec:?}: {leak} dB");
}

#[test]
fn the_papers_specification_takes_order_nine() {
    let filter = Filter::from_spec(PAPER).unwrap();
    assert_eq!((filter.order(), filter.branch_count()), (9, 5));
    assert_meets(&filter, PAPER);
    let half_the_ripple = Spec {
        ripple_db: 0.2,
        ..PAPER
    };
    assert_eq!(Filter::from_spec(half_the_ripple).unwrap().order(), 10);
}

#[test]
fn random_specifications_are_met() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut met = 0;
    for family in FAMILIES.repeat(100) {
        let pass_edge = 0.01 + 0.99 * random.f64();
        let spec = Spec {
            family,
            pass_edge,
            stop_edge: pass_edge * (1.0 + 10f64.powf(1.0 - 3.0 * random.f64())),
            ripple_db: 10f64.powf(0.7 - 5.0 * random.f64()),
            stop_db: 10.0 + 190.0 * random.f64(),
        };
        match Filter::from_spec(spec) {
            Ok(filter) => {
                assert_meets(&filter, spec);
                met += 1;
            }
            Err(Error::SpecTooSteep { stop_edge, .. }) => assert!(stop_edge > spec.stop_edge),
            Err(error) => panic!("{spec:?}: {error}"),
        }
    }
    assert!(met > 200, "{met}");
}

#[test]
fn the_corners_of_every_range_give_a_sound_filter_or_an_error() {
    for family in FAMILIES {
        for order in [1, 2, 3, family.max_order() - 1, family.max_order()] {
            for corner in 0..8 {
                let design = Design {
                    family,
                    order,
                    pass_edge: [0.001, 1.0][corner & 1],
                    ripple_db: [1e-9, 6.0][corner >> 1 & 1],
                    stop_db: [10.0, 300.0][corner >> 2],
                };
                match Filter::design(design) {
                    Ok(filter) => {
                        assert!(filter.magnitude_db(0.0).abs() < 1e-9, "{design:?}");
                        let edge_db = filter.magnitude_db(design.pass_edge);
                        assert!(
                            edge_db.abs() < design.ripple_db + 1e-3,
                            "{design:?}: {edge_db}"
                        );
                        assert!(filter.impulse(1e30) == 0.0, "{design:?} does not decay");
                    }
                    Err(Error::IllConditioned(factor)) => assert!(factor > 1e6, "{design:?}"),
                    Err(error) => panic!("{design:?}: {error}"),
                }
            }
        }
    }
}

#[test]
fn presets_keep_their_figures() {
    for promise in PRESETS {
        let filter = Filter::preset(promise.quality);
        assert_eq!(filter.order(), promise.order);
        assert_eq!(filter.ripple_db(), promise.ripple_db);
        assert!((filter.pass_edge() - promise.pass_edge).abs() < 0.001);
        assert!((filter.stop_edge() - promise.stop_edge).abs() < 0.001);
        assert!(filter.total_rejection_db() > promise.rejection_db);
    }
}

/// The branches against the product form, through a Fourier transform by the rectangle rule.
#[test]
fn the_impulse_response_transforms_to_magnitude_and_phase() {
    let step = 1.0 / 8.0;
    let filters = FAMILIES.map(|family| Filter::with_order(family, 18).unwrap());
    for filter in filters {
        let impulse: Vec<f64> = (0..8000).map(|n| filter.impulse(n as f64 * step)).collect();
        for frequency in [0.0, 0.3, 0.85, 0.95] {
            let transform: Complex64 = (impulse.iter().enumerate())
                .map(|(n, h)| Complex64::from_polar(h * step, -PI * frequency * n as f64 * step))
                .sum();
            let gain = 10f64.powf(filter.magnitude_db(frequency) / 20.0);
            let error = (transform - Complex64::from_polar(gain, filter.phase(frequency))).norm();
            assert!(error < 1e-4, "{frequency}: {error}");
        }
    }
}

#[test]
fn the_impulse_response_is_causal_and_has_no_further_branches() {
    let filter = Filter::preset(Quality::Paper);
    assert_eq!(filter.impulse(-1e-9), 0.0);
    assert_ne!(filter.branch_impulse(4, 1.0), 0.0);
    assert_eq!(filter.branch_impulse(5, 1.0), 0.0);
}

#[test]
fn each_bad_value_is_named() {
    let family = Family::Butterworth;
    let good = Design {
        family,
        order: 4,
        pass_edge: 0.5,
        ripple_db: 1.0,
        stop_db: 40.0,
    };
    let designs = [
        (
            Design { order: 0, ..good },
            "filter order 0 is outside 1 to 20",
        ),
        (
            Design { order: 21, ..good },
            "filter order 21 is outside 1 to 20",
        ),
        (
            Design {
                pass_edge: 20000.0,
                ..good
            },
            "pass edge 20000 ",
        ),
        (
            Design {
                pass_edge: f64::NAN,
                ..good
            },
            "pass edge NaN ",
        ),
        (
            Design {
                ripple_db: 0.0,
                ..good
            },
            "ripple of 0 dB",
        ),
        (
            Design {
                stop_db: -80.0,
                ..good
            },
            "attenuation of -80 dB",
        ),
    ];
    let specs = [
        (
            Spec {
                stop_edge: 0.5,
                ..PAPER
            },
            "stop edge 0.5 ",
        ),
        (
            Spec {
                stop_edge: f64::NAN,
                ..PAPER
            },
            "stop edge NaN ",
        ),
        (
            Spec {
                ripple_db: f64::INFINITY,
                ..PAPER
            },
            "ripple of inf dB",
        ),
        (
            Spec { family, ..PAPER },
            "too steep: the highest order, 20,",
        ),
    ];
    let designs = designs.map(|(design, text)| (Filter::design(design), text));
    let specs = specs.map(|(spec, text)| (Filter::from_spec(spec), text));
    for (result, text) in designs.into_iter().chain(specs) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(text), "{message}");
    }
}
