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

/// They race in heats, and after each those that take half as long again as the best drop out.
const HEATS: usize = 4;
const HEAT_ROUNDS: usize = 6;

fn outpaced(times: &[f64]) -> Option<usize> {
    let best = times.iter().copied().fold(f64::INFINITY, f64::min);
    times.iter().position(|&time| time > 1.5 * best)
}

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
    let mut finalists: Vec<usize> = (0..ranked.len()).filter(is_clean).take(FINALISTS).collect();
    let runners = finalists
        .iter()
        .map(|&index| Some(Box::new(Runner::on_noise(setting(index), job)?) as _));
    let mut runners: Vec<_> = runners.collect::<Option<_>>()?;
    let mut times = vec![f64::INFINITY; runners.len()];
    for _ in 0..HEATS {
        if runners.len() < 2 {
            break;
        }
        for (best, time) in times.iter_mut().zip(race(&mut runners, HEAT_ROUNDS)) {
            *best = best.min(time);
        }
        while let Some(slow) = outpaced(&times) {
            times.remove(slow);
            runners.remove(slow);
            finalists.remove(slow);
        }
    }
    match finalists
        .into_iter()
        .zip(times)
        .min_by(|a, b| a.1.total_cmp(&b.1))
    {
        Some((index, _)) => Some((ranked.swap_remove(index).1, Side::Rival)),
        None => Some((ranked.pop()?.1, Side::FallsShort)),
    }
}
