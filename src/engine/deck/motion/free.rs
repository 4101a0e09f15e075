//! When the head has used up its Window, and which jumps it may then choose from.

use std::ops::{Range, RangeInclusive};

use crate::engine::deck::motion::context::Context;
use crate::engine::deck::motion::lap::{BRIEFEST_MS, CHOICE_MS, FADE_MS, Lap};

/// Up to this Window a repeated attack is heard as a flam, and a skipped one as a hole. So the head
/// jumps over none, and works as a pitch shifter. Longer windows are meant to repeat and skip.
const SHORT_WINDOW_MS: f64 = 200.0;

/// The very start of a hit, which a short jump never repeats.
const CRACK_MS: f64 = 12.0;

/// The loud part of a hit, which a long jump does not land in.
const BODY_MS: f64 = 60.0;

/// How far beyond Window the head may fall behind to let an attack pass.
const PATIENCE_MS: f64 = 120.0;

/// A splice whose exact jump is left to the waveforms.
pub struct Search {
    /// The frames that are to match.
    pub pattern: Range<i64>,
    pub jumps: RangeInclusive<i64>,
    pub preferred: i64,
    /// `None` where there is no time for more than a quick crossfade.
    pub fade: Option<i64>,
}

fn is_short(context: &Context) -> bool {
    context.window <= context.ms(SHORT_WINDOW_MS)
}

/// The tape that is best played in one piece from the start of an attack.
fn hit(context: &Context, lap: &Lap) -> i64 {
    if is_short(context) {
        lap.attack(context) + context.ms(CRACK_MS)
    } else {
        context.ms(2.0 * BODY_MS)
    }
}

/// How far back the head may jump.
fn room_behind(context: &Context, lap: &Lap) -> i64 {
    let (attacks, landing) = (context.attacks, context.at - lap.longest);
    let barrier = if is_short(context) {
        let behind = landing - context.ms(CRACK_MS)..context.at;
        let played = attacks.within(behind).rfind(|at| at.start < context.at);
        // A sound that dies away must not swell up again, nor a syllable begin twice.
        let unlike = attacks.last_unlike(landing..context.at);
        (played.map(|attack| attack.end + context.ms(CRACK_MS)))
            .max(unlike.map(|unlike| unlike.min(context.at - lap.least(context))))
    } else {
        let near = landing - context.ms(BODY_MS)..landing + lap.choice + lap.fade;
        let cut_into = attacks.within(near).next_back();
        cut_into.map(|attack| attack.end + context.ms(BODY_MS))
    };
    context.at - barrier.unwrap_or(context.oldest).max(context.oldest)
}

fn back(context: &Context, lap: &Lap, ahead: i64, fade: Option<i64>) -> Search {
    Search {
        pattern: lap.pattern(context, ahead),
        jumps: -lap.longest..=lap.choice - lap.longest,
        preferred: -lap.longest.min(context.window),
        fade,
    }
}

/// The jump back for a head that is about to pass live.
pub fn escape(context: &Context) -> Search {
    let speed = context.least.peak_ratio.max(context.glide.target());
    let mut lap = Lap::new(context, speed, context.window);
    lap.limit(context, room_behind(context, &lap));
    let shortfall = context.least.ample() - context.lag();
    lap.longest = lap.longest.max(shortfall + lap.choice);
    back(
        context,
        &lap,
        context.lag().clamp(0, context.quick_fade()),
        None,
    )
}

/// Above speed 1, the lag at which a splice is due: early enough to see an attack coming.
fn due_lag(context: &Context, lap: &Lap) -> i64 {
    context.least.frames + lap.fade + lap.gain(lap.fade) + context.ms(CRACK_MS)
}

/// The jump back, if one is due, for a head that is catching up with live.
///
/// The head hovers in front of an attack until it has the lag to play that through.
pub fn catch_up(context: &Context) -> Option<Search> {
    if context.speed <= 1.0 {
        return None;
    }
    let mut lap = Lap::new(context, context.speed, context.window);
    let least_lag = context.least.frames + lap.fade;
    let must_hover = (lap.looming_attack(context)).is_some_and(|start| {
        context.lag() < least_lag + lap.gain(start + hit(context, &lap) - context.at)
    });
    if context.lag() > due_lag(context, &lap) && !must_hover {
        return None;
    }
    let room = room_behind(context, &lap);
    let is_cramped = room < context.ms(CHOICE_MS + BRIEFEST_MS);
    if context.lag() > least_lag && (is_cramped || lap.is_at_attack(context)) {
        return None;
    }
    let clearance = lap.clearance(context);
    lap.limit(context, room);
    // When this crossfade ends, there must still be room for another before the attack.
    let ahead = context.at..context.at + lap.fade + clearance;
    if let Some(attack) = context.attacks.within(ahead.clone()).next()
        && !lap.is_at_attack(context)
    {
        let shortest = ahead.end - attack.start;
        lap.choice = lap.choice.min((lap.longest - shortest).max(lap.choice / 2));
    }
    let fade = lap.fade.min(context.lag());
    Some(back(context, &lap, fade, Some(fade)))
}

/// The jump forward, if one is due, for a head that may be `window` frames behind.
pub fn fall_behind(context: &Context, window: i64) -> Option<Search> {
    let lag = context.lag();
    let is_near_oldest =
        context.at - context.oldest < context.ms(FADE_MS * context.speed.abs().max(1.0));
    let is_past_oldest = context.at < context.oldest - context.ms(PATIENCE_MS);
    let runs_out =
        (context.is_backward && is_near_oldest) || (is_past_oldest && context.oldest > 0);
    if lag < window - window / 4 && !runs_out {
        return None;
    }
    let mut lap = Lap::new(context, context.speed, window);
    if runs_out {
        lap.limit(context, lag - context.least.frames);
    }
    let (nearest, mut limit) = if context.speed > 1.0 {
        let due = due_lag(context, &lap);
        (due, due + lap.longest + 2 * hit(context, &lap))
    } else {
        // The crossfade is matched on frames that have been recorded by now.
        let nearest = context.least.frames + if context.is_backward { 0 } else { lap.fade };
        (nearest, window.max(nearest + lap.least(context)))
    };
    if !is_short(context) && lap.looming_attack(context).is_some() {
        limit += lap.gain(hit(context, &lap)).min(0);
    }
    let mut longest = lag - nearest;
    if (lag < limit && !runs_out) || longest < context.ms(BRIEFEST_MS) {
        return None;
    }

    let can_wait = lag < limit.max(window) + context.ms(PATIENCE_MS);
    if can_wait && !runs_out && !context.is_backward {
        if lap.is_at_attack(context) {
            return None;
        }
        let spared = if is_short(context) {
            context.at
        } else {
            context.at + longest - lap.choice - context.ms(BODY_MS)
        };
        if let Some(attack) = context.attacks.within(spared..context.live).next() {
            longest = longest.min(attack.start - lap.fade - context.at);
            if longest < context.ms(CHOICE_MS) {
                return None;
            }
        }
    }
    Some(Search {
        pattern: lap.pattern(context, lap.fade),
        jumps: (longest - lap.choice).max(longest / 4)..=longest,
        preferred: longest,
        fade: Some(lap.fade),
    })
}
