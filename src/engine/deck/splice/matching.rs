//! The search for the place where a splice fits best. Its cost is bounded at any host rate.
//!
//! Frames stay interleaved, so one sum compares all channels and none can cancel another.

use std::ops::{Range, RangeInclusive};

use crate::engine::deck::motion::context::LONGEST_MATCH_MS;
use crate::engine::deck::tape::{Length, Place, Tape};
use crate::engine::loops::{sum_over, with_channels};
use crate::engine::settings::MAX_CHANNELS;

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

pub const ALIKE: Correlations = [1.0; MAX_CHANNELS];

/// Where the sound changes its level by more than this factor of energy, what was measured may not
/// hold in the crossfade. The correlation then counts as at least this, for a make-up under 3 dB.
const UNSTEADY: f64 = 2.0;
const DOUBTFUL_CORRELATION: f32 = 0.12;

pub struct Matcher {
    channels: usize,
    /// Tape frames to a fine frame, and fine frames to a coarse one.
    stride: usize,
    coarseness: usize,
    /// The most fine frames in a template, and the most jumps to choose from.
    most: usize,
    template: Vec<f32>,
    field: Vec<f32>,
    coarse_template: Vec<f32>,
    coarse_field: Vec<f32>,
}

impl Matcher {
    pub fn new(sample_rate: f64, channels: usize) -> Self {
        let stride = (sample_rate / FINE_HZ).ceil() as usize;
        let fine_hz = sample_rate / stride as f64;
        let coarseness = ((fine_hz / COARSE_HZ).round() as usize).max(1);
        let most = (1e-3 * LONGEST_MATCH_MS * fine_hz) as usize + 2;
        Self {
            channels,
            stride,
            coarseness,
            most,
            template: vec![0.0; most * channels],
            field: vec![0.0; 2 * most * channels],
            coarse_template: vec![0.0; most / coarseness * channels],
            coarse_field: vec![0.0; 2 * most / coarseness * channels],
        }
    }

    /// The jump after which the tape is most like the `template` frames.
    pub fn best_jump(
        &mut self,
        tape: &Tape,
        template: Range<Place>,
        jumps: RangeInclusive<Length>,
        preferred: Length,
    ) -> Length {
        self.search(tape, template, jumps, preferred, false)
    }

    /// The jump that is as alike as can be both to the `template` frames and to the last jump.
    ///
    /// Two sounds that cancel in a crossfade can be joined by way of it.
    pub fn halfway_jump(
        &mut self,
        tape: &Tape,
        template: Range<Place>,
        jumps: RangeInclusive<Length>,
    ) -> Length {
        let last = *jumps.end();
        self.search(tape, template, jumps, last, true)
    }

    fn search(
        &mut self,
        tape: &Tape,
        template: Range<Place>,
        jumps: RangeInclusive<Length>,
        preferred: Length,
        is_halfway: bool,
    ) -> Length {
        let (channels, coarseness, stride) =
            (self.channels, self.coarseness, Length::of(self.stride));
        let length = self.fine_frames(template.end - template.start) / coarseness * coarseness;
        let last = self.fine_frames(*jumps.end() - *jumps.start()) / coarseness * coarseness;
        let first = *jumps.end() - stride * last as i64;
        if length == 0 {
            return preferred;
        }
        let fine = &mut self.template[..length * channels];
        gather(tape, template.start, self.stride, fine);
        let field = &mut self.field[..(length + last) * channels];
        gather(tape, template.start + first, self.stride, field);

        let preferred = ((preferred - first) / stride.0).frames();
        let detour_cost = DETOUR_COST / self.most as f64;
        // Tries these frames of a field whose frames are `step` fine ones each.
        let best = |template: &[f32], field: &[f32], from: usize, to: usize, step: usize| {
            let goal = &field[field.len() - template.len()..];
            let field = &field[from * channels..to * channels + template.len()];
            let mut onward = is_halfway.then(|| mismatches(goal, field, channels));
            let offsets = (from * step..).step_by(step);
            let costs =
                (mismatches(template, field, channels).zip(offsets)).map(|(mismatch, at)| {
                    let onward = onward.as_mut().and_then(Iterator::next).unwrap_or(0.0);
                    let detour = detour_cost * (at as f64 - preferred).abs();
                    (mismatch.max(onward) + detour, at)
                });
            (costs.min_by(|a, b| a.0.total_cmp(&b.0))).map_or(0, |(_, at)| at)
        };
        let coarse = average(fine, coarseness, channels, &mut self.coarse_template);
        let coarse_field = average(field, coarseness, channels, &mut self.coarse_field);
        let near = best(coarse, coarse_field, 0, last / coarseness, coarseness);
        let (from, to) = (near.saturating_sub(coarseness), last.min(near + coarseness));
        first + stride * best(fine, field, from, to, 1) as i64
    }

    /// How alike these frames are to those a jump away.
    pub fn correlations(
        &mut self,
        tape: &Tape,
        frames: Range<Place>,
        jump: Length,
    ) -> Correlations {
        let channels = self.channels;
        let samples = self.fine_frames(frames.end - frames.start) * channels;
        let (here, there) = (&mut self.template[..samples], &mut self.field[..samples]);
        gather(tape, frames.start, self.stride, here);
        gather(tape, frames.start + jump, self.stride, there);
        let mut correlations = ALIKE;
        for (channel, correlation) in correlations[..channels].iter_mut().enumerate() {
            // Silence counts as alike, since a plain crossfade is right for it.
            let [mut xx, mut yy, mut xy] = [SILENCE; 3];
            for (x, y) in (here.chunks_exact(channels)).zip(there.chunks_exact(channels)) {
                let (x, y) = (f64::from(x[channel]), f64::from(y[channel]));
                (xx, yy, xy) = (xx + x * x, yy + y * y, xy + x * y);
            }
            *correlation = (xy / (xx * yy).sqrt()) as f32;
            if xx.max(yy) > UNSTEADY * xx.min(yy) {
                *correlation = correlation.max(DOUBTFUL_CORRELATION);
            }
        }
        correlations
    }

    fn fine_frames(&self, length: Length) -> usize {
        (length.count() / self.stride).min(self.most)
    }
}

/// Fills `frames` with one in every `stride` from frame `start` on.
fn gather(tape: &Tape, start: Place, stride: usize, frames: &mut [f32]) {
    if stride == 1 {
        return tape.read(start, frames);
    }
    for (frame, at) in (frames.chunks_exact_mut(tape.channels())).zip((start.0..).step_by(stride)) {
        tape.read(Place(at), frame);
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

/// How much `field`, from each of its frames on, differs from `template` in shape and in level.
/// The same sound gives 0, an unrelated one 1 and the opposite one 2.
fn mismatches(template: &[f32], field: &[f32], channels: usize) -> impl Iterator<Item = f64> {
    let energy = |samples: &[f32]| sum_over(samples, samples, |x, _| x * x);
    let frame_energy = |frame: &[f32]| frame.iter().map(|&x| f64::from(x * x)).sum::<f64>();
    let template_energy = energy(template) + SILENCE * template.len() as f64;
    let last_frame = template.len() - channels;
    let mut field_energy = energy(&field[..last_frame]);
    let stretches = field.windows(template.len()).step_by(channels);
    stretches.map(move |stretch| {
        field_energy += frame_energy(&stretch[last_frame..]);
        let difference = sum_over(template, stretch, |x, y| (x - y) * (x - y));
        let mismatch = difference / (template_energy + field_energy.max(0.0));
        field_energy -= frame_energy(&stretch[..channels]);
        mismatch
    })
}
