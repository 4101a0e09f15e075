//! What a conversion does to the audio, and so what it makes untrue in the metadata.

use std::collections::BTreeMap;

use polespin_core::Ratio;

use super::Metadata;
use crate::audio::Spec;
use crate::notes::Notes;
use crate::resample::changes_samples;

/// A loop that rounding leaves nearer to its pitch than this is in tune.
const AUDIBLE_CENTS: f64 = 1.0;

/// Where each input frame lies in the output.
pub struct Timeline {
    pub ratio: Ratio,
    /// Loop points, which can lie a frame from where the ratio would put them.
    pub pins: BTreeMap<u64, u64>,
}

impl Timeline {
    pub fn new(ratio: Ratio) -> Self {
        let pins = BTreeMap::new();
        Self { ratio, pins }
    }

    pub fn moved(&self, frame: u64) -> u64 {
        let pinned = self.pins.get(&frame).copied();
        pinned.unwrap_or_else(|| self.ratio.output_len(frame))
    }

    /// The new length of so many frames from `start`.
    pub fn length(&self, start: u64, frames: u64) -> u64 {
        (self.moved(start.saturating_add(frames))).saturating_sub(self.moved(start))
    }

    /// How sharp the first loop plays for having a whole number of frames; zero if that is not to
    /// be heard. Warns of it.
    pub fn loop_cents(&self, metadata: &Metadata, notes: &mut Notes) -> f64 {
        let Some(first) = metadata.loops.first() else {
            return 0.0;
        };
        let old = first.end - first.start;
        let new = self.length(first.start, old).max(1);
        let cents = 1200.0 * (old as f64 / self.ratio.speed() / new as f64).log2();
        if cents.abs() < AUDIBLE_CENTS {
            return 0.0;
        }
        let (size, way) = (cents.abs(), if cents > 0.0 { "sharp" } else { "flat" });
        notes.warn(format!(
            "its loop of {old} frames became one of {new}, which plays {size:.1} cents {way}"
        ));
        cents
    }
}

pub struct Change {
    pub from: Spec,
    pub to: Spec,
    pub timeline: Timeline,
    pub speed: f64,
    pub gain: f64,
    /// The output's highest sample. Known only where `gain` is not 1.
    pub peak: f64,
    /// See [`Timeline::loop_cents`].
    pub loop_cents: f64,
    /// The input frame from which a `LOOPLENGTH` tag counts.
    pub tagged_loop_start: u64,
}

/// What becomes of a tag.
pub enum Edit {
    Keep,
    Set(String),
    Drop,
}

impl Change {
    pub fn moves_frames(&self) -> bool {
        changes_samples(self.timeline.ratio)
    }

    pub fn changes_rate(&self) -> bool {
        self.from.exact_hz != self.to.exact_hz
    }

    pub fn changes_speed(&self) -> bool {
        self.speed != 1.0
    }

    /// Whether the audio or its format differs at all.
    pub fn changes_audio(&self) -> bool {
        let changes_values = self.gain != 1.0 || self.from.format != self.to.format;
        changes_values || self.moves_frames() || self.changes_rate()
    }

    pub fn gain_db(&self) -> f64 {
        20.0 * self.gain.log10()
    }

    /// A position in WAV or AIFF, which count frames in 32 bits.
    pub fn moved_32(&self, frame: u64, notes: &mut Notes) -> u32 {
        u32::try_from(self.timeline.moved(frame)).unwrap_or_else(|_| {
            notes.warn("cue points and loops beyond frame 2^32 were put there");
            u32::MAX
        })
    }

    /// Updates a signed count of the cents by which a sampler retunes the recording.
    pub fn retune(&self, detune: &mut u8, notes: &mut Notes) {
        let cents = (f64::from(*detune as i8) - self.loop_cents).round();
        if self.loop_cents != 0.0 && cents.abs() <= 50.0 {
            *detune = cents as i8 as u8;
            notes.warn("corrected its tuning to match");
        }
    }

    /// Takes a tag by its name as a Vorbis comment.
    pub fn tag(&self, name: &str, value: &str, notes: &mut Notes) -> Edit {
        // Some programs leave the terminator on the text, or write a decimal comma.
        let number = value.trim_end_matches(['d', 'D', 'b', 'B', ' ', '\0']);
        let number = number.trim().replace(',', ".");
        let frames = number.parse().ok().filter(|_| self.moves_frames());
        let level: Option<f64> = number.parse().ok().filter(|_| self.gain != 1.0);
        let name = name.to_ascii_uppercase();
        let stale = match name.as_str() {
            "BPM" | "TEMPO" | "KEY" | "INITIALKEY" | "CUESHEET" => self.changes_speed(),
            "ITUNSMPB" => self.moves_frames(),
            "ITUNNORM" => self.gain != 1.0,
            _ => name.starts_with("CHAPTER") && self.changes_speed(),
        };
        if stale {
            notes.dropped(format!("tag {name}"));
            return Edit::Drop;
        }
        Edit::Set(match (name.replace('_', "").as_str(), frames, level) {
            ("LOOPSTART" | "LOOPEND", Some(frame), _) => self.timeline.moved(frame).to_string(),
            ("LOOPLENGTH", Some(frames), _) => {
                (self.timeline.length(self.tagged_loop_start, frames)).to_string()
            }
            ("TIMEREFERENCE", Some(frames), _) => {
                self.timeline.ratio.output_len(frames).to_string()
            }
            ("REPLAYGAINTRACKGAIN" | "REPLAYGAINALBUMGAIN", _, Some(decibels)) => {
                format!("{:+.2} dB", decibels - self.gain_db())
            }
            ("REPLAYGAINTRACKPEAK", _, Some(_)) => format!("{:.6}", self.peak),
            ("REPLAYGAINALBUMPEAK", _, Some(peak)) => {
                format!("{:.6}", self.peak.max(peak * self.gain))
            }
            ("R128TRACKGAIN" | "R128ALBUMGAIN", _, Some(steps)) => {
                format!("{:.0}", steps - 256.0 * self.gain_db())
            }
            _ => return Edit::Keep,
        })
    }
}
