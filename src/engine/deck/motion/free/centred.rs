//! A short Window with Look-Ahead: the head swings about the song, and meets each hit on time.
//!
//! One line of the head's slope runs through the next hit at the hit's own time. The head jumps
//! onto that line, in several steps if the tape since the last hit is too short for one.

use super::lap::{BRIEFEST_MS, CHOICE_MS, Lap};
use super::{CRACK_MS, back, room_behind};
use crate::engine::deck::motion::context::{Context, LONGEST_TICK_MS, Search};
use crate::engine::deck::tape::{Lag, Length, Place};

/// Half of this must fit into what Look-Ahead has recorded, with room for a crossfade.
pub const LONGEST_LAP_MS: f64 = 100.0;

/// How early or late a jump may put a hit, so as to match, and how far off it needs no jump.
const SLACK_MS: f64 = 5.5;
const TOLERANCE_MS: f64 = 7.0;

/// A hit that is later than this is left behind.
const OVERDUE_MS: f64 = 60.0;

/// There is no room for a jump between two hits that are this close, so the louder is put on time.
const MASKING_MS: f64 = 45.0;

pub fn due(context: &Context) -> Option<Search> {
    if context.fades > 0 {
        return None;
    }
    let window = context.window.length.min(context.ms(LONGEST_LAP_MS));
    let lap = Lap::new(context, context.speed, window);
    let (lag, half) = (context.lag(), lap.longest / 2);
    let is_due = if context.speed < 1.0 {
        lag > Lag::LIVE + half
    } else {
        let tightest = context.least.bound() + lap.clearance(context) + lap.gain(lap.fade);
        lag < (Lag::LIVE - half).max(tightest + context.ms(CRACK_MS))
    };
    let unplayed = context.at.max(context.live - context.ms(OVERDUE_MS));
    let next = (context.hits.onsets(unplayed..context.live + context.lead)).next();
    match next {
        Some(hit) => align(context, lap, hit, is_due),
        None if lap.is_at_attack(context) => None,
        None if is_due && context.speed > 1.0 => repeat(context, lap),
        None if is_due || lag > Lag::LIVE + lap.longest * 2 => {
            let longest = lag - (Lag::LIVE + if is_due { -half } else { half });
            Some(search(
                context,
                &lap,
                longest - lap.choice,
                longest,
                lap.fade,
            ))
        }
        None => None,
    }
}

fn search(context: &Context, lap: &Lap, from: Length, to: Length, fade: Length) -> Search {
    let fade = fade.min(lap.fade).max(context.ms(0.5));
    Search {
        frames: lap.compared(context, fade),
        jumps: from..=to,
        preferred: (from + to) / 2,
        fade: Some(fade),
    }
}

/// An ordinary jump back, unless that would repeat an attack.
fn repeat(context: &Context, mut lap: Lap) -> Option<Search> {
    let room = room_behind(context, &lap);
    lap.limit(context, room);
    let fade = lap.fade.min(context.recorded_ahead());
    (room >= context.ms(CHOICE_MS + BRIEFEST_MS)).then(|| back(context, &lap, fade, Some(fade)))
}

/// The jump, if it is time for it, that brings the head nearer to playing `hit` at its own time.
fn align(context: &Context, lap: Lap, hit: Place, is_due: bool) -> Option<Search> {
    let speed = context.speed;
    let loudest = context.hits.loudest_from(hit, context.ms(MASKING_MS));
    let lead_up = (loudest - context.live).scaled(speed) - (loudest - hit);
    let ahead = hit - context.at;
    let error = ahead - lead_up;
    // Where only Keep Time has made the window short, a hit may be anywhere within it.
    let tolerance = if context.window.is_limited {
        lap.longest / 2
    } else {
        context.ms(TOLERANCE_MS * speed)
    };
    if error.abs() <= tolerance {
        return None;
    }
    let (slack, quick) = (context.ms(SLACK_MS * speed), context.quick_fade());
    // The nearer to the hit of the head and its line must have room for the crossfade.
    let room = ahead.min(lead_up - slack) - quick / 3;
    let is_last_chance = room <= quick + context.ms(LONGEST_TICK_MS * speed);
    let last_hit = context.at - lap.attack(context)..context.at;
    let is_in_attack = context.hits.onsets(last_hit).next().is_some();
    let is_time = is_due || room <= lap.clearance(context);
    if !is_last_chance && (is_in_attack || !is_time) {
        return None;
    }
    if error > Length::ZERO {
        let longest = (error + slack).min(ahead - quick - quick / 3);
        let fade = room.max(quick);
        return (longest > quick)
            .then(|| search(context, &lap, longest - slack * 2, longest, fade));
    }
    let longest_lap = Lap::new(context, speed, lap.longest.max(context.ms(OVERDUE_MS)));
    let most = room_behind(context, &longest_lap).min(longest_lap.longest + slack);
    if most < context.ms(BRIEFEST_MS) || ahead < quick / 2 {
        return None;
    }
    let (shortest, longest) = if -error - slack / 2 <= most {
        (-error - slack, (slack - error).min(most))
    } else {
        (most - lap.choice.min(most / 2), most)
    };
    // The next jump must not have to wait for this one's crossfade.
    let fade = if -error - slack / 2 <= most {
        ahead
    } else {
        ahead.min(shortest * 3 / 4)
    };
    Some(search(context, &lap, -longest, -shortest, fade - quick / 3))
}
