//! Replacing a running filter by another without a click.
//!
//! The incoming filter first runs unheard beside the playing one. Its input is eased in, since a
//! signal that began with a jump would set it ringing at its band edge for thousands of ticks. Once
//! the signal has come through, the two outputs are crossfaded.

use std::mem;

use super::smoother::Smoother;

/// While something moves, the audio is cut into steps of so many frames, and all decisions fall
/// between steps. That keeps them on the same frames whatever the host's blocks are.
pub const STEP_FRAMES: usize = 32;

const FADE_SECONDS: f64 = 0.015;

/// The input is eased in over this time, or over [`ONSET_TICKS`] if they last longer.
const ONSET_SECONDS: f64 = 0.005;
const ONSET_TICKS: f64 = 8.0;

/// The wait after the onset, in delays at DC. The upper passband is that much slower.
const SETTLE_DELAYS: f64 = 3.0;

/// A filter, or a chain with filters in it, that can be replaced.
pub trait Stage {
    /// What cannot be changed while it runs.
    type Setup: Copy + PartialEq;

    fn setup(&self) -> Self::Setup;

    /// Whether Cutoff acts on it.
    fn has_filter(&self) -> bool;

    /// Starts from silence with a setup, in step with the stage that is playing.
    fn open_beside(&mut self, playing: &Self, setup: Self::Setup, cutoff: f64);

    fn set_cutoff(&mut self, factor: f64, ramp_frames: usize);
}

/// A stage that plays, the one that replaces it, and the cutoff of both.
///
/// Its owner asks for the [next span](Self::next_span) of frames, and runs `playing` on them. While
/// `fade` is running, it runs `incoming` too.
pub struct Changeover<T> {
    pub playing: T,
    pub incoming: T,
    pub cutoff: Smoother,
    pub fade: Fade,
    /// What is left of the step that has begun.
    step_frames: usize,
}

impl<T: Stage> Changeover<T> {
    pub fn new(sample_rate: f64, channels: usize, stage: impl Fn() -> T) -> Self {
        Self {
            playing: stage(),
            incoming: stage(),
            cutoff: Smoother::new(sample_rate / STEP_FRAMES as f64),
            fade: Fade::new(sample_rate, channels),
            step_frames: 0,
        }
    }

    /// Drops the incoming stage.
    pub fn cancel(&mut self) {
        (self.fade.phase, self.step_frames) = (Phase::Done, 0);
    }

    /// Whether this setup plays, and nothing moves.
    pub fn is_settled_on(&self, setup: T::Setup) -> bool {
        self.step_frames == 0
            && self.playing.setup() == setup
            && !self.fade.is_running()
            && !(self.playing.has_filter() && self.cutoff.is_moving())
    }

    /// How many of `frames` to process now, on the way to a setup. One that is chosen during a
    /// changeover waits for its end. `warm_up` is asked when one begins.
    pub fn next_span(
        &mut self,
        frames: usize,
        wanted: T::Setup,
        warm_up: impl FnOnce(&Self) -> Option<WarmUp>,
    ) -> usize {
        if self.is_settled_on(wanted) {
            return frames;
        } else if self.step_frames == 0 {
            self.begin_step(wanted, warm_up);
        }
        let span = frames.min(self.step_frames);
        self.step_frames -= span;
        span
    }

    fn begin_step(&mut self, wanted: T::Setup, warm_up: impl FnOnce(&Self) -> Option<WarmUp>) {
        self.step_frames = STEP_FRAMES;
        if self.fade.advance() {
            mem::swap(&mut self.playing, &mut self.incoming);
        }
        if !self.fade.is_running() && !self.playing.has_filter() {
            self.cutoff.arrive();
        }
        if !self.fade.is_running() && self.playing.setup() != wanted {
            (self.incoming).open_beside(&self.playing, wanted, self.cutoff.value());
            let warm_up = warm_up(self);
            self.fade.begin(warm_up);
        }
        if self.cutoff.is_moving() {
            let factor = self.cutoff.step();
            self.playing.set_cutoff(factor, STEP_FRAMES);
            self.incoming.set_cutoff(factor, STEP_FRAMES);
        }
    }
}

/// What the incoming filter needs in order to be warm.
pub struct WarmUp {
    /// Its delay at DC.
    pub delay_ticks: f64,
    /// Input frames in a tick of its clock.
    pub frames_per_tick: f64,
    /// Input frames per output frame.
    pub speed: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Done,
    /// Until the incoming filter has been fed so many frames.
    Warming(usize),
    Fading,
}

/// The course of one changeover.
pub struct Fade {
    sample_rate: f64,
    channels: usize,
    phase: Phase,
    onset: Swell,
    fade: Swell,
}

impl Fade {
    fn new(sample_rate: f64, channels: usize) -> Self {
        Self {
            sample_rate,
            channels,
            phase: Phase::Done,
            onset: Swell::new(1.0),
            fade: Swell::new(1.0),
        }
    }

    /// Starts a changeover. Without a warm-up, the crossfade begins at once.
    fn begin(&mut self, warm_up: Option<WarmUp>) {
        self.fade = Swell::new(FADE_SECONDS * self.sample_rate);
        let Some(warm_up) = warm_up else {
            self.onset = Swell::new(1.0);
            self.phase = Phase::Fading;
            return;
        };
        let onset_frames = (ONSET_SECONDS * self.sample_rate * warm_up.speed.max(1.0))
            .max(ONSET_TICKS * warm_up.frames_per_tick);
        let settle_frames = SETTLE_DELAYS * warm_up.delay_ticks * warm_up.frames_per_tick;
        self.onset = Swell::new(onset_frames);
        self.phase = Phase::Warming((onset_frames + settle_frames) as usize);
    }

    pub fn is_running(&self) -> bool {
        self.phase != Phase::Done
    }

    /// Moves on, between two steps. Returns true once: when the incoming filter has taken over.
    fn advance(&mut self) -> bool {
        match self.phase {
            Phase::Warming(frames) if self.onset.frames >= frames => self.phase = Phase::Fading,
            Phase::Fading if self.fade.is_full() => {
                self.phase = Phase::Done;
                return true;
            }
            _ => {}
        }
        false
    }

    /// Writes the incoming filter's input to the start of `eased`, and returns that part.
    pub fn ease_in<'a>(&mut self, input: &[f32], eased: &'a mut [f32]) -> &'a mut [f32] {
        let frames = input.chunks_exact(self.channels);
        for (from, to) in frames.zip(eased.chunks_exact_mut(self.channels)) {
            let gain = self.onset.next_gain();
            to.iter_mut().zip(from).for_each(|(to, x)| *to = x * gain);
        }
        let samples = input.len().min(eased.len());
        &mut eased[..samples]
    }

    /// Mixes as much of the incoming filter's output into the playing one's as is due.
    pub fn blend(&mut self, playing: &mut [f32], incoming: &[f32]) {
        if self.phase != Phase::Fading {
            return;
        }
        let frames = playing.chunks_exact_mut(self.channels);
        for (old, new) in frames.zip(incoming.chunks_exact(self.channels)) {
            let gain = self.fade.next_gain();
            for (old, new) in old.iter_mut().zip(new) {
                *old = *old * (1.0 - gain) + new * gain;
            }
        }
    }
}

/// A gain that rises from 0 to 1 with no jump in its slope or its curvature.
struct Swell {
    frames: usize,
    share_per_frame: f64,
}

impl Swell {
    fn new(length_frames: f64) -> Self {
        Self {
            frames: 0,
            share_per_frame: length_frames.recip(),
        }
    }

    fn share(&self) -> f64 {
        (self.frames as f64 * self.share_per_frame).min(1.0)
    }

    fn is_full(&self) -> bool {
        self.share() == 1.0
    }

    fn next_gain(&mut self) -> f32 {
        self.frames += 1;
        let x = self.share();
        (x * x * x * (10.0 + x * (6.0 * x - 15.0))) as f32
    }
}
