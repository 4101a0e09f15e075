//! Decides whether the head is moved, and makes the crossfade for it.

use crate::engine::deck::AT_LIVE_FRAMES;
use crate::engine::deck::motion::context::{Context, QUICK_MS};
use crate::engine::deck::motion::free::{self, Search};
use crate::engine::deck::motion::lap::CHOICE_MS;
use crate::engine::deck::motion::synced;
use crate::engine::deck::play::head::{Cursor, Head};
use crate::engine::deck::splice::crossfade::{Crossfade, Onset};
use crate::engine::deck::splice::matching::Matcher;
use crate::engine::deck::tape::ring::Tape;
use crate::engine::settings::MAX_CHANNELS;

/// A splice that can wait does so while this many are under way.
const CROWDED: usize = 3;

/// The crossfade of Auto Return.
const RETURN_MS: f64 = 32.0;

/// The correlation under which a crossfade would be heard to dip.
const CANCELLING: f32 = -0.25;

/// What goes before a quick splice tells what is new after it: half a period of the lowest notes.
const BEFORE_MS: f64 = 15.0;

/// What the controls and the grid ask of the head.
pub struct Requests {
    /// With Sync on, the frames of the next two grid lines.
    pub lines: Option<[i64; 2]>,
    /// A stop or start plays out whole, whatever Window and Sync say.
    pub is_braking: bool,
    pub is_reversing: bool,
    /// Auto Return is on, and the speed is back at 1.
    pub is_returning: bool,
}

enum Move {
    /// At once, to this lag.
    Cut(i64),
    /// Gently, to this lag.
    Return(i64),
    Match(Search),
}

pub struct Splicer {
    pub matcher: Matcher,
    /// Whether the last return to live has only taken its first step.
    is_halfway: bool,
    /// Set by the deck, and cleared here once they are done.
    pub wants_resync: bool,
    pub wants_restart: bool,
}

impl Splicer {
    pub fn new(sample_rate: f64, channels: usize) -> Self {
        Self {
            matcher: Matcher::new(sample_rate, channels),
            is_halfway: false,
            wants_resync: false,
            wants_restart: false,
        }
    }

    pub fn reset(&mut self) {
        (self.wants_resync, self.wants_restart) = (false, false);
        self.is_halfway = false;
    }

    /// The splice to make on this frame, if any.
    pub fn plan(
        &mut self,
        tape: &Tape,
        head: &Head,
        context: &Context,
        requests: &Requests,
    ) -> Option<(Cursor, Crossfade)> {
        let chosen = (self.requested(head, context, requests))
            .or_else(|| urgent(head, context, requests))
            .or_else(|| due(head, context, requests))?;
        let (jump, fade) = match chosen {
            Move::Cut(lag) => {
                let jump = context.lag() - lag;
                (jump, self.quick_fade(tape, head, context, jump))
            }
            Move::Return(lag) => self.returning(tape, context, context.lag() - lag),
            Move::Match(search) => self.matched(tape, head, context, search),
        };
        let to = Cursor {
            at: context.at + jump,
            is_backward: context.is_backward,
        };
        Some((to, fade))
    }

    /// Resync, or a restart on the grid.
    fn requested(&mut self, head: &Head, context: &Context, requests: &Requests) -> Option<Move> {
        if head.fade_count() >= CROWDED {
            return None;
        }
        let at_live = context.least.ample();
        let lines = requests.lines.filter(|_| !requests.is_braking);
        let lag = match (self.wants_resync, lines.filter(|_| self.wants_restart)) {
            (true, _) => Some(at_live),
            (_, Some(_)) if requests.is_reversing => Some(at_live),
            (_, Some([line, _])) => {
                let frames = line - context.live;
                Some(synced::lag_to_last(context, frames, frames))
            }
            _ => None,
        };
        (self.wants_resync, self.wants_restart) = (false, false);
        let is_elsewhere = |lag: &i64| (lag - context.lag()).abs() > AT_LIVE_FRAMES;
        lag.filter(is_elsewhere).map(Move::Cut)
    }

    /// Live lies where it lies, so where the two would cancel the head gets there in two steps.
    fn returning(&mut self, tape: &Tape, context: &Context, mut jump: i64) -> (i64, Crossfade) {
        let frames = context.ms(RETURN_MS);
        let before = context.at - frames..context.at;
        let mut alike = self.matcher.correlations(tape, before.clone(), jump);
        let cancels = alike.iter().any(|&alike| alike < CANCELLING);
        self.is_halfway = cancels && !self.is_halfway;
        if self.is_halfway {
            let jumps = jump - context.ms(CHOICE_MS)..=jump;
            jump = self.matcher.halfway_jump(tape, before.clone(), jumps);
            alike = self.matcher.correlations(tape, before, jump);
        }
        (jump, Crossfade::new(frames as usize, alike, None))
    }

    fn matched(
        &mut self,
        tape: &Tape,
        head: &Head,
        context: &Context,
        search: Search,
    ) -> (i64, Crossfade) {
        let jump = (self.matcher).best_jump(tape, search.pattern, search.jumps, search.preferred);
        let Some(frames) = search.fade else {
            return (jump, self.quick_fade(tape, head, context, jump));
        };
        // Only in the middle of a crossfade are both sounds loud.
        let start = context.at - if context.is_backward { frames } else { 0 };
        let middle = start + frames / 5..start + frames - frames / 5;
        let alike = self.matcher.correlations(tape, middle, jump);
        (jump, Crossfade::new(frames as usize, alike, None))
    }

    fn quick_fade(&mut self, tape: &Tape, head: &Head, context: &Context, jump: i64) -> Crossfade {
        let (frames, before) = (context.quick_fade() as usize, context.ms(BEFORE_MS));
        if jump == 0 {
            return Crossfade::new(frames, [1.0; MAX_CHANNELS], None);
        }
        let alike = (self.matcher).correlations(tape, context.at - before..context.at, jump);
        let onsets = (!context.is_backward).then(|| {
            let going = match head.fade_count() {
                0 => Onset::at(tape, context.at, before),
                _ => Onset::NONE,
            };
            [going, Onset::at(tape, context.at + jump, before)]
        });
        Crossfade::new(frames, alike, onsets)
    }
}

/// What keeps the head from passing live.
fn urgent(head: &Head, context: &Context, requests: &Requests) -> Option<Move> {
    let least = &context.least;
    if least.fits(context.lag()) {
        // A splice to the same place ends a slow crossfade early.
        let is_slow = |(_, frames_left): (Cursor, usize)| frames_left as i64 > context.quick_fade();
        let must_hurry = head.leaving().any(is_slow) && !least.clears(head, context.live);
        let is_hurrying = head.leaving().next().is_some_and(|newest| !is_slow(newest));
        return (must_hurry && !is_hurrying).then_some(Move::Cut(context.lag()));
    }
    if least.peak_ratio <= 1.0 || requests.is_reversing {
        return Some(Move::Cut(least.ample()));
    }
    let Some([line, after]) = requests.lines else {
        return Some(Move::Match(free::escape(context)));
    };
    // At the end of a period the head leaves just early, and is in place when the line comes.
    let is_ending = line - context.live <= context.ms(3.0 * QUICK_MS);
    let end = if is_ending { after } else { line };
    let lag = synced::lag_to_last(context, end - context.live, after - line);
    Some(Move::Cut(lag))
}

/// Auto Return, and the splices that keep the head within Window.
fn due(head: &Head, context: &Context, requests: &Requests) -> Option<Move> {
    if head.fade_count() > 0 {
        return None;
    }
    if requests.is_returning {
        let is_behind = context.lag() > context.least.frames + AT_LIVE_FRAMES;
        return is_behind.then_some(Move::Return(context.least.frames));
    }
    let is_free = requests.lines.is_none();
    let window = if is_free && !requests.is_braking {
        context.window
    } else {
        i64::from(i32::MAX)
    };
    let back = is_free.then(|| free::catch_up(context)).flatten();
    back.or_else(|| free::fall_behind(context, window))
        .map(Move::Match)
}
