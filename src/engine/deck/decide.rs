//! One decision of the deck: which motion is in charge, and each change of source.

use super::mode::{Mode, Motion};
use super::motion::context::{NEAR, QUICK_MS, Source};
use super::motion::free::Limit;
use super::motion::home::{Approach, Home};
use super::motion::motor::Motor;
use super::motion::pattern::Moment;
use super::motion::steering::Steering;
use super::play::FADE_SECONDS;
use super::tape::{Lag, Length, Place};
use super::{Controls, Deck, REACH_SECONDS};
use crate::engine::pattern::{Pattern, SLOTS};
use crate::engine::settings::{PatternStart, TapeSettings};

/// The crossfade into a hit, which hides it, and for how long after its onset a hit does so.
const INTO_HIT_MS: f64 = 0.6;
pub(super) const HIDING_MS: f64 = 5.0;

/// A hit that is softer than this share of the outgoing sound hides nothing.
const HIDING_SHARE: f32 = 0.2;

/// Nor does a swell: a sound that starts under this share of the peak that it reaches in this time.
const SUDDEN_SHARE: f32 = 0.6;
const SWELL_MS: f64 = 20.0;

impl Deck {
    /// After a reset the motor is at speed at once.
    pub(super) fn begin(&mut self, settings: &TapeSettings) {
        let now = self.now();
        self.motor = Motor::new(self.rate, settings.speed(), settings.stop, self.lead);
        (self.limit, self.steering) = (Limit::default(), Steering::default());
        (self.home, self.due) = (Home::new(self.rate), now);
        self.home.follow(settings, now);
        self.drawing.reset(settings.scrub_seconds);
        self.splicer.is_halfway = false;
        self.player.reset(&self.tape);
        (self.mode, self.is_overridden) = (Mode::Rest, false);
        // Wow and flutter alone ease in from rest.
        if !self.motor.is_at_unity() {
            if now == Place(0) {
                self.player.voice.start_cold(self.motor.speed());
            } else {
                self.switch_to_head(now.position());
            }
            self.mode = Mode::Playing(Motion::Motor);
        }
    }

    pub(super) fn decide(&mut self, controls: &Controls, patterns: &[Pattern; SLOTS]) {
        let now = self.now();
        self.due = Place::NEVER;
        self.motor.steer(&controls.tape, &self.song);
        self.come_home(&controls.tape);
        let mut settings = controls.tape;
        if self.home.is_held(now) {
            (settings.ratio, settings.reverse, settings.pattern) = (1.0, false, None);
        }
        let has_wobble_jumped = self.follow_song();
        self.choose_pattern(&settings, controls.press);
        match self.motion(&settings) {
            Motion::Drawing => self.run_drawing(&settings, patterns, has_wobble_jumped),
            Motion::Motor => self.run_motor(settings),
        }
        // What has had to wait for a crossfade is done as soon as that ends.
        if let Some(left) = self.player.fade_left() {
            self.due = self.due.min(now + left);
        }
    }

    pub(super) fn can_switch(&self) -> bool {
        self.player.fade_left().is_none()
    }

    /// Crossfades to a source, quickly enough to be over when that reaches a hit.
    pub(super) fn switch(&mut self, source: Source, pace: f64, longest: Length) {
        let now = self.now();
        let (at, speed) = match source {
            Source::Head { position, speed } => (Place(position as i64), speed),
            Source::Live => (now, 1.0),
            Source::Silence => (now, 0.0),
        };
        let (from, hiding) = (now - self.lag(), self.rate.ms(HIDING_MS));
        let peak = |start: Place, length| {
            let end = self.tape.end().min(start + length);
            self.tape.peak(start..end)
        };
        let hides = |&hit: &Place| {
            let start = peak(hit, hiding);
            start > HIDING_SHARE * peak(from - hiding, hiding)
                && start > SUDDEN_SHARE * peak(hit, self.rate.ms(SWELL_MS))
        };
        let near = at - hiding..at + longest.scaled(speed);
        let hit = self.hits.onsets(near).filter(|_| speed > 0.0).find(hides);
        let fade = hit.map_or(longest, |hit| {
            (hit - at).max(Length::ZERO).scaled(speed.recip())
        });
        let fade = fade.max(self.rate.ms(INTO_HIT_MS));
        if (at - from).abs() > longest && source != Source::Silence {
            self.show_splice(from, at);
        }
        self.player.switch(&self.tape, now, source, pace, fade);
    }

    /// Crossfades to a head that goes on from a position at the motor's speed.
    pub(super) fn switch_to_head(&mut self, position: f64) {
        let (speed, quick) = (self.motor.speed(), self.rate.ms(QUICK_MS));
        let position = position.min(self.tape.end().position());
        self.switch(Source::Head { position, speed }, speed, quick);
        self.mode = Mode::Playing(Motion::Motor);
    }

    /// Takes the motor to speed 1, and the head to live or as near as wow, flutter and Stop let it.
    pub(super) fn switch_to_home(&mut self, longest: Length) {
        self.motor.snap(1.0);
        let lag = self.motor.wobble_lag().unwrap_or(0.0) + self.drawing.scrub.target();
        if self.motor.is_at_unity() && self.motor.wobble_lag().is_none() && lag == 0.0 {
            if !self.player.voice.is_live() {
                self.switch(Source::Live, 1.0, longest);
            }
            self.mode = Mode::Rest;
        } else {
            let (position, speed) = (self.now().position() - lag, self.motor.speed());
            self.switch(Source::Head { position, speed }, speed, longest);
            self.mode = Mode::Playing(Motion::Motor);
        }
    }

    /// The earliest frame that a head may be sent to.
    pub(super) fn oldest(&self, is_of_song: bool) -> Place {
        let start = if is_of_song {
            self.song.started_at()
        } else {
            Place(0)
        };
        (self.now() - self.rate.seconds(REACH_SECONDS)).max(start.min(self.now()))
    }

    /// Lets a hit that arrives as the controls come home take the head to live.
    fn come_home(&mut self, settings: &TapeSettings) {
        let now = self.now();
        let is_drawn = self.mode.motion() == Motion::Drawing;
        let is_free = self.drawing.scrub.target() == 0.0
            && !self.drawing.scrub.is_moving(now)
            && !(is_drawn && settings.pattern_wait.is_some());
        let resting_lag = self.motor.wobble_lag().map(|lag| Lag(lag as i64));
        let voice = &self.player.voice;
        let is_home = (voice.is_live() && self.mode != Mode::Playing(Motion::Drawing))
            || resting_lag.is_some_and(|lag| {
                let is_there = (self.lag() - lag).abs() <= NEAR * 2 && voice.head.fade_count() == 0;
                is_there && self.motor.is_at_unity() && !is_drawn
            });
        let is_coming = settings.auto_return && !settings.stop && self.home.arrival(now).is_some();
        self.is_watching = is_coming && is_free && !is_home;
        if !self.is_watching || !self.can_switch() {
            return;
        }
        let approach = Approach {
            speed: if is_drawn {
                0.0
            } else {
                self.motor.speed_in(0)
            },
            settling: self.motor.time_to_unity(settings),
        };
        // With Look-Ahead, the crossfade is over when the hit comes.
        let longest = (self.rate.seconds(FADE_SECONDS).min(self.lead)).max(self.rate.ms(QUICK_MS));
        let horizon = now + longest.min(self.lead);
        let hit = (self.home).hit(&self.hits, &approach, settings.keep_time, now, horizon);
        // Without it, a hit in a dense mix takes some milliseconds to show.
        let is_blind = settings.keep_time && self.lead == Length::ZERO;
        let beat = (self.song.beat_from(now - self.rate.ms(HIDING_MS)))
            .filter(|&beat| is_blind && beat <= now + longest)
            .filter(|&beat| self.home.is_due_on(beat, &approach, now));
        if hit.is_some() || beat.is_some() {
            self.motor.brake.release();
            self.drawing.stand_down();
            self.switch_to_home(longest);
            self.home.hold(now);
            (self.steering.synced.is_lacking, self.is_overridden) = (false, false);
        }
    }

    /// Ties wow and flutter to the song, and moves the head with them. Returns whether they jumped.
    fn follow_song(&mut self) -> bool {
        let (lag, speed) = (self.motor.wobble_lag().unwrap_or(0.0), self.motor.speed());
        let (now, may_jump, is_fresh) = (self.now(), self.can_switch(), self.player.is_fresh());
        if !self.motor.follow_song(&self.song, now, may_jump, is_fresh) {
            return false;
        }
        let shift = (self.motor.wobble_lag().unwrap_or(0.0) - lag) * self.motor.free_speed();
        let has_jumped = shift.abs() > 0.5 || (self.motor.speed() - speed).abs() > 1e-4;
        if has_jumped && matches!(self.mode, Mode::Rest | Mode::Playing(Motion::Motor)) {
            let voice = &self.player.voice;
            let is_placed = !voice.is_live() && !is_fresh;
            let position = if is_placed {
                voice.position() + speed
            } else {
                now.position()
            };
            let latest = self.least_lag(&self.motor.glide).bound() + NEAR;
            self.switch_to_head((position - shift).min((self.live() - latest).position()));
        }
        has_jumped
    }

    fn choose_pattern(&mut self, settings: &TapeSettings, press: u32) {
        if settings.pattern.is_none() && self.drawing.sequencer.is_idle() {
            return;
        }
        let (now, factor) = (self.now(), self.factor());
        let (time, probe) = self.drawing.times(now, factor);
        let is_waiting = !self.player.is_fresh() && self.song.started_at() != now;
        let wait = settings.pattern_wait.filter(|_| is_waiting);
        let (choice, may_switch) = (
            settings.pattern.map(|slot| (slot, press)),
            self.can_switch(),
        );
        let sequencer = &mut self.drawing.sequencer;
        sequencer.choose(choice, wait, &self.song, self.song.count_at(time));
        if may_switch {
            sequencer.advance(self.song.count_at(probe));
        }
        if let Some(count) = sequencer.due().filter(|_| may_switch) {
            self.due = self
                .drawing
                .fade_start(self.song.time_of(count), now, factor);
        }
    }

    /// The pace of a drawing's time.
    fn factor(&self) -> f64 {
        match self.mode.motion() {
            Motion::Drawing => self.motor.speed(),
            Motion::Motor => 1.0,
        }
    }

    /// The motion that is in charge, which like Scrub's course changes only while the source can.
    fn motion(&mut self, settings: &TapeSettings) -> Motion {
        let (now, was) = (self.now(), self.mode.motion());
        if !self.can_switch() {
            return was;
        }
        let scrub = &mut self.drawing.scrub;
        scrub.aim(settings.scrub_seconds, settings.glide_seconds, now);
        let scrub = &self.drawing.scrub;
        let overrides = self.drawing.sequencer.slot().is_some() || scrub.is_moving(now);
        // Under Ratio, a Scrub that stands still only moves the place that counts as live.
        let is_plain = settings.speed() == 1.0 && self.motor.is_set_to_unity();
        let is_short_of_tape = self.live() < self.oldest(false) + self.rate.ms(HIDING_MS);
        let is_drawn = overrides || (scrub.target() > 0.0 && (is_plain || is_short_of_tape));
        let was_overridden = std::mem::replace(&mut self.is_overridden, overrides);
        match (was, is_drawn) {
            (Motion::Motor, true) => {
                self.drawing.delay = (self.lag().frames() - scrub.lag_at(now)).max(0.0);
                self.motor.snap(1.0);
                self.steering.synced.is_lacking = false;
                self.mode = Mode::Playing(Motion::Drawing);
            }
            (Motion::Drawing, false) => self.leave_drawing(settings, was_overridden),
            _ => {}
        }
        self.mode.motion()
    }

    fn run_drawing(
        &mut self,
        settings: &TapeSettings,
        patterns: &[Pattern; SLOTS],
        must_switch: bool,
    ) {
        self.steering.forget();
        let (now, slot) = (self.now(), self.drawing.sequencer.slot());
        let is_live = self.player.voice.is_live();
        self.is_watching |=
            slot.is_some() && settings.pattern_start == PatternStart::Hit && !is_live;
        if !self.can_switch() {
            return;
        }
        // A start picks up at live, and its end returns there.
        let is_starting = self.motor.brake.factor() == 0.0 && !settings.stop;
        let is_lost = self.drawing.delay > self.rate.seconds(REACH_SECONDS / 2.0).frames();
        if self.motor.brake.is_released() || is_starting || is_lost {
            self.drawing.delay = self.motor.wobble_lag().unwrap_or(0.0);
        }
        let moment = Moment {
            song: &self.song,
            hits: &self.hits,
            pattern: slot.and_then(|slot| patterns.get(slot)),
            start: settings.pattern_start,
            now,
            newest: self.tape.end(),
            oldest: self.oldest(slot.is_some()),
            factor: self.motor.speed(),
            is_steady: self.motor.is_at_unity() && self.motor.wobble_lag().is_none(),
            heard: (self.player.voice.source()).filter(|_| !must_switch && !self.player.is_fresh()),
        };
        let source = self.drawing.decide(&moment);
        let pace = self.drawing.pace(&moment, self.rate.seconds(FADE_SECONDS));
        self.due = self.due.min(self.drawing.due());
        if let Some(source) = source {
            // Where no drawing has a break to meet, Scrub's jumps can take their time.
            let longest = if slot.is_none() && self.drawing.scrub.has_jumped(now) {
                self.rate.seconds(FADE_SECONDS)
            } else {
                self.rate.ms(QUICK_MS)
            };
            self.switch(source, pace, longest);
        }
        self.player.voice.follow_speed(pace);
    }
}
