//! Patterns and Scrub: the lag is given, and the speed is 1 less its slope.
//!
//! Each decision works out afresh what should be heard, and asks for a crossfade if something else
//! is. It looks one crossfade ahead, so that the fade ends on a break, and the attack there is whole.

mod run;
mod scrub;
mod sequencer;
mod shape;
#[cfg(test)]
mod tests;

use self::run::Run;
pub use self::scrub::Scrub;
use self::sequencer::Cycle;
pub use self::sequencer::Sequencer;
use self::shape::Shape;
use super::context::{LONGEST_TICK_MS, QUICK_MS, SILENT_SPEED, Source, TOP_SPEED};
use super::synced::{can_resume, lacks};
use crate::engine::deck::song::Song;
use crate::engine::deck::tape::{Hits, Length, Place, SampleRate};
use crate::engine::loops::any_of;
use crate::engine::pattern::Pattern;
use crate::engine::settings::{CHUNK_FRAMES, PatternStart};

/// The width of a rounded corner.
const ROUNDING_MS: f64 = 2.0;

/// How far off a head may be to go on into a new run, and how far it may stray within one, as it
/// does when the tempo changes.
const SAME_FRAMES: f64 = 0.75;
const STRAY_MS: f64 = 2.0;

/// A smaller step of speed needs no crossfade.
const SAME_SPEED: f64 = 2e-3;

/// What a decision is made from.
pub struct Moment<'a> {
    pub song: &'a Song,
    pub hits: &'a Hits,
    /// The one in the sequencer's slot.
    pub pattern: Option<&'a Pattern>,
    pub start: PatternStart,
    pub now: Place,
    /// The newest and the oldest frame that may be played now.
    pub newest: Place,
    pub oldest: Place,
    /// The motor's factor on the last frame, and whether it stays at 1.
    pub factor: f64,
    pub is_steady: bool,
    /// What was heard on the last frame; `None` if that cannot go on.
    pub heard: Option<Source>,
}

pub struct Drawing {
    rate: SampleRate,
    pub sequencer: Sequencer,
    pub scrub: Scrub,
    /// How far Stop, wow and flutter have left the pattern's time behind the song's, in frames.
    pub delay: f64,
    shape: Shape,
    run: Run,
    /// The count at which the run's cycle began, its first piece, and the time of its end.
    cycle_start: Option<f64>,
    first_piece: usize,
    end: f64,
    is_lacking: bool,
    is_backward: bool,
    due: Place,
}

impl Drawing {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            sequencer: Sequencer::default(),
            scrub: Scrub::new(rate, 0.0),
            delay: 0.0,
            shape: Shape::new(),
            run: Run::default(),
            cycle_start: None,
            first_piece: 0,
            end: f64::INFINITY,
            is_lacking: false,
            is_backward: false,
            due: Place::NEVER,
        }
    }

    /// Begins again, with Scrub standing at so many seconds.
    pub fn reset(&mut self, scrub_seconds: f64) {
        (self.sequencer, self.scrub) = (Sequencer::default(), Scrub::new(self.rate, scrub_seconds));
        self.stand_down();
    }

    /// Leaves the head to another motion.
    pub fn stand_down(&mut self) {
        (self.run, self.cycle_start, self.is_lacking) = (Run::default(), None, false);
        (self.delay, self.due) = (0.0, Place::NEVER);
    }

    /// The pattern's time on a frame, and one crossfade later.
    pub fn times(&self, now: Place, factor: f64) -> (f64, f64) {
        let time = now.position() - 1.0 - self.delay + factor;
        (time, time + (self.fade().frames() + 1.0) * factor)
    }

    /// The frame on which to begin a crossfade that is to end at a time of the pattern.
    pub fn fade_start(&self, time: f64, now: Place, factor: f64) -> Place {
        let frames = (time - self.times(now, factor).1) / factor.max(SILENT_SPEED);
        now + Length(frames.ceil().clamp(1.0, 1e9) as i64)
    }

    /// The next frame that needs a decision, besides the ticks.
    pub fn due(&self) -> Place {
        self.due
    }

    /// The phase in the cycle, if one is under way.
    pub fn phase(&self, now: Place) -> Option<f64> {
        let phase = (now.position() - self.delay - self.run.origin) / self.run.frames;
        self.cycle_start.map(|_| phase.clamp(0.0, 1.0))
    }

    /// The length of the pattern that was last in charge.
    pub fn length_frames(&self, song: &Song) -> f64 {
        song.frames_of(self.shape.length())
    }

    /// What to crossfade to on this frame, if anything.
    pub fn decide(&mut self, moment: &Moment) -> Option<Source> {
        let (start, is_new_run) = self.find_run(moment);
        let (time, _) = self.times(moment.now, moment.factor);
        let lead_up = ((start - time) / moment.factor.max(SILENT_SPEED))
            .ceil()
            .clamp(0.0, 1e3);
        let lead_up = Length(lead_up as i64).min(self.fade() + Length(1));
        self.check_tape(moment, lead_up, is_new_run);

        let is_flat = self.shape.pieces()[self.run.pieces.clone()]
            .iter()
            .take(1)
            .all(|piece| piece.is_live());
        let is_scrubbed = self.scrub.target() > 0.0 || self.scrub.is_moving(moment.now);
        let source = if is_flat && moment.is_steady && (self.is_lacking || !is_scrubbed) {
            Source::Live
        } else {
            self.head(moment, lead_up)
        };
        let goes_on = match (moment.heard, source) {
            (Some(Source::Head { position, speed }), Source::Head { .. }) => {
                let last = Length(-1);
                let stray = if is_new_run {
                    SAME_FRAMES
                } else {
                    self.rate.ms(STRAY_MS).frames()
                };
                (position - self.position_in(moment, last)).abs() <= stray
                    && (speed - self.speed_in(moment, last)).abs() <= SAME_SPEED
                    && speed.is_sign_negative() == self.is_backward
            }
            (heard, source) => heard == Some(source),
        };
        (!goes_on).then_some(source)
    }

    /// The fastest that the head is about to go, for its level.
    pub fn pace(&self, moment: &Moment, horizon: Length) -> f64 {
        (self.speed_in(moment, Length::ZERO).abs()).max(self.speed_in(moment, horizon).abs())
    }

    /// Turns the motor's factors for the frames from `first` on into the head's speeds.
    pub fn fill(&mut self, first: Place, speeds: &mut [f64]) {
        let [mut times, mut slopes] = [[0.0; CHUNK_FRAMES]; 2];
        let (times, slopes) = (&mut times[..speeds.len()], &mut slopes[..speeds.len()]);
        let time_of = |frame: i32, delay: f64| first.position() + f64::from(frame) - delay;
        // With no running sum, the first loop vectorises.
        if !any_of(&*speeds, |&factor| factor != 1.0) {
            for (time, frame) in times.iter_mut().zip(0..) {
                *time = time_of(frame, self.delay);
            }
        } else {
            for ((time, factor), frame) in times.iter_mut().zip(&*speeds).zip(0..) {
                self.delay += 1.0 - factor;
                *time = time_of(frame, self.delay);
            }
        }
        self.run.slopes(self.shape.pieces(), times, slopes);
        for (speed, slope) in speeds.iter_mut().zip(slopes) {
            *speed *= 1.0 - *slope;
        }
        if !self.is_lacking {
            self.scrub.slow(first, speeds);
        }
        // One head never turns round: it is faded out before the turn, and another in after it.
        let (least, most) = if self.is_backward {
            (-TOP_SPEED, -0.0)
        } else {
            (0.0, TOP_SPEED)
        };
        for speed in speeds {
            *speed = speed.clamp(least, most);
        }
    }

    fn fade(&self) -> Length {
        self.rate.ms(QUICK_MS)
    }

    /// Takes up the run that holds one crossfade from now. Returns its start, and whether it is new.
    fn find_run(&mut self, moment: &Moment) -> (f64, bool) {
        let Moment {
            song, now, factor, ..
        } = *moment;
        let (time, probe) = self.times(now, factor);
        let is_new_shape = moment
            .pattern
            .is_some_and(|pattern| self.shape.load(pattern));
        let length = self.shape.length();
        let cycle = match moment.pattern {
            Some(_) => {
                (self.sequencer).cycle(moment.start, length, song, moment.hits, self.rate, probe)
            }
            None => Cycle {
                start: None,
                end: f64::INFINITY,
            },
        };
        let (mut start, before) = (time, (self.cycle_start, self.first_piece));
        (self.run, self.end) = (Run::default(), song.time_of(cycle.end));
        if let Some(count) = cycle.start {
            let (origin, frames) = (song.time_of(count), song.frames_of(length));
            let pieces = self.shape.piece_at((probe - origin) / frames).run.clone();
            let first = &self.shape.pieces()[pieces.start];
            start = origin + first.times.start * frames;
            if let Some(next) = self.shape.pieces().get(pieces.end) {
                self.end = self.end.min(origin + next.times.start * frames);
            }
            // A slow head that begins near live would have to be faded in from the future.
            let room = first.lag * frames + (moment.newest - now).frames();
            let is_cramped = first.slope < 1.0 && room < first.slope * (self.fade().frames() + 2.0);
            self.run = Run {
                lead_in: if is_cramped { 0.0 } else { first.slope },
                rounding: 1e-3 * ROUNDING_MS * self.rate.0,
                pieces,
                origin,
                frames,
            };
        }
        (self.cycle_start, self.first_piece) = (cycle.start, self.run.pieces.start);
        self.due = self.fade_start(self.end, now, factor);
        let is_same_cycle = match (before.0, cycle.start) {
            (Some(before), Some(start)) => (before - start).abs() < 1e-6,
            (before, start) => before == start,
        };
        (
            start,
            is_new_shape || !is_same_cycle || before.1 != self.first_piece,
        )
    }

    /// Plays live in place of the run, for as long as the tape lacks what that asks for.
    fn check_tape(&mut self, moment: &Moment, lead_up: Length, is_new_run: bool) {
        let was_lacking = std::mem::take(&mut self.is_lacking) && !is_new_run;
        let position = self.position_in(moment, lead_up);
        let frames = self.end - self.times(moment.now + lead_up, moment.factor).0;
        let Moment {
            hits, oldest, now, ..
        } = *moment;
        self.is_lacking = lacks(
            self.rate,
            oldest,
            position,
            self.speed_in(moment, lead_up),
            frames,
        ) || (was_lacking
            && !can_resume(self.rate, hits, oldest, now, Place(position as i64)));
        if self.is_lacking {
            self.run.pieces = 0..0;
        }
    }

    /// The head that should be heard now, or silence where it stands or is about to turn.
    fn head(&mut self, moment: &Moment, lead_up: Length) -> Source {
        let (now, fade) = (moment.now, self.fade());
        let tick = self.rate.ms(LONGEST_TICK_MS);
        let [speed, soon, later] =
            [Length::ZERO, fade, fade + tick].map(|ahead| self.speed_in(moment, ahead));
        // A head that is faded in must have time to be faded out again.
        let is_brief =
            moment.heard == Some(Source::Silence) && soon * self.speed_in(moment, fade * 2) < 0.0;
        let crossing = |from: f64, to: f64, length: Length| length.scaled(from / (from - to));
        let position = self.position_in(moment, Length::ZERO);
        let mut wake = |after: Length| self.due = self.due.min(now + after.max(Length(1)));
        if speed.abs().max(soon.abs()) < SILENT_SPEED || is_brief {
            return Source::Silence;
        } else if speed * soon < 0.0 {
            wake(crossing(speed, soon, fade) + Length(1));
            return Source::Silence;
        } else if position > moment.newest.position() + 1.0 && lead_up > Length::ZERO {
            wake(lead_up);
            return Source::Silence;
        } else if soon * later < 0.0 {
            wake(crossing(soon, later, tick) + Length(1));
        }
        self.is_backward = speed + soon < 0.0;
        Source::Head {
            position: position.min(moment.newest.position()),
            speed: speed.abs().min(TOP_SPEED).copysign(speed + soon),
        }
    }

    fn time_in(&self, moment: &Moment, ahead: Length) -> f64 {
        (self.times(moment.now, moment.factor).0 + ahead.frames() * moment.factor).min(self.end)
    }

    fn position_in(&self, moment: &Moment, ahead: Length) -> f64 {
        let (song, time) = (moment.song, self.time_in(moment, ahead));
        let quarters =
            self.run.lag_at(self.shape.pieces(), time) * song.quarters_of(self.shape.length());
        let drawn = if quarters == 0.0 {
            0.0
        } else {
            song.lag_frames(time, quarters)
        };
        let scrubbed = if self.is_lacking {
            0.0
        } else {
            self.scrub.lag_at(moment.now + ahead)
        };
        time - drawn - scrubbed
    }

    fn speed_in(&self, moment: &Moment, ahead: Length) -> f64 {
        let mut slope = [0.0];
        (self.run).slopes(
            self.shape.pieces(),
            &[self.time_in(moment, ahead)],
            &mut slope,
        );
        let mut speed = [(1.0 - slope[0]) * moment.factor];
        if !self.is_lacking {
            self.scrub.slow(moment.now + ahead, &mut speed);
        }
        speed[0].clamp(-TOP_SPEED, TOP_SPEED)
    }
}
