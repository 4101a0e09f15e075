//! The caller's own poles and zeros.

use std::f64::consts::PI;

use polespin_core::{Complex64, Error, Filter};

use crate::signal::grid;

const fn root(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

fn reals(roots: &[f64]) -> Vec<Complex64> {
    roots.iter().map(Complex64::from).collect()
}

#[test]
fn real_poles_and_a_zero_give_the_closed_form() {
    // (2 - s) / ((s + 1) (s + 2)) = 3 / (s + 1) - 4 / (s + 2)
    let filter = Filter::from_poles_and_zeros(&reals(&[-1.0, -2.0]), &reals(&[2.0]), -1.0).unwrap();
    for t in grid(0.0, 5.0, 20) {
        assert!((filter.impulse(t) - 3.0 * (-t).exp() + 4.0 * (-2.0 * t).exp()).abs() < 1e-14);
        let w = PI * t;
        assert!((filter.phase(t) + w.atan() + 2.0 * (w / 2.0).atan()).abs() < 1e-14);
        let delay = 1.0 / (1.0 + w * w) + 4.0 / (4.0 + w * w);
        assert!((filter.group_delay(t) - delay).abs() < 1e-14);
    }
}

/// SciPy's `bessel(5, 2.0, analog=True, output="zpk", norm="mag")`: 3 dB down at 2 radians a tick.
#[test]
fn a_bessel_filter_from_scipy_has_its_passband_measured() {
    let poles = [
        root(-1.9153531, 2.94224864),
        root(-2.76175465, 1.43581918),
        root(-3.00463254, 1e-17),
        root(-2.76175465, -1.43581918),
        root(-1.9153531, -2.942248640001),
    ];
    let filter = Filter::from_poles_and_zeros(&poles, &[], 358.810774).unwrap();
    assert_eq!((filter.order(), filter.branch_count()), (5, 3));
    assert!(filter.magnitude_db(0.0).abs() < 1e-6);
    assert!((filter.pass_edge() - 2.0 / PI).abs() < 0.001);
    assert!((filter.ripple_db() - 3.01).abs() < 0.01);
}

#[test]
fn each_fault_has_its_own_error() {
    let error = |poles: &[Complex64], zeros: &[Complex64], gain| {
        Filter::from_poles_and_zeros(poles, zeros, gain).unwrap_err()
    };
    let (real, complex) = (root(-1.0, 0.0), root(-1.0, 2.0));
    let pair = [complex, complex.conj()];
    for unstable in [root(0.5, 0.0), root(0.0, 0.0)] {
        assert_eq!(
            error(&[real, unstable], &[], 1.0),
            Error::UnstablePole(unstable)
        );
    }
    assert_eq!(
        error(&pair, &pair, 1.0),
        Error::ImproperFilter { poles: 2, zeros: 2 }
    );
    assert_eq!(
        error(&pair.repeat(2), &[], 1.0),
        Error::RepeatedPole(complex)
    );
    assert_eq!(
        error(&[real, complex], &[], 1.0),
        Error::UnpairedRoot(complex)
    );
    assert_eq!(error(&pair, &[complex], 1.0), Error::UnpairedRoot(complex));
    assert_eq!(error(&[], &[], 1.0), Error::Order { order: 0, max: 32 });
    for gain in [0.0, 1e300, f64::INFINITY] {
        assert_eq!(error(&pair, &[], gain), Error::Gain(gain));
    }
    let not_a_number = error(&pair, &[root(f64::NAN, 0.0)], 1.0);
    assert!(matches!(not_a_number, Error::NonFiniteRoot(_)));
    let nearly_repeated = error(&reals(&[-1.0, -1.000_000_1]), &[], 1.0);
    assert!(matches!(nearly_repeated, Error::IllConditioned(factor) if factor > 1e7));
}

#[test]
fn the_messages_say_which_fault_it_is() {
    let message = |poles: &[f64], zeros: &[f64]| {
        let result = Filter::from_poles_and_zeros(&reals(poles), &reals(zeros), 1.0);
        result.unwrap_err().to_string()
    };
    assert!(message(&[0.5], &[]).starts_with("pole 0.5+0i is unstable"));
    assert!(message(&[-1.0], &[-2.0]).starts_with("filter is improper"));
    assert_eq!(message(&[-1.0, -1.0], &[]), "pole -1+0i is repeated");
}
