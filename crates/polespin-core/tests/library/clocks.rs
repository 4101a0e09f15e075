//! Two simulated sound cards with a `drift_queue` between them.

use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};
use std::time::{Duration, Instant};

use polespin_core::{DriftConfig, DriftConsumer, DriftProducer, Filter, Quality, drift_queue};

pub const TONE_HZ: f64 = 1000.0;

/// A sound card's clock and callbacks.
#[derive(Clone)]
pub struct Card {
    /// The rate that it claims, and the one that it has before its error.
    pub nominal_hz: f64,
    pub true_hz: f64,
    pub offset_ppm: f64,
    /// The error swings about its offset by this much, once in `wander_seconds`.
    pub wander_ppm: f64,
    pub wander_seconds: f64,
    pub block_frames: RangeInclusive<usize>,
    /// Each callback is late by up to this much.
    pub jitter_seconds: f64,
    /// Callbacks that fall due in this time never happen, or come in a burst at its end.
    pub stall: Range<f64>,
    pub catches_up: bool,
}

impl Card {
    pub fn new(hz: f64, offset_ppm: f64, block_frames: usize) -> Self {
        Self {
            nominal_hz: hz,
            true_hz: hz,
            offset_ppm,
            wander_ppm: 0.0,
            wander_seconds: 1.0,
            block_frames: block_frames..=block_frames,
            jitter_seconds: 0.002,
            stall: 0.0..0.0,
            catches_up: false,
        }
    }

    pub fn wandering(self, wander_ppm: f64, wander_seconds: f64) -> Self {
        Self {
            wander_ppm,
            wander_seconds,
            ..self
        }
    }

    fn hz_at(&self, seconds: f64) -> f64 {
        let ppm = self.offset_ppm + self.wander_ppm * (TAU * seconds / self.wander_seconds).sin();
        self.true_hz * (1.0 + ppm * 1e-6)
    }
}

/// A card's next callback.
#[derive(Default)]
struct Callback {
    due: f64,
    runs: f64,
    frames: usize,
}

impl Callback {
    /// The callback after this one. A recorded block lies before its callback, a played one after.
    fn next(&self, card: &Card, is_recording: bool, random: &mut fastrand::Rng) -> Self {
        let frames = random.usize(card.block_frames.clone());
        let between = if is_recording { frames } else { self.frames };
        let due = self.due + between as f64 / card.hz_at(self.due);
        let mut runs = self.runs.max(due + card.jitter_seconds * random.f64());
        if card.catches_up && card.stall.contains(&due) {
            runs = runs.max(card.stall.end);
        }
        Self { due, runs, frames }
    }
}

/// Records a tone on one card and plays it on the other.
pub struct Simulation {
    pub consumer: DriftConsumer<f32>,
    producer: DriftProducer<f32>,
    cards: [Card; 2],
    callbacks: [Callback; 2],
    random: fastrand::Rng,
    start: Instant,
    cycles: f64,
}

impl Simulation {
    pub fn new(recorder: Card, player: Card, latency_ms: u64, seed: u64) -> Self {
        let config = DriftConfig {
            input_hz: recorder.nominal_hz,
            output_hz: player.nominal_hz,
            channels: 1,
            latency: Duration::from_millis(latency_ms),
        };
        let (producer, consumer) = drift_queue(&Filter::preset(Quality::Standard), config).unwrap();
        Self {
            consumer,
            producer,
            cards: [recorder, player],
            callbacks: Default::default(),
            random: fastrand::Rng::with_seed(seed),
            start: Instant::now(),
            cycles: 0.0,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.callbacks[1].due
    }

    /// The factor by which the clocks make the tone higher at the player, at a time.
    pub fn pitch_factor(&self, seconds: f64) -> f64 {
        let [recorder, player] = self
            .cards
            .each_ref()
            .map(|c| c.hz_at(seconds) / c.nominal_hz);
        recorder / player
    }

    /// Runs until the player has asked for at least `frames`, and returns them.
    pub fn play(&mut self, frames: usize) -> Vec<f64> {
        let (mut played, mut block) = (Vec::new(), Vec::new());
        while played.len() < frames {
            let side = usize::from(self.callbacks[1].runs < self.callbacks[0].runs);
            let (card, callback) = (&self.cards[side], &mut self.callbacks[side]);
            let now = self.start + Duration::from_secs_f64(callback.runs);
            let is_stalled = card.stall.contains(&callback.due) && !card.catches_up;
            block.clear();
            if side == 0 {
                block.resize_with(callback.frames, || {
                    self.cycles = (self.cycles + TONE_HZ / card.nominal_hz).fract();
                    (TAU * self.cycles).sin() as f32
                });
                if !is_stalled {
                    self.producer.push(&block, now).unwrap();
                }
            } else if !is_stalled {
                block.resize(callback.frames, f32::NAN);
                self.consumer.pull(&mut block, now).unwrap();
                played.extend(block.iter().copied().map(f64::from));
            }
            *callback = callback.next(card, side == 0, &mut self.random);
        }
        played
    }
}
