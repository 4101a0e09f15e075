//! What the reading half reports.

use std::time::Duration;

/// How a [`DriftConsumer`](crate::DriftConsumer) is doing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DriftStatus {
    /// Whether input is being played, rather than waited for.
    pub playing: bool,
    /// Whether it is playing, and the loop has settled within a fifth of the latency.
    pub locked: bool,
    /// How much faster the producer's clock runs than the nominal rates say, in parts per million.
    pub drift_ppm: f64,
    /// How often the queue has run dry: the producer stalled, or the latency is too short.
    pub underruns: u64,
    /// How often the queue has grown to twice the latency, and audio was dropped: the consumer
    /// stalled, or the latency is too short. What comes before the first pull does not count.
    pub overruns: u64,
    /// Every input frame that was pushed and will never be played, for whatever reason.
    pub dropped_frames: u64,
    /// The latency that the longest block of each side so far calls for, if no callback is late.
    pub min_latency: Duration,
    /// Whether [`min_latency`](Self::min_latency) is more than the queue's. The output then has
    /// gaps, or stays silent: make a new queue with a longer latency.
    pub latency_too_short: bool,
}
