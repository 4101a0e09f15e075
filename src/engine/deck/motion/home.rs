//! Coming home and leaving it: a hit that arrives as a move ends takes the head to live at once, and
//! one that arrives as a move begins is played before the head jumps away.

use crate::engine::deck::tape::{Hits, Length, Place, SampleRate};
use crate::engine::settings::TapeSettings;

/// A hit this near to the controls' return is the one that they returned for.
const NEAR_MS: f64 = 30.0;

/// Without Keep Time, only so much of a glide or a start gives way to a hit.
const REMAINDER_MS: f64 = 12.0;

/// A speed this near to 1 is not heard to step there.
const NEAR_SPEED: f64 = 0.01;

/// How long the deck stays at home for controls that are about to return.
const HOLD_MS: f64 = 40.0;

/// Changes of Ratio that follow each other within this are one sweep.
const SWEEP_MS: f64 = 100.0;

/// The longest that the head stays at live for a hit, after the controls have left.
pub const STAY_MS: f64 = 80.0;

/// What the motor has yet to do before it runs at speed 1.
pub struct Approach {
    pub speed: f64,
    /// From now, if the controls are home; else from when they are.
    pub settling: Length,
}

pub struct Home {
    rate: SampleRate,
    /// Since when the controls have been home.
    arrived_at: Option<Place>,
    left_at: Place,
    /// When a sweep of Ratio would reach 1, and until when that is believed.
    trend: Option<(Place, Place)>,
    /// When Look-Ahead has seen them arrive.
    foreseen_at: Option<Place>,
    last_ratio: (Place, f64),
    held_until: Place,
}

impl Home {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            arrived_at: Some(Place::LONG_AGO),
            left_at: Place::LONG_AGO,
            trend: None,
            foreseen_at: None,
            last_ratio: (Place::LONG_AGO, 1.0),
            held_until: Place::LONG_AGO,
        }
    }

    /// Takes in the controls whenever they change.
    pub fn follow(&mut self, settings: &TapeSettings, now: Place) {
        if settings.is_home() {
            self.arrived_at = self.arrived_at.or(Some(now));
            self.held_until = now;
        } else if self.arrived_at.take().is_some() {
            self.left_at = now;
        }
        let (then, before) = self.last_ratio;
        if settings.ratio != before {
            let steps_left = (settings.ratio - 1.0) / (before - settings.ratio);
            let is_nearing =
                now - then <= self.rate.ms(SWEEP_MS) && (0.0..1e6).contains(&steps_left);
            let arrival = is_nearing.then(|| now + (now - then).scaled(steps_left));
            self.trend = arrival.map(|arrival| (arrival, now + self.rate.ms(SWEEP_MS)));
            self.last_ratio = (now, settings.ratio);
        }
        let is_only_ratio = TapeSettings {
            ratio: 1.0,
            ..*settings
        };
        self.trend = self.trend.filter(|_| is_only_ratio.is_home());
    }

    /// Notes that the controls will arrive after a wait, unless they do sooner.
    pub fn foresee(&mut self, now: Place, wait: Length) {
        self.foreseen_at = (self.foreseen_at.filter(|&at| at >= now)).or(Some(now + wait));
    }

    /// When the controls came home, or will in the next moments.
    pub fn arrival(&self, now: Place) -> Option<Place> {
        let trend = (self.trend.filter(|&(_, until)| now <= until)).map(|(arrival, _)| arrival);
        let expected = self.foreseen_at.filter(|&at| at >= now).or(trend);
        let is_soon = |&at: &Place| (at - now).abs() <= self.rate.ms(HOLD_MS);
        self.arrived_at.or(expected.filter(is_soon))
    }

    /// The hit to go home for, among those that begin before `horizon`.
    pub fn hit(
        &self,
        hits: &Hits,
        approach: &Approach,
        keep_time: bool,
        now: Place,
        horizon: Place,
    ) -> Option<Place> {
        let (arrival, near) = (self.arrival(now)?, self.rate.ms(NEAR_MS));
        let settled_at = arrival.max(now) + approach.settling;
        let remainder = if keep_time {
            near
        } else {
            self.rate.ms(REMAINDER_MS)
        };
        let is_at_speed = (approach.speed - 1.0).abs() < NEAR_SPEED;
        hits.onsets(now - near..horizon).find(|&hit| {
            settled_at <= now.max(hit + remainder)
                || (is_at_speed && arrival <= hit + near)
                || (keep_time && (hit - arrival).abs() <= near)
        })
    }

    /// Whether to go home for a beat of the song, which is taken for a hit before one can be heard.
    /// The controls must be home by then, and the motor about to settle.
    pub fn is_due_on(&self, beat: Place, approach: &Approach, now: Place) -> bool {
        let arrival = self.arrived_at.or(self.foreseen_at.filter(|&at| at >= now));
        arrival.is_some_and(|arrival| {
            arrival <= beat.max(now)
                && arrival.max(now) + approach.settling <= beat + self.rate.ms(NEAR_MS)
        })
    }

    /// Whether the controls have only just left, with a hit under way or too new to show.
    pub fn is_leaving_on_hit(&self, hits: &Hits, is_on_beat: bool, now: Place) -> bool {
        let stay = self.rate.ms(STAY_MS);
        now - self.left_at < stay && (is_on_beat || hits.onsets(now - stay..now).next().is_some())
    }

    /// Notes that the head has gone home, which may be just before the controls do.
    pub fn hold(&mut self, now: Place) {
        if self.arrived_at.is_none() {
            self.held_until = now + self.rate.ms(HOLD_MS);
        }
    }

    /// Whether the controls count as home although they are not quite.
    pub fn is_held(&self, now: Place) -> bool {
        now < self.held_until
    }
}
