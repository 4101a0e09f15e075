//! The sizes of a splice at one speed and Window.

use std::ops::Range;

use crate::engine::deck::motion::context::{Context, LONGEST_MATCH_MS, LONGEST_TICK_MS};
use crate::engine::deck::tape::{Length, Place};

/// The narrowest choice of jumps: it holds a whole period of any note from 46 Hz up.
pub const CHOICE_MS: f64 = 22.0;

/// The longest jump on offer is never shorter than this, however short Window is.
const LAP_MS: f64 = 32.0;

/// The shortest time from one splice to the next at high speeds, and the shortest jump of all.
pub const BRIEFEST_MS: f64 = 5.0;

/// A crossfade at speed 1, and the least that is compared to match one.
pub const FADE_MS: f64 = 24.0;

/// How much of an attack is played before a splice may follow.
const ATTACK_MS: f64 = 40.0;

/// In tape frames.
pub struct Lap {
    /// Signed.
    speed: f64,
    /// The jumps on offer are `longest` and those up to `choice` shorter.
    pub longest: Length,
    pub choice: Length,
    pub fade: Length,
}

impl Lap {
    pub fn new(context: &Context, speed: f64, window: Length) -> Self {
        let mut lap = Self {
            speed,
            longest: window,
            choice: (window / 8).clamp(context.ms(CHOICE_MS), context.ms(LONGEST_MATCH_MS)),
            fade: Length::ZERO,
        };
        lap.longest = window.max(lap.least(context));
        lap.limit(context, lap.longest);
        lap
    }

    /// What `longest` is for the shortest Window.
    pub fn least(&self, context: &Context) -> Length {
        context.ms(LAP_MS.max(CHOICE_MS + BRIEFEST_MS * (1.0 - self.speed).abs()))
    }

    /// Allows no jump longer than `room`, and fits the crossfade to the shortest.
    pub fn limit(&mut self, context: &Context, room: Length) {
        self.longest = self.longest.min(room.max(context.ms(BRIEFEST_MS)));
        self.choice = self.choice.min(self.longest * 3 / 4);
        let pace = self.speed.abs().max(0.1);
        let until_next = pace / (1.0 - self.speed).abs();
        self.fade = (context.ms(FADE_MS * pace.sqrt().min(1.25)))
            .min(self.longest / 2)
            .min((self.longest - self.choice).scaled(0.8 * until_next))
            .max(context.ms(0.5));
    }

    /// The lag that is used up while so much is played; negative below speed 1.
    pub fn gain(&self, played: Length) -> Length {
        played.scaled(1.0 - 1.0 / self.speed.max(0.1))
    }

    /// The tape that is played from the start of an attack until a splice may begin.
    pub fn attack(&self, context: &Context) -> Length {
        context.ms(ATTACK_MS * self.speed.min(1.0))
    }

    /// Whether a splice now would fade an attack out, or cut it short.
    pub fn is_at_attack(&self, context: &Context) -> bool {
        let near = context.at - self.attack(context)..context.at + self.fade;
        !context.is_backward && context.hits.attacks(near).next().is_some()
    }

    /// How far ahead an attack must lie for a later decision to be able to splice before it.
    pub fn clearance(&self, context: &Context) -> Length {
        self.fade + context.ms(LONGEST_TICK_MS * (1.0 + self.speed.abs()))
    }

    /// The start of the attack that this is the last chance to splice before.
    pub fn looming_attack(&self, context: &Context) -> Option<Place> {
        let ahead = context.at..context.at + self.clearance(context);
        let attack = context.hits.attacks(ahead).next()?;
        (!context.is_backward && !self.is_at_attack(context)).then_some(attack.start)
    }

    /// What is heard in the first `ahead` frames of the crossfade, and enough to tell the pitch.
    pub fn compared(&self, context: &Context, ahead: Length) -> Range<Place> {
        let end = context.at + ahead * i64::from(!context.is_backward);
        end - ahead.max(context.ms(FADE_MS))..end
    }
}
