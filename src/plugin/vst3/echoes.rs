//! Tells a new value in `setParamNormalized` from an echo of the automation.
//!
//! Hosts repeat there, on a timer, what they have already sent to `process`, so that the plugin's
//! display follows. If that reached the sound, a ramp would jump back and Stop would strike twice.
//! So a position that the automation has lately been through is only read back to the host. If it
//! is still the host's last word when no more echoes are due, it was meant, and is taken then.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;

use crate::plugin::values::{Block, Value, Values};

/// How long after a parameter's last point an echo may come. Hosts that render ahead of what is
/// heard show values late by that much.
const ECHO_SECONDS: f64 = 1.0;

/// Hosts keep positions as 32-bit floats, and some pass them through the plain value.
pub(super) const ROUNDING: f64 = 1e-5;

/// One parameter's recent automation.
#[derive(Default)]
struct Recent {
    lowest: AtomicF64,
    highest: AtomicF64,
    /// By the clock, when it is no longer recent.
    until: AtomicF64,
    /// The echo since the last point, or NaN.
    shown: AtomicF64,
}

/// All but `new` is real-time safe.
pub(super) struct Echoes {
    recent: Vec<Recent>,
    /// The seconds of audio played.
    clock: AtomicF64,
}

impl Echoes {
    pub fn new(values: &Values) -> Self {
        let echoes = Self {
            recent: values.all().iter().map(|_| Recent::default()).collect(),
            clock: AtomicF64::new(0.0),
        };
        echoes.forget();
        echoes
    }

    pub fn forget(&self) {
        for recent in &self.recent {
            recent.until.store(0.0, Relaxed);
            recent.shown.store(f64::NAN, Relaxed);
        }
    }

    pub fn advance(&self, seconds: f64) {
        self.clock
            .store(self.clock.load(Relaxed) + seconds, Relaxed);
    }

    /// Sets each position that was taken for an echo, and that no other has followed in time.
    pub fn settle(&self, block: &Block<'_>) {
        let now = self.clock.load(Relaxed);
        for (recent, value) in self.recent.iter().zip(block.values.all()) {
            if recent.until.load(Relaxed) <= now && !recent.shown.load(Relaxed).is_nan() {
                let position = recent.shown.swap(f64::NAN, Relaxed);
                if (position - f64::from(value.position())).abs() > ROUNDING {
                    block.set(value, position as f32);
                }
            }
        }
    }

    /// The automation has been at this position.
    pub fn note(&self, value: &Value, position: f64) {
        let (recent, now) = (&self.recent[value.index], self.clock.load(Relaxed));
        let (lowest, highest) = match recent.until.swap(now + ECHO_SECONDS, Relaxed) > now {
            true => (recent.lowest.load(Relaxed), recent.highest.load(Relaxed)),
            false => (position, position),
        };
        recent.lowest.store(lowest.min(position), Relaxed);
        recent.highest.store(highest.max(position), Relaxed);
        recent.shown.store(f64::NAN, Relaxed);
    }

    /// Takes a position from `setParamNormalized`, and says whether it is an echo.
    pub fn take(&self, value: &Value, position: f64) -> bool {
        let recent = &self.recent[value.index];
        let range =
            recent.lowest.load(Relaxed) - ROUNDING..=recent.highest.load(Relaxed) + ROUNDING;
        let is_echo =
            recent.until.load(Relaxed) > self.clock.load(Relaxed) && range.contains(&position);
        recent
            .shown
            .store(if is_echo { position } else { f64::NAN }, Relaxed);
        is_echo
    }

    /// The editor has set the parameter, so an earlier echo is no longer the last word.
    pub fn overrule(&self, value: &Value) {
        self.recent[value.index].shown.store(f64::NAN, Relaxed);
    }

    /// The echo to read back, if one has come since the last point.
    pub fn shown(&self, value: &Value) -> Option<f64> {
        Some(self.recent[value.index].shown.load(Relaxed)).filter(|shown| !shown.is_nan())
    }
}
