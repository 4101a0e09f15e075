//! Our own converters.

use std::sync::LazyLock;

use fearless_simd::Level;
use polespin_core::{Converter, Filter, LinearPhase, Quality, Ratio, Varispeed};

use crate::job::{
    BLOCK_FRAMES, Float, Job, Motion, Moved, Resampler, SWEEP_FRAMES, Setting, in_blocks,
    swept_speed,
};

/// The speeds are the caller's signal, like the audio, so they are made beforehand.
static SWEEP: LazyLock<Vec<f64>> = LazyLock::new(|| (0..SWEEP_FRAMES).map(swept_speed).collect());

pub fn preset<T: Float>(quality: Quality) -> Setting<T> {
    tuned(quality, Level::new(), BLOCK_FRAMES)
}

pub fn tuned<T: Float>(quality: Quality, level: Level, block_frames: usize) -> Setting<T> {
    LazyLock::force(&SWEEP);
    let filter = Filter::preset(quality);
    let build = move |job: Job| -> Option<Box<dyn Resampler<T>>> {
        if job.motion == Motion::Fixed {
            let ratio = Ratio::from_frames(job.from_hz.into(), job.to_hz.into()).ok()?;
            let mut converter = Converter::new(&filter, ratio, job.channels).ok()?;
            converter.set_simd_level(level);
            return Some(Box::new(Fixed(converter, block_frames)));
        }
        let mut reader = Varispeed::new(&filter, job.channels).ok()?;
        reader.set_simd_level(level);
        Some(Box::new(Moving(reader, job)))
    };
    Setting {
        label: format!("{quality:?}"),
        build: Box::new(build),
    }
}

/// The offline converter, which has the peers' linear phase.
pub fn linear_phase(quality: Quality, level: Level) -> Setting<f32> {
    Setting::new(format!("{quality:?}"), move |job| {
        let ratio = Ratio::from_frames(job.from_hz.into(), job.to_hz.into()).ok()?;
        let converter = LinearPhase::with_simd_level(quality, ratio, job.channels, level).ok()?;
        Some(Offline(converter, job.channels, Vec::new()))
    })
}

struct Offline(LinearPhase, usize, Vec<f32>);

impl Resampler<f32> for Offline {
    fn run(&mut self, input: &[f32], output: &mut [f32]) -> Moved {
        let moved = self.run_for_timing(input, output);
        output[..self.2.len()].copy_from_slice(&self.2);
        moved
    }

    fn run_for_timing(&mut self, input: &[f32], _: &mut [f32]) -> Moved {
        let Self(converter, channels, made) = self;
        made.clear();
        converter.push(input, made).expect("whole frames");
        Moved {
            read: input.len() / *channels,
            written: made.len() / *channels,
        }
    }
}

struct Fixed(Converter, usize);

impl<T: Float> Resampler<T> for Fixed {
    fn run(&mut self, input: &[T], output: &mut [T]) -> Moved {
        let (channels, read) = (self.0.channels(), self.1);
        in_blocks((input, output), channels, |_, input, output| {
            let written = self.0.push(input.get(..read * channels)?, output).ok()?;
            Some(Moved { read, written })
        })
    }
}

struct Moving(Varispeed, Job);

impl<T: Float> Resampler<T> for Moving {
    fn run(&mut self, input: &[T], output: &mut [T]) -> Moved {
        let Self(reader, job) = self;
        let (held, written) = ([job.speed(); BLOCK_FRAMES], BLOCK_FRAMES);
        in_blocks((input, output), job.channels, |block, input, output| {
            let speeds = match job.motion {
                Motion::Swept => &SWEEP[block * written % SWEEP_FRAMES..][..written],
                _ => &held,
            };
            let read = reader.pull(input, speeds, output).ok()?;
            Some(Moved { read, written })
        })
    }

    fn play(&mut self, input: &[T], speed: f64, output: &mut [T; BLOCK_FRAMES]) -> usize {
        (self.0.pull_towards(input, speed, output)).expect("the clip is long enough")
    }
}
