//! What the steady kernel needs to know of each branch: the paper's section VI-A.

use num_complex::Complex64;

use crate::filter::Branch;
use crate::kernel::Form;
use crate::kernel::lanes::{LANES, Pair};

/// How a branch's two states and two taps are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    /// The paper's second-order sections: the fewest multiplications.
    Direct,
    /// Complex one-pole sections: sound for every pole, and shared with the moving kernels.
    Complex,
}

impl Basis {
    /// Direct, unless a pole turns by nearly a multiple of pi in a tick. There the two taps say
    /// almost the same, and updating them loses precision: the paper's footnotes 2 and 4.
    pub fn cheapest(branches: &[Branch]) -> Self {
        let is_sound = |turn: f64| turn.abs() < 1.0 || turn.sin().abs() > 0.1;
        if branches.iter().all(|branch| is_sound(branch.pole.im)) {
            Self::Direct
        } else {
            Self::Complex
        }
    }
}

/// The shape of one steady conversion. Times are on the filter's clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Timing {
    pub form: Form,
    pub basis: Basis,
    /// The time between two frames of the slower side.
    pub tick: f64,
    /// The time between two frames of the faster side.
    pub frame: f64,
}

/// The constants of one bank.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Constants {
    pub feedback: Pair,
    /// The matrices that update the taps, column by column, over a frame without a tick and over
    /// one with: the paper's plus and minus constants.
    pub turns: [[Pair; 2]; 2],
    /// The same over two frames, with no tick, one and two.
    pub double_turns: [[Pair; 2]; 3],
}

impl Timing {
    /// Fills `banks` for `branches`.
    pub fn design(self, branches: &[Branch], banks: &mut [Constants]) {
        let direction = match self.form {
            Form::Up => 1.0,
            Form::Down => -1.0,
        };
        for (bank, branches) in banks.iter_mut().zip(branches.chunks(LANES)) {
            for (lane, branch) in branches.iter().enumerate() {
                let section = self.section(branch);
                bank.feedback.set_lane(lane, section.feedback());
                for (frames, matrices) in
                    [(1.0, &mut bank.turns[..]), (2.0, &mut bank.double_turns)]
                {
                    for (ticks, matrix) in matrices.iter_mut().enumerate() {
                        let time = direction * (frames * self.frame - ticks as f64 * self.tick);
                        let columns = section.matrix((branch.pole * time).exp());
                        matrix[0].set_lane(lane, columns[0]);
                        matrix[1].set_lane(lane, columns[1]);
                    }
                }
            }
        }
    }

    /// A branch's two taps for a frame that lies `age` from the tick they refer to. In the down
    /// form they include what an input frame counts for, which is its length.
    pub fn taps(self, branch: &Branch, feedback: Complex64, age: f64) -> Complex64 {
        let weight = match self.form {
            Form::Up => 1.0,
            Form::Down => self.frame,
        };
        let mode = |time: f64| weight * branch.residue * (branch.pole * time).exp();
        match self.basis {
            Basis::Complex => mode(age),
            Basis::Direct => Complex64::new(mode(age).re, feedback.im * mode(age - self.tick).re),
        }
    }

    fn section(self, branch: &Branch) -> Section {
        let decay = (branch.pole * self.tick).exp();
        match self.basis {
            Basis::Complex => Section::Complex(decay),
            Basis::Direct if decay.im == 0.0 => Section::FirstOrder(decay.re),
            Basis::Direct => Section::SecondOrder(decay),
        }
    }
}

/// A branch, by its mode's decay over one tick.
enum Section {
    FirstOrder(f64),
    SecondOrder(Complex64),
    Complex(Complex64),
}

impl Section {
    fn feedback(&self) -> Complex64 {
        match *self {
            Self::FirstOrder(decay) => Complex64::new(decay, 0.0),
            Self::SecondOrder(decay) => Complex64::new(2.0 * decay.re, -decay.norm_sqr()),
            Self::Complex(decay) => decay,
        }
    }

    /// The columns of the matrix that does to the taps what `turn` does to the mode.
    fn matrix(&self, turn: Complex64) -> [Complex64; 2] {
        match *self {
            Self::FirstOrder(_) => [turn, Complex64::ZERO],
            Self::Complex(_) => [turn, turn * Complex64::I],
            Self::SecondOrder(decay) => {
                // The turn is `alpha + beta * decay`, and a whole tick is the companion matrix.
                let beta = turn.im / decay.im;
                let alpha = turn.re - beta * decay.re;
                [
                    Complex64::new(turn.re + beta * decay.re, -beta * decay.norm_sqr()),
                    Complex64::new(beta, alpha),
                ]
            }
        }
    }
}
