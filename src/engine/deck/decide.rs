//! One decision of the deck: it steers the motor, changes mode and lets the splicer move the head.

use super::motion::context::{self, Context};
use super::motion::least_lag::LeastLag;
use super::motion::motor::{Glide, Motor};
use super::play::player;
use super::splice::splicer::Requests;
use super::{AT_LIVE_FRAMES, Deck, Mode, REACH_SECONDS};
use crate::engine::settings::TapeSettings;

impl Deck {
    /// After a reset the motor is at speed at once.
    pub(super) fn begin(&mut self, settings: &TapeSettings) {
        self.motor = Motor::new(
            self.sample_rate,
            settings.ratio,
            settings.stop,
            settings.reverse,
        );
        // Wow and flutter alone ease in from rest.
        let speed = (!self.motor.is_at_unity()).then(|| self.motor.speed_in(0));
        self.player.begin(speed);
        self.mode = speed.map_or(Mode::Rest, |_| Mode::Playing);
    }

    pub(super) fn decide(&mut self, settings: &TapeSettings) {
        let live = self.tape.live();
        self.motor.steer(settings, &self.grid);
        let glide_frames = settings.glide_seconds * self.sample_rate;
        let glide = self.motor.glide.towards(settings.ratio, glide_frames);
        let least = self.least(&glide);
        // The head is moved out of the way of a higher Ratio first, which takes a few milliseconds.
        if self.mode != Mode::Playing
            || least.clears(&self.player.head, live)
            || least.frames <= self.least(&self.motor.glide).frames
        {
            self.motor.glide = glide;
        }
        let is_steady = self.motor.is_at_unity() && glide.target() == 1.0;
        let could_rest = is_steady && self.motor.wobble_lag().is_none();

        let window = (settings.window_seconds * self.sample_rate) as i64;
        let was = self.mode;
        self.mode = if could_rest && self.player.is_live() {
            Mode::Rest
        } else if self.motor.brake.is_halted() && self.player.is_silent() {
            Mode::Parked
        } else {
            Mode::Playing
        };
        if was == Mode::Rest {
            self.player.head.place(live);
        } else if was == Mode::Parked {
            // With Auto Return off the head stays where it stopped, as on a tape machine.
            let stays = !settings.auto_return && !self.splicer.wants_resync && self.lag() < window;
            let stopped_at = stays.then(|| self.player.head.cursor().at);
            let at = stopped_at.unwrap_or(live).min(live - least.frames);
            self.player.head.place(at);
        }
        if self.mode != Mode::Playing {
            return self.splicer.reset();
        }

        let requests = Requests {
            lines: self.grid.next_lines(),
            is_braking: !self.motor.brake.is_released(),
            is_reversing: self.motor.is_reversing(),
            is_returning: is_steady && settings.auto_return,
        };
        self.move_head(glide, least, window, &requests, was == Mode::Playing);
        if was != Mode::Playing {
            self.player.warm_up(&self.tape, was == Mode::Parked);
        }
        let lag = self.lag();
        let is_home = lag <= AT_LIVE_FRAMES && self.player.head.fade_count() == 0;
        let fade_frames = (player::FADE_SECONDS * self.sample_rate) as usize;
        let before = live - fade_frames as i64..live;
        self.player.choose(could_rest && is_home, lag, |lag| {
            self.splicer.matcher.correlations(&self.tape, before, -lag)
        });
        self.player.follow_speed(self.motor.speed_in(fade_frames));
    }

    fn least(&self, glide: &Glide) -> LeastLag {
        let quick_frames = (context::QUICK_MS * 1e-3 * self.sample_rate).ceil() as usize;
        let horizon = self.tick_frames as usize + quick_frames + 1;
        LeastLag::new(glide, self.motor.wobble_lag(), horizon)
    }

    fn move_head(
        &mut self,
        glide: Glide,
        least: LeastLag,
        window: i64,
        requests: &Requests,
        is_heard: bool,
    ) {
        let (live, from) = (self.tape.live(), self.player.head.cursor());
        let context = Context {
            frames_per_ms: 1e-3 * self.sample_rate,
            attacks: &self.attacks,
            live,
            at: from.at,
            oldest: (live - (REACH_SECONDS * self.sample_rate) as i64).max(0),
            is_backward: from.is_backward,
            speed: self.motor.speed_in(0),
            glide,
            least,
            window,
        };
        self.turn_fade = context.quick_fade() as usize;
        let head = &mut self.player.head;
        let Some((to, fade)) = self.splicer.plan(&self.tape, head, &context, requests) else {
            return;
        };
        if is_heard && live > 0 {
            head.splice(to, fade);
        } else {
            head.place(to.at);
        }
        if to.at != from.at {
            self.view.splice_count += 1;
            self.view.splice_from_lag = (live - from.at) as usize;
            self.view.splice_to_lag = (live - to.at) as usize;
        }
    }
}
