//! The poles and zeros of the four families, with the passband's edge at 1 radian a tick.

use std::f64::consts::{FRAC_PI_2, LN_10};

use num_complex::Complex64;

use super::elliptic::Modulus;
use super::{Design, Family};

pub(super) struct Prototype {
    /// One pole of each pair, from the passband's edge inwards; in an odd order, a real pole last.
    poles: Vec<Complex64>,
    /// The frequency of each pair of zeros, rising.
    zeros: Vec<f64>,
    pub stop_edge: f64,
}

impl Prototype {
    pub fn new(design: &Design) -> Self {
        let order = design.order;
        let (pass, stop) = (epsilon(design.ripple_db), epsilon(design.stop_db));
        let mut prototype = match design.family {
            Family::Elliptic => Self::elliptic(order, pass, stop),
            Family::Chebyshev1 => Self::chebyshev1(order, pass, stop),
            Family::Chebyshev2 => Self::chebyshev2(order, pass, stop),
            Family::Butterworth => Self::butterworth(order, pass, stop),
        };
        if 2 * prototype.zeros.len() == order {
            prototype.send_top_zeros_to_infinity();
        }
        for (index, pole) in prototype.poles.iter_mut().enumerate() {
            let is_real = 2 * index + 1 == order;
            pole.im = if is_real { 0.0 } else { pole.im.abs() };
        }
        prototype
    }

    pub fn all_poles(&self) -> impl Iterator<Item = Complex64> {
        self.poles.iter().copied().flat_map(with_conjugate)
    }

    pub fn all_zeros(&self) -> impl Iterator<Item = Complex64> {
        (self.zeros.iter()).flat_map(|&frequency| with_conjugate(Complex64::I * frequency))
    }

    fn butterworth(order: usize, pass: f64, stop: f64) -> Self {
        let root = |value: f64| value.powf(1.0 / order as f64);
        let on_circle = |u: f64| Complex64::from_polar(1.0 / root(pass), FRAC_PI_2 * (1.0 + u));
        Self {
            poles: nodes(order).map(on_circle).collect(),
            zeros: Vec::new(),
            stop_edge: root(stop / pass),
        }
    }

    fn chebyshev1(order: usize, pass: f64, stop: f64) -> Self {
        Self {
            poles: chebyshev_poles(order, pass).collect(),
            zeros: Vec::new(),
            stop_edge: chebyshev_stop_edge(order, pass, stop),
        }
    }

    fn chebyshev2(order: usize, pass: f64, stop: f64) -> Self {
        let stop_edge = chebyshev_stop_edge(order, pass, stop);
        let poles = chebyshev_poles(order, 1.0 / stop).map(|pole| stop_edge / pole);
        let zeros = nodes(order).map(|u| stop_edge / (FRAC_PI_2 * u).cos());
        Self {
            poles: poles.collect(),
            zeros: zeros.take(order / 2).collect(),
            stop_edge,
        }
    }

    fn elliptic(order: usize, pass: f64, stop: f64) -> Self {
        let discrimination = Modulus::new(pass / stop);
        let selectivity = discrimination.for_order(order);
        let damping = discrimination.inverse_imaginary_sn(1.0 / pass) / order as f64;
        let stop_edge = 1.0 / selectivity.k;
        let poles =
            nodes(order).map(|u| Complex64::I * selectivity.cd(Complex64::new(u, -damping)));
        let zeros = nodes(order).map(|u| stop_edge / selectivity.cd(u.into()).re);
        Self {
            poles: poles.collect(),
            zeros: zeros.take(order / 2).collect(),
            stop_edge,
        }
    }

    /// Warps `s^2` so that 0 and the passband's edge stay put and the top zeros leave. The
    /// response keeps its levels, and now has more poles than zeros.
    fn send_top_zeros_to_infinity(&mut self) {
        let Some(top) = self.zeros.pop() else { return };
        let warp_square = |s: Complex64| s * s * (top * top - 1.0) / (top * top + s * s);
        for pole in &mut self.poles {
            *pole = -warp_square(*pole).sqrt();
        }
        for frequency in self.zeros.iter_mut().chain([&mut self.stop_edge]) {
            *frequency = (-warp_square(Complex64::I * *frequency).re).sqrt();
        }
    }
}

/// The `e` for which a power gain of `1 / (1 + e^2)` is a loss of `db`.
fn epsilon(db: f64) -> f64 {
    (db * LN_10 / 10.0).exp_m1().sqrt()
}

/// Where the roots sit on their curve, in quarter periods: odd multiples of `1 / order`, up to 1.
fn nodes(order: usize) -> impl Iterator<Item = f64> {
    (1..=order).step_by(2).map(move |n| n as f64 / order as f64)
}

fn chebyshev_poles(order: usize, ripple: f64) -> impl Iterator<Item = Complex64> {
    let damping = (1.0 / ripple).asinh() / order as f64;
    nodes(order).map(move |u| Complex64::I * Complex64::new(FRAC_PI_2 * u, -damping).cos())
}

fn chebyshev_stop_edge(order: usize, pass: f64, stop: f64) -> f64 {
    ((stop / pass).acosh() / order as f64).cosh()
}

/// A root, and then its conjugate unless it is real.
fn with_conjugate(root: Complex64) -> impl Iterator<Item = Complex64> {
    std::iter::once(root).chain((root.im != 0.0).then(|| root.conj()))
}
