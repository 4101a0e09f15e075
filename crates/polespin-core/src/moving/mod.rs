//! Conversion at a speed that may change on every frame: what the reader and the writer share.

mod anchor;
mod clock;
mod controls;
mod convert;
mod glide;
mod interval;
mod loops;
mod plan;
mod render;
mod sampler;
mod schedule;
mod start;
mod targets;
mod track;
mod varispeed;

use std::fmt;

use fearless_simd::Level;

pub use clock::clock_rate;
pub use plan::{PlanRequest, SteadyPlan};
pub use sampler::Sampler;
pub use varispeed::Varispeed;

use crate::filter::{Branch, TableSlot};
use crate::kernel::lanes::LANES;
use crate::kernel::state::State;
use crate::kernel::table::{MAX_POLE, Table};
use crate::kernel::{Form, TIDY_FRAMES};
use crate::steady::{Basis, Steady, Timing};
use crate::{Error, Filter, buffers};
use anchor::Anchor;
use clock::Clock;
use convert::{BUFFER_FRAMES, STACK_CHANNELS};
use glide::Glide;
use plan::PLAN_BRANCHES;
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

#[derive(Clone)]
struct Engine {
    level: Level,
    role: Role,
    clock: Clock,
    track: Track,
    glide: Glide,
    branches: Box<[Branch]>,
    poles: u64,
    dc_gain: f64,
    /// The filter's delay at DC.
    delay_ticks: f64,
    tables: Box<[TableSlot]>,
    /// With it, the moving kernels may compute in `f32`.
    single_table: Option<&'static Table<f32>>,
    state: State,
    single_state: State<f32>,
    anchor: Anchor,
    steady: Steady,
    planned: Option<PlanRequest>,
    /// Whether the steady kernel rendered the last frame, so that its phase and taps are current.
    is_steady: bool,
    steady_frames: u64,
    until_tidy: usize,
    /// A holder's last input frame.
    held: Box<[f64]>,
    /// Empty if the stack has room for a chunk.
    buffer: Box<[f64]>,
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State")
            .field("role", &self.role)
            .field("channels", &self.channels())
            .field("branches", &self.state.branches)
            .field("speed", &self.track.speed)
            .field("position", &self.position())
            .field("cutoff", &self.track.cutoff.after(0))
            .field("is_planned", &self.fitting_plan().is_some())
            .finish_non_exhaustive()
    }
}

impl Engine {
    fn new(role: Role, clock: Clock, filter: &Filter, channels: usize) -> Result<Self, Error> {
        let channels = buffers::check_channels(channels)?;
        let room = filter.branches().len().max(PLAN_BRANCHES);
        let heap_channels = if channels > STACK_CHANNELS {
            channels
        } else {
            0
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
            glide: Glide::default(),
            poles: 0,
            dc_gain: 0.0,
            delay_ticks: 0.0,
            single_table: None,
            single_state: State::new(LANES, channels.min(STACK_CHANNELS)),
            tables: vec![TableSlot::Empty; room.div_ceil(LANES)].into(),
            state: State::new(room, channels),
            anchor: Anchor::Now(role.form(true)),
            steady: Steady::new(unplanned, PLAN_BRANCHES),
            planned: None,
            is_steady: false,
            steady_frames: 0,
            until_tidy: TIDY_FRAMES,
            held: vec![0.0; channels].into(),
            buffer: vec![0.0; BUFFER_FRAMES * heap_channels].into(),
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
        self.branches[..branches.len()].copy_from_slice(branches);
        self.state.branches = branches.len();
        self.poles = plan::fingerprint(branches);
        self.dc_gain = branches.iter().map(|b| -(b.residue / b.pole).re).sum();
        self.delay_ticks = filter.group_delay(0.0);
        for (slot, table) in self.tables.iter_mut().zip(filter.tables()) {
            slot.set(table);
        }
        let is_voice = self.role == Role::Reader && self.channels() <= STACK_CHANNELS;
        self.single_table = filter.single_table().filter(|_| is_voice);
        self.clear();
        Ok(())
    }

    /// Silences the filter.
    fn clear(&mut self) {
        self.state.clear();
        self.held.fill(0.0);
        self.is_steady = false;
    }

    fn reset(&mut self) {
        self.clear();
        self.track = Track::new(self.track.cutoff.target);
        self.glide.stop();
        self.until_tidy = TIDY_FRAMES;
    }

    fn position(&self) -> f64 {
        fraction(self.track.position)
    }

    fn follow(&mut self, other: &Self) {
        self.move_anchor(Anchor::Now(self.role.form(true)));
        (self.track, self.glide) = (other.track, other.glide);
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
