//! What a decision about the head is made from, and what comes of it. Both are the same for any
//! block sizes.

use std::ops::{Range, RangeInclusive};

use super::least_lag::LeastLag;
use super::motor::Glide;
use crate::engine::deck::tape::{Hits, Lag, Length, Place, SampleRate};

/// Decisions are made once a tick, which is a power of two frames, and at most a chunk or this.
pub const LONGEST_TICK_MS: f64 = 3.0;

/// The crossfade of a splice that cannot wait, in output time.
pub const QUICK_MS: f64 = 3.0;

/// A head that is so near to a place is there.
pub const NEAR: Length = Length(2);

/// A slower head is silent.
pub const SILENT_SPEED: f64 = 0.002;

/// The highest speed either way: Ratio 8, with wow and flutter on top.
pub const TOP_SPEED: f64 = 8.6;

/// The longest stretch that is compared to match a splice, and the widest choice of jumps.
pub const LONGEST_MATCH_MS: f64 = 40.0;

/// A motion's wish to move the head.
pub enum Jump {
    /// At once, to this lag.
    Quick(Lag),
    /// With a slow crossfade, to this lag.
    Gentle(Lag),
    Matched(Search),
}

/// What is heard. A change from one to another is a crossfade of the output, so that the speed may
/// step as well as the place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Live,
    Silence,
    /// At a position between frames, and a signed speed.
    Head {
        position: f64,
        speed: f64,
    },
}

/// A splice whose exact jump is left to the waveforms.
pub struct Search {
    /// The frames that are to match.
    pub frames: Range<Place>,
    pub jumps: RangeInclusive<Length>,
    pub preferred: Length,
    /// `None` where there is no time for more than a quick crossfade.
    pub fade: Option<Length>,
}

/// How far a free head may stray from the song.
#[derive(Clone, Copy)]
pub struct Window {
    pub length: Length,
    /// Whether it is Keep Time that has made it so short.
    pub is_limited: bool,
    /// Whether half of it lies ahead of the song.
    pub is_centred: bool,
}

/// Lengths are in tape frames.
pub struct Context<'a> {
    pub rate: SampleRate,
    pub hits: &'a Hits,
    /// The song's present frame, and how much the head may read beyond it.
    pub live: Place,
    pub lead: Length,
    /// The head's place, and the earliest that it may be given.
    pub at: Place,
    pub oldest: Place,
    pub is_backward: bool,
    /// The crossfades under way, and whether one is too slow to end before it runs out of tape.
    pub fades: usize,
    pub must_hurry: bool,
    /// Signed, wow and flutter aside.
    pub speed: f64,
    /// Ratio's course, even while the deck holds it back.
    pub glide: Glide,
    pub least: LeastLag,
    pub window: Window,
    /// A stop or start plays out whole, whatever Window and Sync say.
    pub is_braking: bool,
    pub is_reversing: bool,
    /// Auto Return is on, and the speed is back at 1.
    pub is_returning: bool,
}

impl Context<'_> {
    pub fn lag(&self) -> Lag {
        self.at.lag_behind(self.live)
    }

    /// The tape between the head and the newest frame that it may read.
    pub fn recorded_ahead(&self) -> Length {
        self.live + self.lead - self.at
    }

    pub fn ms(&self, milliseconds: f64) -> Length {
        self.rate.ms(milliseconds)
    }

    /// The tape that passes in a quick crossfade.
    pub fn quick_fade(&self) -> Length {
        self.ms(QUICK_MS * self.glide.ratio_in(0).max(0.25))
    }
}
