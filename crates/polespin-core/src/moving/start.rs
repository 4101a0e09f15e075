//! A reader's first frame, when that does not lie on the first input frame.

use num_complex::Complex64;

use super::anchor::Anchor;
use super::track::{ONE, fraction};
use super::{Engine, Role};
use crate::buffers::{MAX_CHANNELS, Read, Write};
use crate::kernel::Form;
use crate::kernel::lanes::LANES;

/// The furthest start, in input frames. Positions hold 2^20.
pub(super) const MAX_START: f64 = 1e6;

/// The samples that are read at a time.
const PIECE_SAMPLES: usize = 2 * MAX_CHANNELS;

impl Engine {
    /// Renders the first frame as if the head had come from input frame 0 at `speed`.
    #[cold]
    pub(super) fn render_late_start(
        &mut self,
        speed: f64,
        source: &mut dyn Read<f64>,
        sink: &mut dyn Write<f64>,
    ) {
        let (channels, end) = (self.channels(), self.track.start + ONE);
        let branches = &self.branches[..self.state.branches];
        // The ticks in an input frame, which stay finite at a standstill.
        let crawl = speed.max(1e-6);
        let tick = self.track.cutoff.after(1) * self.clock.rate(crawl) / crawl;
        let mut buffer = [0.0; PIECE_SAMPLES];
        let mut left = (end / ONE) as usize;
        while left > 0 {
            let frames = left.min(PIECE_SAMPLES / channels);
            left -= frames;
            let input = &mut buffer[..frames * channels];
            source.read(self.level, frames, input);
            for frame in input.chunks_exact_mut(channels) {
                for (sample, held) in frame.iter_mut().zip(&mut self.held) {
                    *sample = match self.role {
                        Role::Holder => *sample - std::mem::replace(held, *sample),
                        _ => *sample * tick,
                    };
                }
            }
            for (index, branch) in branches.iter().enumerate() {
                let decay = (branch.pole * tick).exp();
                let pairs = &mut self.state.pairs[index / LANES * channels..][..channels];
                for (channel, pair) in pairs.iter_mut().enumerate() {
                    let samples = input[channel..].iter().step_by(channels);
                    let add = |mode: Complex64, sample| mode * decay + branch.residue * sample;
                    pair.set_lane(index % LANES, samples.fold(pair.lane(index % LANES), add));
                }
            }
        }
        let output = &mut buffer[..channels];
        for (output, held) in output.iter_mut().zip(&self.held) {
            *output = self.dc_gain * held;
        }
        for (index, branch) in branches.iter().enumerate() {
            let decay = (branch.pole * tick * fraction(end)).exp();
            let pairs = &mut self.state.pairs[index / LANES * channels..][..channels];
            for (pair, output) in pairs.iter_mut().zip(&mut *output) {
                let mode = pair.lane(index % LANES) * decay;
                pair.set_lane(index % LANES, mode);
                *output += match self.role {
                    Role::Holder => (mode / branch.pole).re,
                    _ => mode.re,
                };
            }
        }
        sink.write(self.level, 1, output);
        self.anchor = Anchor::Now(Form::Down);
        self.track.pass(&[speed], end);
    }
}
