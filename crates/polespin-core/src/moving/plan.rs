//! The steady kernel's constants for one speed, which any thread can make.

use std::fmt;
use std::hash::{DefaultHasher, Hasher};

use crate::Filter;
use crate::filter::Branch;
use crate::kernel::lanes::LANES;
use crate::steady::{Constants, Timing};

/// The most branches that a plan holds, and that any moving converter has room for: order 32.
pub(super) const PLAN_BRANCHES: usize = 16;

/// A moving converter's wish for a [`SteadyPlan`]: the speed, cutoff and filter it has settled on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlanRequest {
    pub(super) speed: f64,
    pub(super) cutoff: f64,
    pub(super) poles: u64,
    pub(super) timing: Timing,
}

/// The constants with which a [`Varispeed`](crate::Varispeed) or [`Sampler`](crate::Sampler)
/// runs the cheaper steady kernel while its speed stays put.
///
/// A plan changes the processor load, not the sound: with and without, the output agrees within
/// -140 dB, or within the noise of [`Quality::Fast`](crate::Quality::Fast).
///
/// It takes a few microseconds to make and owns no heap memory, so it can be made in
/// place on the audio thread, or cross threads in a lock-free buffer. The default plan fits nothing.
#[derive(Clone, Default)]
pub struct SteadyPlan {
    pub(super) made_for: Option<PlanRequest>,
    pub(super) constants: [Constants; PLAN_BRANCHES / LANES],
}

impl fmt::Debug for SteadyPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SteadyPlan")
            .field("made_for", &self.made_for)
            .finish_non_exhaustive()
    }
}

impl SteadyPlan {
    /// Answers `request`. If `filter` is not the converter's, the plan is never used. Real-time
    /// safe.
    pub fn new(filter: &Filter, request: PlanRequest) -> Self {
        let mut plan = Self::default();
        if fingerprint(filter.branches()) == request.poles {
            request
                .timing
                .design(filter.branches(), &mut plan.constants);
            plan.made_for = Some(request);
        }
        plan
    }
}

/// Tells one filter's poles from another's.
pub(super) fn fingerprint(branches: &[Branch]) -> u64 {
    let mut hasher = DefaultHasher::new();
    for branch in branches {
        hasher.write_u64(branch.pole.re.to_bits());
        hasher.write_u64(branch.pole.im.to_bits());
    }
    hasher.finish()
}
