//! A head and its converter, with the level that follows the speed and the slow fade to and from live.

use super::head::Head;
use crate::engine::deck::motion::context::{SILENT_SPEED, Source, TOP_SPEED};
use crate::engine::deck::splice::{ALIKE, Correlations, Crossfade, losses, make_up};
use crate::engine::deck::tape::{Cursor, Lag, Length, Place, SampleRate, Tape};
use crate::engine::loops::{any_of, with_channels};
use crate::engine::playback::Playback;
use crate::engine::ramp::Ramp;
use crate::engine::settings::{CHUNK_FRAMES, MAX_CHANNELS};

/// The most tape frames for one chunk: Ratio 8, with wow and flutter on top.
const MOST_FRAMES: usize = 9 * CHUNK_FRAMES;

/// The crossfade out of and into rest, and the time that the level takes to follow the speed.
pub const FADE_SECONDS: f64 = 0.01;

/// The speed at which the level is full. The lowest Ratio is not touched.
const FULL_SPEED: f64 = 0.1;

/// The most that the fade to and from live makes up for, which is under 3 dB. Its correlation is
/// measured at one speed and the fade may run at another.
const MOST_LOSS: f32 = 1.8;

/// A cold converter is run for up to two chunks before it is heard, on tape that fades in over the
/// first. Its state is the same at all speeds up to this one, but not quite at 1.
const WARM_UP_SPEED: f64 = 0.9;

/// What a head keeps between itself and the first frame that is not recorded.
const MARGIN_FRAMES: f64 = 0.05;

pub struct Voice {
    pub head: Head,
    pub playback: Playback,
    fade_frames: f64,
    /// The converter's share of the output; the rest is live.
    share: Ramp,
    losses: [f32; MAX_CHANNELS],
    level: Ramp,
    /// Whether the head stands, unheard.
    is_muted: bool,
    /// The last frame's signed speed, or that of the first before it is played.
    speed: f64,
    /// By how much the size of that speed grew on the last frame.
    acceleration: f64,
    stream: Vec<f32>,
    played: Vec<f32>,
}

fn level_at(speed: f64) -> f64 {
    let share = (speed.abs() - SILENT_SPEED) / (FULL_SPEED - SILENT_SPEED);
    let share = share.clamp(0.0, 1.0);
    share * (2.0 - share)
}

impl Voice {
    pub fn new(rate: SampleRate, channels: usize) -> Self {
        Self {
            head: Head::new(MOST_FRAMES * channels),
            playback: Playback::new(rate.0, channels),
            fade_frames: FADE_SECONDS * rate.0,
            share: Ramp::at(0.0),
            losses: [0.0; MAX_CHANNELS],
            level: Ramp::at(1.0),
            is_muted: false,
            speed: 1.0,
            acceleration: 0.0,
            stream: vec![0.0; MOST_FRAMES * channels],
            played: vec![0.0; CHUNK_FRAMES * channels],
        }
    }

    /// Becomes a source from the next frame on, with the level of a head at the speed `pace`.
    pub fn start(&mut self, tape: &Tape, source: Source, pace: f64) {
        self.is_muted = source == Source::Silence;
        self.share = Ramp::at(if source == Source::Live { 0.0 } else { 1.0 });
        self.level = Ramp::at(if self.is_muted { 0.0 } else { level_at(pace) });
        if let Source::Head { position, speed } = source {
            self.warm_up(tape, position, speed);
        }
    }

    /// Begins on an empty tape at this speed, with the head on its first frame.
    pub fn start_cold(&mut self, speed: f64) {
        self.head.place(Cursor::default());
        self.playback.reset();
        (self.share, self.level) = (Ramp::at(1.0), Ramp::at(level_at(speed)));
        (self.is_muted, self.speed, self.acceleration) = (false, speed, 0.0);
    }

    /// Runs the converter over the tape that leads up to a position, so that it sets in there, on a
    /// sound that is already going.
    pub fn warm_up(&mut self, tape: &Tape, position: f64, speed: f64) {
        let (sign, pace) = (speed.signum(), speed.abs().max(WARM_UP_SPEED));
        let recorded = (tape.end().position() - 2.0 - position) / pace - 1.0;
        let most = 2 * CHUNK_FRAMES;
        let half = if sign > 0.0 {
            most
        } else {
            most.min(recorded as usize)
        } / 2;
        let half = if half < CHUNK_FRAMES / 8 { 0 } else { half };
        // The first frame lies on a whole one, and the first half makes up the fraction.
        let way = ((2 * half) as f64 - 0.5) * pace + speed.abs() / 2.0;
        let first = match half {
            0 => position.round(),
            _ => sign * (sign * position - way).floor(),
        };
        let fraction = sign * (position - first) - way;
        self.head.place(Cursor::forward(Place::LONG_AGO));
        let cursor = Cursor {
            at: Place(first as i64 + i64::from(sign < 0.0)),
            is_backward: sign < 0.0,
        };
        // Where the tape is too short to hide this fade, it is made gentler.
        let chunks = if 2 * half < CHUNK_FRAMES { 2 } else { 1 };
        let fade = Length::of(chunks * CHUNK_FRAMES).scaled(pace);
        self.head.splice(cursor, Crossfade::new(fade, ALIKE, None));
        self.playback.reset();
        for speed in [pace + fraction / (half as f64 - 0.5), pace] {
            self.pull(tape, &[speed; CHUNK_FRAMES][..half], 0);
            self.playback.expect_step();
        }
        (self.is_muted, self.speed, self.acceleration) = (false, speed, 0.0);
    }

    /// What was heard on the last frame, unless that was a blend.
    pub fn source(&self) -> Option<Source> {
        if self.is_live() {
            Some(Source::Live)
        } else if self.is_muted {
            Some(Source::Silence)
        } else {
            self.share.rests_at(1.0).then(|| Source::Head {
                position: self.position(),
                speed: self.speed.copysign(self.sign()),
            })
        }
    }

    /// Where the head was on the last frame.
    pub fn position(&self) -> f64 {
        let cursor = self.head.cursor();
        let newest = cursor.at.position() - f64::from(!cursor.is_backward);
        newest + self.sign() * self.playback.position()
    }

    /// The signed speeds for a head that is faded out over so many frames. They level off with no
    /// corner, never turn round, and slow down to 1 if the head would run out of tape.
    pub fn coast(&self, next: Place, frames: f64) -> Ramp {
        let (speed, slope, sign) = (self.speed.abs(), self.acceleration, self.sign());
        let change = slope * frames.min(self.fade_frames / 4.0) / 2.0;
        let target = (speed + change).clamp(0.0, TOP_SPEED.max(speed));
        let (gain, room) = (speed.max(target) - 1.0, self.room(next));
        let (target, frames) = if gain > 0.0 && gain * (frames - 2.0) > room {
            (1.0, 2.0 * room / gain)
        } else if slope == 0.0 {
            (target, 0.0)
        } else {
            (target, 2.0 * (target - speed) / slope)
        };
        Ramp::moving(sign * speed, sign * slope, sign * target, frames)
    }

    fn sign(&self) -> f64 {
        if self.head.cursor().is_backward {
            -1.0
        } else {
            1.0
        }
    }

    /// Fades to live or to the head. `compare` gives the correlations of the frames before live
    /// with those at a lag.
    pub fn choose(&mut self, is_live: bool, lag: Lag, compare: impl FnOnce(Lag) -> Correlations) {
        let target = if is_live { 0.0 } else { 1.0 };
        if self.share.rests_at(1.0 - target) {
            let delay = self.playback.delay_frames() - self.playback.position();
            let losses = losses(compare(lag + Length(delay.round() as i64)));
            self.losses = losses.map(|loss| loss.min(MOST_LOSS));
        }
        self.share.aim(target, self.fade_frames);
    }

    /// Fades to the level for a speed.
    pub fn follow_speed(&mut self, speed: f64) {
        if !self.is_muted {
            self.level.aim(level_at(speed), self.fade_frames);
        }
    }

    /// Whether only live is heard.
    pub fn is_live(&self) -> bool {
        self.share.rests_at(0.0)
    }

    /// Whether nothing is heard.
    pub fn is_silent(&self) -> bool {
        self.level.rests_at(0.0) && self.share.rests_at(1.0)
    }

    /// How far the head was, on the last frame, from a frame that it may not read yet. `next` is the
    /// one that is recorded with the next output frame.
    fn room(&self, next: Place) -> f64 {
        let foremost = self.head.foremost().unwrap_or(Place::LONG_AGO);
        (next - foremost).frames() + 1.0 - self.playback.position() - MARGIN_FRAMES
    }

    /// Lowers any of the next speeds that would take the head past the newest frame.
    pub fn hold_back(&self, next: Place, speeds: &mut [f64]) {
        let (mut room, mut last) = (self.room(next), self.speed.abs());
        let safe = 1.0 + room / (speeds.len() + 2) as f64;
        let is_safe =
            || room > 0.0 && last <= safe && !any_of(&*speeds, |speed| speed.abs() > safe);
        if room > MOST_FRAMES as f64 || is_safe() {
            return;
        }
        for speed in speeds {
            // Between frames the speed moves in a straight line, so each counts half twice.
            let most = (room + 1.5 - last / 2.0).max(0.0);
            let size = speed.abs().min(most);
            (room, last) = (room + 1.0 - (last + size) / 2.0, size);
            *speed = size.copysign(*speed);
        }
    }

    /// Replaces the live `frames` by what the head plays at these signed speeds.
    ///
    /// Where it turns round, the waveform would have a corner: a crossfade of `turn` smooths that.
    pub fn play(&mut self, tape: &Tape, speeds: &mut [f64], turn: Length, frames: &mut [f32]) {
        if self.is_muted {
            return frames.fill(0.0);
        } else if self.is_live() {
            return;
        }
        for &speed in &speeds[speeds.len().saturating_sub(2)..] {
            (self.speed, self.acceleration) = (speed, speed.abs() - self.speed.abs());
        }
        let mut done = 0;
        while done < speeds.len() {
            if speeds[done] * self.sign() < 0.0 {
                let mut cursor = self.head.cursor();
                cursor.is_backward ^= true;
                self.head.splice(cursor, Crossfade::new(turn, ALIKE, None));
            }
            let (sign, rest) = (self.sign(), &mut speeds[done..]);
            let count = if any_of(&*rest, |speed| speed * sign < 0.0) {
                rest.iter().take_while(|&speed| speed * sign >= 0.0).count()
            } else {
                rest.len()
            };
            let run = &mut rest[..count];
            run.iter_mut().for_each(|speed| *speed = speed.abs());
            self.pull(tape, run, done);
            done += count;
        }
        self.blend(frames, tape.channels());
    }

    /// Converts into `played`, from a frame of it on.
    fn pull(&mut self, tape: &Tape, speeds: &[f64], first: usize) {
        let channels = tape.channels();
        let stream = &mut self.stream[..self.playback.input_frames_for(speeds) * channels];
        self.head.read(tape, stream);
        let played = &mut self.played[first * channels..][..speeds.len() * channels];
        self.playback.pull(stream, speeds, played);
    }

    fn blend(&mut self, frames: &mut [f32], channels: usize) {
        let played = &self.played[..frames.len()];
        if self.share.rests_at(1.0) && self.level.rests_at(1.0) {
            return frames.copy_from_slice(played);
        }
        let [mut shares, mut levels] = [[0.0; CHUNK_FRAMES]; 2];
        let count = frames.len() / channels;
        self.share.fill(&mut shares[..count]);
        self.level.fill(&mut levels[..count]);
        with_channels!(channels, {
            let pairs = (frames.chunks_exact_mut(channels)).zip(played.chunks_exact(channels));
            for ((live, played), (&share, &level)) in pairs.zip(shares.iter().zip(&levels)) {
                let (live_gain, played_gain) = ((1.0 - share) as f32, (share * level) as f32);
                for ((sample, played), loss) in live.iter_mut().zip(played).zip(self.losses) {
                    let sum = *sample * live_gain + played * played_gain;
                    *sample = sum * make_up(share as f32, loss);
                }
            }
        });
    }
}
