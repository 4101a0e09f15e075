//! A decision while Ratio and Reverse are in charge: it steers the motor and moves the head.

use super::Deck;
use super::decide::HIDING_MS;
use super::mode::{Mode, Motion, Signs};
use super::motion::context::{Context, NEAR, QUICK_MS, Source};
use super::motion::home::STAY_MS;
use super::motion::least_lag::LeastLag;
use super::motion::motor::Glide;
use super::motion::synced::{Schedule, can_resume, lacks};
use super::play::FADE_SECONDS;
use super::tape::{Cursor, Lag, Length, Place};
use crate::engine::settings::TapeSettings;

/// The part of Look-Ahead's lead that is left to the swing of wow and flutter between decisions.
const SWING_MS: f64 = 4.0;

/// A rise of Ratio that gets no further than this, a semitone, while a hit plays may wait for it.
const SMALL_RISE: f64 = 1.06;

impl Deck {
    pub(super) fn run_motor(&mut self, mut settings: TapeSettings) {
        let (now, live) = (self.now(), self.live());
        self.steering
            .synced
            .follow(self.rate, settings.speed(), now);
        self.check_tape(&settings);
        if self.steering.synced.is_lacking || self.waits_for_hit(&settings) {
            (settings.ratio, settings.reverse) = (1.0, false);
        }
        self.motor.turn(&settings);
        let glide =
            (self.motor.glide).towards(settings.ratio, settings.glide_seconds * self.rate.0);
        let (least, mut was) = (self.least_lag(&glide), self.mode);
        let head = &self.player.voice.head;
        // The head is moved out of the way of a higher Ratio first, which takes a few milliseconds.
        if was != Mode::Playing(Motion::Motor)
            || least.clears(live, head.cursor().at, head.leaving())
            || least.lag <= self.least_lag(&self.motor.glide).lag
        {
            self.motor.glide = glide;
        }
        let is_steady = self.motor.is_at_unity() && glide.target() == 1.0;
        let could_rest = is_steady && self.motor.wobble_lag().is_none() && live == now;
        let signs = Signs {
            is_home: could_rest && self.player.voice.is_live(),
            is_halted: self.motor.brake.is_halted() && self.player.voice.is_silent(),
        };
        self.mode = Mode::of(Motion::Motor, signs);
        // Under the slow fade from live, a head that drops its speed at once would smear a hit.
        let is_drop = (0.0..1.0).contains(&settings.speed())
            && Length::of(glide.frames_left()) < self.rate.seconds(FADE_SECONDS);
        if was == Mode::Rest && is_drop && settings.keep_time && self.can_switch() {
            self.switch_to_head(live.position());
            was = self.mode;
        }
        self.place_head(&settings, was, &least);
        if self.mode != Mode::Playing(Motion::Motor) {
            (self.limit, self.splicer.is_halfway) = (Default::default(), false);
            return self.steering.forget();
        }

        let is_heard = was == self.mode && !self.player.is_fresh();
        self.move_head(&settings, glide, least, is_heard, is_steady);
        if was != self.mode {
            let at = self.player.voice.head.cursor().at.position();
            let (position, speed) = if was == Mode::Parked {
                (at - 0.25, 0.0)
            } else {
                (at, 1.0)
            };
            self.player.voice.warm_up(&self.tape, position, speed);
        }
        let (lag, fade) = (self.lag_of_head(), self.rate.seconds(FADE_SECONDS));
        let voice = &mut self.player.voice;
        let is_home = (lag - Lag::LIVE).abs() <= NEAR && voice.head.fade_count() == 0;
        voice.choose(could_rest && is_home, lag, |lag| {
            (self.splicer.matcher).correlations(&self.tape, now - fade..now, Lag::LIVE - lag)
        });
        voice.follow_speed(self.motor.speed_in(fade.count()));
    }

    /// Above speed 1 the head must first jump back, which would cut into a hit that has just begun.
    fn waits_for_hit(&self, settings: &TapeSettings) -> bool {
        let is_free = settings.keep_time && settings.sync.is_none() && self.lead == Length::ZERO;
        if self.mode != Mode::Rest || settings.speed() <= 1.0 || !is_free {
            return false;
        }
        let (now, hiding) = (self.now(), self.rate.ms(HIDING_MS));
        let is_on_beat =
            (self.song.beat_from(now - hiding)).is_some_and(|beat| beat <= now + hiding);
        let glide = Glide::at(1.0).towards(settings.ratio, settings.glide_seconds * self.rate.0);
        glide.ratio_in(self.rate.ms(STAY_MS).count()) < SMALL_RISE
            && self.home.is_leaving_on_hit(&self.hits, is_on_beat, now)
    }

    /// Takes over from a drawing, at the speed that the controls ask for if that had replaced it.
    pub(super) fn leave_drawing(&mut self, settings: &TapeSettings, was_overridden: bool) {
        let stopped_lag = if self.motor.brake.is_released() {
            0.0
        } else {
            self.drawing.delay
        };
        self.drawing.stand_down();
        self.mode = Mode::Playing(Motion::Motor);
        if !was_overridden && matches!(self.player.voice.source(), Some(Source::Head { .. })) {
            return;
        }
        let schedule = self.schedule(settings, &self.motor.glide);
        let lag = (schedule.map(|schedule| schedule.lag()))
            .unwrap_or(0.0)
            .max(stopped_lag);
        let is_lacking = settings.sync.is_some() && self.lacks(settings, lag);
        if is_lacking || (settings.speed() == 1.0 && lag == 0.0) {
            self.steering.synced.is_lacking = is_lacking;
            self.switch_to_home(self.rate.ms(QUICK_MS));
        } else {
            self.resume(settings, lag);
        }
    }

    /// The place that counts as live for the motor, which a standing Scrub moves back.
    pub(super) fn live(&self) -> Place {
        self.now() - Length(self.drawing.scrub.target().ceil() as i64)
    }

    pub(super) fn least_lag(&self, glide: &Glide) -> LeastLag {
        let quick = (QUICK_MS * 1e-3 * self.rate.0).ceil() as usize;
        let horizon = self.tick.count() + quick + 1;
        LeastLag::new(glide, self.motor.wobble_lag(), horizon, self.usable_lead())
    }

    fn usable_lead(&self) -> Length {
        (self.lead - self.rate.ms(SWING_MS)).max(Length::ZERO) + (self.now() - self.live())
    }

    fn lag_of_head(&self) -> Lag {
        self.player.voice.head.cursor().at.lag_behind(self.live())
    }

    fn schedule(&self, settings: &TapeSettings, glide: &Glide) -> Option<Schedule<'_>> {
        Some(Schedule {
            song: &self.song,
            period: self.grid.period(&self.song)?,
            now: self.now(),
            speed: settings.speed(),
            settling: self.motor.settling(glide),
            surplus: self.motor.surplus(glide),
            swing: Length((self.motor.wobble_swing() * settings.ratio) as i64),
            keep_time: settings.keep_time,
        })
    }

    /// Whether a synced head at so many frames of lag is short of tape.
    fn lacks(&self, settings: &TapeSettings, lag: f64) -> bool {
        let (position, left) = (self.live().position() - lag, self.grid.line() - self.now());
        lacks(
            self.rate,
            self.oldest(true),
            position,
            settings.speed(),
            left.frames(),
        )
    }

    /// Under Sync, plays live for as long as the tape lacks what the controls ask for.
    fn check_tape(&mut self, settings: &TapeSettings) {
        let is_restart = self.steering.wants_restart;
        let schedule = self.schedule(settings, &self.motor.glide);
        let Some(schedule) = schedule.filter(|_| settings.speed() != 1.0) else {
            self.steering.synced.is_lacking = false;
            return;
        };
        if !self.motor.brake.is_released() || !self.can_switch() {
            return;
        }
        let was_lacking = self.steering.synced.is_lacking;
        let is_bound = settings.keep_time || settings.speed() > 1.0;
        let lag = if is_restart || is_bound {
            schedule.restart_lag()
        } else if was_lacking {
            schedule.lag()
        } else {
            self.lag().frames()
        };
        let (now, at) = (self.now(), self.live() - Length(lag as i64));
        let can_resume = || can_resume(self.rate, &self.hits, self.oldest(true), now, at);
        let is_lacking = self.lacks(settings, lag) || (was_lacking && !is_restart && !can_resume());
        self.steering.synced.is_lacking = is_lacking;
        if is_lacking && !was_lacking && !(self.mode == Mode::Rest && self.motor.is_at_unity()) {
            self.switch_to_home(self.rate.ms(QUICK_MS));
        } else if was_lacking && !is_lacking {
            self.resume(settings, lag);
        }
    }

    /// Crossfades to a head at so many frames of lag, and at the speed that the controls ask for.
    fn resume(&mut self, settings: &TapeSettings, lag: f64) {
        self.motor.snap(settings.speed());
        let least = self.least_lag(&self.motor.glide);
        let lag = (lag + least.wobble.frames()).max(least.ample().frames());
        self.switch_to_head(self.live().position() - lag);
        self.steering.forget();
        self.steering.synced.join_schedule();
    }

    /// Puts down a head that has not been heard.
    fn place_head(&mut self, settings: &TapeSettings, was: Mode, least: &LeastLag) {
        let (live, at) = (self.live(), self.player.voice.head.cursor().at);
        let place = match was {
            Mode::Rest => live,
            // With Auto Return off the head stays where it stopped, as on a tape machine.
            Mode::Parked if self.mode != Mode::Parked => {
                let is_near = live - at < self.rate.seconds(settings.window_seconds);
                let stays = !settings.auto_return && !self.steering.wants_resync && is_near;
                if stays { at } else { live }.min(live - least.lag.max(Lag::LIVE))
            }
            Mode::Parked if self.steering.wants_resync => live,
            _ => return,
        };
        self.player.voice.head.place(Cursor::forward(place));
    }

    fn move_head(
        &mut self,
        settings: &TapeSettings,
        glide: Glide,
        least: LeastLag,
        is_heard: bool,
        is_steady: bool,
    ) {
        let (now, live, looks_ahead) = (self.now(), self.live(), self.lead > Length::ZERO);
        let window = (self.limit).window(
            self.rate,
            settings,
            self.motor.free_speed(),
            now,
            looks_ahead,
        );
        let mut steering = std::mem::take(&mut self.steering);
        let head = &self.player.voice.head;
        let from = head.cursor();
        let mut context = Context {
            rate: self.rate,
            hits: &self.hits,
            live,
            lead: self.tape.end() - live,
            at: from.at,
            oldest: self.oldest(settings.keep_time || settings.sync.is_some()),
            is_backward: from.is_backward,
            fades: head.fade_count(),
            must_hurry: false,
            speed: self.motor.speed_in(0),
            glide,
            least,
            window,
            is_braking: !self.motor.brake.is_released(),
            is_reversing: self.motor.is_reversing(),
            is_returning: is_steady && (settings.auto_return || steering.synced.is_lacking),
        };
        let quick = context.quick_fade();
        let is_slow = |(_, frames_left): (Cursor, usize)| Length::of(frames_left) > quick;
        context.must_hurry = head.leaving().next().is_some_and(is_slow)
            && !least.clears(live, from.at, head.leaving());
        let jump = steering.jump(&context, self.schedule(settings, &glide).as_ref());
        let splice = jump.map(|jump| self.splicer.plan(&self.tape, &context, jump));
        (self.steering, self.turn_fade) = (steering, quick);
        let Some((jump, fade)) = splice else {
            return;
        };
        let to = Cursor {
            at: from.at + jump,
            ..from
        };
        if is_heard {
            self.player.voice.head.splice(to, fade);
        } else {
            self.player.voice.head.place(to);
        }
        if jump != Length::ZERO {
            self.show_splice(from.at, to.at);
        }
    }
}
