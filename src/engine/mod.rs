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
mod mixer;
pub mod pattern;
pub mod playback;
mod ramp;
mod samples;
pub mod settings;
mod smoother;

use std::ops::Range;

use self::bridge::Bridge;
use self::deck::Deck;
pub use self::deck::{PatternView, TapeView, stop_shape};
use self::keys::Keys;
pub use self::keys::NoteEvent;
use self::mixer::Mixer;
use self::settings::{CHUNK_FRAMES, Settings, Transport};
use crate::patterns::Patterns;
use crate::worker::PlanPorts;

const LOOK_AHEAD_SECONDS: f64 = 0.1;

/// The latency to report to the host.
pub fn latency_frames(sample_rate: f64, look_ahead: bool) -> u32 {
    (LOOK_AHEAD_SECONDS * sample_rate).round() as u32 * u32::from(look_ahead)
}

/// All but `new` is real-time safe.
pub struct Engine {
    channels: usize,
    bridge: Bridge,
    deck: Deck,
    mixer: Mixer,
    keys: Keys,
    /// One chunk of the wet sound, interleaved.
    wet: Vec<f32>,
}

impl Engine {
    /// An engine for 1 to [`settings::MAX_CHANNELS`] channels.
    pub fn new(sample_rate: f64, channels: usize, plans: PlanPorts) -> Self {
        Self {
            channels,
            bridge: Bridge::new(sample_rate, channels, plans.bridge),
            deck: Deck::new(sample_rate, channels, plans.tape),
            mixer: Mixer::new(sample_rate),
            keys: Keys::default(),
            wet: vec![0.0; CHUNK_FRAMES * channels],
        }
    }

    /// Forgets all audio. The next settings apply from their first frame, with no glide or fade.
    pub fn reset(&mut self) {
        self.bridge.reset();
        self.deck.reset();
        self.mixer.reset();
        self.keys = Keys::default();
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
        _patterns: &Patterns,
    ) {
        let frames = audio.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if frames == 0 || audio.len() != self.channels {
            return;
        }
        self.deck.set(&settings.tape, &settings.filter, transport);
        self.mixer.set(settings);

        let mut start = 0;
        while start < frames {
            let count = self.deck.frames_left_in_chunk().min(frames - start);
            let wet = &mut self.wet[..count * self.channels];
            samples::take_in(audio, start, wet);
            let is_bridged = settings.bridge.on || !self.bridge.is_idle();
            self.bridge.process(wet, &settings.bridge, &settings.filter);
            let is_played = self.deck.process(wet);
            if is_bridged || is_played || !self.mixer.is_transparent() {
                self.mixer.mix(audio, start, wet);
            }
            start += count;
        }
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
