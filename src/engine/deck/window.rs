//! When the head has used up its Window, and which jumps it may then choose from.

use std::ops::{Range, RangeInclusive};

use super::lap::{BRIEFEST_MS, CHOICE_MS, FADE_MS, Lap};
use super::scene::Scene;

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

fn is_short(scene: &Scene) -> bool {
    scene.window <= scene.ms(SHORT_WINDOW_MS)
}

/// The tape that is best played in one piece from the start of an attack.
fn hit(scene: &Scene, lap: &Lap) -> i64 {
    if is_short(scene) {
        lap.attack(scene) + scene.ms(CRACK_MS)
    } else {
        scene.ms(2.0 * BODY_MS)
    }
}

/// How far back the head may jump.
fn room_behind(scene: &Scene, lap: &Lap) -> i64 {
    let (attacks, landing) = (scene.attacks, scene.at - lap.longest);
    let barrier = if is_short(scene) {
        let behind = landing - scene.ms(CRACK_MS)..scene.at;
        let played = attacks.within(behind).rfind(|at| at.start < scene.at);
        // A sound that dies away must not swell up again, nor a syllable begin twice.
        let unlike = attacks.last_unlike(landing..scene.at);
        (played.map(|attack| attack.end + scene.ms(CRACK_MS)))
            .max(unlike.map(|unlike| unlike.min(scene.at - lap.least(scene))))
    } else {
        let near = landing - scene.ms(BODY_MS)..landing + lap.choice + lap.fade;
        let cut_into = attacks.within(near).next_back();
        cut_into.map(|attack| attack.end + scene.ms(BODY_MS))
    };
    scene.at - barrier.unwrap_or(scene.oldest).max(scene.oldest)
}

fn back(scene: &Scene, lap: &Lap, ahead: i64, fade: Option<i64>) -> Search {
    Search {
        pattern: lap.pattern(scene, ahead),
        jumps: -lap.longest..=lap.choice - lap.longest,
        preferred: -lap.longest.min(scene.window),
        fade,
    }
}

/// The jump back for a head that is about to pass live.
pub fn escape(scene: &Scene) -> Search {
    let speed = scene.runway.peak_ratio.max(scene.glide.target());
    let mut lap = Lap::new(scene, speed, scene.window);
    lap.limit(scene, room_behind(scene, &lap));
    let shortfall = scene.runway.ample() - scene.lag();
    lap.longest = lap.longest.max(shortfall + lap.choice);
    back(scene, &lap, scene.lag().clamp(0, scene.quick_fade()), None)
}

/// Above speed 1, the lag at which a splice is due: early enough to see an attack coming.
fn due_lag(scene: &Scene, lap: &Lap) -> i64 {
    scene.runway.frames + lap.fade + lap.gain(lap.fade) + scene.ms(CRACK_MS)
}

/// The jump back, if one is due, for a head that is catching up with live.
///
/// The head hovers in front of an attack until it has the lag to play that through.
pub fn catch_up(scene: &Scene) -> Option<Search> {
    if scene.speed <= 1.0 {
        return None;
    }
    let mut lap = Lap::new(scene, scene.speed, scene.window);
    let least_lag = scene.runway.frames + lap.fade;
    let must_hover = (lap.looming_attack(scene)).is_some_and(|start| {
        scene.lag() < least_lag + lap.gain(start + hit(scene, &lap) - scene.at)
    });
    if scene.lag() > due_lag(scene, &lap) && !must_hover {
        return None;
    }
    let room = room_behind(scene, &lap);
    let is_cramped = room < scene.ms(CHOICE_MS + BRIEFEST_MS);
    if scene.lag() > least_lag && (is_cramped || lap.is_at_attack(scene)) {
        return None;
    }
    let clearance = lap.clearance(scene);
    lap.limit(scene, room);
    // When this crossfade ends, there must still be room for another before the attack.
    let ahead = scene.at..scene.at + lap.fade + clearance;
    if let Some(attack) = scene.attacks.within(ahead.clone()).next()
        && !lap.is_at_attack(scene)
    {
        let shortest = ahead.end - attack.start;
        lap.choice = lap.choice.min((lap.longest - shortest).max(lap.choice / 2));
    }
    let fade = lap.fade.min(scene.lag());
    Some(back(scene, &lap, fade, Some(fade)))
}

/// The jump forward, if one is due, for a head that may be `window` frames behind.
pub fn fall_behind(scene: &Scene, window: i64) -> Option<Search> {
    let lag = scene.lag();
    let is_near_oldest = scene.at - scene.oldest < scene.ms(FADE_MS * scene.speed.abs().max(1.0));
    let is_past_oldest = scene.at < scene.oldest - scene.ms(PATIENCE_MS);
    let runs_out = (scene.is_backward && is_near_oldest) || (is_past_oldest && scene.oldest > 0);
    if lag < window - window / 4 && !runs_out {
        return None;
    }
    let mut lap = Lap::new(scene, scene.speed, window);
    if runs_out {
        lap.limit(scene, lag - scene.runway.frames);
    }
    let (nearest, mut limit) = if scene.speed > 1.0 {
        let due = due_lag(scene, &lap);
        (due, due + lap.longest + 2 * hit(scene, &lap))
    } else {
        // The crossfade is matched on frames that have been recorded by now.
        let nearest = scene.runway.frames + if scene.is_backward { 0 } else { lap.fade };
        (nearest, window.max(nearest + lap.least(scene)))
    };
    if !is_short(scene) && lap.looming_attack(scene).is_some() {
        limit += lap.gain(hit(scene, &lap)).min(0);
    }
    let mut longest = lag - nearest;
    if (lag < limit && !runs_out) || longest < scene.ms(BRIEFEST_MS) {
        return None;
    }

    let can_wait = lag < limit.max(window) + scene.ms(PATIENCE_MS);
    if can_wait && !runs_out && !scene.is_backward {
        if lap.is_at_attack(scene) {
            return None;
        }
        let spared = if is_short(scene) {
            scene.at
        } else {
            scene.at + longest - lap.choice - scene.ms(BODY_MS)
        };
        if let Some(attack) = scene.attacks.within(spared..scene.live).next() {
            longest = longest.min(attack.start - lap.fade - scene.at);
            if longest < scene.ms(CHOICE_MS) {
                return None;
            }
        }
    }
    Some(Search {
        pattern: lap.pattern(scene, lap.fade),
        jumps: (longest - lap.choice).max(longest / 4)..=longest,
        preferred: longest,
        fade: Some(lap.fade),
    })
}
