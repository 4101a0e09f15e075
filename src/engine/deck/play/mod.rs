//! Turns the head's course into sound, and crossfades from one source to another.
//!
//! A splice within a voice joins two places on the tape ahead of one converter. A change of source
//! joins two voices after theirs, so the speed may step too, and the new one starts on an exact
//! position.

mod head;
mod voice;

pub use self::voice::{FADE_SECONDS, Voice};
use super::motion::context::Source;
use super::splice::{ALIKE, BEFORE_MS, Crossfade, Onset};
use super::tape::{Length, Place, SampleRate, Tape};
use crate::engine::ramp::Ramp;
use crate::engine::settings::{CHUNK_FRAMES, FilterSettings};
use crate::worker::PlanPort;

pub struct Player {
    rate: SampleRate,
    pub voice: Voice,
    /// The voice that is being faded out, and the speed at which it coasts meanwhile.
    outgoing: Voice,
    coast: Ramp,
    fade: Option<Crossfade>,
    /// Whether nothing has been played since the reset, so that there is nothing to fade from.
    is_fresh: bool,
    plans: PlanPort,
    incoming_frames: Vec<f32>,
}

impl Player {
    pub fn new(rate: SampleRate, channels: usize, plans: PlanPort) -> Self {
        Self {
            rate,
            voice: Voice::new(rate, channels),
            outgoing: Voice::new(rate, channels),
            coast: Ramp::at(1.0),
            fade: None,
            is_fresh: true,
            plans,
            incoming_frames: vec![0.0; CHUNK_FRAMES * channels],
        }
    }

    /// Goes to live with no fade.
    pub fn reset(&mut self, tape: &Tape) {
        self.voice.start(tape, Source::Live, 1.0);
        (self.fade, self.is_fresh) = (None, true);
    }

    pub fn set_filter(&mut self, filter: &FilterSettings) {
        self.voice.playback.set_filter(filter);
        self.outgoing.playback.set_filter(filter);
    }

    pub fn is_fresh(&self) -> bool {
        self.is_fresh
    }

    /// What is left of the change of source that is under way. Another has to wait for it.
    pub fn fade_left(&self) -> Option<Length> {
        self.fade
            .as_ref()
            .map(|fade| Length::of(fade.frames_left()))
    }

    /// Crossfades to a source, which as a head has the level of the speed `pace`.
    pub fn switch(&mut self, tape: &Tape, live: Place, source: Source, pace: f64, fade: Length) {
        let is_unheard = self.voice.is_silent() && source == Source::Silence;
        if !self.is_fresh && !is_unheard {
            std::mem::swap(&mut self.voice, &mut self.outgoing);
            // A hit that begins just as live is faded in keeps its attack.
            let kept =
                (source == Source::Live).then(|| Onset::at(tape, live, self.rate.ms(BEFORE_MS)));
            self.fade = Some(Crossfade::new(
                fade,
                ALIKE,
                kept.map(|kept| [Onset::NONE, kept]),
            ));
            self.coast = self.outgoing.coast(tape.end(), fade.frames());
            self.voice.head.place(self.outgoing.head.cursor());
        }
        self.voice.start(tape, source, pace);
    }

    /// Replaces the live `frames`, which have just been recorded, by what is heard. They end no later
    /// than a crossfade does.
    pub fn play(&mut self, tape: &Tape, speeds: &mut [f64], turn: Length, frames: &mut [f32]) {
        let count = speeds.len();
        self.is_fresh = false;
        if let Some(fade) = &mut self.fade {
            let incoming = &mut self.incoming_frames[..frames.len()];
            incoming.copy_from_slice(frames);
            self.voice.play(tape, speeds, turn, incoming);
            self.coast.fill(speeds);
            (self.outgoing).hold_back(tape.end() - Length::of(count), speeds);
            self.outgoing.play(tape, speeds, turn, frames);
            fade.blend(frames, incoming, tape.channels());
            self.fade.take_if(|fade| fade.frames_left() == 0);
        } else {
            self.voice.play(tape, speeds, turn, frames);
        }
        if !self.voice.is_live() {
            self.voice.playback.take_plan(&mut self.plans, count);
        }
    }

    /// Notes that frames have passed with no need to play them.
    pub fn pass(&mut self) {
        self.is_fresh = false;
    }
}
