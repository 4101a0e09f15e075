//! The sound: plain settings in, audio out.
//!
//! ```text
//! in -> bridge -> deck (tape, motor, head, converter) -> mixer -> out
//! ```

pub mod bridge;
mod changeover;
mod deck;
pub mod filters;
mod keys;
mod knee;
mod look_ahead;
mod loops;
mod mixer;
pub mod pattern;
pub mod playback;
mod ramp;
mod samples;
pub mod settings;
mod smoother;

use std::mem;
use std::ops::Range;

use self::bridge::Bridge;
use self::deck::Deck;
pub use self::deck::{PatternView, TapeView, stop_shape};
use self::keys::Keys;
pub use self::keys::NoteEvent;
pub use self::look_ahead::latency_frames;
use self::look_ahead::{Cue, LookAhead};
use self::mixer::{Levels, Mixer};
use self::settings::{CHUNK_FRAMES, NoteMode, Settings, Transport};
use crate::patterns::Patterns;
use crate::worker::PlanPorts;

/// All but `new` is real-time safe.
pub struct Engine {
    channels: usize,
    keys: Keys,
    was_playing: bool,
    bridge: Bridge,
    look_ahead: LookAhead,
    deck: Deck,
    mixer: Mixer,
    /// One chunk of the wet sound, interleaved.
    wet: Vec<f32>,
}

impl Engine {
    /// An engine for 1 to [`settings::MAX_CHANNELS`] channels.
    pub fn new(sample_rate: f64, channels: usize, plans: PlanPorts) -> Self {
        Self {
            channels,
            keys: Keys::default(),
            was_playing: false,
            bridge: Bridge::new(sample_rate, channels, plans.bridge),
            look_ahead: LookAhead::new(sample_rate, channels),
            deck: Deck::new(sample_rate, channels, plans.tape),
            mixer: Mixer::new(sample_rate),
            wet: vec![0.0; CHUNK_FRAMES * channels],
        }
    }

    /// Forgets all audio. The next settings apply from their first frame, with no glide or fade.
    pub fn reset(&mut self) {
        (self.keys, self.was_playing) = (Keys::default(), false);
        self.bridge.reset();
        self.look_ahead.reset();
        self.deck.reset();
        self.mixer.reset();
    }

    /// Takes a note, which acts on the first frame of the next block.
    pub fn note(&mut self, event: NoteEvent) {
        self.keys.take(event);
    }

    /// Processes a block of any length in place. With the wrong number of channels it does nothing.
    pub fn process(
        &mut self,
        audio: &mut [&mut [f32]],
        settings: &Settings,
        transport: &Transport,
        patterns: &Patterns,
    ) {
        let frames = audio.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if frames == 0 || audio.len() != self.channels {
            return;
        }
        let cue = self.cue(settings, transport);
        self.look_ahead.aim(settings.look_ahead);

        let mut start = 0;
        while start < frames {
            if let Some(lead) = self.look_ahead.switch() {
                // The cues that were waiting are dropped, so this one applies at once.
                if start > 0 && lead == 0 {
                    self.apply(&cue, None);
                }
                self.deck.set_lead(lead);
            }
            if start == 0 {
                self.send(cue);
            }
            if let Some(cue) = self.look_ahead.take_due() {
                self.apply(&cue, Some(&cue.transport));
            }
            let count = (self.deck.frames_left_in_chunk())
                .min(self.look_ahead.frames_left())
                .min(frames - start);
            let wet = &mut self.wet[..count * self.channels];
            samples::take_in(audio, start, wet);
            self.look_ahead.delay(audio, start..start + count);
            let is_bridged = settings.bridge.on || !self.bridge.is_idle();
            self.bridge.process(wet, &settings.bridge, &settings.filter);
            let is_played = self.deck.process(wet, patterns);
            if is_bridged || is_played || !self.mixer.is_transparent() {
                self.mixer.mix(audio, start, wet);
            }
            self.look_ahead.dip(audio, start..start + count);
            start += count;
        }
    }

    fn cue(&mut self, settings: &Settings, transport: &Transport) -> Cue {
        // Not every host ends its notes when it stops.
        let has_stopped =
            mem::replace(&mut self.was_playing, transport.playing) && !transport.playing;
        if has_stopped || settings.notes == NoteMode::Off {
            self.keys.release_all();
        }
        Cue {
            controls: self.keys.apply(settings.notes, settings.tape),
            filter: settings.filter,
            levels: Levels {
                mix: settings.mix,
                gain_db: settings.gain_db,
                bypass: settings.bypass,
            },
            transport: *transport,
        }
    }

    /// Applies a cue now, or when the audio that it came with is due.
    fn send(&mut self, cue: Cue) {
        let lead = self.look_ahead.lead();
        if lead == 0 {
            self.apply(&cue, Some(&cue.transport));
        } else if self.look_ahead.queue(cue) {
            self.deck.foresee_home(lead);
        }
    }

    fn apply(&mut self, cue: &Cue, transport: Option<&Transport>) {
        self.deck.set(&cue.controls, &cue.filter, transport);
        self.mixer.set(&cue.levels);
    }

    /// For how long the output may go on after the input has fallen silent.
    pub fn tail_frames(&self) -> u32 {
        (self.deck.tail_frames()).saturating_add(self.bridge.tail_frames())
    }

    /// Where the head is and what it has done.
    pub fn view(&self) -> TapeView {
        self.deck.view()
    }

    /// The largest magnitude on the tape between these lags, in frames; lag 0 is the newest frame.
    pub fn recorded_peak(&self, lags: Range<usize>) -> f32 {
        self.deck.recorded_peak(lags)
    }
}
