//! Responses against values from SciPy 1.17.
//!
//! The poles and zeros came from `signal.ellipap`, `cheb1ap`, `cheb2ap` and `buttap`. They were
//! scaled to lose the ripple at the pass edge and to a gain of 1 at DC. In even elliptic and
//! Chebyshev II filters, `s^2 -> s^2 (t^2 - 1) / (t^2 + s^2)` removed the top zeros at `t`. NumPy
//! then evaluated the product form, unwrapped and differenced its phase, and summed the residues.

use polespin_core::Family::{Butterworth, Chebyshev1, Chebyshev2, Elliptic};
use polespin_core::Quality::{High, Master, Paper, Standard};
use polespin_core::{Design, Family, Filter, Quality, Spec};

/// dB at 0.5, 1 and 1.7 of Nyquist; phase and group delay at 0.7; the impulse response at 3.3 ticks.
type Response = [f64; 6];

/// With 0.5 dB of ripple up to 0.8 of Nyquist, and a stopband of 70 dB.
#[rustfmt::skip]
const DESIGNS: [(Family, usize, Response); 16] = [
    (Elliptic, 1, [-0.2022180, -0.7578552, -1.9060888, -0.2966299, 0.1271118, 0.0000000]),
    (Elliptic, 2, [0.4747163, -1.4060888, -8.9793877, -1.0291253, 0.6107024, 0.0091441]),
    (Elliptic, 7, [-0.3291563, -45.5043348, -71.4429940, -5.3659288, 4.6443317, 0.1531614]),
    (Elliptic, 12, [0.4790188, -94.9015382, -71.8334177, -7.3624899, 8.1505625, 0.5335734]),
    (Chebyshev1, 1, [-0.2022180, -0.7578552, -1.9060888, -0.2966299, 0.1271118, 0.0000000]),
    (Chebyshev1, 2, [0.4747163, -1.4060888, -8.9793877, -1.0291253, 0.6107024, 0.0091441]),
    (Chebyshev1, 7, [-0.4999135, -26.9970646, -69.1320546, -6.0166449, 3.8069141, 0.4993893]),
    (Chebyshev1, 12, [0.4682882, -56.5908632, -128.8380532, -11.2696426, 7.5242072, 0.1230463]),
    (Chebyshev2, 1, [-0.2022180, -0.7578552, -1.9060888, -0.2966299, 0.1271118, 0.0000000]),
    (Chebyshev2, 2, [-0.0801158, -1.1324010, -5.4258424, -0.7845775, 0.3933754, -0.0001409]),
    (Chebyshev2, 7, [-0.0004370, -7.6084711, -65.4532674, -3.3626943, 2.1138820, -0.2743637]),
    (Chebyshev2, 12, [-0.0000004, -33.3428253, -75.1144081, -5.0313763, 3.8444240, 0.0598552]),
    (Butterworth, 1, [-0.2022180, -0.7578552, -1.9060888, -0.2966299, 0.1271118, 0.0000000]),
    (Butterworth, 2, [-0.0801158, -1.1324010, -5.4258424, -0.7845775, 0.3933754, -0.0001409]),
    (Butterworth, 7, [-0.0007353, -5.7684544, -36.6954356, -3.7042465, 2.1170663, -0.2769064]),
    (Butterworth, 12, [-0.0000067, -14.2875683, -69.4303999, -6.7727749, 3.9625921, 0.8353104]),
];

/// With the total rejection in dB, summed over 199 pairs of images.
#[rustfmt::skip]
const PRESETS: [(Quality, f64, Response); 4] = [
    (Paper, 69.27, [-0.2939343, -36.9607568, -80.4931452, -5.4218764, 4.0905372, 0.2445056]),
    (Standard, 134.58, [0.0082872, -61.4846668, -143.3892724, -9.4025485, 6.7490156, 0.4355187]),
    (High, 173.72, [0.0002463, -186.5633146, -196.2508865, -12.8523826, 9.8023574, 0.0822808]),
    (Master, 200.21, [0.0000957, -228.1890404, -210.5803286, -14.2668254, 10.5822564, 0.0276156]),
];

fn assert_response(filter: &Filter, expected: Response) {
    let found = [
        filter.magnitude_db(0.5),
        filter.magnitude_db(1.0),
        filter.magnitude_db(1.7),
        filter.phase(0.7),
        filter.group_delay(0.7),
        filter.impulse(3.3),
    ];
    let agrees = (found.iter().zip(expected)).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(agrees, "found {found:?}, expected {expected:?}");
}

#[test]
fn designs_agree_with_scipy() {
    for (family, order, expected) in DESIGNS {
        let design = Design {
            family,
            order,
            pass_edge: 0.8,
            ripple_db: 0.5,
            stop_db: 70.0,
        };
        assert_response(&Filter::design(design).unwrap(), expected);
    }
}

#[test]
fn presets_agree_with_scipy() {
    for (quality, rejection_db, expected) in PRESETS {
        let filter = Filter::preset(quality);
        assert_response(&filter, expected);
        let found = filter.total_rejection_db();
        assert!(
            (found - rejection_db).abs() < 0.1,
            "{quality:?}: {found} dB"
        );
    }
}

/// The orders of `ellipord`, `cheb1ord`, `cheb2ord` and `buttord`.
#[test]
fn specifications_take_scipys_orders() {
    let specs = [
        (0.5, 1.0, 0.1, 60.0),
        (0.8, 1.2, 1.0, 55.0),
        (0.3, 1.5, 0.01, 100.0),
    ];
    let orders = [
        (Elliptic, [6, 6, 6]),
        (Chebyshev1, [8, 9, 7]),
        (Chebyshev2, [8, 9, 7]),
        (Butterworth, [13, 18, 10]),
    ];
    for (family, expected) in orders {
        let found = specs.map(|(pass_edge, stop_edge, ripple_db, stop_db)| {
            let spec = Spec {
                family,
                pass_edge,
                stop_edge,
                ripple_db,
                stop_db,
            };
            Filter::from_spec(spec).unwrap().order()
        });
        assert_eq!(found, expected, "{family:?}");
    }
}
