//! The whole boundary between the controls and the sound: plain values in plain units.

use polespin_core::Family;

/// The most frames that the engine's stages are handed at once.
pub const CHUNK_FRAMES: usize = 128;

/// The most channels that the engine runs: 7.1.
pub const MAX_CHANNELS: usize = 8;

/// Every control's value at the first frame of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub tape: TapeSettings,
    pub bridge: BridgeSettings,
    pub filter: FilterSettings,
    /// The share of processed sound, 0 to 1.
    pub mix: f32,
    pub gain_db: f32,
    pub bypass: bool,
    pub look_ahead: bool,
    pub notes: NoteMode,
}

/// How the head moves over the tape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TapeSettings {
    /// Input frames per output frame: above 1 is faster.
    pub ratio: f64,
    pub glide_seconds: f64,
    pub window_seconds: f64,
    pub sync: Option<NoteLength>,
    pub auto_return: bool,
    pub resync: bool,
    pub stop: bool,
    pub stop_seconds: f64,
    pub start_seconds: f64,
    pub stop_sync: Option<NoteLength>,
    pub start_sync: Option<NoteLength>,
    /// The bend of a stop or start, -1 to 1; 0 is a straight line.
    pub curve: f64,
    pub reverse: bool,
    /// The peak change of speed, as a fraction of it.
    pub wow_depth: f64,
    pub wow_hz: f64,
    /// The peak change of speed, as a fraction of it.
    pub flutter_depth: f64,
    pub flutter_hz: f64,
    pub keep_time: bool,
    /// The slot that plays, counted from 0.
    pub pattern: Option<usize>,
    pub pattern_start: PatternStart,
    pub pattern_wait: Option<NoteLength>,
    pub scrub_seconds: f64,
}

impl TapeSettings {
    /// The signed speed that Ratio and Reverse ask for.
    pub fn speed(&self) -> f64 {
        if self.reverse {
            -self.ratio
        } else {
            self.ratio
        }
    }

    /// Whether Ratio, Reverse and Pattern leave the tape alone.
    pub fn is_home(&self) -> bool {
        self.speed() == 1.0 && self.pattern.is_none()
    }
}

/// Where a pattern's time is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PatternStart {
    /// The bar lines.
    Song,
    /// The switch or the note that chose it.
    Now,
    /// Each hit, which plays it once.
    Hit,
}

/// What notes do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteMode {
    Off,
    Patterns,
    Pitch,
}

/// The trip through another sample rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BridgeSettings {
    pub on: bool,
    pub rate_hz: f64,
    pub anti_alias: bool,
    pub hold: bool,
    /// The word length at the bridge rate; `None` leaves samples unquantised.
    pub bits: Option<u32>,
    pub law: Law,
    pub dither: bool,
    /// The amount of clock jitter, 0 to 1.
    pub jitter: f64,
}

/// The lowpass filter of the tape's converter and of the bridge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilterSettings {
    pub family: Family,
    pub order: usize,
    /// A factor on the filter's full passband, 0.1 to 1.
    pub cutoff: f64,
}

/// How the quantiser's steps are spaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    Linear,
    Mu,
    A,
}

/// A musical duration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoteLength {
    /// So many quarter notes, whatever the time signature.
    Quarters(f64),
    /// So many bars of the current time signature.
    Bars(u32),
}

impl NoteLength {
    /// In quarter notes, where a bar has so many.
    pub fn quarters(self, bar_quarters: f64) -> f64 {
        match self {
            Self::Quarters(quarters) => quarters,
            Self::Bars(count) => f64::from(count) * bar_quarters,
        }
    }
}

/// The host's timeline at the first frame of a block, unchecked: any value may be absurd.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transport {
    pub playing: bool,
    /// Quarter notes a minute.
    pub tempo_bpm: Option<f64>,
    pub position_quarters: Option<f64>,
    pub position_seconds: Option<f64>,
    pub bar_start_quarters: Option<f64>,
    pub bar_number: Option<i32>,
    /// Numerator and denominator.
    pub time_signature: Option<(i32, i32)>,
}
