//! The tape machine: it records the input, and plays it back at another speed.
//!
//! The motor sets the speed, the splicer moves the head, and the player converts what the head
//! reads. Decisions are made on the first frame of each tick, on grid lines and where a control
//! changes, from frames recorded before then. So they fall the same way for any block sizes.

mod attacks;
mod beat;
mod brake;
mod crossfade;
mod grid;
mod head;
mod lap;
mod matching;
mod motor;
mod player;
mod runway;
mod scene;
mod splicer;
mod tape;
mod window;
mod wobble;

use std::ops::Range;

use self::attacks::Attacks;
pub use self::brake::stop_shape;
use self::grid::Grid;
use self::motor::{Glide, Motor};
use self::player::Player;
use self::runway::Runway;
use self::scene::Scene;
use self::splicer::{Splicer, Wishes};
use self::tape::Tape;
use super::settings::{CHUNK_FRAMES, FilterSettings, TapeSettings, Transport};
use crate::worker::PlanPort;

/// How far back the head may go, and the tape beyond that for crossfades and their search.
const REACH_SECONDS: f64 = 31.0;
const SPARE_SECONDS: f64 = 1.0;

/// A head within so many frames of a place is there.
const AT_LIVE_FRAMES: i64 = 2;

/// From 0 to 1, with no slope and no bend at either end.
#[inline]
fn ease(share: f64) -> f64 {
    share * share * share * (10.0 + share * (6.0 * share - 15.0))
}

/// The tape and its head at one moment. Lags count frames behind live.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TapeView {
    /// Negative in reverse.
    pub speed: f64,
    pub lag_frames: usize,
    /// Since the last reset; the tape holds the newest `tape_frames` of them.
    pub recorded_frames: u64,
    pub tape_frames: usize,
    /// Whether the input passes the tape untouched.
    pub is_at_rest: bool,
    /// Since the last reset.
    pub splice_count: u64,
    /// The lags that the last splice left and landed at.
    pub splice_from_lag: usize,
    pub splice_to_lag: usize,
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
    attacks: Attacks,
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
            << ((scene::LONGEST_TICK_MS * 1e-3 * sample_rate) as usize)
                .max(8)
                .ilog2();
        let tape_frames = ((REACH_SECONDS + SPARE_SECONDS) * sample_rate) as usize;
        let tape = Tape::new(tape_frames.max(2 * CHUNK_FRAMES), channels);
        Self {
            sample_rate,
            tick_frames: CHUNK_FRAMES.min(cell_frames) as i64,
            attacks: Attacks::new(&tape, cell_frames),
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

    pub fn view(&self) -> TapeView {
        let speed = match self.mode {
            Mode::Rest => 1.0,
            Mode::Playing => self.view.speed,
            Mode::Parked => 0.0,
        };
        TapeView {
            speed,
            lag_frames: self.lag() as usize,
            recorded_frames: self.tape.live() as u64,
            tape_frames: self.tape.capacity() as usize,
            is_at_rest: self.mode == Mode::Rest,
            ..self.view
        }
    }

    pub fn recorded_peak(&self, lags: Range<usize>) -> f32 {
        let frame = |lag: usize| self.tape.live() - lag.min(self.tape.capacity() as usize) as i64;
        let runs = self.tape.runs(frame(lags.end)..frame(lags.start));
        // The tape holds no NaN, so magnitudes are in the order of their bits, which vectorises.
        let peak = |run: &[f32]| run.iter().fold(0, |most, x| x.abs().to_bits().max(most));
        f32::from_bits(peak(runs[0]).max(peak(runs[1])))
    }

    fn lag(&self) -> i64 {
        match self.mode {
            Mode::Rest => 0,
            _ => (self.tape.live() - self.player.head.cursor().at).max(0),
        }
    }

    /// After a reset the motor is at speed at once.
    fn begin(&mut self, settings: &TapeSettings) {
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

    fn decide(&mut self, settings: &TapeSettings) {
        let live = self.tape.live();
        self.motor.steer(settings, &self.grid);
        let glide_frames = settings.glide_seconds * self.sample_rate;
        let glide = self.motor.glide.towards(settings.ratio, glide_frames);
        let runway = self.runway(&glide);
        // The head is moved out of the way of a higher Ratio first, which takes a few milliseconds.
        if self.mode != Mode::Playing
            || runway.clears(&self.player.head, live)
            || runway.frames <= self.runway(&self.motor.glide).frames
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
            let at = stopped_at.unwrap_or(live).min(live - runway.frames);
            self.player.head.place(at);
        }
        if self.mode != Mode::Playing {
            return self.splicer.reset();
        }

        let wishes = Wishes {
            lines: self.grid.next_lines(),
            is_braking: !self.motor.brake.is_released(),
            is_reversing: self.motor.is_reversing(),
            is_returning: is_steady && settings.auto_return,
        };
        self.move_head(glide, runway, window, &wishes, was == Mode::Playing);
        if was != Mode::Playing {
            self.player.warm_up(&self.tape, was == Mode::Parked);
        }
        let is_home = self.lag() <= AT_LIVE_FRAMES && self.player.head.fade_count() == 0;
        let fade_frames = (player::FADE_SECONDS * self.sample_rate) as usize;
        (self.player).aim(could_rest && is_home, self.motor.speed_in(fade_frames));
    }

    fn runway(&self, glide: &Glide) -> Runway {
        let quick_frames = (scene::QUICK_MS * 1e-3 * self.sample_rate).ceil() as usize;
        let horizon = self.tick_frames as usize + quick_frames + 1;
        Runway::new(glide, self.motor.wobble_lag(), horizon)
    }

    fn move_head(
        &mut self,
        glide: Glide,
        runway: Runway,
        window: i64,
        wishes: &Wishes,
        is_heard: bool,
    ) {
        let (live, from) = (self.tape.live(), self.player.head.cursor());
        let scene = Scene {
            frames_per_ms: 1e-3 * self.sample_rate,
            attacks: &self.attacks,
            live,
            at: from.at,
            oldest: (live - (REACH_SECONDS * self.sample_rate) as i64).max(0),
            is_backward: from.is_backward,
            speed: self.motor.speed_in(0),
            glide,
            runway,
            window,
        };
        self.turn_fade = scene.quick_fade() as usize;
        let head = &mut self.player.head;
        let Some((to, fade)) = self.splicer.plan(&self.tape, head, &scene, wishes) else {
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

    fn play(&mut self, frames: &mut [f32], count: usize) {
        let speeds = &mut [0.0; CHUNK_FRAMES][..count];
        self.motor.fill(speeds);
        self.view.speed = speeds[count - 1];
        (self.player).play(&self.tape, speeds, self.turn_fade, frames);
    }
}
