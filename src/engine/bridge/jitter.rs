//! An unsteady sampling clock.

use fastrand::Rng;

use crate::engine::settings::MAX_CHANNELS;

const SEED: u64 = 0x6a69_7474_6572;

/// Moves each sampling instant at random, by adding the timing error times the signal's slope.
///
/// The noise therefore rises with the signal's level and frequency, and silence stays silent. All
/// channels share one clock.
#[derive(Clone)]
pub struct Jitter {
    channels: usize,
    noise: Rng,
    /// The last frame as it came in, for the slope.
    previous: [f32; MAX_CHANNELS],
}

impl Jitter {
    pub fn new(channels: usize) -> Self {
        Self {
            channels,
            noise: Rng::with_seed(SEED),
            previous: [0.0; MAX_CHANNELS],
        }
    }

    /// An `amount` of 1 spreads the errors evenly over half a sample period either way.
    pub fn process(&mut self, audio: &mut [f32], amount: f32) {
        if amount == 0.0 {
            if let Some(last) = audio.len().checked_sub(self.channels) {
                self.previous[..self.channels].copy_from_slice(&audio[last..]);
            }
            return;
        }
        for frame in audio.chunks_exact_mut(self.channels) {
            let error_periods = (self.noise.f32() - 0.5) * amount;
            for (sample, previous) in frame.iter_mut().zip(&mut self.previous) {
                let slope = *sample - *previous;
                *previous = *sample;
                *sample += error_periods * slope;
            }
        }
    }
}
