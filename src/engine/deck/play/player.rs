//! Turns the head's stream into sound at the motor's speeds, and fades between that and live.

use crate::engine::deck::play::head::{Cursor, Head};
use crate::engine::deck::splice::crossfade::{Crossfade, losses, make_up};
use crate::engine::deck::splice::matching::Correlations;
use crate::engine::deck::tape::loops::with_channels;
use crate::engine::deck::tape::ring::Tape;
use crate::engine::playback::Playback;
use crate::engine::ramp::Ramp;
use crate::engine::settings::{CHUNK_FRAMES, FilterSettings, MAX_CHANNELS};
use crate::worker::PlanPort;

/// The most tape frames for one chunk: Ratio 8, with wow and flutter on top.
const MOST_FRAMES: usize = 9 * CHUNK_FRAMES;

/// The crossfade out of and into rest, and the time that the level takes to follow the speed.
pub const FADE_SECONDS: f64 = 0.01;

/// The speeds at which the level is nothing and full. The lowest Ratio is not touched.
const SILENT_SPEED: f64 = 0.002;
const FULL_SPEED: f64 = 0.1;

/// The tape that a cold converter is run on before it is heard.
const WARM_UP_FRAMES: usize = 2 * CHUNK_FRAMES;

pub struct Player {
    pub head: Head,
    playback: Playback,
    fade_frames: f64,
    /// The converter's share of the output; the rest is live.
    share: Ramp,
    losses: [f32; MAX_CHANNELS],
    level: Ramp,
    stream: Vec<f32>,
    played: Vec<f32>,
}

fn level_at(speed: f64) -> f64 {
    let share = (speed.abs() - SILENT_SPEED) / (FULL_SPEED - SILENT_SPEED);
    let share = share.clamp(0.0, 1.0);
    share * (2.0 - share)
}

impl Player {
    pub fn new(sample_rate: f64, channels: usize, plans: PlanPort) -> Self {
        Self {
            head: Head::new(MOST_FRAMES * channels),
            playback: Playback::new(sample_rate, channels, plans),
            fade_frames: FADE_SECONDS * sample_rate,
            share: Ramp::at(0.0),
            losses: [0.0; MAX_CHANNELS],
            level: Ramp::at(1.0),
            stream: vec![0.0; MOST_FRAMES * channels],
            played: vec![0.0; CHUNK_FRAMES * channels],
        }
    }

    /// Begins on an empty tape, at rest or else at this speed, with no fade.
    pub fn begin(&mut self, speed: Option<f64>) {
        self.head.place(0);
        self.playback.reset();
        self.share = Ramp::at(speed.map_or(0.0, |_| 1.0));
        self.level = Ramp::at(speed.map_or(1.0, level_at));
    }

    pub fn set_filter(&mut self, filter: &FilterSettings) {
        self.playback.set_filter(filter);
    }

    /// Fades to live or to the head. `compare` gives the correlations of the frames before live
    /// with those so many frames earlier.
    pub fn choose(&mut self, is_live: bool, lag: i64, compare: impl FnOnce(i64) -> Correlations) {
        let target = if is_live { 0.0 } else { 1.0 };
        if self.share.rests_at(1.0 - target) {
            let delay = self.playback.delay_frames() - self.playback.position();
            self.losses = losses(compare(lag + delay.round() as i64));
        }
        self.share.aim(target, self.fade_frames);
    }

    /// Fades to the level for a speed.
    pub fn follow_speed(&mut self, speed: f64) {
        self.level.aim(level_at(speed), self.fade_frames);
    }

    /// Whether only live is heard.
    pub fn is_live(&self) -> bool {
        self.share.rests_at(0.0)
    }

    /// Whether nothing is heard.
    pub fn is_silent(&self) -> bool {
        self.level.rests_at(0.0) && self.share.rests_at(1.0)
    }

    /// How long the converter rings on at speed 1.
    pub fn ring_frames(&self) -> f64 {
        self.playback.ring_frames()
    }

    /// Runs the converter over the tape that leads up to the head, so that it sets in on a sound
    /// that is already going. Its state is the same at all slow speeds, but not quite at 1.
    pub fn warm_up(&mut self, tape: &Tape, is_slow: bool) {
        let (speed, chunks) = if is_slow { (0.5, 4) } else { (1.0, 2) };
        let channels = tape.channels();
        let stream = &mut self.stream[..WARM_UP_FRAMES * channels];
        tape.read(self.head.cursor().at - WARM_UP_FRAMES as i64, stream);
        let first_half = stream.chunks_exact_mut(channels).take(WARM_UP_FRAMES / 2);
        for (frame, samples) in first_half.enumerate() {
            let gain = crate::engine::deck::ease(frame as f32 * (2.0 / WARM_UP_FRAMES as f32));
            samples.iter_mut().for_each(|sample| *sample *= gain);
        }
        self.playback.reset();
        for input in stream.chunks_exact(stream.len() / chunks) {
            (self.playback).pull(input, &[speed; CHUNK_FRAMES], &mut self.played);
        }
    }

    /// Replaces the live `frames` by what the head plays at these signed speeds.
    ///
    /// Where it turns round, the waveform would have a corner: `turn_fade` frames smooth that.
    pub fn play(&mut self, tape: &Tape, speeds: &mut [f64], turn_fade: usize, frames: &mut [f32]) {
        let channels = tape.channels();
        let mut done = 0;
        while done < speeds.len() {
            let mut cursor = self.head.cursor();
            if (speeds[done] < 0.0) != cursor.is_backward && speeds[done] != 0.0 {
                cursor = Cursor {
                    is_backward: !cursor.is_backward,
                    ..cursor
                };
                let fade = Crossfade::new(turn_fade, [1.0; MAX_CHANNELS], None);
                self.head.splice(cursor, fade);
            }
            let sign = if cursor.is_backward { -1.0 } else { 1.0 };
            let rest = &mut speeds[done..];
            let turns = rest
                .iter()
                .fold(false, |turns, speed| turns | (speed * sign < 0.0));
            let count = if turns {
                rest.iter().take_while(|&speed| speed * sign >= 0.0).count()
            } else {
                rest.len()
            };
            let run = &mut rest[..count];
            if cursor.is_backward {
                run.iter_mut().for_each(|speed| *speed = speed.abs());
            }
            let stream = &mut self.stream[..self.playback.input_frames_for(run) * channels];
            self.head.read(tape, stream);
            let played = &mut self.played[done * channels..(done + count) * channels];
            self.playback.pull(stream, run, played);
            done += count;
        }
        self.blend(frames, channels);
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
