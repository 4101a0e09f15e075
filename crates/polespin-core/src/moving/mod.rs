//! Conversion at a speed that may change on every frame: what the reader and the writer share.

mod anchor;
mod clock;
mod controls;
mod interval;
mod loops;
mod plan;
mod render;
mod sampler;
mod schedule;
mod track;
mod varispeed;

use fearless_simd::Level;

pub use clock::clock_rate;
pub use plan::{PlanRequest, SteadyPlan};
pub use sampler::Sampler;
pub use varispeed::Varispeed;

use crate::filter::Branch;
use crate::kernel::lanes::LANES;
use crate::kernel::state::State;
use crate::kernel::table::{MAX_POLE, Table};
use crate::kernel::{Form, TIDY_FRAMES};
use crate::steady::{Basis, Steady, Timing};
use crate::{Error, Filter, buffers};
use anchor::Anchor;
use clock::Clock;
use plan::PLAN_BRANCHES;
use schedule::{CHUNK_FRAMES, MAX_CROSSINGS, Schedule};
use track::{ONE, Track, fraction, half_step};

/// Which side has the speeds, and what the input is taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// A speed for each output frame.
    Reader,
    /// A reader whose input is a staircase: the filter's step response, fed with the steps.
    Holder,
    /// A rate for each input frame.
    Writer,
}

impl Role {
    /// The form in which the recursion runs on the regular side, or on the irregular one.
    fn form(self, on_regular_side: bool) -> Form {
        if (self == Self::Writer) == on_regular_side {
            Form::Up
        } else {
            Form::Down
        }
    }
}

#[derive(Clone, Debug)]
struct Engine {
    level: Level,
    role: Role,
    clock: Clock,
    track: Track,
    /// A holder's have the residues of the step response.
    branches: Box<[Branch]>,
    poles: u64,
    tables: Box<[Table]>,
    state: State,
    anchor: Anchor,
    schedule: Box<Schedule>,
    steady: Steady,
    planned: Option<PlanRequest>,
    /// Whether the steady kernel rendered the last frame, so that its phase and taps are current.
    is_steady: bool,
    steady_frames: u64,
    until_tidy: usize,
    /// One frame more than a chunk's: a holder keeps its last input frame in front.
    input: Box<[f64]>,
    output: Box<[f64]>,
}

impl Engine {
    fn new(role: Role, clock: Clock, filter: &Filter, channels: usize) -> Result<Self, Error> {
        let channels = buffers::check_channels(channels)?;
        let room = filter.branches().len().max(PLAN_BRANCHES);
        let (input_frames, output_frames) = match role {
            Role::Writer => (CHUNK_FRAMES, MAX_CROSSINGS),
            _ => (MAX_CROSSINGS, CHUNK_FRAMES),
        };
        let unplanned = Timing {
            form: Form::Up,
            basis: Basis::Complex,
            tick: 1.0,
            frame: 1.0,
        };
        let mut engine = Self {
            level: Level::new(),
            role,
            clock,
            track: Track::new(1.0),
            branches: vec![filter.branches()[0]; room].into(),
            poles: 0,
            tables: vec![Table::default(); room.div_ceil(LANES)].into(),
            state: State::new(room, channels),
            anchor: Anchor::Now(role.form(true)),
            schedule: Schedule::new(),
            steady: Steady::new(unplanned, PLAN_BRANCHES),
            planned: None,
            is_steady: false,
            steady_frames: 0,
            until_tidy: TIDY_FRAMES,
            input: vec![0.0; (input_frames + 1) * channels].into(),
            output: vec![0.0; output_frames * channels].into(),
        };
        engine.set_filter(filter)?;
        Ok(engine)
    }

    fn channels(&self) -> usize {
        self.state.channels
    }

    fn set_filter(&mut self, filter: &Filter) -> Result<(), Error> {
        let (branches, room) = (filter.branches(), self.branches.len());
        if branches.len() > room {
            let branches = branches.len();
            return Err(Error::TooManyBranches { branches, room });
        }
        crate::kernel::check_poles(branches, MAX_POLE)?;
        for (own, &Branch { pole, residue }) in self.branches.iter_mut().zip(branches) {
            let residue = match self.role {
                Role::Holder => residue / pole,
                _ => residue,
            };
            *own = Branch { pole, residue };
        }
        self.state.branches = branches.len();
        self.poles = plan::fingerprint(branches);
        let banks = self.branches[..branches.len()].chunks(LANES);
        for (table, bank) in self.tables.iter_mut().zip(banks) {
            table.fill(bank);
        }
        self.clear();
        Ok(())
    }

    /// Silences the filter.
    fn clear(&mut self) {
        self.state.clear();
        self.input[..self.state.channels].fill(0.0);
        self.is_steady = false;
    }

    fn reset(&mut self) {
        self.clear();
        self.track = Track::new(self.track.cutoff.target);
        self.until_tidy = TIDY_FRAMES;
    }

    fn position(&self) -> f64 {
        fraction(self.track.position)
    }

    fn follow(&mut self, other: &Self) {
        self.move_anchor(Anchor::Now(self.role.form(true)));
        self.track = other.track;
        self.is_steady = false;
    }

    #[inline]
    fn move_anchor(&mut self, to: Anchor) {
        let (past, branches) = (self.position(), &self.branches[..self.state.branches]);
        self.anchor.move_to(to, past, branches, &mut self.state);
    }

    /// The installed plan, if it is for the present speed, cutoff and filter.
    #[inline]
    fn fitting_plan(&self) -> Option<PlanRequest> {
        let Track { speed, cutoff, .. } = self.track;
        self.planned.filter(|plan| {
            cutoff.frames_left == 0
                && (Some(plan.speed), plan.cutoff, plan.poles) == (speed, cutoff.target, self.poles)
        })
    }

    /// With the clock on the regular side the decay is constant already, and a plan would save
    /// next to nothing.
    fn plan_request(&self) -> Option<PlanRequest> {
        let Track { cutoff, .. } = self.track;
        let speed = self.track.speed.filter(|_| self.track.is_settled)?;
        let step = 2 * half_step(speed);
        let can_plan = self.clock == Clock::Slower && self.state.branches <= PLAN_BRANCHES;
        if !can_plan || step == 0 || cutoff.frames_left > 0 || self.fitting_plan().is_some() {
            return None;
        }
        let regular = cutoff.target * clock_rate(speed);
        let irregular = cutoff.target * (clock_rate(speed) / speed);
        let exact = step as f64 / ONE as f64;
        let (tick, frame) = if step > ONE {
            (regular, regular / exact)
        } else {
            (irregular, irregular * exact)
        };
        Some(PlanRequest {
            speed,
            cutoff: cutoff.target,
            poles: self.poles,
            timing: Timing {
                form: self.role.form(step > ONE),
                basis: Basis::Complex,
                tick,
                frame,
            },
        })
    }

    fn set_plan(&mut self, plan: &SteadyPlan) {
        let suits = |request: &PlanRequest| {
            let form = self.role.form(2 * half_step(request.speed) > ONE);
            self.clock == Clock::Slower && request.timing.form == form
        };
        let request = plan.made_for.filter(suits);
        if request != self.planned {
            self.planned = request;
            self.steady.timing = request.map_or(self.steady.timing, |request| request.timing);
            self.steady.constants.copy_from_slice(&plan.constants);
            self.is_steady = false;
        }
    }
}
