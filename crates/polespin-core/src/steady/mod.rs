//! The paper's algorithm for a steady ratio: taps updated by recursion, or kept for one period.

mod constants;
mod kept;
mod phase;
mod recursion;

use fearless_simd::Level;

pub(crate) use constants::{Basis, Constants, Timing};
pub(crate) use kept::{KEPT_BYTES, Kept};
pub(crate) use phase::Phase;

use crate::filter::Branch;
use crate::kernel::lanes::{LANES, Pair};
use crate::kernel::state::State;
use crate::kernel::{self, Chunk, Form};
use recursion::Loop;

/// The most frames after which the taps are computed afresh from the phase, which ends their drift.
const ANCHOR_FRAMES: usize = 16_384;

/// The frames, a power of two, for which the drift stays below 1e-10 of full scale.
///
/// Each frame adds about 3e-17 of each residue. That matters only where large residues cancel, as
/// in Butterworth and Chebyshev II filters of high order.
pub(crate) fn drift_free_frames(branches: &[Branch]) -> usize {
    let residues: f64 = branches.iter().map(|branch| branch.residue.norm()).sum();
    1 << ((6e5 / residues) as usize).clamp(1, ANCHOR_FRAMES).ilog2()
}

/// A steady conversion under way. Frames are those of the faster side.
#[derive(Clone)]
pub(crate) struct Steady {
    pub timing: Timing,
    pub phase: Phase,
    pub constants: Box<[Constants]>,
    /// In the up form, those of the last output frame; in the down form, of the next input frame.
    taps: Box<[Pair]>,
    /// Those of the frame after that, if the last kernel kept them.
    next_taps: Box<[Option<Pair>]>,
    pub anchor_frames: usize,
    /// The frames since the taps were computed afresh, or `None` if that is due.
    since_anchor: Option<usize>,
}

impl Steady {
    /// Makes room for `branches`. The constants and the phase are still to be set.
    pub fn new(timing: Timing, branches: usize) -> Self {
        let banks = branches.div_ceil(LANES);
        Self {
            timing,
            phase: Phase::default(),
            constants: vec![Constants::default(); banks].into(),
            taps: vec![Pair::default(); banks].into(),
            next_taps: vec![None; banks].into(),
            anchor_frames: ANCHOR_FRAMES,
            since_anchor: None,
        }
    }

    pub fn start(&mut self, phase: Phase) {
        self.phase = phase;
        self.since_anchor = None;
    }

    /// Call at points that do not depend on block sizes: the taps are renewed only there.
    pub fn checkpoint(&mut self) {
        self.since_anchor = self
            .since_anchor
            .filter(|&frames| frames < self.anchor_frames);
    }

    /// Converts a chunk of `frames` frames, whose slower side holds just the ticks in them.
    #[inline]
    pub fn run(
        &mut self,
        level: Level,
        branches: &[Branch],
        state: &mut State,
        frames: usize,
        chunk: Chunk<'_, f64>,
    ) {
        if self.since_anchor.is_none() {
            self.anchor(branches);
        }
        self.since_anchor = Some(self.since_anchor.unwrap_or(0) + frames);
        match (self.timing.form, self.timing.basis) {
            (Form::Up, Basis::Direct) => self.run_as::<true, true>(level, state, chunk),
            (Form::Down, Basis::Direct) => self.run_as::<false, true>(level, state, chunk),
            (Form::Up, Basis::Complex) => self.run_as::<true, false>(level, state, chunk),
            (Form::Down, Basis::Complex) => self.run_as::<false, false>(level, state, chunk),
        }
    }

    /// Takes `taps` as those of the present phase, which saves computing them.
    pub fn resume(&mut self, taps: &[Pair]) {
        self.taps.copy_from_slice(taps);
        self.next_taps.fill(None);
        self.since_anchor = Some(0);
    }

    #[inline]
    fn run_as<const UP: bool, const DIRECT: bool>(
        &mut self,
        level: Level,
        state: &mut State,
        chunk: Chunk<'_, f64>,
    ) {
        let start = self.phase;
        kernel::run(level, &mut Loop::<UP, DIRECT>(self, start), state, chunk);
    }

    #[cold]
    fn anchor(&mut self, branches: &[Branch]) {
        self.next_taps.fill(None);
        set_taps(self.timing, branches, self.phase, &mut self.taps);
    }
}

/// Computes the taps that the recursion holds at `phase`.
fn set_taps(timing: Timing, branches: &[Branch], phase: Phase, banks: &mut [Pair]) {
    banks.fill(Pair::default());
    for (index, branch) in branches.iter().enumerate() {
        banks[index / LANES].set_lane(index % LANES, timing.taps(branch, timing.age(phase)));
    }
}
