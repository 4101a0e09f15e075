//! The tape machine: it records the input, and plays it back at another speed.
//!
//! The motor sets the speed, the splicer moves the head, and the player converts what the head
//! reads. Decisions are made on the first frame of each tick, on grid lines and where a control
//! changes, from frames recorded before then. So they fall the same way for any block sizes.

mod decide;
mod motion;
mod play;
mod song;
mod splice;
mod tape;
mod view;

pub use self::motion::brake::stop_shape;
use self::motion::motor::Motor;
use self::play::player::Player;
use self::song::grid::Grid;
use self::splice::splicer::Splicer;
use self::tape::hits::Hits;
use self::tape::ring::Tape;
pub use self::view::{PatternView, TapeView};
use super::settings::{CHUNK_FRAMES, FilterSettings, TapeSettings, Transport};
use crate::worker::PlanPort;

/// How far back the head may go, and the tape beyond that for crossfades and their search.
const REACH_SECONDS: f64 = 31.0;
const SPARE_SECONDS: f64 = 1.0;

/// A head within so many frames of a place is there.
const AT_LIVE_FRAMES: i64 = 2;

/// From 0 to 1, with no slope and no bend at either end.
#[inline]
fn ease(share: f32) -> f32 {
    share * share * share * (10.0 + share * (6.0 * share - 15.0))
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// The input passes, and is only recorded.
    Rest,
    Playing,
    /// Stopped and faded out.
    Parked,
}

pub struct Deck {
    sample_rate: f64,
    tick_frames: i64,
    tape: Tape,
    attacks: Hits,
    grid: Grid,
    motor: Motor,
    splicer: Splicer,
    player: Player,
    mode: Mode,
    /// `None` after a reset.
    settings: Option<TapeSettings>,
    is_changed: bool,
    turn_fade: usize,
    view: TapeView,
}

impl Deck {
    pub fn new(sample_rate: f64, channels: usize, plans: PlanPort) -> Self {
        let cell_frames = 1
            << ((motion::context::LONGEST_TICK_MS * 1e-3 * sample_rate) as usize)
                .max(8)
                .ilog2();
        let tape_frames = ((REACH_SECONDS + SPARE_SECONDS) * sample_rate) as usize;
        let tape = Tape::new(tape_frames.next_multiple_of(cell_frames), channels);
        Self {
            sample_rate,
            tick_frames: CHUNK_FRAMES.min(cell_frames) as i64,
            attacks: Hits::new(&tape, cell_frames),
            tape,
            grid: Grid::new(sample_rate),
            motor: Motor::new(sample_rate, 1.0, false, false),
            splicer: Splicer::new(sample_rate, channels),
            player: Player::new(sample_rate, channels, plans),
            mode: Mode::Rest,
            settings: None,
            is_changed: false,
            turn_fade: 0,
            view: TapeView::default(),
        }
    }

    pub fn reset(&mut self) {
        self.tape.reset();
        self.attacks.reset();
        self.splicer.reset();
        self.grid = Grid::new(self.sample_rate);
        (self.mode, self.settings, self.view) = (Mode::Rest, None, TapeView::default());
    }

    /// Takes in the controls and the host's timeline, before a block that is not empty.
    pub fn set(&mut self, settings: &TapeSettings, filter: &FilterSettings, timeline: &Transport) {
        self.grid.follow(timeline, settings.sync, self.tape.live());
        match self.settings.replace(*settings) {
            None => self.begin(settings),
            Some(before) => {
                self.splicer.wants_resync |= settings.resync && !before.resync;
                self.is_changed = *settings != before;
            }
        }
        self.player.set_filter(filter);
    }

    /// The most frames that [`Self::process`] takes next.
    pub fn frames_left_in_chunk(&self) -> usize {
        (self.tick_frames - (self.tape.live() & (self.tick_frames - 1))) as usize
    }

    /// Records interleaved frames and replaces them by what is played. Returns whether it did that.
    pub fn process(&mut self, mut frames: &mut [f32]) -> bool {
        let Some(settings) = self.settings else {
            return false;
        };
        let channels = self.tape.channels();
        let mut is_played = false;
        while !frames.is_empty() {
            let live = self.tape.live();
            let is_tick = live & (self.tick_frames - 1) == 0;
            if is_tick {
                self.attacks.follow(&self.tape);
            }
            let is_restart = self.grid.take_restart(live);
            self.splicer.wants_restart |= is_restart;
            if std::mem::take(&mut self.is_changed) || is_tick || is_restart {
                self.decide(&settings);
            }

            let until_line = (self.grid.line_frame() - live).min(CHUNK_FRAMES as i64) as usize;
            let count = until_line.min(frames.len() / channels);
            let (run, rest) = frames.split_at_mut(count * channels);
            self.tape.record(run);
            match self.mode {
                Mode::Rest => {}
                Mode::Playing => self.play(run, count),
                Mode::Parked => {
                    self.motor.fill(&mut [0.0; CHUNK_FRAMES][..count]);
                    run.fill(0.0);
                }
            }
            is_played |= self.mode != Mode::Rest;
            frames = rest;
        }
        is_played
    }

    /// The longest that a recorded frame may yet take to be played, and the converter to ring out.
    pub fn tail_frames(&self) -> u32 {
        let Some(settings) = self.settings.filter(|_| self.mode != Mode::Rest) else {
            return 0;
        };
        let lap = match settings.sync {
            Some(period) => self.grid.frames_of(period) * (settings.ratio + 1.0),
            None => settings.window_seconds * self.sample_rate,
        };
        let lag = lap.max(self.lag() as f64) + 0.5 * self.sample_rate;
        let ring = self.player.ring_frames() / settings.ratio.min(1.0);
        (lag.min(self.tape.capacity() as f64) + ring) as u32
    }

    fn lag(&self) -> i64 {
        match self.mode {
            Mode::Rest => 0,
            _ => (self.tape.live() - self.player.head.cursor().at).max(0),
        }
    }

    fn play(&mut self, frames: &mut [f32], count: usize) {
        let speeds = &mut [0.0; CHUNK_FRAMES][..count];
        self.motor.fill(speeds);
        self.view.speed = speeds[count - 1];
        (self.player).play(&self.tape, speeds, self.turn_fade, frames);
    }
}
