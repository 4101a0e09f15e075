//! The tape's converter: a [`Varispeed`] that follows the filter controls without a click.

use polespin_core::{Varispeed, clock_rate};

use super::changeover::{Changeover, STEP_FRAMES, Stage, WarmUp};
use super::filters::Prototype;
use super::knee::{dip, is_in_knee, may_dip};
use super::settings::FilterSettings;
use crate::worker::PlanPort;

/// The highest speed that [`Playback::pull`] takes.
pub const MAX_SPEED: f64 = 16.0;

/// A converter and the filter that it runs.
struct Reader {
    converter: Varispeed,
    prototype: &'static Prototype,
}

impl Reader {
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

    /// Returns the frames read.
    fn pull(&mut self, input: &[f32], speeds: &[f64], output: &mut [f32]) -> usize {
        let read = self.converter.pull(input, speeds, output);
        debug_assert!(read.is_ok(), "{read:?}");
        read.inspect_err(|_| output.fill(0.0)).unwrap_or(0)
    }
}

impl Stage for Reader {
    type Setup = &'static Prototype;

    fn setup(&self) -> Self::Setup {
        self.prototype
    }

    fn has_filter(&self) -> bool {
        true
    }

    /// Following takes over the cutoff too.
    fn open_beside(&mut self, playing: &Self, prototype: Self::Setup, _cutoff: f64) {
        self.converter.reset();
        self.load(prototype);
        self.converter.follow(&playing.converter);
    }

    fn set_cutoff(&mut self, factor: f64, ramp_frames: usize) {
        let set = self.converter.set_cutoff(factor, ramp_frames);
        debug_assert_eq!(set, Ok(()));
    }
}

/// Reads a stream of interleaved frames at a moving speed. All but `new` is real-time safe.
pub struct Playback {
    channels: usize,
    readers: Changeover<Reader>,
    wanted: &'static Prototype,
    /// The last frame's speed; `None` from a reset until the first frame.
    speed: Option<f64>,
    /// Whether the next speed is a step from that, and whether the cutoff is in a [`dip`].
    is_stepping: bool,
    is_dipped: bool,
    incoming_input: Vec<f32>,
    incoming_output: Vec<f32>,
}

impl Playback {
    pub fn new(sample_rate: f64, channels: usize) -> Self {
        Self {
            channels,
            readers: Changeover::new(sample_rate, channels, || Reader::new(channels)),
            wanted: Prototype::host_band(),
            speed: None,
            is_stepping: true,
            is_dipped: false,
            incoming_input: vec![0.0; (STEP_FRAMES * MAX_SPEED as usize + 1) * channels],
            incoming_output: vec![0.0; STEP_FRAMES * channels],
        }
    }

    /// Forgets all input. Until the next frame is pulled, a new filter applies at once.
    pub fn reset(&mut self) {
        self.readers.playing.converter.reset();
        self.readers.cancel();
        (self.speed, self.is_stepping, self.is_dipped) = (None, true, false);
        self.take_up_filter();
    }

    /// Takes the change to the next frame's speed for a step, and not for an acceleration.
    pub fn expect_step(&mut self) {
        self.is_stepping = true;
    }

    /// Heads for these settings.
    pub fn set_filter(&mut self, settings: &FilterSettings) {
        self.wanted = Prototype::chosen(settings);
        self.readers.cutoff.aim(settings.cutoff);
        if self.speed.is_none() && !self.readers.is_settled_on(self.wanted) {
            self.take_up_filter();
        }
    }

    /// The frames that [`Self::pull`] would read.
    pub fn input_frames_for(&self, speeds: &[f64]) -> usize {
        let converter = &self.readers.playing.converter;
        converter.input_frames_for(speeds).unwrap_or(0)
    }

    /// Writes one frame for each speed, 0 to [`MAX_SPEED`].
    pub fn pull(&mut self, mut input: &[f32], speeds: &[f64], output: &mut [f32]) {
        let mut done = 0;
        while done < speeds.len() {
            let frames = self.follow_knee(&speeds[done..]);
            let (readers, speed) = (&mut self.readers, self.speed.unwrap_or(1.0));
            let span = readers.next_span(frames, self.wanted, |readers| {
                Some(WarmUp {
                    delay_ticks: self.wanted.delay_ticks,
                    frames_per_tick: speed.max(1.0) / readers.cutoff.lowest(),
                    speed,
                })
            });
            let speeds = &speeds[done..done + span];
            let output = &mut output[done * self.channels..][..span * self.channels];
            let read = readers.playing.pull(input, speeds, output);
            let (read, rest) = input.split_at(read * self.channels);
            if readers.fade.is_running() {
                let eased = readers.fade.ease_in(read, &mut self.incoming_input);
                let incoming = &mut self.incoming_output[..output.len()];
                readers.incoming.pull(eased, speeds, incoming);
                readers.fade.blend(output, incoming);
            }
            self.speed = speeds.last().copied();
            (input, done) = (rest, done + span);
        }
    }

    /// Sets the cutoff for the first of `speeds`, and returns for how many of them it holds.
    fn follow_knee(&mut self, speeds: &[f64]) -> usize {
        let is_stepping = std::mem::take(&mut self.is_stepping);
        let (before, readers) = (self.speed.filter(|_| !is_stepping), &mut self.readers);
        let before = before.filter(|&before| is_in_knee(before, speeds[0]));
        if (before.is_some() || self.is_dipped) && !readers.cutoff.is_moving() {
            let factor = before.map_or(1.0, |before| dip(before, speeds[0]));
            for reader in [&mut readers.playing, &mut readers.incoming] {
                reader.set_cutoff(factor * readers.cutoff.value(), 1);
            }
            self.is_dipped = before.is_some();
        }
        let mut later = (speeds.iter().zip(&speeds[1..])).map(|(&a, &b)| is_in_knee(a, b));
        if self.is_dipped {
            1
        } else if may_dip(speeds) {
            1 + later.position(|is_in| is_in).unwrap_or(speeds.len() - 1)
        } else {
            speeds.len()
        }
    }

    /// Takes or asks for the plan of a steady speed, after so many frames have been pulled.
    pub fn take_plan(&mut self, plans: &mut PlanPort, frames: usize) {
        let reader = &mut self.readers.playing;
        plans.serve(&mut reader.converter, &reader.prototype.filter, frames);
    }

    /// How far, 0 to 1, the last output frame lies past the newest input frame read.
    pub fn position(&self) -> f64 {
        self.readers.playing.converter.position()
    }

    /// The filter's delay at DC and at speed 1.
    pub fn delay_frames(&self) -> f64 {
        let readers = &self.readers;
        readers.playing.prototype.delay_ticks / (clock_rate(1.0) * readers.cutoff.value())
    }

    /// How long the filter rings on at speed 1.
    pub fn ring_frames(&self) -> f64 {
        let ring_ticks = (self.readers.playing.prototype.ring_ticks).max(self.wanted.ring_ticks);
        ring_ticks / (clock_rate(1.0) * self.readers.cutoff.lowest())
    }

    /// Jumps to the wanted filter and cutoff, which is silent only while nothing plays.
    fn take_up_filter(&mut self) {
        let readers = &mut self.readers;
        if readers.playing.prototype != self.wanted {
            readers.playing.load(self.wanted);
        }
        readers.cutoff.arrive();
        readers.playing.set_cutoff(readers.cutoff.value(), 0);
    }
}
