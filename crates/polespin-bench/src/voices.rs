//! A sampler's work: many mono voices, each at a pitch of its own and with vibrato, mixed together.

use std::f64::consts::TAU;

use crate::job::{BLOCK_FRAMES, Float, Job, Motion, Moved, Resampler, Setting};

pub const VOICES: usize = 64;

/// The blocks in one run, which are one cycle of the vibrato.
const BLOCKS: usize = 32;

/// The vibrato's depth, as a share of the speed.
const DEPTH: f64 = 0.03;

/// [`VOICES`] resamplers of one setting. The frames that it counts are those of all voices.
pub fn choir<T: Float>(voice: Setting<T>) -> Setting<T> {
    let Setting { label, build } = voice;
    Setting::new(label, move |job| {
        let job = Job {
            motion: Motion::Held,
            ..job
        };
        let voices: Option<_> = (0..VOICES).map(|_| build(job)).collect();
        Some(Choir(voices?))
    })
}

struct Choir<T>(Vec<Box<dyn Resampler<T>>>);

/// Pitches spread evenly over two octaves, but for room for the vibrato at each end.
fn speed(voice: usize, block: usize) -> f64 {
    let place = voice as f64 / (VOICES - 1) as f64;
    let vibrato = (TAU * (place + block as f64 / BLOCKS as f64)).sin();
    (0.95 * (2.0 * place - 1.0)).exp2() * (1.0 + DEPTH * vibrato)
}

impl<T: Float> Resampler<T> for Choir<T> {
    fn run(&mut self, input: &[T], output: &mut [T]) -> Moved {
        let (mut positions, mut played) = ([0; VOICES], [T::default(); BLOCK_FRAMES]);
        for (block, mix) in output.chunks_mut(BLOCK_FRAMES).take(BLOCKS).enumerate() {
            mix.fill(T::default());
            for (index, (voice, position)) in self.0.iter_mut().zip(&mut positions).enumerate() {
                *position += voice.play(&input[*position..], speed(index, block), &mut played);
                for (mix, &sample) in mix.iter_mut().zip(&played) {
                    *mix += sample;
                }
            }
        }
        Moved {
            read: positions.iter().sum(),
            written: VOICES * BLOCKS * BLOCK_FRAMES,
        }
    }
}
