//! The two-sided filter on rows of tracks: a few branches at a time, forwards and backwards.

use fearless_simd::Level;
use num_complex::Complex64;

use crate::Ratio;
use crate::filter::{Branch, TwoSided};
use crate::kernel::Form;
use crate::kernel::lanes::Lane;
use crate::kernel::tracks::{PASS_BRANCHES, Pass, Rows};
use crate::steady::{Basis, KEPT_BYTES, Phase, Timing};

#[derive(Clone)]
pub(super) struct Passes<E> {
    timing: Timing,
    /// Before a frame of the faster side that meets one of the slower.
    phase: Phase,
    frames_in_ticks: Box<[u16]>,
    groups: Box<[Group<E>]>,
    /// The longest reach of any group, and a tick more.
    margin: usize,
    /// A period of taps and a frame more, for all groups if they fit, or else for the one at work.
    /// A forward pass leaves out the last frame and a backward pass the first, so an input frame
    /// exactly at an output's time counts once.
    taps: Box<[[E; 2]]>,
    keeps_all: bool,
}

/// The branches of one pass.
#[derive(Clone)]
struct Group<E> {
    branches: Box<[Branch]>,
    feedback: Box<[[E; 2]]>,
    reach: usize,
}

impl<E: Lane> Passes<E> {
    /// `None` if one group's taps for a period do not fit.
    pub fn new(filter: &TwoSided, ratio: Ratio) -> Option<Self> {
        let timing = Timing::fixed(&filter.branches, ratio);
        let room = KEPT_BYTES / size_of::<[E; 2]>();
        if timing.basis != Basis::Direct || ratio.period() >= (room / PASS_BRANCHES) as u64 {
            return None;
        }
        let (period, step) = (
            ratio.period(),
            ratio.input_frames().min(ratio.output_frames()),
        );
        let frames_before = |tick: u64| (tick * period).div_ceil(step);
        let frames_in = |tick| (frames_before(tick + 1) - frames_before(tick)) as u16;
        // The few branches that ring for long share a pass, so the others need little margin.
        let mut branches = filter.branches.clone();
        branches.sort_by_key(|&branch| std::cmp::Reverse(filter.reach(&[branch])));
        let group = |branches: &[Branch]| Group {
            branches: branches.into(),
            feedback: branches
                .iter()
                .map(|branch| rounded(timing.feedback(branch)))
                .collect(),
            reach: filter.reach(branches),
        };
        let frames = period as usize + 1;
        let keeps_all = frames * branches.len() <= room;
        let kept_branches = if keeps_all {
            branches.len()
        } else {
            PASS_BRANCHES
        };
        let now = if timing.form == Form::Up {
            period - step
        } else {
            0
        };
        let mut passes = Self {
            timing,
            phase: Phase { now, step, period },
            frames_in_ticks: (0..step).map(frames_in).collect(),
            groups: branches.chunks(PASS_BRANCHES).map(group).collect(),
            margin: filter.reach(&branches) + 1,
            taps: vec![[E::default(); 2]; frames * kept_branches].into(),
            keeps_all,
        };
        if keeps_all {
            (0..passes.groups.len()).for_each(|group| passes.fill_taps(group));
        }
        Some(passes)
    }

    pub fn form(&self) -> Form {
        self.timing.form
    }

    /// Converts `periods` of rows. Those of the slower side have a margin at each end.
    pub fn run(&mut self, level: Level, periods: usize, input: &mut [E], output: &mut [E]) {
        let (form, margin) = (self.timing.form, self.margin);
        let ticks = periods * self.frames_in_ticks.len();
        let frames = periods * self.phase.period as usize;
        let (slow, fast) = match form {
            Form::Up => (input, output),
            Form::Down => {
                output[..(ticks + 2 * margin) * E::LONG_LANES].fill(E::default());
                (output, input)
            }
        };
        for index in 0..self.groups.len() {
            if !self.keeps_all {
                self.fill_taps(index);
            }
            let (
                taps,
                Group {
                    feedback, reach, ..
                },
            ) = (self.taps_range(index), &self.groups[index]);
            for step in [1, -1] {
                let is_forward = step > 0;
                let first_slow = match (form, is_forward) {
                    (Form::Up, true) => margin - reach,
                    (Form::Up, false) => margin + ticks + reach,
                    (Form::Down, true) => margin + 1,
                    (Form::Down, false) => margin + ticks - 1,
                };
                let pass = Pass {
                    form,
                    feedback,
                    taps: &self.taps[taps.clone()][usize::from(!is_forward) * feedback.len()..],
                    frames_in_ticks: &self.frames_in_ticks,
                    periods,
                    margin: *reach,
                    slow: Rows {
                        rows: bytemuck::cast_slice_mut(slow),
                        next: first_slow,
                        step,
                    },
                    fast: Rows {
                        rows: bytemuck::cast_slice_mut(fast),
                        next: if is_forward { 0 } else { frames - 1 },
                        step,
                    },
                    add: index > 0 || !is_forward,
                };
                pass.run(level);
                self.frames_in_ticks.reverse();
            }
        }
    }

    fn taps_range(&self, group: usize) -> std::ops::Range<usize> {
        let frames = self.phase.period as usize + 1;
        let start = usize::from(self.keeps_all) * group * PASS_BRANCHES * frames;
        start..start + frames * self.groups[group].branches.len()
    }

    fn fill_taps(&mut self, group: usize) {
        let (timing, range) = (self.timing, self.taps_range(group));
        let branches = &self.groups[group].branches;
        let last_age = if timing.form == Form::Up { 1.0 } else { 0.0 };
        for (index, branch) in branches.iter().enumerate() {
            let period = timing
                .taps_from(branch, self.phase)
                .take(self.phase.period as usize);
            let frames = self.taps[range.clone()].chunks_exact_mut(branches.len());
            for (frame, taps) in frames.zip(period.chain([timing.taps(branch, last_age)])) {
                frame[index] = rounded(taps);
            }
        }
    }
}

fn rounded<E: Lane>(pair: Complex64) -> [E; 2] {
    [E::from_f64(pair.re), E::from_f64(pair.im)]
}
