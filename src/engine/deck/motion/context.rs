//! What a decision about the head is made from. It is the same for any block sizes.

use crate::engine::deck::motion::least_lag::LeastLag;
use crate::engine::deck::motion::motor::Glide;
use crate::engine::deck::tape::hits::Hits;

/// Decisions are made once a tick, which is a power of two frames, and at most a chunk or this.
pub const LONGEST_TICK_MS: f64 = 3.0;

/// The crossfade of a splice that cannot wait, in output time.
pub const QUICK_MS: f64 = 3.0;

/// Places and lengths are in tape frames.
pub struct Context<'a> {
    pub frames_per_ms: f64,
    pub attacks: &'a Hits,
    /// The frame that is about to be recorded.
    pub live: i64,
    /// The head's place, and the earliest that it may be given.
    pub at: i64,
    pub oldest: i64,
    pub is_backward: bool,
    /// Signed, wow and flutter aside.
    pub speed: f64,
    /// Ratio's course, even while the deck holds it back.
    pub glide: Glide,
    pub least: LeastLag,
    pub window: i64,
}

impl Context<'_> {
    pub fn lag(&self) -> i64 {
        self.live - self.at
    }

    pub fn ms(&self, milliseconds: f64) -> i64 {
        (milliseconds * self.frames_per_ms) as i64
    }

    /// The tape frames that pass in a quick crossfade.
    pub fn quick_fade(&self) -> i64 {
        self.ms(QUICK_MS * self.glide.ratio_in(0).max(0.25))
    }
}
