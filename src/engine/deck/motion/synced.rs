//! Sync: the lag is a function of the phase in the period.
//!
//! A slow or reversed head leaves live on each grid line. A fast one reaches live on each.

use super::context::{Context, QUICK_MS};
use crate::engine::deck::song::{Period, Song};
use crate::engine::deck::tape::{Hits, Lag, Length, Place, SampleRate};

/// How far, in output time, the head may be from its place.
const TOLERANCE_MS: f64 = 1.0;

/// The end of a period, in which a fast head may already have left for the next.
const ENDING_MS: f64 = 3.0 * QUICK_MS;

/// The start of a period, in which a new Ratio counts as set on the line.
const BEGINNING_MS: f64 = 20.0;

/// A new Ratio is a step, and takes its place at once, if the last had held for this long and Glide
/// is no longer.
const STEP_MS: f64 = 100.0;

/// After a sweep of Ratio, the head takes its place once the speed has held for this long.
const STEADY_MS: f64 = 60.0;

/// The part of a hit that no correction cuts into.
const BODY_MS: f64 = 40.0;

/// How much of what a motion asks for may be missing, in output time.
const MISSING_MS: f64 = 10.0;

/// Whether a head that plays on from a position for so many frames is short of tape.
pub fn lacks(rate: SampleRate, oldest: Place, position: f64, speed: f64, frames: f64) -> bool {
    let missing = rate.ms(MISSING_MS).frames();
    let earliest = position + speed.min(0.0) * frames.min(2.0 * missing);
    earliest < oldest.position() - missing * speed.abs().max(1.0)
}

/// Whether a head that has lacked tape can take over from live here, cutting into no hit of either.
pub fn can_resume(rate: SampleRate, hits: &Hits, oldest: Place, live: Place, at: Place) -> bool {
    let is_clear = |at: Place| hits.onsets(at - rate.ms(BODY_MS)..at).next().is_none();
    at >= oldest + rate.ms(MISSING_MS) && is_clear(live) && is_clear(at)
}

/// Where the controls and the grid put the head at one moment.
pub struct Schedule<'a> {
    pub song: &'a Song,
    pub period: Period,
    pub now: Place,
    /// The signed speed that the controls ask for, the time until it is reached, and the way that
    /// the head goes meanwhile beyond what that speed would take it.
    pub speed: f64,
    pub settling: Length,
    pub surplus: f64,
    /// How far wow and flutter can move the head from its place.
    pub swing: Length,
    pub keep_time: bool,
}

impl Schedule<'_> {
    /// The lag of a head that has had this speed for the whole period, in frames.
    pub fn lag(&self) -> f64 {
        if self.speed > 1.0 {
            self.lag_to_reach_live(self.period.end)
        } else {
            (1.0 - self.speed) * (self.now - self.period.start).frames()
        }
    }

    pub fn until_line(&self) -> Length {
        self.period.end - self.now
    }

    /// The lag that a restart gives, in frames.
    pub fn restart_lag(&self) -> f64 {
        if self.keep_time || self.speed > 1.0 {
            self.lag()
        } else {
            0.0
        }
    }

    /// Whether a fast head has got ahead of the song, as Look-Ahead lets it.
    pub fn is_overrun(&self, context: &Context) -> bool {
        let least = Lag::LIVE - context.ms(QUICK_MS) - self.swing;
        context.least.peak_ratio > 1.0 && context.lag() < least
    }

    /// The lag for a fast head that has reached live. At the end of a period it leaves just early,
    /// and is in place when the line comes.
    pub fn escape(&self, context: &Context) -> Lag {
        let is_ending = self.until_line() <= context.ms(ENDING_MS);
        let Period { end, next_end, .. } = self.period;
        self.fast_lag(context, if is_ending { next_end } else { end })
    }

    fn lag_to_reach_live(&self, line: Place) -> f64 {
        let ratio = self.speed.max(1.0);
        let quarters = (ratio - 1.0) * (line - self.now).frames() / self.song.frames_per_quarter();
        // An output frame is heard at the last of the tape frames that it reads.
        self.song.lag_frames(self.now.position(), quarters) + ratio.ceil() - 1.0
    }

    /// The lag from which the head reaches live on a line, though it may be slowing down.
    fn fast_lag(&self, context: &Context, line: Place) -> Lag {
        let glide = &context.glide;
        let gliding = (line - self.now).min(Length::of(glide.frames_left()));
        let excess = (glide.ratio_in(0) - glide.target().max(1.0)).max(0.0);
        let frames = self.lag_to_reach_live(line) + excess * gliding.frames() / 2.0;
        within_tape(context, frames)
    }
}

/// The nearest lag to so many frames, beside that of wow and flutter, that the head can take.
fn within_tape(context: &Context, frames: f64) -> Lag {
    let lag = Lag((frames - 1e-6).ceil() as i64) + context.least.wobble;
    let most = (context.oldest - context.ms(8.0 * MISSING_MS)).lag_behind(context.live);
    lag.min(most).max(context.least.ample())
}

pub struct Synced {
    /// Whether live is played in place of tape that is not there.
    pub is_lacking: bool,
    speed: f64,
    changed_at: Place,
    is_step: bool,
    /// Whether the head has had its place since a restart, or has been sent away by Resync.
    has_restarted: bool,
    has_resynced: bool,
}

impl Default for Synced {
    fn default() -> Self {
        Self {
            is_lacking: false,
            speed: 1.0,
            changed_at: Place::LONG_AGO,
            is_step: false,
            has_restarted: false,
            has_resynced: false,
        }
    }
}

impl Synced {
    /// Takes in the signed speed that the controls ask for.
    pub fn follow(&mut self, rate: SampleRate, speed: f64, now: Place) {
        self.is_step = speed != self.speed && now - self.changed_at >= rate.ms(STEP_MS);
        if speed != self.speed {
            (self.speed, self.changed_at) = (speed, now);
            (self.has_restarted, self.has_resynced) = (false, false);
        }
    }

    pub fn join_schedule(&mut self) {
        (self.has_restarted, self.has_resynced) = (true, false);
    }

    pub fn leave_schedule(&mut self) {
        self.has_resynced = true;
    }

    pub fn restart(&mut self, context: &Context, schedule: &Schedule) -> Lag {
        self.join_schedule();
        if context.is_reversing || schedule.restart_lag() > 0.0 && schedule.speed < 1.0 {
            within_tape(context, schedule.restart_lag())
        } else {
            schedule.fast_lag(context, schedule.period.end)
        }
    }

    /// With Keep Time, the lag from which a step of Ratio between two lines glides into its place.
    pub fn take_place(&self, context: &Context, schedule: &Schedule) -> Option<Lag> {
        let is_between = schedule.now - schedule.period.start > context.ms(BEGINNING_MS)
            && schedule.until_line() > schedule.settling + context.ms(ENDING_MS);
        let is_step = self.is_step && schedule.settling <= context.ms(STEP_MS);
        let lag = (schedule.keep_time && is_step && is_between && schedule.speed != 1.0)
            .then(|| within_tape(context, schedule.lag() + schedule.surplus));
        lag.filter(|&lag| is_misplaced(context, schedule, lag))
    }

    /// The lag for a head that a glide, a sweep or a change of tempo has left out of place.
    pub fn correction(&self, context: &Context, schedule: &Schedule) -> Option<Lag> {
        let is_bound = schedule.keep_time || (self.has_restarted && schedule.speed > 1.0);
        let is_steady = schedule.settling == Length::ZERO
            && schedule.now - self.changed_at >= context.ms(STEADY_MS)
            && !context.is_braking;
        let is_ending = schedule.until_line() <= context.ms(2.0 * ENDING_MS);
        if !is_bound || !is_steady || is_ending || self.has_resynced || schedule.speed == 1.0 {
            return None;
        }
        let lag = within_tape(context, schedule.lag());
        let to = context.live - lag;
        // Neither end of the jump is to cut into a hit.
        let body = context.ms(BODY_MS * schedule.speed.abs().min(1.0));
        let is_clear = |at: Place| {
            let near = at - body..at + context.quick_fade() * 2;
            context.is_backward || context.hits.onsets(near).next().is_none()
        };
        (is_misplaced(context, schedule, lag) && is_clear(context.at) && is_clear(to))
            .then_some(lag)
    }
}

fn is_misplaced(context: &Context, schedule: &Schedule, lag: Lag) -> bool {
    let tolerance = context
        .ms(TOLERANCE_MS * schedule.speed.abs())
        .max(Length(4));
    (lag - context.lag()).abs() > tolerance + schedule.swing
}
