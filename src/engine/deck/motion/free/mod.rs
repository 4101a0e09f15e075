//! Ratio with Window: when the head has used up its room, and which jumps it may then choose from.

mod centred;
mod lap;
mod limit;

pub use self::lap::CHOICE_MS;
use self::lap::{BRIEFEST_MS, FADE_MS, Lap};
pub use self::limit::Limit;
use super::context::{Context, Search};
use crate::engine::deck::tape::{Lag, Length, Place};

/// Up to this Window a repeated attack is heard as a flam, and a skipped one as a hole. So the head
/// jumps over none, and works as a pitch shifter. Longer windows are meant to repeat and skip.
const SHORT_WINDOW_MS: f64 = 200.0;

/// The very start of a hit, which a short jump never repeats.
const CRACK_MS: f64 = 12.0;

/// The loud part of a hit, which a long jump does not land in.
const BODY_MS: f64 = 60.0;

/// How far beyond Window the head may fall behind to let an attack pass.
const PATIENCE_MS: f64 = 120.0;

/// With a short Window, a slow head jumps to a hit that it would play later than the first of these,
/// and then plays it no later than the second.
const LATE_MS: f64 = 25.0;
const PROMPT_MS: f64 = 22.0;

/// The jump that is due, if any.
pub fn due(context: &Context) -> Option<Search> {
    let is_forward = !context.is_braking && !context.is_reversing && context.speed > 0.0;
    if is_forward && context.window.is_centred && context.speed != 1.0 {
        return centred::due(context);
    }
    let hit = (is_forward && is_short(context)).then(|| meet_hit(context));
    hit.flatten().or_else(|| match context.fades {
        0 if context.is_braking => {
            catch_up(context).or_else(|| fall_behind(context, Length(i32::MAX.into())))
        }
        0 => catch_up(context).or_else(|| fall_behind(context, context.window.length)),
        _ => None,
    })
}

fn is_short(context: &Context) -> bool {
    context.window.length <= context.ms(SHORT_WINDOW_MS)
}

/// The tape that is best played in one piece from the start of an attack.
fn hit(context: &Context, lap: &Lap) -> Length {
    if is_short(context) {
        lap.attack(context) + context.ms(CRACK_MS)
    } else {
        context.ms(2.0 * BODY_MS)
    }
}

/// How far a fast head jumps back. Keep Time's limit includes the lag that it leaves from.
fn fast_window(context: &Context) -> Length {
    let leaving = context.ms(FADE_MS + CRACK_MS) * i64::from(context.window.is_limited);
    context.window.length - leaving
}

/// How far back the head may jump.
fn room_behind(context: &Context, lap: &Lap) -> Length {
    let (hits, at, landing) = (context.hits, context.at, context.at - lap.longest);
    let barrier = if is_short(context) {
        let behind = landing - context.ms(CRACK_MS)..at;
        let played = hits.attacks(behind).rfind(|attack| attack.start < at);
        // A sound that dies away must not swell up again, nor a syllable begin twice.
        let unlike = hits.last_unlike(landing..at);
        (played.map(|attack| attack.end + context.ms(CRACK_MS)))
            .max(unlike.map(|unlike| unlike.min(at - lap.least(context))))
    } else {
        let near = landing - context.ms(BODY_MS)..landing + lap.choice + lap.fade;
        let cut_into = hits.attacks(near).next_back();
        cut_into.map(|attack| attack.end + context.ms(BODY_MS))
    };
    at - barrier.unwrap_or(context.oldest).max(context.oldest)
}

fn back(context: &Context, lap: &Lap, ahead: Length, fade: Option<Length>) -> Search {
    Search {
        frames: lap.compared(context, ahead),
        jumps: -lap.longest..=lap.choice - lap.longest,
        preferred: -lap.longest.min(context.window.length),
        fade,
    }
}

/// The jump back for a head that is about to run out of tape.
pub fn escape(context: &Context) -> Search {
    let least = &context.least;
    let speed = least.peak_ratio.max(context.glide.target());
    let mut lap = Lap::new(context, speed, fast_window(context));
    lap.limit(context, room_behind(context, &lap));
    lap.longest = lap.longest.max(least.ample() - context.lag() + lap.choice);
    let ahead = (context.recorded_ahead()).clamp(Length::ZERO, context.quick_fade());
    back(context, &lap, ahead, None)
}

/// Above speed 1, the lag at which a splice is due: early enough to see an attack coming.
fn due_lag(context: &Context, lap: &Lap) -> Lag {
    context.least.lag + lap.fade + lap.gain(lap.fade) + context.ms(CRACK_MS)
}

/// The jump back, if one is due, for a head that is catching up with live.
///
/// The head hovers in front of an attack until it has the lag to play that through.
fn catch_up(context: &Context) -> Option<Search> {
    if context.speed <= 1.0 {
        return None;
    }
    let mut lap = Lap::new(context, context.speed, fast_window(context));
    let (at, lag, least_lag) = (context.at, context.lag(), context.least.lag + lap.fade);
    let must_hover = (lap.looming_attack(context))
        .is_some_and(|start| lag < least_lag + lap.gain(start + hit(context, &lap) - at));
    if lag > due_lag(context, &lap) && !must_hover {
        return None;
    }
    let room = room_behind(context, &lap);
    let is_cramped = room < context.ms(CHOICE_MS + BRIEFEST_MS);
    let can_wait = lag > context.least.bound().min(context.least.lag) + lap.fade;
    if (lag > least_lag || can_wait && context.lead > Length::ZERO)
        && (is_cramped || lap.is_at_attack(context))
    {
        return None;
    }
    let clearance = lap.clearance(context);
    lap.limit(context, room);
    // When this crossfade ends, there must still be room for another before the attack.
    let ahead = at..at + lap.fade + clearance;
    if let Some(attack) = context.hits.attacks(ahead.clone()).next()
        && !lap.is_at_attack(context)
    {
        let shortest = ahead.end - attack.start;
        lap.choice = lap.choice.min((lap.longest - shortest).max(lap.choice / 2));
    }
    let fade = lap.fade.min(context.recorded_ahead());
    Some(back(context, &lap, fade, Some(fade)))
}

/// The jump forward, if one is due, for a head that may be `window` behind.
pub fn fall_behind(context: &Context, window: Length) -> Option<Search> {
    let (at, lag, oldest) = (context.at, context.lag(), context.oldest);
    let is_near_oldest = at - oldest < context.ms(FADE_MS * context.speed.abs().max(1.0));
    let is_past_oldest = at < oldest - context.ms(PATIENCE_MS);
    let runs_out = (context.is_backward && is_near_oldest) || (is_past_oldest && oldest > Place(0));
    let window_lag = Lag::LIVE + window;
    if lag < window_lag - window / 4 && !runs_out {
        return None;
    }
    let is_fast = context.speed > 1.0;
    let is_limited = context.window.is_limited && window == context.window.length;
    let lap_window = if is_fast && is_limited {
        fast_window(context)
    } else {
        window
    };
    let mut lap = Lap::new(context, context.speed, lap_window);
    if runs_out {
        lap.limit(context, lag - context.least.lag);
        if context.is_backward {
            lap.fade = lap.fade.min((at - oldest).max(context.quick_fade()));
        }
    }
    let (nearest, mut limit) = if is_fast {
        let (due, hit) = (due_lag(context, &lap), hit(context, &lap));
        let hovering = if is_limited {
            lap.gain(hit) + context.ms(BRIEFEST_MS)
        } else {
            hit
        };
        (due, due + lap.longest + hovering * 2)
    } else {
        // The crossfade is matched on frames that have been recorded by now.
        let nearest = context.least.lag + lap.fade * i64::from(!context.is_backward);
        (nearest, window_lag.max(nearest + lap.least(context)))
    };
    if !is_short(context) && lap.looming_attack(context).is_some() {
        limit = limit + lap.gain(hit(context, &lap)).min(Length::ZERO);
    }
    let mut longest = lag - nearest;
    if (lag < limit && !runs_out) || longest < context.ms(BRIEFEST_MS) {
        return None;
    }

    let patience = context.ms(PATIENCE_MS);
    let patience = if is_limited {
        patience.min(window / 2)
    } else {
        patience
    };
    if lag < limit.max(window_lag) + patience && !runs_out && !context.is_backward {
        if lap.is_at_attack(context) {
            return None;
        }
        let spared = if is_short(context) {
            at
        } else {
            at + longest - lap.choice - context.ms(BODY_MS)
        };
        if let Some(attack) = context.hits.attacks(spared..context.live).next() {
            longest = longest.min(attack.start - lap.fade - at);
            if longest < context.ms(CHOICE_MS) {
                return None;
            }
        }
    }
    Some(Search {
        frames: lap.compared(context, lap.fade),
        jumps: (longest - lap.choice).max(longest / 4)..=longest,
        preferred: longest,
        fade: Some(lap.fade),
    })
}

/// The jump forward to just before a hit that a slow head would play late.
fn meet_hit(context: &Context) -> Option<Search> {
    let (at, speed, window) = (context.at, context.speed, context.window);
    // A dip that Keep Time's limit allows stays one piece of tape.
    let is_allowed = window.is_limited && context.lag() < Lag::LIVE + window.length * 3 / 4;
    if speed >= 1.0 || is_allowed {
        return None;
    }
    let latest = context.live - context.least.ample();
    let hit = context.hits.onsets(at..latest).next()?;
    let (age, ahead) = (context.live - hit, hit - at);
    let quick = context.quick_fade();
    let lead_up = (context.ms(PROMPT_MS) - age).scaled(speed).max(quick * 2);
    let is_late = age + ahead.scaled(speed.recip()) > context.ms(LATE_MS);
    let last_hit = at - context.ms(PROMPT_MS * speed)..at;
    if !is_late || ahead < lead_up + quick || context.hits.onsets(last_hit).next().is_some() {
        return None;
    }
    let fade = (lead_up * 2 / 5).max(quick);
    let longest = ahead - fade - quick / 3;
    Some(Search {
        frames: at + fade - context.ms(FADE_MS)..at + fade,
        jumps: ahead - lead_up..=longest,
        preferred: longest,
        fade: Some(fade),
    })
}
