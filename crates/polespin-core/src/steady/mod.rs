//! The paper's algorithm for a steady ratio: taps updated by recursion, with no table.

mod constants;
mod phase;

use fearless_simd::{Level, prelude::*};

pub(crate) use constants::{Basis, Constants, Timing};
pub(crate) use phase::Phase;

use crate::filter::Branch;
use crate::kernel::lanes::{LANES, Pair, Vector, transform};
use crate::kernel::paced::{self, Pace};
use crate::kernel::state::{Channels, State};
use crate::kernel::{self, Chunk, Form, Kernel};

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
#[derive(Clone, Debug)]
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
        chunk: Chunk<'_>,
    ) {
        if self.since_anchor.is_none() {
            self.anchor(branches);
        }
        self.since_anchor = Some(self.since_anchor.unwrap_or(0) + frames);
        match (self.timing.form, self.timing.basis) {
            (Form::Up, Basis::Direct) => self.run_as::<true, true>(level, state, chunk),
            (Form::Up, Basis::Complex) => self.run_as::<true, false>(level, state, chunk),
            (Form::Down, Basis::Direct) => self.run_as::<false, true>(level, state, chunk),
            (Form::Down, Basis::Complex) => self.run_as::<false, false>(level, state, chunk),
        }
    }

    #[inline]
    fn run_as<const UP: bool, const DIRECT: bool>(
        &mut self,
        level: Level,
        state: &mut State,
        chunk: Chunk<'_>,
    ) {
        let start = self.phase;
        kernel::run(level, &mut Loop::<UP, DIRECT>(self, start), state, chunk);
    }

    #[cold]
    fn anchor(&mut self, branches: &[Branch]) {
        let Phase { now, period, .. } = self.phase;
        let age = match self.timing.form {
            Form::Up => now,
            Form::Down => period - now,
        };
        let age = self.timing.tick * age as f64 / period as f64;
        self.taps.fill(Pair::default());
        self.next_taps.fill(None);
        for (index, branch) in branches.iter().enumerate() {
            let (bank, lane) = (index / LANES, index % LANES);
            let feedback = self.constants[bank].feedback.lane(lane);
            self.taps[bank].set_lane(lane, self.timing.taps(branch, feedback, age));
        }
    }
}

/// The kernel, with the phase at which each bank starts.
struct Loop<'a, const UP: bool, const DIRECT: bool>(&'a mut Steady, Phase);

impl<const UP: bool, const DIRECT: bool> Kernel for Loop<'_, UP, DIRECT> {
    #[inline(always)]
    fn run<S: Simd, V: Vector<S>>(
        &mut self,
        simd: S,
        bank: usize,
        channels: &mut impl Channels<S, V>,
        chunk: Chunk<'_>,
    ) {
        let Self(steady, phase) = self;
        let constants = &steady.constants[bank];
        let taps = steady.taps[bank].load(simd);
        let [now, step, period] = [phase.now, phase.step, phase.period].map(u64::cast_signed);
        let steps = [step, step - period];
        let mut pace = Recursion {
            simd,
            overshoot: now + steps[1],
            steps,
            constants,
            taps,
            next: taps,
        };
        pace.next = match &steady.next_taps[bank] {
            Some(next) => next.load(simd),
            None => pace.turned(pace.will_tick()),
        };
        let feedback = &constants.feedback;
        if UP {
            paced::up::<S, V, DIRECT>(simd, &mut pace, feedback, channels, chunk);
        } else {
            paced::down::<S, V, DIRECT>(simd, &mut pace, feedback, channels, chunk);
        }
        steady.taps[bank].store(pace.taps);
        match &mut steady.next_taps[bank] {
            next if V::IS_NATIVE => next.get_or_insert_default().store(pace.next),
            next => *next = None,
        }
        steady.phase.now = (pace.overshoot - steps[1]).cast_unsigned();
    }
}

/// Taps that follow from earlier ones by a fixed matrix: the paper's section VI-B.
///
/// Where there are registers for it, they follow from the last but one. The two chains then hide
/// each other's latency.
struct Recursion<'a, S, V> {
    simd: S,
    /// How far past the period the phase will be after the next frame.
    overshoot: i64,
    /// What a frame adds to the phase, without a tick and with one.
    steps: [i64; 2],
    constants: &'a Constants,
    taps: [V; 2],
    next: [V; 2],
}

impl<S: Simd, V: Vector<S>> Recursion<'_, S, V> {
    /// The next frame's taps, from this frame's.
    #[inline(always)]
    fn turned(&self, ticks: bool) -> [V; 2] {
        transform(
            self.simd,
            &self.constants.turns[usize::from(ticks)],
            self.taps,
        )
    }
}

impl<S: Simd, V: Vector<S>> Pace<S, V> for Recursion<'_, S, V> {
    #[inline(always)]
    fn will_tick(&self) -> bool {
        self.overshoot >= 0
    }

    #[inline(always)]
    fn advance(&mut self, ticked: bool) {
        self.overshoot += self.steps[usize::from(ticked)];
        if V::IS_NATIVE {
            let ticks = usize::from(ticked) + usize::from(self.will_tick());
            let after = transform(self.simd, &self.constants.double_turns[ticks], self.taps);
            (self.taps, self.next) = (self.next, after);
        } else {
            self.taps = self.turned(ticked);
        }
    }

    #[inline(always)]
    fn taps(&self) -> [V; 2] {
        self.taps
    }
}
