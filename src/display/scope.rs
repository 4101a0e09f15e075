//! The latest stretch of a signal, and its peaks.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use atomic_float::AtomicF32;

/// The length of the stretch that a spectrum is taken of.
pub const SPECTRUM_FRAMES: usize = 8192;

/// Twice the stretch, so that the writer does not reach what is being read.
const RING_FRAMES: usize = 2 * SPECTRUM_FRAMES;

/// Below this, 140 dB down, there is nothing to repaint for.
const SILENCE: f32 = 1e-7;

/// Far above any meter, and far below where a sum of samples would overflow.
const LOUDEST: f32 = 1e6;

/// A ring that the audio thread overwrites without waiting, so it is never full or stale.
pub struct Scope {
    /// The mean of the channels.
    ring: Box<[AtomicF32]>,
    written: AtomicUsize,
    /// Of the even and the odd channels, since they were last taken.
    peaks: [AtomicF32; 2],
}

impl Scope {
    pub(super) fn new() -> Self {
        Self {
            ring: (0..RING_FRAMES).map(|_| AtomicF32::new(0.0)).collect(),
            written: AtomicUsize::new(0),
            peaks: [AtomicF32::new(0.0), AtomicF32::new(0.0)],
        }
    }

    /// Adds a block, and says whether it holds any sound. Real-time safe.
    pub(super) fn record(&self, audio: &[&mut [f32]]) -> bool {
        let frames = audio.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let start = self.written.load(Relaxed);
        let mut peaks = [0f32; 2];
        for frame in 0..frames {
            let mut sum = 0.0;
            for (index, channel) in audio.iter().enumerate() {
                let sample = channel[frame];
                let sample = if sample.is_nan() {
                    0.0
                } else {
                    sample.clamp(-LOUDEST, LOUDEST)
                };
                peaks[index % 2] = peaks[index % 2].max(sample.abs());
                sum += sample;
            }
            let slot = &self.ring[start.wrapping_add(frame) % RING_FRAMES];
            slot.store(sum / audio.len() as f32, Relaxed);
        }
        self.written.store(start.wrapping_add(frames), Release);

        if audio.len() == 1 {
            peaks[1] = peaks[0];
        }
        for (held, peak) in self.peaks.iter().zip(peaks) {
            // No compare-and-swap loop here. At worst the editor sees one peak twice.
            held.store(held.load(Relaxed).max(peak), Relaxed);
        }
        peaks.iter().any(|&peak| peak > SILENCE)
    }

    /// The last [`SPECTRUM_FRAMES`] frames, the oldest first.
    pub fn latest(&self) -> impl Iterator<Item = f32> {
        let start = self.written.load(Acquire).wrapping_sub(SPECTRUM_FRAMES);
        (0..SPECTRUM_FRAMES)
            .map(move |frame| self.ring[start.wrapping_add(frame) % RING_FRAMES].load(Relaxed))
    }

    /// The left and right peaks since the last call.
    pub fn take_peaks(&self) -> [f32; 2] {
        self.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }
}
