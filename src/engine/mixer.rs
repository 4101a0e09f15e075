//! Mix, Gain and Bypass, which come down to one gain for the dry sound and one for the wet.

use super::ramp::Ramp;
use super::samples::give_out;
use super::settings::CHUNK_FRAMES;

const FADE_SECONDS: f64 = 0.015;

/// The mixer's controls.
#[derive(Clone, Copy, PartialEq)]
pub struct Levels {
    pub mix: f32,
    pub gain_db: f32,
    pub bypass: bool,
}

pub struct Mixer {
    fade_frames: f64,
    /// As last seen; `None` after a reset, when they apply with no fade.
    controls: Option<Levels>,
    dry: Ramp,
    wet: Ramp,
}

impl Mixer {
    pub fn new(sample_rate: f64) -> Self {
        Self {
            fade_frames: FADE_SECONDS * sample_rate,
            controls: None,
            dry: Ramp::at(0.0),
            wet: Ramp::at(1.0),
        }
    }

    pub fn reset(&mut self) {
        self.controls = None;
    }

    pub fn set(&mut self, settings: &Levels) {
        let controls = Some(*settings);
        if controls == self.controls {
            return;
        }
        let (dry, wet) = if settings.bypass {
            (1.0, 0.0)
        } else {
            let gain = 10f64.powf(f64::from(settings.gain_db) / 20.0);
            let mix = f64::from(settings.mix);
            (gain * (1.0 - mix), gain * mix)
        };
        if self.controls.is_none() {
            (self.dry, self.wet) = (Ramp::at(dry), Ramp::at(wet));
        } else {
            // Both take the same time, so that their sum stays 1 when only Mix or Bypass moves.
            self.dry.restart(dry, self.fade_frames);
            self.wet.restart(wet, self.fade_frames);
        }
        self.controls = controls;
    }

    /// Whether the output is the input for as long as the wet sound equals the dry.
    pub fn is_transparent(&self) -> bool {
        !self.wet.is_moving() && self.dry.target() + self.wet.target() == 1.0
    }

    /// Mixes interleaved `wet` frames into the dry `audio`, from frame `start` on.
    ///
    /// The sum is formed in f64, so equal sounds with gains that add up to 1 come out bit for bit.
    pub fn mix(&mut self, audio: &mut [&mut [f32]], start: usize, wet: &[f32]) {
        let sum = |dry: f32, dry_gain: f64, wet: f32, wet_gain: f64| {
            (f64::from(dry) * dry_gain + f64::from(wet) * wet_gain) as f32
        };
        if self.wet.is_moving() {
            let frames = wet.len() / audio.len();
            let [mut dry_gains, mut wet_gains] = [[0.0; CHUNK_FRAMES]; 2];
            self.dry.fill(&mut dry_gains[..frames]);
            self.wet.fill(&mut wet_gains[..frames]);
            give_out(audio, start, wet, |at, dry, wet| {
                sum(dry, dry_gains[at], wet, wet_gains[at])
            });
            return;
        }
        match (self.dry.target(), self.wet.target()) {
            (1.0, 0.0) => {}
            (0.0, 1.0) => give_out(audio, start, wet, |_, _, wet| wet),
            (dry_gain, wet_gain) => {
                give_out(audio, start, wet, |_, dry, wet| {
                    sum(dry, dry_gain, wet, wet_gain)
                });
            }
        }
    }
}
