//! The search for the place where a splice fits best. Its cost is bounded at any host rate.
//!
//! Frames stay interleaved, so one sum compares all channels and none can cancel another.

use std::ops::{Range, RangeInclusive};

use crate::engine::deck::tape::loops::{sum_over, with_channels};
use crate::engine::deck::tape::ring::Tape;
use crate::engine::settings::MAX_CHANNELS;

/// The longest stretch that is compared, and the widest choice of jumps.
pub const LONGEST_SECONDS: f64 = 0.04;

/// At higher host rates only every so many frames are looked at.
const FINE_HZ: f64 = 50_000.0;

/// The rate of the first pass, which looks at every jump on offer.
const COARSE_HZ: f64 = 6_000.0;

/// The mismatch that is charged for going the widest choice away from the preferred jump. It also
/// settles the ties of a steady tone, so that rounding does not.
const DETOUR_COST: f64 = 0.04;

/// The mean square, -80 dBFS, under which all places fit equally well.
const SILENCE: f64 = 1e-8;

/// For each channel, how alike two stretches are: 1 is the same shape and 0 unrelated.
pub type Correlations = [f32; MAX_CHANNELS];

pub struct Matcher {
    channels: usize,
    /// Tape frames to a fine frame, and fine frames to a coarse one.
    stride: usize,
    coarseness: usize,
    /// The most fine frames in a pattern, and the most jumps to choose from.
    most: usize,
    pattern: Vec<f32>,
    field: Vec<f32>,
    coarse_pattern: Vec<f32>,
    coarse_field: Vec<f32>,
}

impl Matcher {
    pub fn new(sample_rate: f64, channels: usize) -> Self {
        let stride = (sample_rate / FINE_HZ).ceil() as usize;
        let fine_hz = sample_rate / stride as f64;
        let coarseness = ((fine_hz / COARSE_HZ).round() as usize).max(1);
        let most = (LONGEST_SECONDS * fine_hz) as usize + 2;
        Self {
            channels,
            stride,
            coarseness,
            most,
            pattern: vec![0.0; most * channels],
            field: vec![0.0; 2 * most * channels],
            coarse_pattern: vec![0.0; most / coarseness * channels],
            coarse_field: vec![0.0; 2 * most / coarseness * channels],
        }
    }

    /// The jump after which the tape is most like the `pattern` frames.
    pub fn best_jump(
        &mut self,
        tape: &Tape,
        pattern: Range<i64>,
        jumps: RangeInclusive<i64>,
        preferred: i64,
    ) -> i64 {
        self.search(tape, pattern, jumps, preferred, false)
    }

    /// The jump that is as alike as can be both to the `pattern` frames and to the last jump.
    ///
    /// Two sounds that cancel in a crossfade can be joined by way of it.
    pub fn halfway_jump(
        &mut self,
        tape: &Tape,
        pattern: Range<i64>,
        jumps: RangeInclusive<i64>,
    ) -> i64 {
        let last = *jumps.end();
        self.search(tape, pattern, jumps, last, true)
    }

    fn search(
        &mut self,
        tape: &Tape,
        pattern: Range<i64>,
        jumps: RangeInclusive<i64>,
        preferred: i64,
        is_halfway: bool,
    ) -> i64 {
        let (channels, coarseness, stride) = (self.channels, self.coarseness, self.stride as i64);
        let length = self.fine_frames(pattern.end - pattern.start) / coarseness * coarseness;
        let last = self.fine_frames(jumps.end() - jumps.start()) / coarseness * coarseness;
        let first = jumps.end() - last as i64 * stride;
        if length == 0 {
            return preferred;
        }
        let fine = &mut self.pattern[..length * channels];
        gather(tape, pattern.start, self.stride, fine);
        let field = &mut self.field[..(length + last) * channels];
        gather(tape, pattern.start + first, self.stride, field);

        let preferred = ((preferred - first) / stride) as f64;
        let detour_cost = DETOUR_COST / self.most as f64;
        // Tries these frames of a field whose frames are `step` fine ones each.
        let best = |pattern: &[f32], field: &[f32], from: usize, to: usize, step: usize| {
            let goal = &field[field.len() - pattern.len()..];
            let field = &field[from * channels..to * channels + pattern.len()];
            let mut onward = is_halfway.then(|| mismatches(goal, field, channels));
            let offsets = (from * step..).step_by(step);
            let costs =
                (mismatches(pattern, field, channels).zip(offsets)).map(|(mismatch, at)| {
                    let onward = onward.as_mut().and_then(Iterator::next).unwrap_or(0.0);
                    let detour = detour_cost * (at as f64 - preferred).abs();
                    (mismatch.max(onward) + detour, at)
                });
            (costs.min_by(|a, b| a.0.total_cmp(&b.0))).map_or(0, |(_, at)| at)
        };
        let coarse = average(fine, coarseness, channels, &mut self.coarse_pattern);
        let coarse_field = average(field, coarseness, channels, &mut self.coarse_field);
        let near = best(coarse, coarse_field, 0, last / coarseness, coarseness);
        let (from, to) = (near.saturating_sub(coarseness), last.min(near + coarseness));
        first + stride * best(fine, field, from, to, 1) as i64
    }

    /// How alike these frames are to those a jump away.
    pub fn correlations(&mut self, tape: &Tape, frames: Range<i64>, jump: i64) -> Correlations {
        let channels = self.channels;
        let samples = self.fine_frames(frames.end - frames.start) * channels;
        let (here, there) = (&mut self.pattern[..samples], &mut self.field[..samples]);
        gather(tape, frames.start, self.stride, here);
        gather(tape, frames.start + jump, self.stride, there);
        let mut correlations = [1.0; MAX_CHANNELS];
        for (channel, correlation) in correlations[..channels].iter_mut().enumerate() {
            // Silence counts as alike, since a plain crossfade is right for it.
            let [mut xx, mut yy, mut xy] = [SILENCE; 3];
            for (x, y) in (here.chunks_exact(channels)).zip(there.chunks_exact(channels)) {
                let (x, y) = (f64::from(x[channel]), f64::from(y[channel]));
                (xx, yy, xy) = (xx + x * x, yy + y * y, xy + x * y);
            }
            *correlation = (xy / (xx * yy).sqrt()) as f32;
        }
        correlations
    }

    fn fine_frames(&self, tape_frames: i64) -> usize {
        (tape_frames.max(0) as usize / self.stride).min(self.most)
    }
}

/// Fills `frames` with one in every `stride` from frame `start` on.
fn gather(tape: &Tape, start: i64, stride: usize, frames: &mut [f32]) {
    if stride == 1 {
        return tape.read(start, frames);
    }
    for (frame, at) in (frames.chunks_exact_mut(tape.channels())).zip((start..).step_by(stride)) {
        tape.read(at, frame);
    }
}

/// The mean of each whole group of so many frames.
fn average<'a>(frames: &[f32], group: usize, channels: usize, means: &'a mut [f32]) -> &'a [f32] {
    let groups = frames.chunks_exact(group * channels);
    let means = &mut means[..groups.len() * channels];
    let weight = 1.0 / group as f32;
    with_channels!(channels, {
        for (mean, group) in means.chunks_exact_mut(channels).zip(groups) {
            let mut sums = [0.0; MAX_CHANNELS];
            for frame in group.chunks_exact(channels) {
                for (sum, sample) in sums.iter_mut().zip(frame) {
                    *sum += sample;
                }
            }
            for (mean, sum) in mean.iter_mut().zip(sums) {
                *mean = weight * sum;
            }
        }
    });
    means
}

/// How much `field`, from each of its frames on, differs from `pattern` in shape and in level.
/// The same sound gives 0, an unrelated one 1 and the opposite one 2.
fn mismatches(pattern: &[f32], field: &[f32], channels: usize) -> impl Iterator<Item = f64> {
    let energy = |samples: &[f32]| sum_over(samples, samples, |x, _| x * x);
    let frame_energy = |frame: &[f32]| frame.iter().map(|&x| f64::from(x * x)).sum::<f64>();
    let pattern_energy = energy(pattern) + SILENCE * pattern.len() as f64;
    let last_frame = pattern.len() - channels;
    let mut field_energy = energy(&field[..last_frame]);
    let stretches = field.windows(pattern.len()).step_by(channels);
    stretches.map(move |stretch| {
        field_energy += frame_energy(&stretch[last_frame..]);
        let difference = sum_over(pattern, stretch, |x, y| (x - y) * (x - y));
        let mismatch = difference / (pattern_energy + field_energy.max(0.0));
        field_energy -= frame_energy(&stretch[..channels]);
        mismatch
    })
}
