//! Time and memory.

use std::hint::black_box;

use crate::job::{Float, Job, Resampler, Setting};

/// The input frames in a timed clip: short enough for the second-level cache.
pub const CLIP_FRAMES: usize = 32_768;

/// Long enough to take back the caches and the branch predictor, and then run again.
const TURN_NS: f64 = 4e6;

/// The calling thread's processor time.
pub fn thread_ns() -> f64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is a valid place for the result.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 * 1e9 + time.tv_nsec as f64
}

/// The bytes that the process holds from the C allocator, which Rust uses too.
pub fn heap_bytes() -> usize {
    // SAFETY: the call only reads the allocator's counters.
    let info = unsafe { libc::mallinfo2() };
    info.uordblks + info.hblkhd
}

pub fn noise<T: Float>(samples: usize) -> Vec<T> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..samples)
        .map(|_| T::coerce(random.f64() - 0.5))
        .collect()
}

/// A resampler with its clip, ready to be timed again and again.
pub struct Runner<T> {
    resampler: Box<dyn Resampler<T>>,
    input: Vec<T>,
    output: Vec<T>,
    /// What it holds after a run. Tables that all instances share are not counted.
    pub bytes: usize,
}

impl<T: Float> Runner<T> {
    pub fn on_noise(setting: &Setting<T>, job: Job) -> Option<Self> {
        Self::new(setting, job, noise(CLIP_FRAMES * job.channels))
    }

    pub fn new(setting: &Setting<T>, job: Job, input: Vec<T>) -> Option<Self> {
        let room = job.output_room(input.len() / job.channels);
        let mut output = vec![T::default(); room * job.channels];
        // The first instance fills shared tables, and the allocator's caches of small blocks.
        let _first = (setting.build)(job)?;
        let before = heap_bytes();
        let mut resampler = (setting.build)(job)?;
        resampler.run(&input, &mut output);
        let bytes = heap_bytes().saturating_sub(before);
        Some(Self {
            resampler,
            input,
            output,
            bytes,
        })
    }
}

/// Something that races.
pub trait Timed {
    /// Nanoseconds for each unit of work in one run.
    fn time(&mut self) -> f64;
}

/// The unit is an output frame.
impl<T: Float> Timed for Runner<T> {
    fn time(&mut self) -> f64 {
        let start = thread_ns();
        let moved = self
            .resampler
            .run_for_timing(black_box(&self.input), black_box(&mut self.output));
        (thread_ns() - start) / moved.written as f64
    }
}

/// Gives each a turn, `rounds` times over, and returns the best time of each.
pub fn race(runners: &mut [Box<dyn Timed>], rounds: usize) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; runners.len()];
    for _ in 0..rounds {
        for (best, runner) in best.iter_mut().zip(&mut *runners) {
            let end = thread_ns() + TURN_NS;
            while thread_ns() < end {
                *best = best.min(runner.time());
            }
        }
    }
    best
}
