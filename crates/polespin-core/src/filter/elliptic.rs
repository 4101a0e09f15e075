//! Jacobi's elliptic functions, by Landen's transformation.

use std::f64::consts::{FRAC_PI_2, PI};
use std::iter::successors;

use num_complex::Complex64;

/// An elliptic modulus `k` with its complement `sqrt(1 - k^2)`. Both are kept, because either may
/// be too close to 1 to yield the other.
#[derive(Clone, Copy)]
pub(super) struct Modulus {
    pub k: f64,
    complement: f64,
}

impl Modulus {
    pub fn new(k: f64) -> Self {
        let complement = ((1.0 - k) * (1.0 + k)).sqrt();
        Self { k, complement }
    }

    /// Solves the degree equation: the modulus whose `K' / K` is this one's over `order`.
    pub fn for_order(self, order: usize) -> Self {
        let period_ratio = self.swapped().quarter_period() / self.quarter_period() / order as f64;
        if period_ratio >= 1.0 {
            Self::from_nome((-PI * period_ratio).exp())
        } else {
            Self::from_nome((-PI / period_ratio).exp()).swapped()
        }
    }

    /// `cd(u K)`, where `K` is the quarter period.
    pub fn cd(self, u: Complex64) -> Complex64 {
        let moduli: Vec<Self> = self.descent().collect();
        (moduli.iter().rev()).fold((u * FRAC_PI_2).cos(), |w, modulus| {
            (1.0 + modulus.k) * w / (1.0 + modulus.k * w * w)
        })
    }

    /// The `v` for which `sn(j v K) = j y`.
    pub fn inverse_imaginary_sn(self, mut y: f64) -> f64 {
        let mut previous = self.k;
        for Self { k, .. } in self.descent() {
            y *= 2.0 / ((1.0 + k) * (1.0 + (previous * y).hypot(1.0)));
            previous = k;
        }
        y.asinh() / FRAC_PI_2
    }

    fn swapped(self) -> Self {
        Self {
            k: self.complement,
            complement: self.k,
        }
    }

    /// For a nome of at most `exp(-pi)`, where twelve factors of the product reach full precision.
    fn from_nome(nome: f64) -> Self {
        let product: f64 = (1..=12)
            .map(|n| (1.0 + nome.powi(2 * n)) / (1.0 + nome.powi(2 * n - 1)))
            .product();
        Self::new(4.0 * nome.sqrt() * product.powi(4))
    }

    /// The complete elliptic integral `K`.
    fn quarter_period(self) -> f64 {
        FRAC_PI_2 * self.descent().map(|next| 1.0 + next.k).product::<f64>()
    }

    /// Landen's descending moduli. They fall quadratically, so twenty reach 0 from any start.
    fn descent(self) -> impl Iterator<Item = Self> {
        let step = |&Self { k, complement }: &Self| {
            (k > 0.0).then(|| Self {
                k: (k / (1.0 + complement)).powi(2),
                complement: 2.0 * complement.sqrt() / (1.0 + complement),
            })
        };
        successors(Some(self), step).skip(1).take(20)
    }
}
