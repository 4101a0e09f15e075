//! The search for the setting that does a peer most credit.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::contest::Side;
use crate::job::{Float, Job, Setting};
use crate::meter::{Runner, Timed, noise, race};
use crate::quality::Probe;

/// The input frames on which settings are ranked.
const TRIAL_FRAMES: usize = 16_384;

/// So many clean settings race again, since the first ranking is rough.
const FINALISTS: usize = 18;

/// The fastest setting that reaches `rejection_db`, or else the slowest, and which it is.
pub fn choose<T: Float>(
    settings: Vec<Setting<T>>,
    job: Job,
    rejection_db: f64,
) -> Option<(Setting<T>, Side)> {
    // A peer that panics on a job cannot do it.
    let ranked = settings.into_iter().filter_map(|setting| {
        let trial = || Some(Runner::new(&setting, job, noise(TRIAL_FRAMES * job.channels))?.time());
        Some((catch_unwind(AssertUnwindSafe(trial)).ok()??, setting))
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));

    let setting = |index: usize| &ranked[index].1;
    let is_clean = |&index: &usize| Probe::new(setting(index), job).reaches(rejection_db);
    let finalists: Vec<usize> = (0..ranked.len()).filter(is_clean).take(FINALISTS).collect();
    let runners = finalists
        .iter()
        .map(|&index| Some(Box::new(Runner::on_noise(setting(index), job)?) as _));
    let times = race(&mut runners.collect::<Option<Vec<_>>>()?, 40);
    match finalists
        .into_iter()
        .zip(times)
        .min_by(|a, b| a.1.total_cmp(&b.1))
    {
        Some((index, _)) => Some((ranked.swap_remove(index).1, Side::Rival)),
        None => Some((ranked.pop()?.1, Side::FallsShort)),
    }
}
