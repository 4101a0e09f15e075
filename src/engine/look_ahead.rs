//! Look-Ahead: the dry sound, the controls and the timeline wait while the tape records ahead.
//!
//! The bridge does not wait, since its sound is delayed afterwards, on the tape.

use std::collections::VecDeque;
use std::ops::Range;

use super::deck::Controls;
use super::mixer::Levels;
use super::ramp::Ramp;
use super::samples::flushed;
use super::settings::{CHUNK_FRAMES, FilterSettings, Transport};

const LOOK_AHEAD_SECONDS: f64 = 0.1;

/// When the delay is switched, the output fades out before its jump and in after it.
const DIP_SECONDS: f64 = 0.01;

/// The latency to report to the host.
pub fn latency_frames(sample_rate: f64, look_ahead: bool) -> u32 {
    (LOOK_AHEAD_SECONDS * sample_rate).round() as u32 * u32::from(look_ahead)
}

/// All that the deck and the mixer are told on the first frame of a block.
#[derive(Clone, Copy)]
pub struct Cue {
    pub controls: Controls,
    pub filter: FilterSettings,
    pub levels: Levels,
    pub transport: Transport,
}

pub struct LookAhead {
    latency: usize,
    dip_frames: f64,
    is_on: bool,
    is_wanted: bool,
    gain: Ramp,
    /// Since the reset.
    frames: usize,
    /// With the frames at which they are due. No two share one, so there is always room.
    cues: VecDeque<(usize, Cue)>,
    is_home: bool,
    /// A ring for each channel. They record while Look-Ahead is off too, so that switching it on
    /// leaves no gap.
    dry: Vec<Vec<f32>>,
}

impl LookAhead {
    pub fn new(sample_rate: f64, channels: usize) -> Self {
        let latency = latency_frames(sample_rate, true) as usize;
        Self {
            latency,
            dip_frames: DIP_SECONDS * sample_rate,
            is_on: false,
            is_wanted: false,
            gain: Ramp::at(1.0),
            frames: 0,
            cues: VecDeque::with_capacity(latency + 1),
            is_home: true,
            dry: vec![vec![0.0; (latency + CHUNK_FRAMES).next_power_of_two()]; channels],
        }
    }

    pub fn reset(&mut self) {
        (self.frames, self.gain, self.is_home) = (0, Ramp::at(1.0), true);
        self.cues.clear();
        self.dry.iter_mut().for_each(|ring| ring.fill(0.0));
    }

    /// The delay now, in frames.
    pub fn lead(&self) -> usize {
        self.latency * usize::from(self.is_on)
    }

    pub fn aim(&mut self, is_wanted: bool) {
        self.is_wanted = is_wanted;
        if self.frames > 0 {
            (self.gain).turn(f64::from(is_wanted == self.is_on), self.dip_frames);
        }
    }

    /// Switches the delay if that is wanted and nothing is heard. Returns the new one.
    pub fn switch(&mut self) -> Option<usize> {
        let is_unheard = self.frames == 0 || self.gain.rests_at(0.0);
        (self.is_wanted != self.is_on && is_unheard).then(|| {
            self.is_on = self.is_wanted;
            self.gain.aim(1.0, self.dip_frames);
            self.cues.clear();
            self.lead()
        })
    }

    /// Holds a cue back. Returns whether the controls come home with it.
    pub fn queue(&mut self, cue: Cue) -> bool {
        self.cues.push_back((self.frames + self.latency, cue));
        let was_home = std::mem::replace(&mut self.is_home, cue.controls.tape.is_home());
        self.is_home && !was_home
    }

    pub fn take_due(&mut self) -> Option<Cue> {
        let due = self.cues.pop_front_if(|(frame, _)| *frame <= self.frames);
        due.map(|(_, cue)| cue)
    }

    /// The frames until the next cue or the bottom of the dip.
    pub fn frames_left(&self) -> usize {
        let cue = self.cues.front().map(|(frame, _)| frame - self.frames);
        let dip = self.gain.is_moving().then(|| self.gain.frames_left());
        cue.into_iter().chain(dip).min().unwrap_or(usize::MAX)
    }

    /// Records up to a chunk of the dry sound, and replaces it by what is due.
    pub fn delay(&mut self, audio: &mut [&mut [f32]], span: Range<usize>) {
        for (channel, ring) in audio.iter_mut().zip(&mut self.dry) {
            let samples = &mut channel[span.clone()];
            // The places in the ring and in the samples at which a copy wraps.
            let (frames, length) = (samples.len(), ring.len());
            let wrap = |frame: usize| {
                (
                    frame & (length - 1),
                    frames.min(length - (frame & (length - 1))),
                )
            };
            let (at, first) = wrap(self.frames);
            ring[at..][..first].copy_from_slice(&samples[..first]);
            ring[..frames - first].copy_from_slice(&samples[first..]);
            if self.is_on {
                let (at, first) = wrap(self.frames.wrapping_sub(self.latency));
                samples[..first].copy_from_slice(&ring[at..][..first]);
                samples[first..].copy_from_slice(&ring[..frames - first]);
            }
        }
        self.frames += span.len();
    }

    /// Applies the fade around a switch to up to a chunk of the output.
    pub fn dip(&mut self, audio: &mut [&mut [f32]], span: Range<usize>) {
        if self.gain.rests_at(1.0) {
            return;
        }
        let gains = &mut [0.0; CHUNK_FRAMES][..span.len()];
        self.gain.fill(gains);
        for channel in audio {
            for (sample, &gain) in channel[span.clone()].iter_mut().zip(&*gains) {
                *sample = flushed(*sample * gain as f32);
            }
        }
    }
}
