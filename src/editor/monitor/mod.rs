//! Levels, spectra and the tape's state, read from the audio thread once a frame.

mod meter;
mod spectrum;

use std::sync::Arc;

pub use self::meter::{FLOOR_DB, Meter};
use self::spectrum::{Analyser, Spectrum};
use crate::display::{Display, Snapshot};

/// With no block for so long the host has stopped processing. Its longest blocks take less.
const STALE_SECONDS: f64 = 0.4;

/// Whether the host is sending audio blocks.
#[derive(Clone, Copy, PartialEq)]
pub enum Processing {
    /// One has come since the last frame.
    Fresh,
    /// None has, but one may be on its way.
    Pending,
    Stopped,
}

/// The audio thread publishes display data only while one of these exists.
pub struct Monitor {
    pub display: Arc<Display>,
    /// Of the input, then the output; so are the meters.
    pub spectra: [Spectrum; 2],
    pub meters: [Meter; 2],
    /// The tape, if the host is processing.
    pub snapshot: Option<Snapshot>,
    /// Whether sound is passing through.
    pub sounding: bool,
    analyser: Analyser,
    sounding_blocks: u64,
    updated_at: f64,
    processed_at: f64,
    sounded_at: f64,
}

impl Monitor {
    pub fn new(display: Arc<Display>) -> Self {
        // Whatever an earlier window left unread is old.
        display.take_snapshot();
        for scope in &display.scopes {
            scope.take_peaks();
        }
        let sounding_blocks = display.sounding_blocks();
        display.watch(true);
        Self {
            display,
            spectra: [Spectrum::new(), Spectrum::new()],
            meters: [Meter::SILENT; 2],
            snapshot: None,
            sounding: false,
            analyser: Analyser::new(),
            sounding_blocks,
            updated_at: 0.0,
            processed_at: f64::MIN,
            sounded_at: f64::MIN,
        }
    }

    pub fn processing(&self) -> Processing {
        match self.snapshot {
            Some(_) if self.processed_at == self.updated_at => Processing::Fresh,
            Some(_) => Processing::Pending,
            None => Processing::Stopped,
        }
    }

    /// Catches up with the audio thread, and says whether the next frame will look different.
    pub fn update(&mut self, now: f64) -> bool {
        let seconds = now - std::mem::replace(&mut self.updated_at, now);
        if let Some(snapshot) = self.display.take_snapshot() {
            (self.snapshot, self.processed_at) = (Some(snapshot), now);
        } else if now - self.processed_at > STALE_SECONDS {
            self.snapshot = None;
        }
        let blocks = self.display.sounding_blocks();
        let fresh = std::mem::replace(&mut self.sounding_blocks, blocks) != blocks;
        if fresh {
            self.sounded_at = now;
        }
        self.sounding = now - self.sounded_at < STALE_SECONDS;

        let mut moving = self.sounding;
        let sides = self.spectra.iter_mut().zip(&mut self.meters);
        for ((spectrum, meter), scope) in sides.zip(&self.display.scopes) {
            moving |= meter.update(scope.take_peaks(), seconds as f32);
            moving |= spectrum.fall(seconds);
            if fresh {
                spectrum.rise(&mut self.analyser, scope);
            }
        }
        moving
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        self.display.watch(false);
    }
}
