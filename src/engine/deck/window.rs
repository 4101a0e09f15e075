//! When the head has used up its Window, and which jumps it may then choose from.

use std::ops::{Range, RangeInclusive};

use super::matching::LONGEST_SECONDS;
use super::scene::Scene;

/// The narrowest choice of jumps: it holds a whole period of any note from 46 Hz up.
const CHOICE_MS: f64 = 22.0;

/// The longest jump on offer is never shorter than this, however short Window is.
const LAP_MS: f64 = 32.0;

/// The shortest time from one splice to the next at high speeds, and the shortest jump of all.
const BRIEFEST_MS: f64 = 5.0;

/// A crossfade at speed 1, and the least that is compared to match one.
const FADE_MS: f64 = 24.0;

/// Up to this Window a repeated attack is heard as a flam, and a skipped one as a hole. So the head
/// jumps over none, and works as a pitch shifter. Longer windows are meant to repeat and skip.
const SHORT_WINDOW_MS: f64 = 200.0;

/// How much of an attack is played before a splice may follow, and how much is never repeated.
const ATTACK_MS: f64 = 40.0;
const CRACK_MS: f64 = 12.0;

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

/// The sizes of a splice at one speed.
struct Lap {
    speed: f64,
    longest: i64,
    choice: i64,
    fade: i64,
}

impl Lap {
    fn new(scene: &Scene, speed: f64, window: i64) -> Self {
        let drift = (1.0 - speed).abs();
        let least = scene.ms(LAP_MS.max(CHOICE_MS + BRIEFEST_MS * drift));
        let mut lap = Self {
            speed,
            longest: window.max(least),
            choice: (window / 8).clamp(scene.ms(CHOICE_MS), scene.ms(1e3 * LONGEST_SECONDS)),
            fade: 0,
        };
        lap.limit(scene, i64::MAX);
        lap
    }

    /// Allows no jump longer than `room`, and fits the crossfade to the shortest.
    fn limit(&mut self, scene: &Scene, room: i64) {
        self.longest = self.longest.min(room.max(scene.ms(BRIEFEST_MS)));
        self.choice = self.choice.min(self.longest * 3 / 4);
        let pace = self.speed.abs().max(0.1);
        let until_next = (self.longest - self.choice) as f64 * pace / (1.0 - self.speed).abs();
        self.fade = (scene.ms(FADE_MS * pace.sqrt().min(2.0)))
            .min(self.longest / 2)
            .min((0.8 * until_next) as i64)
            .max(scene.ms(0.5));
    }

    /// The tape that is played from the start of an attack until a splice may begin.
    fn attack(&self, scene: &Scene) -> i64 {
        scene.ms(ATTACK_MS * self.speed.min(1.0))
    }

    /// Whether a splice now would fade an attack out, or cut it short.
    fn is_at_attack(&self, scene: &Scene) -> bool {
        let near = scene.at - self.attack(scene)..scene.at + self.fade;
        !scene.is_backward && scene.attacks.within(near).next().is_some()
    }

    /// Above speed 1, the lag at which a splice is due: early enough to let an attack pass first.
    fn due_lag(&self, scene: &Scene) -> i64 {
        let wait = (self.fade + self.attack(scene) + scene.ms(CRACK_MS)) as f64;
        scene.runway.frames + self.fade + (wait * (1.0 - 1.0 / self.speed)) as i64
    }

    /// What is heard during the crossfade, and enough around it to tell the pitch.
    fn pattern(&self, scene: &Scene, ahead: i64) -> Range<i64> {
        let length = ahead.max(scene.ms(FADE_MS));
        let end = scene.at + if scene.is_backward { 0 } else { ahead };
        end - length..end
    }

    fn jumps_back(&self) -> RangeInclusive<i64> {
        -self.longest..=self.choice - self.longest
    }
}

fn is_short(scene: &Scene) -> bool {
    scene.window <= scene.ms(SHORT_WINDOW_MS)
}

/// How far back the head may jump.
fn room_behind(scene: &Scene, lap: &Lap) -> i64 {
    let mut barrier = scene.oldest;
    if is_short(scene) {
        let behind = scene.at - lap.longest - scene.ms(CRACK_MS)..scene.at;
        let played = scene.attacks.within(behind).rfind(|at| at.start < scene.at);
        barrier = played.map_or(barrier, |attack| attack.end + scene.ms(CRACK_MS));
    }
    scene.at - barrier
}

/// The jump back for a head that is about to pass live.
pub fn escape(scene: &Scene) -> Search {
    let speed = scene.runway.peak_ratio.max(scene.glide.target());
    let mut lap = Lap::new(scene, speed, scene.window);
    let shortfall = 2 * scene.runway.frames - scene.runway.wobble_frames - scene.lag();
    lap.limit(scene, room_behind(scene, &lap));
    lap.longest = lap.longest.max(shortfall + lap.choice);
    Search {
        pattern: lap.pattern(scene, scene.lag().clamp(0, scene.quick_fade())),
        jumps: lap.jumps_back(),
        preferred: -lap.longest,
        fade: None,
    }
}

/// The jump back, if one is due, for a head that is catching up with live.
pub fn catch_up(scene: &Scene) -> Option<Search> {
    if scene.speed <= 1.0 {
        return None;
    }
    let mut lap = Lap::new(scene, scene.speed, scene.window);
    if scene.lag() > lap.due_lag(scene) {
        return None;
    }
    let room = room_behind(scene, &lap);
    let can_wait = scene.lag() > scene.runway.frames + lap.fade;
    if can_wait && (lap.is_at_attack(scene) || room < scene.ms(LAP_MS)) {
        return None;
    }
    lap.limit(scene, room);
    let fade = lap.fade.min(scene.lag());
    Some(Search {
        pattern: lap.pattern(scene, fade),
        jumps: lap.jumps_back(),
        preferred: -lap.longest.min(scene.window),
        fade: Some(fade),
    })
}

/// The jump forward, if one is due, for a head that may be `window` frames behind.
pub fn fall_behind(scene: &Scene, window: i64) -> Option<Search> {
    let lag = scene.lag();
    let is_near_oldest = scene.at - scene.oldest < scene.ms(FADE_MS * scene.speed.abs().max(1.0));
    let runs_out = scene.at < scene.oldest || (scene.is_backward && is_near_oldest);
    if lag < window && !runs_out {
        return None;
    }
    let mut lap = Lap::new(scene, scene.speed, window);
    if runs_out {
        lap.limit(scene, lag - scene.runway.frames);
    }
    let (nearest, limit) = if scene.speed > 1.0 {
        let due = lap.due_lag(scene);
        (due, due + lap.longest + scene.ms(PATIENCE_MS))
    } else {
        // The crossfade is matched on frames that have been recorded by now.
        let nearest = scene.runway.frames + if scene.is_backward { 0 } else { lap.fade };
        let least = Lap::new(scene, scene.speed, 0).longest;
        (nearest, window.max(nearest + least))
    };
    let mut longest = lag - nearest;
    if (lag < limit && !runs_out) || longest < scene.ms(BRIEFEST_MS) {
        return None;
    }

    if lag < limit + scene.ms(PATIENCE_MS) && !runs_out && !scene.is_backward {
        if lap.is_at_attack(scene) {
            return None;
        }
        let ahead = scene.at + lap.fade..scene.live;
        if let Some(attack) = scene.attacks.within(ahead).find(|_| is_short(scene)) {
            longest = longest.min(attack.start - lap.fade - scene.at);
            if longest < scene.ms(CHOICE_MS) {
                return None;
            }
        }
    }
    let shortest = (longest - lap.choice).max(longest / 4);
    Some(Search {
        pattern: lap.pattern(scene, lap.fade),
        jumps: shortest..=longest,
        preferred: longest,
        fade: Some(lap.fade),
    })
}
