//! Fits a filter to sections that run in `f32`.

use num_complex::Complex64;

use super::Filter;

impl Filter {
    /// Moves each pole to where `f32` feedback coefficients put it, and expands the filter anew.
    ///
    /// The stopband comes from branches that cancel. With the residues of the exact poles they no
    /// longer would; with those of the rounded ones, every zero stays where it was.
    ///
    /// Every pole must be complex, and turn by less than pi in a tick.
    pub(super) fn with_single_poles(self) -> Self {
        let mut transfer = self.transfer;
        for pole in &mut transfer.poles {
            let decay = pole.exp();
            let [real, power] = [decay.re, decay.norm_sqr()].map(|x| f64::from(x as f32));
            let imaginary = (power - real * real).sqrt().copysign(decay.im);
            *pole = Complex64::new(real, imaginary).ln();
        }
        transfer.gain /= transfer.at(Complex64::ZERO).re;
        let branches = (transfer.partial_fractions(1.0)).expect("the poles have hardly moved");
        let edges = [self.pass_edge, self.stop_edge];
        Self::new(transfer, branches, edges, self.ripple_db)
    }
}
