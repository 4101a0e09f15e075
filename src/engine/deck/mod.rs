//! The tape machine: it records the input, and plays it back from another place, at another speed.
//!
//! Each of `tape`, `song`, `motion`, `splice` and `play` uses only those before it. The files here
//! wire them together. Decisions are made on the first frame of each tick, on grid lines, on a
//! drawing's breaks and where a control changes, from frames recorded before then. So they fall the
//! same way for any block sizes.

mod decide;
mod mode;
mod motion;
mod play;
mod run_motor;
mod song;
mod splice;
mod tape;
mod view;

use self::mode::{Mode, Motion};
use self::motion::context::LONGEST_TICK_MS;
use self::motion::free::Limit;
use self::motion::home::Home;
use self::motion::motor::Motor;
pub use self::motion::motor::stop_shape;
use self::motion::pattern::Drawing;
use self::motion::steering::Steering;
use self::play::Player;
use self::song::{Change, Grid, Song};
use self::splice::Splicer;
use self::tape::{Hits, Lag, Length, Place, SampleRate, Tape};
pub use self::view::{PatternView, TapeView};
use super::pattern::{MAX_LAG, Pattern, SLOTS};
use super::settings::{CHUNK_FRAMES, FilterSettings, TapeSettings, Transport};
use crate::worker::PlanPort;

/// How far back the head may go, and the tape beyond that for crossfades and their search.
const REACH_SECONDS: f64 = 31.0;
const SPARE_SECONDS: f64 = 1.0;

/// The controls, with what the keys do to them.
#[derive(Clone, Copy, PartialEq)]
pub struct Controls {
    pub tape: TapeSettings,
    /// Tells one press of the key that chose the pattern from another.
    pub press: u32,
    /// A bit for each slot whose key is held.
    pub held_slots: u16,
}

pub struct Deck {
    rate: SampleRate,
    tick: Length,
    /// How far the recording is ahead of the song.
    lead: Length,
    tape: Tape,
    hits: Hits,
    song: Song,
    grid: Grid,
    motor: Motor,
    limit: Limit,
    steering: Steering,
    home: Home,
    drawing: Drawing,
    splicer: Splicer,
    player: Player,
    mode: Mode,
    /// `None` after a reset.
    controls: Option<Controls>,
    /// The next frame that needs a decision, besides the ticks and the grid lines.
    due: Place,
    /// Whether a hit must be acted on at once, without waiting for the tick.
    is_watching: bool,
    /// Whether a pattern or a moving Scrub has taken the place of Ratio.
    is_overridden: bool,
    turn_fade: Length,
    view: TapeView,
}

impl Deck {
    pub fn new(sample_rate: f64, channels: usize, plans: PlanPort) -> Self {
        let rate = SampleRate(sample_rate);
        let cell = 1 << rate.ms(LONGEST_TICK_MS).count().max(8).ilog2();
        let frames = rate.seconds(REACH_SECONDS + SPARE_SECONDS).count();
        let tape = Tape::new(frames.next_multiple_of(cell), channels);
        Self {
            rate,
            tick: Length::of(CHUNK_FRAMES.min(cell)),
            lead: Length::ZERO,
            hits: Hits::new(rate, tape.capacity(), Length::of(cell)),
            tape,
            song: Song::new(rate),
            grid: Grid::OFF,
            motor: Motor::new(rate, 1.0, false, Length::ZERO),
            limit: Limit::default(),
            steering: Steering::default(),
            home: Home::new(rate),
            drawing: Drawing::new(rate),
            splicer: Splicer::new(rate, channels),
            player: Player::new(rate, channels, plans),
            mode: Mode::Rest,
            controls: None,
            due: Place::NEVER,
            is_watching: false,
            is_overridden: false,
            turn_fade: Length::ZERO,
            view: TapeView::default(),
        }
    }

    pub fn reset(&mut self) {
        self.tape.reset();
        self.hits.reset();
        self.song.reset();
        self.player.reset(&self.tape);
        (self.grid, self.mode, self.controls) = (Grid::OFF, Mode::Rest, None);
        (self.due, self.is_watching, self.view) = (Place::NEVER, false, TapeView::default());
    }

    /// Has the song run so many frames behind the recording from now on. The sound jumps.
    pub fn set_lead(&mut self, frames: usize) {
        self.lead = Length::of(frames);
        if let Some(controls) = self.controls {
            let period = controls.tape.sync;
            self.grid = Grid::OFF;
            (self.grid).follow(&self.song, Change::default(), period, self.now());
            self.begin(&controls.tape);
            self.steering.wants_restart = true;
        }
    }

    /// Takes in the controls, and the host's timeline if it is known, on the frame that they are for.
    pub fn set(
        &mut self,
        controls: &Controls,
        filter: &FilterSettings,
        timeline: Option<&Transport>,
    ) {
        let (now, settings) = (self.now(), &controls.tape);
        let change =
            timeline.map_or_else(Change::default, |timeline| self.song.follow(timeline, now));
        self.grid.follow(&self.song, change, settings.sync, now);
        self.player.set_filter(filter);
        match self.controls.replace(*controls) {
            None => self.begin(settings),
            Some(before) if before != *controls || change.has_started || change.has_jumped => {
                let starts_afresh =
                    change.has_started && settings.keep_time && settings.sync.is_none();
                self.steering.wants_resync |=
                    starts_afresh || (settings.resync && !before.tape.resync);
                self.home.follow(settings, now);
                self.due = now;
            }
            Some(_) => return,
        }
        let count = self.song.count_at(now.position() - self.drawing.delay);
        self.drawing.sequencer.follow_song(change, count);
    }

    /// Tells the deck that the controls will be home in so many frames, as Look-Ahead has seen.
    pub fn foresee_home(&mut self, frames: usize) {
        self.home.foresee(self.now(), Length::of(frames));
    }

    /// The most frames that [`Self::process`] takes next.
    pub fn frames_left_in_chunk(&self) -> usize {
        self.until_next(self.tick).count()
    }

    /// Records interleaved frames and replaces them by what is played. Returns whether it did that.
    pub fn process(&mut self, mut frames: &mut [f32], patterns: &[Pattern; SLOTS]) -> bool {
        let channels = self.tape.channels();
        let mut is_played = self.lead > Length::ZERO;
        while !frames.is_empty() {
            let now = self.now();
            let is_restart = self.grid.take_restart(&self.song, now);
            self.steering.wants_restart |= is_restart;
            let is_due = is_restart || now >= self.due || self.until_next(self.tick) == self.tick;
            let step = self.hits.step();
            if is_due || (self.is_watching && self.until_next(step) == step) {
                let is_new_hit = self.hits.follow(&self.tape);
                if let Some(controls) = self.controls.filter(|_| is_due || is_new_hit) {
                    self.decide(&controls, patterns);
                }
            }

            let until = (self.grid.line().min(self.due) - now)
                .min(self.player.fade_left().unwrap_or(self.tick))
                .min(if self.is_watching {
                    self.until_next(step)
                } else {
                    self.tick
                });
            let count = until.count().clamp(1, frames.len() / channels);
            let (run, rest) = frames.split_at_mut(count * channels);
            self.tape.record(run);
            if self.lead > Length::ZERO {
                self.tape.read(now, run);
            }
            is_played |= self.play(now, run, count);
            frames = rest;
        }
        is_played
    }

    /// The longest that a recorded frame may yet take to be played, and the converter to ring out.
    pub fn tail_frames(&self) -> u32 {
        let is_idle = self.mode == Mode::Rest && !self.steering.synced.is_lacking;
        let Some(Controls { tape: settings, .. }) = self.controls.filter(|_| !is_idle) else {
            return (self.lead + self.player.fade_left().unwrap_or_default()).0 as u32;
        };
        let lap = match settings.sync {
            _ if self.drawing.sequencer.slot().is_some() => {
                MAX_LAG * self.drawing.length_frames(&self.song)
            }
            Some(period) => self.song.frames_of(period) * (settings.ratio + 1.0),
            None => settings.window_seconds * self.rate.0,
        };
        let lag = (lap + self.drawing.scrub.target()).max(self.lag().frames()) + 0.5 * self.rate.0;
        let ring = self.player.voice.playback.ring_frames() / settings.ratio.min(1.0);
        (lag.min(self.tape.capacity().frames()) + ring + self.lead.frames()) as u32
    }

    /// The frame of the song that is heard next, at rest.
    fn now(&self) -> Place {
        self.tape.end() - self.lead
    }

    /// From now to the next multiple of a power of two.
    fn until_next(&self, length: Length) -> Length {
        length - Length(self.now().0 & (length.0 - 1))
    }

    fn lag(&self) -> Lag {
        let voice = &self.player.voice;
        let at = if voice.is_live() {
            self.now()
        } else {
            voice.head.cursor().at
        };
        at.lag_behind(self.now())
    }

    /// Returns whether the live `frames`, which begin at `first`, may have been changed.
    fn play(&mut self, first: Place, frames: &mut [f32], count: usize) -> bool {
        if self.mode == Mode::Rest && self.player.fade_left().is_none() {
            self.player.pass();
            return false;
        }
        let speeds = &mut [0.0; CHUNK_FRAMES][..count];
        self.motor.fill(speeds);
        if self.mode == Mode::Parked && self.can_switch() {
            self.player.pass();
            frames.fill(0.0);
            return true;
        }
        if self.mode == Mode::Playing(Motion::Drawing) {
            self.drawing.fill(first, speeds);
            self.player.voice.hold_back(first + self.lead, speeds);
        }
        self.view.speed = speeds[count - 1];
        (self.player).play(&self.tape, speeds, self.turn_fade, frames);
        true
    }
}
