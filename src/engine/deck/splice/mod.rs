//! Where exactly a jump lands, and the crossfade for it.

mod crossfade;
mod matching;

use std::ops::Range;

pub use self::crossfade::{Crossfade, Onset, losses, make_up};
pub use self::matching::{ALIKE, Correlations, Matcher};
use super::motion::context::{Context, Jump, Search};
use super::motion::free::CHOICE_MS;
use super::tape::{Length, Place, SampleRate, Tape};

/// The crossfade of Auto Return.
const RETURN_MS: f64 = 32.0;

/// The correlation under which a crossfade would be heard to dip.
const CANCELLING: f32 = -0.25;

/// What goes before a quick splice tells what is new after it: half a period of the lowest notes.
pub const BEFORE_MS: f64 = 15.0;

/// How many times the outgoing sound's peak the incoming one must reach to be more than its like.
const LOUDER: f32 = 1.25;

pub struct Splicer {
    pub matcher: Matcher,
    /// Whether the last return to live has only taken its first step.
    pub is_halfway: bool,
}

impl Splicer {
    pub fn new(rate: SampleRate, channels: usize) -> Self {
        Self {
            matcher: Matcher::new(rate.0, channels),
            is_halfway: false,
        }
    }

    /// The exact length of a jump, and its crossfade.
    pub fn plan(&mut self, tape: &Tape, context: &Context, jump: Jump) -> (Length, Crossfade) {
        match jump {
            Jump::Quick(lag) => self.quick(tape, context, context.lag() - lag),
            Jump::Gentle(lag) => self.gentle(tape, context, context.lag() - lag),
            Jump::Matched(search) => self.matched(tape, context, search),
        }
    }

    /// The landing cannot be moved to match. Where the two sounds would cancel, the head first jumps
    /// to a place that fits both.
    fn gentle(&mut self, tape: &Tape, context: &Context, mut jump: Length) -> (Length, Crossfade) {
        let length = context.ms(RETURN_MS);
        let before = context.at - length..context.at;
        let mut alike = self.matcher.correlations(tape, before.clone(), jump);
        let cancels = alike.iter().any(|&alike| alike < CANCELLING);
        self.is_halfway = cancels && !self.is_halfway;
        if self.is_halfway {
            let jumps = jump - context.ms(CHOICE_MS)..=jump;
            jump = self.matcher.halfway_jump(tape, before.clone(), jumps);
            alike = self.matcher.correlations(tape, before, jump);
        }
        (jump, Crossfade::new(length, alike, None))
    }

    fn matched(&mut self, tape: &Tape, context: &Context, search: Search) -> (Length, Crossfade) {
        let jump = (self.matcher).best_jump(tape, search.frames, search.jumps, search.preferred);
        let Some(length) = search.fade else {
            return self.quick(tape, context, jump);
        };
        // Only in the middle of a crossfade are both sounds loud.
        let start = context.at - length * i64::from(context.is_backward);
        let middle = start + length / 5..start + length - length / 5;
        (
            jump,
            Crossfade::new(length, self.alike(tape, context, middle, jump), None),
        )
    }

    fn quick(&mut self, tape: &Tape, context: &Context, jump: Length) -> (Length, Crossfade) {
        let (length, before) = (context.quick_fade(), context.ms(BEFORE_MS));
        if jump == Length::ZERO {
            return (jump, Crossfade::new(length, ALIKE, None));
        }
        let (from, to) = (context.at, context.at + jump);
        let onsets = (!context.is_backward).then(|| {
            let going = match context.fades {
                0 => Onset::at(tape, from, before),
                _ => Onset::NONE,
            };
            // Where the sound that is playing began, its start is no attack to lay on top of it.
            let playing = tape.peak(from - before..from);
            let is_same = to + length <= context.live + context.lead
                && tape.peak(to - before..to) < playing / 2.0
                && tape.peak(to..to + length) < LOUDER * playing;
            [
                going,
                if is_same {
                    Onset::NONE
                } else {
                    Onset::at(tape, to, before)
                },
            ]
        });
        let alike = self.alike(tape, context, from - before..from, jump);
        (jump, Crossfade::new(length, alike, onsets))
    }

    /// Under another crossfade the outgoing sound is not the one on the tape, and nothing is made up.
    fn alike(
        &mut self,
        tape: &Tape,
        context: &Context,
        frames: Range<Place>,
        jump: Length,
    ) -> Correlations {
        match context.fades {
            0 => self.matcher.correlations(tape, frames, jump),
            _ => ALIKE,
        }
    }
}
