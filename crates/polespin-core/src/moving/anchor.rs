//! Hands the filter's state from one kernel to another.
//!
//! Every kernel holds the same continuous-time modes, each as of another moment. So a hand-over
//! is one complex multiplication for each branch, and exact.

use crate::filter::Branch;
use crate::kernel::Form;
use crate::kernel::lanes::LANES;
use crate::kernel::state::State;
use crate::kernel::table::inverse;

/// The moment that a kernel's state refers to: for the up form the last input frame, for the down
/// form the next output frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Anchor {
    /// The present: the end of the last regular frame's interval.
    Now(Form),
    /// A regular frame, these being the given time apart.
    Regular(Form, f64),
    /// An irregular frame, these being the given time apart.
    Irregular(Form, f64),
}

impl Anchor {
    /// The form, and how far ahead of the present the moment lies. The present is `past` an
    /// irregular frame.
    fn locate(self, past: f64) -> (Form, f64) {
        match self {
            Self::Now(form) => (form, 0.0),
            Self::Regular(Form::Up, tick) => (Form::Up, -tick),
            Self::Regular(Form::Down, tick) => (Form::Down, tick),
            Self::Irregular(Form::Up, tick) => (Form::Up, -past * tick),
            Self::Irregular(Form::Down, tick) => (Form::Down, (1.0 - past) * tick),
        }
    }

    /// Makes `state` refer to `to`.
    #[inline]
    pub fn move_to(&mut self, to: Self, past: f64, branches: &[Branch], state: &mut State) {
        if *self != to {
            shift(self.locate(past), to.locate(past), branches, state);
            *self = to;
        }
    }
}

#[cold]
fn shift(from: (Form, f64), to: (Form, f64), branches: &[Branch], state: &mut State) {
    for (index, branch) in branches.iter().enumerate() {
        let factor = (branch.pole * (to.1 - from.1)).exp();
        for pair in &mut state.pairs[index / LANES * state.channels..][..state.channels] {
            let held = pair.lane(index % LANES);
            let moved = match (from.0, to.0) {
                (Form::Up, Form::Up) => held * factor.conj(),
                (Form::Up, Form::Down) => held.conj() * factor * branch.residue,
                (Form::Down, Form::Up) => (held * factor * inverse(branch.residue)).conj(),
                (Form::Down, Form::Down) => held * factor,
            };
            pair.set_lane(index % LANES, moved);
        }
    }
}
