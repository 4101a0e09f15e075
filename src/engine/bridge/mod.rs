//! The trip through another sample rate: down, quantise, and up again.
//!
//! Every switch, Bridge itself included, is a changeover from one whole [`Path`] to another.

mod jitter;
mod path;
mod quantiser;

use std::mem;

use path::{Path, Route};

use super::changeover::{Changeover, STEP_FRAMES, Steps, WarmUp};
use super::settings::{BridgeSettings, CHUNK_FRAMES, FilterSettings};
use super::smoother::Smoother;
use crate::worker::BridgePorts;

/// The most bridge frames per host frame: 192 kHz at a host rate of 8 kHz.
const MAX_RATE: f64 = 24.0;

/// All but `new` is real-time safe.
pub struct Bridge {
    channels: usize,
    seconds_per_frame: f64,
    playing: Path,
    incoming: Path,
    /// Bridge frames per host frame.
    rate: Smoother,
    cutoff: Smoother,
    steps: Steps,
    changeover: Changeover,
    plans: BridgePorts,
    /// Whether a frame has passed since the reset. Before that, settings apply at once.
    has_begun: bool,
    rates: [f64; CHUNK_FRAMES],
    /// The value that all of `rates` holds, if it is one.
    steady_rate: Option<f64>,
    /// The audio at the bridge rate.
    bridged: Vec<f32>,
    incoming_audio: Vec<f32>,
}

impl Bridge {
    pub fn new(sample_rate: f64, channels: usize, plans: BridgePorts) -> Self {
        Self {
            channels,
            seconds_per_frame: sample_rate.recip(),
            playing: Path::new(channels),
            incoming: Path::new(channels),
            rate: Smoother::new(sample_rate),
            cutoff: Smoother::new(sample_rate / STEP_FRAMES as f64),
            steps: Steps::default(),
            changeover: Changeover::new(sample_rate, channels),
            plans,
            has_begun: false,
            rates: [0.0; CHUNK_FRAMES],
            steady_rate: None,
            bridged: vec![0.0; (CHUNK_FRAMES * MAX_RATE as usize + 2) * channels],
            incoming_audio: vec![0.0; STEP_FRAMES * channels],
        }
    }

    /// Forgets all audio. The next settings apply from their first frame, with no crossfade.
    pub fn reset(&mut self) {
        self.playing.open(None, None, 1.0);
        self.changeover.cancel();
        self.steps = Steps::default();
        self.has_begun = false;
    }

    /// Whether [`Self::process`] would do nothing for as long as Bridge stays off.
    pub fn is_idle(&self) -> bool {
        self.has_begun && self.is_dry() && self.steps.is_between()
    }

    /// How long the output rings on after the input has ended.
    pub fn tail_frames(&self) -> u32 {
        let incoming = self
            .incoming
            .route()
            .filter(|_| self.changeover.is_running());
        let routes = [self.playing.route(), incoming].into_iter().flatten();
        let ticks = routes.map(|route| route.ring_ticks()).fold(0.0, f64::max);
        (ticks * self.frames_per_tick()).ceil() as u32
    }

    /// Processes up to [`CHUNK_FRAMES`] interleaved frames in place.
    pub fn process(
        &mut self,
        mut audio: &mut [f32],
        bridge: &BridgeSettings,
        filter: &FilterSettings,
    ) {
        if audio.is_empty() || (!bridge.on && self.is_idle()) {
            return;
        }
        let wanted = Route::chosen(bridge, filter);
        let rate = (bridge.rate_hz * self.seconds_per_frame).min(MAX_RATE);
        self.rate.aim(rate);
        self.cutoff.aim(filter.cutoff);
        if !mem::replace(&mut self.has_begun, true) {
            self.arrive();
            self.playing.open(wanted, None, self.cutoff.value());
        }

        let all_frames = audio.len() / self.channels;
        let mut frames_left = all_frames;
        while frames_left > 0 {
            if self.steps.is_between() && !self.is_settled(wanted) {
                self.begin_step(wanted);
            }
            let frames = self.steps.take(frames_left);
            let (now, rest) = audio.split_at_mut(frames * self.channels);
            self.render(now, frames, bridge.jitter as f32);
            (audio, frames_left) = (rest, frames_left - frames);
        }
        self.playing.take_plans(&mut self.plans, all_frames);
    }

    fn is_dry(&self) -> bool {
        self.playing.route().is_none() && !self.changeover.is_running()
    }

    fn is_settled(&self, wanted: Option<Route>) -> bool {
        self.playing.route() == wanted
            && !self.changeover.is_running()
            && (wanted.is_none() || !self.cutoff.is_moving())
    }

    /// Host frames in a tick of the slowest filter clock that the controls are heading through.
    fn frames_per_tick(&self) -> f64 {
        (self.rate.lowest().min(1.0) * self.cutoff.lowest()).recip()
    }

    /// Jumps to the wanted rate and cutoff, which is silent only while no converter runs.
    fn arrive(&mut self) {
        self.rate.arrive();
        self.cutoff.arrive();
    }

    fn begin_step(&mut self, wanted: Option<Route>) {
        self.steps.begin();
        if self.changeover.advance() {
            mem::swap(&mut self.playing, &mut self.incoming);
        }
        if self.is_dry() {
            self.arrive();
        }
        if !self.changeover.is_running() && self.playing.route() != wanted {
            (self.incoming).open(wanted, Some(&self.playing), self.cutoff.value());
            self.changeover.begin(wanted.map(|route| WarmUp {
                delay_ticks: route.delay_ticks(),
                frames_per_tick: self.frames_per_tick(),
                speed: 1.0,
            }));
        }
        if self.cutoff.is_moving() {
            let factor = self.cutoff.step();
            self.playing.set_cutoff(factor, STEP_FRAMES);
            self.incoming.set_cutoff(factor, STEP_FRAMES);
        }
    }

    fn render(&mut self, audio: &mut [f32], frames: usize, jitter: f32) {
        if self.rate.is_moving() {
            self.rates[..frames].fill_with(|| self.rate.step());
            self.steady_rate = None;
        } else if self.steady_rate != Some(self.rate.value()) {
            self.rates.fill(self.rate.value());
            self.steady_rate = Some(self.rate.value());
        }
        let (rates, bridged) = (&self.rates[..frames], &mut self.bridged);
        if self.changeover.is_running() {
            let incoming = self.changeover.ease_in(audio, &mut self.incoming_audio);
            self.incoming.process(incoming, rates, jitter, bridged);
            self.playing.process(audio, rates, jitter, bridged);
            self.changeover.blend(audio, incoming);
        } else {
            self.playing.process(audio, rates, jitter, bridged);
        }
    }
}
