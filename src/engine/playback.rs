//! The tape's converter: a [`Varispeed`] that follows the filter controls without a click.

use std::mem;

use polespin_core::{Varispeed, clock_rate};

use super::changeover::{Changeover, STEP_FRAMES, Steps, WarmUp};
use super::filters::Prototype;
use super::settings::FilterSettings;
use super::smoother::Smoother;
use crate::worker::PlanPort;

/// The highest speed that [`Playback::pull`] takes.
pub const MAX_SPEED: f64 = 16.0;

/// A converter and the filter that it runs.
struct Deck {
    converter: Varispeed,
    prototype: &'static Prototype,
}

impl Deck {
    fn new(channels: usize) -> Self {
        let prototype = Prototype::host_band();
        Self {
            converter: Varispeed::new(&prototype.filter, channels).expect("1 to 8 channels"),
            prototype,
        }
    }

    fn load(&mut self, prototype: &'static Prototype) {
        self.prototype = prototype;
        let loaded = self.converter.set_filter(&prototype.filter);
        debug_assert_eq!(loaded, Ok(()));
    }

    fn set_cutoff(&mut self, factor: f64, ramp_frames: usize) {
        let set = self.converter.set_cutoff(factor, ramp_frames);
        debug_assert_eq!(set, Ok(()));
    }

    /// Returns the frames read.
    fn pull(&mut self, input: &[f32], speeds: &[f64], output: &mut [f32]) -> usize {
        let read = self.converter.pull(input, speeds, output);
        debug_assert!(read.is_ok(), "{read:?}");
        read.inspect_err(|_| output.fill(0.0)).unwrap_or(0)
    }
}

/// Reads a stream of interleaved frames at a moving speed. All but `new` is real-time safe.
pub struct Playback {
    channels: usize,
    playing: Deck,
    incoming: Deck,
    wanted: &'static Prototype,
    cutoff: Smoother,
    steps: Steps,
    changeover: Changeover,
    plans: PlanPort,
    /// The last frame's speed; `None` from a reset until the first frame.
    speed: Option<f64>,
    incoming_input: Vec<f32>,
    incoming_output: Vec<f32>,
}

impl Playback {
    pub fn new(sample_rate: f64, channels: usize, plans: PlanPort) -> Self {
        Self {
            channels,
            playing: Deck::new(channels),
            incoming: Deck::new(channels),
            wanted: Prototype::host_band(),
            cutoff: Smoother::new(sample_rate / STEP_FRAMES as f64),
            steps: Steps::default(),
            changeover: Changeover::new(sample_rate, channels),
            plans,
            speed: None,
            incoming_input: vec![0.0; (STEP_FRAMES * MAX_SPEED as usize + 1) * channels],
            incoming_output: vec![0.0; STEP_FRAMES * channels],
        }
    }

    /// Forgets all input. Until the next frame is pulled, a new filter applies at once.
    pub fn reset(&mut self) {
        self.playing.converter.reset();
        self.changeover.cancel();
        self.steps = Steps::default();
        self.speed = None;
        self.take_up_filter();
    }

    /// Heads for these settings. A filter that is chosen during a changeover waits for its end.
    pub fn set_filter(&mut self, settings: &FilterSettings) {
        self.wanted = Prototype::chosen(settings);
        self.cutoff.aim(settings.cutoff);
        if self.speed.is_none() && !self.is_settled() {
            self.take_up_filter();
        }
    }

    /// The frames that [`Self::pull`] would read.
    pub fn input_frames_for(&self, speeds: &[f64]) -> usize {
        self.playing.converter.input_frames_for(speeds).unwrap_or(0)
    }

    /// Writes one frame for each speed, 0 to [`MAX_SPEED`].
    pub fn pull(&mut self, mut input: &[f32], speeds: &[f64], output: &mut [f32]) {
        let mut done = 0;
        while done < speeds.len() {
            if self.steps.is_between() && !self.is_settled() {
                self.begin_step();
            }
            let end = done + self.steps.take(speeds.len() - done);
            let speeds = &speeds[done..end];
            let output = &mut output[done * self.channels..end * self.channels];
            let read = self.playing.pull(input, speeds, output);
            let (read, rest) = input.split_at(read * self.channels);
            if self.changeover.is_running() {
                let eased = self.changeover.ease_in(read, &mut self.incoming_input);
                let incoming = &mut self.incoming_output[..output.len()];
                self.incoming.pull(eased, speeds, incoming);
                self.changeover.blend(output, incoming);
            }
            self.speed = speeds.last().copied();
            (input, done) = (rest, end);
        }
        let Deck {
            converter,
            prototype,
        } = &mut self.playing;
        self.plans.serve(converter, &prototype.filter, done);
    }

    /// How far, 0 to 1, the last output frame lies past the newest input frame read.
    pub fn position(&self) -> f64 {
        self.playing.converter.position()
    }

    /// The filter's delay at DC and at speed 1.
    pub fn delay_frames(&self) -> f64 {
        self.playing.prototype.delay_ticks / (clock_rate(1.0) * self.cutoff.value())
    }

    /// How long the filter rings on at speed 1.
    pub fn ring_frames(&self) -> f64 {
        let ring_ticks = (self.playing.prototype.ring_ticks).max(self.wanted.ring_ticks);
        ring_ticks / (clock_rate(1.0) * self.cutoff.lowest())
    }

    fn is_settled(&self) -> bool {
        self.playing.prototype == self.wanted
            && !self.changeover.is_running()
            && !self.cutoff.is_moving()
    }

    /// Jumps to the wanted filter and cutoff, which is silent only while nothing plays.
    fn take_up_filter(&mut self) {
        if self.playing.prototype != self.wanted {
            self.playing.load(self.wanted);
        }
        self.cutoff.arrive();
        self.playing.set_cutoff(self.cutoff.value(), 0);
    }

    fn begin_step(&mut self) {
        self.steps.begin();
        if self.changeover.advance() {
            mem::swap(&mut self.playing, &mut self.incoming);
        }
        if !self.changeover.is_running() && self.playing.prototype != self.wanted {
            self.incoming.converter.reset();
            self.incoming.load(self.wanted);
            self.incoming.converter.follow(&self.playing.converter);
            let speed = self.speed.unwrap_or(1.0);
            self.changeover.begin(Some(WarmUp {
                delay_ticks: self.wanted.delay_ticks,
                frames_per_tick: speed.max(1.0) / self.cutoff.lowest(),
                speed,
            }));
        }
        if self.cutoff.is_moving() {
            let factor = self.cutoff.step();
            self.playing.set_cutoff(factor, STEP_FRAMES);
            self.incoming.set_cutoff(factor, STEP_FRAMES);
        }
    }
}
