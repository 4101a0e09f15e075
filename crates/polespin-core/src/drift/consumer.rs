//! The reading half: steers its speed, and fades out and in around a stall.

use std::f64::consts::FRAC_PI_2;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::steering::{MAX_CORRECTION, Steering};
use super::{DriftStatus, Shared};
use crate::buffers::interleaved_frames;
use crate::ratio::MAX_SPEED;
use crate::{Error, Sample, Varispeed};

const CHUNK_FRAMES: usize = 64;
/// The input for one fade always stays in the queue, so it adds to the least latency.
const FADE_SECONDS: f64 = 0.002;
/// The share of the latency within which the loop counts as locked.
const LOCK_TOLERANCE: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// Silent, until the queue holds the latency.
    Waiting,
    Playing,
    FadingOut,
}

/// The half of a [`drift_queue`](crate::drift_queue) that gives audio at the output's clock.
pub struct DriftConsumer<T> {
    queue: rtrb::Consumer<T>,
    shared: Arc<Shared>,
    reader: Varispeed,
    steering: Steering,
    nominal_speed: f64,
    state: State,
    /// The input frames still to be faded in. It is the input that fades in, because the filter
    /// would ring on an abrupt start.
    fade_in_left: usize,
    /// The output frames still to be faded out.
    fade_out_left: usize,
    fade_out_frames: usize,
    /// The input frames that a fade-out may need, and that a fade-in takes.
    reserve_frames: usize,
    read_frames: u64,
    /// The producer's overflows whose gaps have been cleared from the queue.
    overflows_cleared: u64,
    /// Whether an overflow now is part of a stall that has been counted, or of the wait for the
    /// first pull.
    expects_overflow: bool,
    underruns: u64,
    overruns: u64,
    skipped_frames: u64,
    longest_pull: usize,
    input: Box<[T]>,
}

impl<T> fmt::Debug for DriftConsumer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DriftConsumer")
            .field("config", &self.shared.config)
            .field("state", &self.state)
            .finish_non_exhaustive()
    }
}

impl<T: Sample> DriftConsumer<T> {
    pub(super) fn new(
        queue: rtrb::Consumer<T>,
        reader: Varispeed,
        nominal_speed: f64,
        shared: Arc<Shared>,
    ) -> Self {
        let most_input =
            |frames| (frames as f64 * nominal_speed * (1.0 + MAX_CORRECTION)) as usize + 2;
        let fade_out_frames = (FADE_SECONDS * shared.config.output_hz).ceil() as usize;
        Self {
            input: vec![T::default(); most_input(CHUNK_FRAMES) * shared.config.channels].into(),
            queue,
            shared,
            reader,
            steering: Steering::default(),
            nominal_speed,
            state: State::Waiting,
            fade_in_left: 0,
            fade_out_left: 0,
            fade_out_frames,
            reserve_frames: most_input(fade_out_frames),
            read_frames: 0,
            overflows_cleared: 0,
            underruns: 0,
            overruns: 0,
            expects_overflow: true,
            skipped_frames: 0,
            longest_pull: 0,
        }
    }

    /// Fills all of `output`, interleaved; with silence while there is nothing to play. Real-time
    /// safe.
    ///
    /// `now` is when the block was asked for. `Instant::now()` in the callback will do.
    ///
    /// # Errors
    ///
    /// [`Error::PartialFrame`].
    pub fn pull(&mut self, mut output: &mut [T], now: Instant) -> Result<(), Error> {
        let channels = self.shared.config.channels;
        let frames = interleaved_frames(output.len(), channels)?;
        if frames == 0 {
            return Ok(());
        }
        self.longest_pull = self.longest_pull.max(frames);
        if self.state == State::Waiting {
            self.try_to_start(now);
        }
        if self.state == State::Playing {
            self.steer(frames, now);
        }
        while !output.is_empty() && self.state != State::Waiting {
            let played = self.play_chunk(output)?;
            output = &mut output[played * channels..];
        }
        output.fill(T::default());
        Ok(())
    }

    /// The loop's state and the counts of stalls and losses. Real-time safe.
    pub fn status(&self) -> DriftStatus {
        let Shared {
            config,
            refused_frames,
            longest_push,
            ..
        } = &*self.shared;
        let input_frames = longest_push.load(Ordering::Relaxed) + self.reserve_frames as u64;
        let seconds =
            input_frames as f64 / config.input_hz + self.longest_pull as f64 / config.output_hz;
        let min_latency = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        let tolerance = LOCK_TOLERANCE * config.latency.as_secs_f64();
        let playing = self.state == State::Playing;
        DriftStatus {
            playing,
            locked: playing && self.steering.is_locked(tolerance),
            drift_ppm: self.steering.drift() * 1e6,
            underruns: self.underruns,
            overruns: self.overruns,
            dropped_frames: self.skipped_frames + refused_frames.load(Ordering::Relaxed),
            min_latency,
            latency_too_short: min_latency > config.latency,
        }
    }

    fn queued_frames(&self) -> usize {
        self.queue.slots() / self.shared.config.channels
    }

    fn latency_frames(&self) -> f64 {
        self.shared.config.latency.as_secs_f64() * self.shared.config.input_hz
    }

    /// By how many frames the queue would exceed the latency if the producer wrote continuously.
    fn excess_frames(&self, now: Instant) -> f64 {
        let at_epoch = f64::from_bits(self.shared.written_at_epoch.load(Ordering::Acquire));
        let written = at_epoch + self.shared.nominal_frames(now);
        written - (self.read_frames as f64 + self.reader.position()) - self.latency_frames()
    }

    fn skip(&mut self, frames: usize) {
        let frames = frames.min(self.queued_frames());
        if let Ok(chunk) = self.queue.read_chunk(frames * self.shared.config.channels) {
            chunk.commit_all();
            self.read_frames += frames as u64;
            self.skipped_frames += frames as u64;
        }
    }

    /// Drops what is stale, and starts to play if the latency's worth of unbroken input is there.
    fn try_to_start(&mut self, now: Instant) {
        let overflows = self.shared.overflows.load(Ordering::Acquire);
        let is_expected = std::mem::take(&mut self.expects_overflow);
        if overflows != self.overflows_cleared {
            self.overflows_cleared = overflows;
            self.overruns += u64::from(!is_expected);
            self.skip(usize::MAX);
        }
        if (self.queued_frames() as f64) < self.latency_frames() {
            return;
        }
        self.reader.reset();
        self.skip(self.excess_frames(now) as usize);
        if self.queued_frames() > self.reserve_frames {
            self.steering.restart();
            (self.fade_in_left, self.fade_out_left) = (self.reserve_frames, self.fade_out_frames);
            self.state = State::Playing;
        } else {
            self.underruns += 1;
        }
    }

    fn steer(&mut self, frames: usize, now: Instant) {
        let excess = self.excess_frames(now);
        let has_gap = self.shared.overflows.load(Ordering::Acquire) != self.overflows_cleared;
        if has_gap || self.queued_frames() as f64 > 2.0 * self.latency_frames() {
            self.overruns += 1;
            self.expects_overflow = true;
            self.state = State::FadingOut;
        } else {
            let config = &self.shared.config;
            (self.steering).measure(excess / config.input_hz, frames, config.output_hz);
        }
    }

    /// Renders the start of `output`, and returns how many frames that was: 0 if the state
    /// changes instead.
    fn play_chunk(&mut self, output: &mut [T]) -> Result<usize, Error> {
        let channels = self.shared.config.channels;
        let mut frames = CHUNK_FRAMES.min(output.len() / channels);
        if self.state == State::FadingOut {
            frames = frames.min(self.fade_out_left);
        }
        let mut speeds = [0.0; CHUNK_FRAMES];
        let speeds = &mut speeds[..frames];
        speeds.fill_with(|| (self.nominal_speed * self.steering.next_factor()).min(MAX_SPEED));
        let needed = self.reader.input_frames_for(speeds)?;
        if self.state == State::Playing && self.queued_frames() < needed + self.reserve_frames {
            self.underruns += 1;
            self.state = State::FadingOut;
            return Ok(0);
        }
        let (input, _) = self
            .queue
            .pop_partial_slice(&mut self.input[..needed * channels]);
        let ramp = input.chunks_exact_mut(channels).take(self.fade_in_left);
        for frame in ramp {
            self.fade_in_left -= 1;
            fade(
                frame,
                1.0 - self.fade_in_left as f64 / self.reserve_frames as f64,
            );
        }
        let output = &mut output[..frames * channels];
        self.read_frames += self.reader.pull(input, speeds, output)? as u64;
        if self.state == State::FadingOut {
            for frame in output.chunks_exact_mut(channels) {
                self.fade_out_left -= 1;
                fade(
                    frame,
                    self.fade_out_left as f64 / self.fade_out_frames as f64,
                );
            }
            if self.fade_out_left == 0 {
                self.state = State::Waiting;
            }
        }
        Ok(frames)
    }
}

/// Scales a frame by a raised cosine of `level`, which runs from 0 to 1.
fn fade<T: Sample>(frame: &mut [T], level: f64) {
    let gain = (FRAC_PI_2 * level).sin().powi(2);
    for sample in frame {
        *sample = T::from_f64(sample.to_f64() * gain);
    }
}
