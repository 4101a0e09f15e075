//! What the steady kernel needs to know of each branch: the paper's section VI-A.

use num_complex::Complex64;

use super::{Phase, drift_free_frames};
use crate::Ratio;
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
    /// For a fixed ratio, with the clock on the slower side.
    pub fn fixed(branches: &[Branch], ratio: Ratio) -> Self {
        let (input, output) = (ratio.input_frames(), ratio.output_frames());
        Self {
            form: if input <= output {
                Form::Up
            } else {
                Form::Down
            },
            basis: Basis::cheapest(branches),
            tick: 1.0,
            frame: input.min(output) as f64 / input.max(output) as f64,
        }
    }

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

    pub fn feedback(self, branch: &Branch) -> Complex64 {
        self.section(branch).feedback()
    }

    /// A branch's two taps for a frame that lies `age` from the tick they refer to. In the down
    /// form they include what an input frame counts for, which is its length.
    pub fn taps(self, branch: &Branch, age: f64) -> Complex64 {
        self.section(branch).taps(self.mode(branch, age))
    }

    /// The age of the taps that a kernel holds at `phase`: in the up form those of the last output
    /// frame, in the down form those of the next input frame.
    pub fn age(self, Phase { now, period, .. }: Phase) -> f64 {
        let age = match self.form {
            Form::Up => now,
            Form::Down => period - now,
        };
        self.tick * age as f64 / period as f64
    }

    /// A branch's taps for each frame from `phase` on.
    pub fn taps_from(self, branch: &Branch, mut phase: Phase) -> impl Iterator<Item = Complex64> {
        let direction = match self.form {
            Form::Up => 1.0,
            Form::Down => -1.0,
        };
        let turns = [self.frame, self.frame - self.tick];
        let turns = turns.map(|time| (branch.pole * direction * time).exp());
        let (section, mut mode) = (self.section(branch), Complex64::ZERO);
        let exact_frames = drift_free_frames(std::slice::from_ref(branch)).div_ceil(16);
        if self.form == Form::Up {
            phase.advance();
        }
        (0_usize..).map(move |frame| {
            if frame & (exact_frames - 1) == 0 {
                mode = self.mode(branch, self.age(phase));
            }
            let taps = section.taps(mode);
            mode *= turns[usize::from(phase.advance())];
            taps
        })
    }

    fn mode(self, branch: &Branch, age: f64) -> Complex64 {
        let weight = match self.form {
            Form::Up => 1.0,
            Form::Down => self.frame,
        };
        weight * branch.residue * (branch.pole * age).exp()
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

    /// The taps that go with a value of the mode.
    fn taps(&self, mode: Complex64) -> Complex64 {
        match *self {
            Self::FirstOrder(_) => mode.re.into(),
            Self::SecondOrder(decay) => Complex64::new(mode.re, -(mode * decay.conj()).re),
            Self::Complex(_) => mode,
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
