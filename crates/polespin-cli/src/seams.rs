//! Keeps a sampler's loops seamless.
//!
//! Two things would make a converted loop click. Its ends fall between output frames, so that it
//! is up to a frame too long or too short. And the filter sees what lies beside the loop in the
//! file, not the loop's other end. So the file is converted in sections that meet at the loop
//! points. Each has the ratio that gives it a whole number of frames, and on either side of it the
//! filter is fed what a sampler plays there.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, ensure};
use polespin_core::Ratio;

use crate::args::Args;
use crate::audio::BLOCK_SAMPLES;
use crate::metadata::change::Timeline;
use crate::notes::Notes;
use crate::reading::Reading;
use crate::resample::{Resampler, Sink};

const MAX_LOOPS: usize = 8;
/// How far the longest filter rings, in frames of the slower rate.
const REACH_FRAMES: f64 = 2048.0;
/// Bounds the memory for each side of a loop point, at extreme ratios and channel counts.
const MAX_REACH_SAMPLES: usize = 1 << 17;

pub struct Seams {
    ratio: Ratio,
    channels: usize,
    /// In input frames.
    reach: u64,
    loops: Vec<Range<u64>>,
    /// The output frame of each input frame at which a section starts or ends.
    pins: BTreeMap<u64, u64>,
    /// The samples within reach of each loop point, with their first frame.
    excerpts: Vec<(u64, Vec<f64>)>,
}

impl Seams {
    /// Reads the whole input. Returns `None` if none of `loops` lies within it.
    pub fn survey(
        reading: Reading,
        loops: &[Range<u64>],
        notes: &mut Notes,
    ) -> Result<Option<Self>> {
        let (ratio, channels) = (reading.ratio, reading.target.channels);
        let reach = (REACH_FRAMES * ratio.speed().max(1.0)) as usize;
        let reach = reach.min(MAX_REACH_SAMPLES / channels) as u64;
        if loops.len() > MAX_LOOPS {
            notes.warn(format!("loops after the first {MAX_LOOPS} may click"));
        }
        let loops = &loops[..loops.len().min(MAX_LOOPS)];
        let points = loops.iter().flat_map(|frames| [frames.start, frames.end]);
        let firsts = points.map(|point| point.saturating_sub(reach + 1));
        let mut excerpts: Vec<_> = firsts.map(|first| (first, Vec::new())).collect();
        let (mut frames, mut tail) = (0, Vec::new());
        let reach_samples = reach as usize * channels;
        reading.run(&mut |block| {
            for (first, samples) in &mut excerpts {
                let wanted = *first..first.saturating_add(2 * reach + 1);
                samples.extend(overlap(block, frames, wanted, channels));
            }
            frames += (block.len() / channels) as u64;
            tail.extend(&block[block.len().saturating_sub(reach_samples)..]);
            tail.drain(..tail.len().saturating_sub(reach_samples));
            Ok(())
        })?;
        excerpts.push((frames - (tail.len() / channels) as u64, tail));

        let mut seams = Self {
            ratio,
            channels,
            reach,
            loops: Vec::new(),
            pins: BTreeMap::from([(0, 0), (frames, ratio.output_len(frames))]),
            excerpts,
        };
        for &Range { start, end } in loops {
            // Many programs give the frame after the loop where WAV wants its last frame.
            let to_the_end = end == frames + 1 || end == u64::MAX;
            let end = if to_the_end { frames } else { end };
            if start < end && end <= frames && seams.pin(start..end).is_none() {
                notes.warn(format!("its loop at frame {start} may click"));
            }
        }
        Ok(Some(seams).filter(|seams| !seams.loops.is_empty()))
    }

    /// Gives a loop the nearest whole length, unless that leaves a section an impossible ratio.
    fn pin(&mut self, frames: Range<u64>) -> Option<()> {
        let length = self.ratio.output_len(frames.end - frames.start);
        let total = *self.pins.last_key_value()?.1;
        let pinned = |frame| self.pins.get(&frame).copied();
        let start = match (pinned(frames.start), pinned(frames.end)) {
            (Some(start), _) => start,
            (None, Some(end)) => end.checked_sub(length)?,
            (None, None) => self.ratio.output_len(frames.start).min(total - length),
        };
        let end = pinned(frames.end).unwrap_or(start + length);
        let mut pins = self.pins.clone();
        pins.extend([(frames.start, start), (frames.end, end)]);
        let possible = |(input, output): (Range<u64>, Range<u64>)| {
            output.start == output.end || section_ratio(&input, &output).is_some()
        };
        (start < end && sections(&pins).all(possible)).then(|| {
            self.pins = pins;
            self.loops.push(frames);
        })
    }

    pub fn timeline(&self) -> Timeline {
        let mut timeline = Timeline::new(self.ratio);
        timeline.pins = self.pins.clone();
        if let Some((&frames, &total)) = self.pins.last_key_value() {
            timeline.pins.insert(frames + 1, total);
        }
        timeline
    }

    /// Converts the input that was surveyed.
    pub fn resample(&self, reading: Reading, args: &Args, sink: &mut Sink) -> Result<Notes> {
        let mut sections = sections(&self.pins).filter(|(_, output)| !output.is_empty());
        let (mut next, mut current, mut position) = (sections.next(), None, 0);
        let notes = reading.run(&mut |block| {
            let block_end = position + (block.len() / self.channels) as u64;
            while let Some((input, output)) = next.clone().filter(|s| s.0.start < block_end) {
                let mut section = match current.take() {
                    Some(section) => section,
                    None => self.start_section(&input, &output, args)?,
                };
                let part = overlap(block, position, input.clone(), self.channels);
                section.push(part, sink)?;
                if input.end > block_end {
                    current = Some(section);
                    break;
                }
                section.push(&self.after(input.end), sink)?;
                section.finish(sink)?;
                next = sections.next();
            }
            position = block_end;
            Ok(())
        })?;
        ensure!(
            self.pins.keys().last() == Some(&position),
            "it changed while it was being read"
        );
        Ok(notes)
    }

    fn start_section(
        &self,
        input: &Range<u64>,
        output: &Range<u64>,
        args: &Args,
    ) -> Result<Section> {
        let ratio = section_ratio(input, output).expect("pinning has checked it");
        let before = self.before(input.start);
        // Input and output frames coincide only at multiples of the ratio's terms.
        let before_frames = (before.len() / self.channels) as u64;
        let lead_frames = before_frames.next_multiple_of(ratio.input_frames());
        let first = ratio.output_len(lead_frames);
        let mut section = Section {
            resampler: Resampler::new(args, ratio, self.channels)?,
            cut: Cut {
                wanted: first..first + (output.end - output.start),
                position: 0,
                channels: self.channels,
            },
        };
        let silence = vec![0.0; BLOCK_SAMPLES / self.channels * self.channels];
        let mut samples = (lead_frames - before_frames) * self.channels as u64;
        while samples > 0 {
            let part = &silence[..samples.min(silence.len() as u64) as usize];
            section.push(part, &mut |_| Ok(()))?;
            samples -= part.len() as u64;
        }
        section.push(&before, &mut |_| Ok(()))?;
        Ok(section)
    }

    /// What is played before `frame`: the end of a loop that starts there, or else the file.
    fn before(&self, frame: u64) -> Vec<f64> {
        match self.loops.iter().find(|frames| frames.start == frame) {
            Some(Range { start, end }) => {
                self.gather((0..self.reach).rev().map(|n| end - 1 - n % (end - start)))
            }
            None => self.gather(frame.saturating_sub(self.reach)..frame),
        }
    }

    /// What is played from `frame` on: the start of a loop that ends there, or else the file.
    fn after(&self, frame: u64) -> Vec<f64> {
        match self.loops.iter().find(|frames| frames.end == frame) {
            Some(Range { start, end }) => {
                self.gather((0..self.reach).map(|n| start + n % (end - start)))
            }
            None => self.gather(frame..frame + self.reach),
        }
    }

    /// The samples of those of `frames` that lie within the file.
    fn gather(&self, frames: impl Iterator<Item = u64>) -> Vec<f64> {
        let samples = |frame: u64| {
            let excerpts = self.excerpts.iter();
            excerpts
                .map(|(first, samples)| overlap(samples, *first, frame..frame + 1, self.channels))
                .find(|samples| !samples.is_empty())
        };
        frames.filter_map(samples).flatten().copied().collect()
    }
}

/// The input and output frames between each two pins.
fn sections(pins: &BTreeMap<u64, u64>) -> impl Iterator<Item = (Range<u64>, Range<u64>)> {
    (pins.iter().zip(pins.iter().skip(1))).map(|(from, to)| (*from.0..*to.0, *from.1..*to.1))
}

fn section_ratio(input: &Range<u64>, output: &Range<u64>) -> Option<Ratio> {
    let output_frames = output.end.checked_sub(output.start)?;
    Ratio::from_frames(input.end - input.start, output_frames).ok()
}

/// The part of `block`, which starts at frame `first`, that lies in `wanted`.
fn overlap(block: &[f64], first: u64, wanted: Range<u64>, channels: usize) -> &[f64] {
    let frames = (block.len() / channels) as u64;
    let index = |frame: u64| frame.saturating_sub(first).min(frames) as usize * channels;
    &block[index(wanted.start)..index(wanted.end)]
}

/// A resampler whose output is cut to the frames of one section.
struct Section {
    resampler: Resampler,
    cut: Cut,
}

struct Cut {
    wanted: Range<u64>,
    position: u64,
    channels: usize,
}

impl Cut {
    fn pass(&mut self, block: &[f64], sink: &mut Sink) -> Result<()> {
        let part = overlap(block, self.position, self.wanted.clone(), self.channels);
        self.position += (block.len() / self.channels) as u64;
        sink(part)
    }
}

impl Section {
    fn push(&mut self, input: &[f64], sink: &mut Sink) -> Result<()> {
        (self.resampler).push(input, &mut |block| self.cut.pass(block, sink))
    }

    fn finish(mut self, sink: &mut Sink) -> Result<()> {
        (self.resampler).finish(&mut |block| self.cut.pass(block, sink))
    }
}
