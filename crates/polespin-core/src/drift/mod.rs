//! A stream between two threads whose sample clocks drift against each other.

mod consumer;
mod producer;
mod status;
mod steering;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, Instant};

use crate::{Error, Filter, Ratio, Sample, Varispeed};

pub use consumer::DriftConsumer;
pub use producer::DriftProducer;
pub use status::DriftStatus;

const MIN_LATENCY: Duration = Duration::from_millis(3);
const MAX_LATENCY: Duration = Duration::from_secs(10);
/// Bounds the queue's size at any rate.
const MAX_LATENCY_FRAMES: f64 = 1e6;
/// The queue's capacity, in latencies.
const QUEUE_LATENCIES: f64 = 3.0;

/// The two ends of a [`drift_queue`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DriftConfig {
    /// The producer's nominal sample rate.
    pub input_hz: f64,
    /// The consumer's nominal sample rate.
    pub output_hz: f64,
    /// 1 to 64.
    pub channels: usize,
    /// The audio to keep queued, 3 ms to 10 s and at most a million frames. Allow
    /// for the longest block of each side, the
    /// worst lateness of each side's callback, and 3 ms more.
    pub latency: Duration,
}

/// Links two audio callbacks that run on separate clocks, such as a microphone's and a speaker's.
///
/// The producer feeds a lock-free queue. The consumer reads it through a [`Varispeed`] whose speed
/// a control loop steers, so that the latency stays constant and no frame is dropped or repeated.
/// The true ratio may be up to 4,000 ppm from the nominal one. Audio plays from the start, and with
/// each clock within 1,000 ppm the loop locks in under 10 s. If either side stalls, the output
/// fades out, the event is counted, and playing resumes at the same latency. If the latency is too
/// short for the blocks, [`DriftStatus::latency_too_short`] says so.
///
/// Only this call allocates. Both halves are real-time safe, but drop them on another thread.
///
/// ```
/// use std::time::{Duration, Instant};
/// use polespin_core::{DriftConfig, Filter, Quality, drift_queue};
///
/// let config = DriftConfig {
///     input_hz: 44_100.0,
///     output_hz: 48_000.0,
///     channels: 2,
///     latency: Duration::from_millis(30),
/// };
/// let (mut producer, mut consumer) = drift_queue(&Filter::preset(Quality::Standard), config)?;
/// let mut output = [0.0_f32; 2 * 480];
/// let start = Instant::now();
/// for callback in 0..20 {
///     // In a program these are two threads, and each passes `Instant::now()`.
///     let now = start + callback * Duration::from_millis(10);
///     producer.push(&[0.5; 2 * 441], now)?;
///     consumer.pull(&mut output, now)?;
/// }
/// assert!((output[0] - 0.5).abs() < 1e-4);
/// assert_eq!(consumer.status().underruns, 0);
/// # Ok::<(), polespin_core::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Rate`], [`Error::Ratio`], [`Error::Channels`] or [`Error::Latency`].
pub fn drift_queue<T: Sample>(
    filter: &Filter,
    config: DriftConfig,
) -> Result<(DriftProducer<T>, DriftConsumer<T>), Error> {
    let speed = Ratio::from_rates(config.input_hz, config.output_hz)?.speed();
    let reader = Varispeed::new(filter, config.channels)?;
    let latency_frames = config.latency.as_secs_f64() * config.input_hz;
    if !(MIN_LATENCY..=MAX_LATENCY).contains(&config.latency) || latency_frames > MAX_LATENCY_FRAMES
    {
        return Err(Error::Latency(config.latency));
    }
    let capacity = (QUEUE_LATENCIES * latency_frames).ceil() as usize;
    let (writer, queue) = rtrb::RingBuffer::new(capacity * config.channels);
    let shared = Arc::new(Shared {
        config,
        epoch: Instant::now(),
        written_at_epoch: AtomicU64::default(),
        overflows: AtomicU64::default(),
        refused_frames: AtomicU64::default(),
        longest_push: AtomicU64::default(),
    });
    Ok((
        DriftProducer::new(writer, Arc::clone(&shared)),
        DriftConsumer::new(queue, reader, speed, shared),
    ))
}

/// What the halves share beside the queue.
#[derive(Debug)]
struct Shared {
    config: DriftConfig,
    epoch: Instant,
    /// The bits of an `f64`: the frames written so far, less the nominal frames from `epoch` to the
    /// last write. This one number lets the consumer see a steady flow instead of whole blocks.
    written_at_epoch: AtomicU64,
    /// The pushes that did not fit.
    overflows: AtomicU64,
    /// The frames in them that did not.
    refused_frames: AtomicU64,
    /// The most frames in one push.
    longest_push: AtomicU64,
}

impl Shared {
    /// The input frames from `epoch` to `time` at the nominal rate.
    fn nominal_frames(&self, time: Instant) -> f64 {
        let after = time.saturating_duration_since(self.epoch).as_secs_f64();
        let before = self.epoch.saturating_duration_since(time).as_secs_f64();
        (after - before) * self.config.input_hz
    }
}
