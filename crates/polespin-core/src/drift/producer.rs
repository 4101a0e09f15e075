//! The writing half.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::Shared;
use crate::buffers::interleaved_frames;
use crate::{Error, Sample};

/// The half of a [`drift_queue`](crate::drift_queue) that takes audio at the input's clock.
#[derive(Debug)]
pub struct DriftProducer<T> {
    queue: rtrb::Producer<T>,
    shared: Arc<Shared>,
    written_frames: u64,
}

impl<T: Sample> DriftProducer<T> {
    pub(super) fn new(queue: rtrb::Producer<T>, shared: Arc<Shared>) -> Self {
        Self {
            queue,
            shared,
            written_frames: 0,
        }
    }

    /// Queues `input`, interleaved, and returns the frames that fitted: all of them, unless the
    /// consumer has stalled or the latency is far too short. Real-time safe.
    ///
    /// `now` is when the block's last frame arrived. `Instant::now()` in the callback will do.
    ///
    /// # Errors
    ///
    /// [`Error::PartialFrame`].
    pub fn push(&mut self, input: &[T], now: Instant) -> Result<usize, Error> {
        let channels = self.shared.config.channels;
        let offered = interleaved_frames(input.len(), channels)? as u64;
        if offered == 0 {
            return Ok(0);
        }
        self.shared
            .longest_push
            .fetch_max(offered, Ordering::Relaxed);
        // The capacity and every read are whole frames, so what fits is too.
        let (queued, dropped) = self.queue.push_partial_slice(input);
        if !dropped.is_empty() {
            let refused = (dropped.len() / channels) as u64;
            self.shared
                .refused_frames
                .fetch_add(refused, Ordering::Relaxed);
            self.shared.overflows.fetch_add(1, Ordering::Release);
        }
        let frames = queued.len() / channels;
        self.written_frames += frames as u64;
        let at_epoch = self.written_frames as f64 - self.shared.nominal_frames(now);
        (self.shared.written_at_epoch).store(at_epoch.to_bits(), Ordering::Release);
        Ok(frames)
    }
}
