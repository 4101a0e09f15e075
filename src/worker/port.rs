//! One converter's line to the worker: a triple buffer each way, so that neither side ever waits.

use std::ptr;
use std::thread::Thread;

use polespin_core::{Filter, PlanRequest, Sampler, SteadyPlan, Varispeed};
use triple_buffer::{Input, Output, triple_buffer};

use super::probe::{Leg, Probe};

/// How long a speed has to hold before it is worth a plan. Automation that moves on every block
/// then never wakes the worker.
const PATIENCE_FRAMES: usize = 1024;

/// A converter that runs faster with a plan.
pub trait Planned {
    fn plan_request(&self) -> Option<PlanRequest>;
    fn set_plan(&mut self, plan: &SteadyPlan);
    fn steady_frames(&self) -> u64;
}

macro_rules! planned {
    ($($converter:ty),*) => {$(
        impl Planned for $converter {
            fn plan_request(&self) -> Option<PlanRequest> {
                self.plan_request()
            }
            fn set_plan(&mut self, plan: &SteadyPlan) {
                self.set_plan(plan);
            }
            fn steady_frames(&self) -> u64 {
                self.steady_frames()
            }
        }
    )*};
}
planned!(Sampler, Varispeed);

#[derive(Clone, Copy)]
struct Job {
    filter: &'static Filter,
    request: PlanRequest,
}

impl PartialEq for Job {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.filter, other.filter) && self.request == other.request
    }
}

#[derive(Clone, Default)]
struct Answer {
    job: Option<Job>,
    plan: SteadyPlan,
}

/// The two ends of a new line.
pub(super) fn line() -> (PlanPort, WorkerEnd) {
    let (job_input, job_output) = triple_buffer(&None);
    let (answer_input, answer_output) = triple_buffer(&Answer::default());
    let port = PlanPort {
        jobs: job_input,
        answers: answer_output,
        wanted: None,
        wanted_frames: 0,
        posted: None,
        worker: None,
        probe: None,
    };
    let end = WorkerEnd {
        jobs: job_output,
        answers: answer_input,
    };
    (port, end)
}

/// The audio thread's end.
pub struct PlanPort {
    jobs: Input<Option<Job>>,
    answers: Output<Answer>,
    wanted: Option<Job>,
    wanted_frames: usize,
    posted: Option<Job>,
    worker: Option<Thread>,
    probe: Option<(Probe, Leg)>,
}

impl PlanPort {
    pub(super) fn connected(self, worker: Option<Thread>, probe: Option<(Probe, Leg)>) -> Self {
        Self {
            worker,
            probe,
            ..self
        }
    }

    /// Gives `converter` the plan that it lacks, or asks for it. Call this after it has rendered
    /// `frames` with `filter`. Real-time safe.
    pub fn serve(&mut self, converter: &mut impl Planned, filter: &'static Filter, frames: usize) {
        if let Some((probe, leg)) = &self.probe {
            probe.record(*leg, converter.steady_frames());
        }
        let job = (converter.plan_request()).map(|request| Job { filter, request });
        if job != self.wanted {
            (self.wanted, self.wanted_frames) = (job, 0);
        }
        if job.is_none() {
            return;
        }
        if job == self.posted {
            let answer = self.answers.read();
            if answer.job == job {
                converter.set_plan(&answer.plan);
            }
        } else if self.wanted_frames < PATIENCE_FRAMES {
            self.wanted_frames += frames;
        } else {
            self.posted = job;
            self.jobs.write(job);
            // An atomic swap and, if the worker sleeps, one wake-up call that does not block.
            self.worker.iter().for_each(Thread::unpark);
        }
    }
}

/// The worker's end.
pub(super) struct WorkerEnd {
    jobs: Output<Option<Job>>,
    answers: Input<Answer>,
}

impl WorkerEnd {
    /// Answers the newest job, if there is one. Those that it overtook are of no use any more.
    pub fn answer(&mut self) {
        if self.jobs.update()
            && let Some(job) = *self.jobs.output_buffer()
        {
            self.answers.write(Answer {
                job: Some(job),
                plan: SteadyPlan::new(job.filter, job.request),
            });
        }
    }
}
