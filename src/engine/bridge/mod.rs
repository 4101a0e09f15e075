//! The trip through another sample rate: down, quantise, and up again.
//!
//! Every switch, Bridge itself included, is a changeover from one whole [`Path`] to another.

mod jitter;
mod path;
mod quantiser;

use std::mem;

use path::{Path, Route};

use super::changeover::{Changeover, STEP_FRAMES, Stage, WarmUp};
use super::settings::{BridgeSettings, CHUNK_FRAMES, FilterSettings};
use super::smoother::Smoother;
use crate::worker::BridgePorts;

/// The most bridge frames per host frame: 192 kHz at a host rate of 8 kHz.
const MAX_RATE: f64 = 24.0;

/// Host frames in a tick of the slowest filter clock that the controls are heading through.
fn frames_per_tick(rate: &Smoother, cutoff: &Smoother) -> f64 {
    (rate.lowest().min(1.0) * cutoff.lowest()).recip()
}

impl Stage for Path {
    type Setup = Option<Route>;

    fn setup(&self) -> Self::Setup {
        self.route()
    }

    fn has_filter(&self) -> bool {
        self.route().is_some()
    }

    fn open_beside(&mut self, playing: &Self, route: Self::Setup, cutoff: f64) {
        self.open(route, Some(playing), cutoff);
    }

    fn set_cutoff(&mut self, factor: f64, ramp_frames: usize) {
        Path::set_cutoff(self, factor, ramp_frames);
    }
}

/// All but `new` is real-time safe.
pub struct Bridge {
    channels: usize,
    seconds_per_frame: f64,
    paths: Changeover<Path>,
    /// Bridge frames per host frame.
    rate: Smoother,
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
            paths: Changeover::new(sample_rate, channels, || Path::new(channels)),
            rate: Smoother::new(sample_rate),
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
        self.paths.playing.open(None, None, 1.0);
        self.paths.cancel();
        self.has_begun = false;
    }

    /// Whether [`Self::process`] would do nothing for as long as Bridge stays off.
    pub fn is_idle(&self) -> bool {
        self.has_begun && self.paths.is_settled_on(None)
    }

    /// How long the output rings on after the input has ended.
    pub fn tail_frames(&self) -> u32 {
        let incoming = (self.paths.incoming.route()).filter(|_| self.paths.fade.is_running());
        let routes = [self.paths.playing.route(), incoming].into_iter().flatten();
        let ticks = routes.map(|route| route.ring_ticks()).fold(0.0, f64::max);
        (ticks * frames_per_tick(&self.rate, &self.paths.cutoff)).ceil() as u32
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
        self.paths.cutoff.aim(filter.cutoff);
        if !mem::replace(&mut self.has_begun, true) {
            self.rate.arrive();
            self.paths.cutoff.arrive();
            self.paths
                .playing
                .open(wanted, None, self.paths.cutoff.value());
        }

        let all_frames = audio.len() / self.channels;
        let mut frames_left = all_frames;
        while frames_left > 0 {
            let frames = self.paths.next_span(frames_left, wanted, |paths| {
                // A jump of the rate is silent only while no converter runs.
                if !paths.playing.has_filter() {
                    self.rate.arrive();
                }
                wanted.map(|route| WarmUp {
                    delay_ticks: route.delay_ticks(),
                    frames_per_tick: frames_per_tick(&self.rate, &paths.cutoff),
                    speed: 1.0,
                })
            });
            let (now, rest) = audio.split_at_mut(frames * self.channels);
            self.render(now, frames, bridge.jitter as f32);
            (audio, frames_left) = (rest, frames_left - frames);
        }
        self.paths.playing.take_plans(&mut self.plans, all_frames);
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
        if self.paths.fade.is_running() {
            let incoming = self.paths.fade.ease_in(audio, &mut self.incoming_audio);
            self.paths
                .incoming
                .process(incoming, rates, jitter, bridged);
            self.paths.playing.process(audio, rates, jitter, bridged);
            self.paths.fade.blend(audio, incoming);
        } else {
            self.paths.playing.process(audio, rates, jitter, bridged);
        }
    }
}
