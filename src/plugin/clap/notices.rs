//! Telling a CLAP host of a new latency, a new tail and an edited pattern.
//!
//! The latency may change only in `activate`. So a change of Look-Ahead asks for a restart, and
//! the sound keeps the old delay until the host grants it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};

use super::host::Host;
use crate::engine::latency_frames;
use crate::params::PolespinParams;
use crate::plugin::processor::Restart;
use crate::plugin::shared::Listener;

struct Extensions {
    latency: Option<clap_host_latency>,
    state: Option<clap_host_state>,
    tail: Option<clap_host_tail>,
}

pub(super) struct Notices {
    host: Host,
    params: Arc<PolespinParams>,
    extensions: OnceLock<Extensions>,
    is_active: AtomicBool,
    /// As of the last activation.
    latency_frames: AtomicU32,
    has_asked_for_restart: AtomicBool,
    is_dirty: AtomicBool,
}

impl Notices {
    pub fn new(host: Host, params: Arc<PolespinParams>) -> Self {
        Self {
            host,
            params,
            extensions: OnceLock::new(),
            is_active: AtomicBool::new(false),
            latency_frames: AtomicU32::new(0),
            has_asked_for_restart: AtomicBool::new(false),
            is_dirty: AtomicBool::new(false),
        }
    }

    /// Called in `init`.
    pub fn find_extensions(&self) {
        // SAFETY: each field has the type of its extension's table.
        self.extensions.get_or_init(|| unsafe {
            Extensions {
                latency: self.host.extension(CLAP_EXT_LATENCY),
                state: self.host.extension(CLAP_EXT_STATE),
                tail: self.host.extension(CLAP_EXT_TAIL),
            }
        });
    }

    pub fn latency_frames(&self) -> u32 {
        self.latency_frames.load(SeqCst)
    }

    /// Called in an `activate` that succeeds.
    pub fn activate(&self, sample_rate: f64, look_ahead: bool) {
        let frames = latency_frames(sample_rate, look_ahead);
        if self.latency_frames.swap(frames, SeqCst) != frames {
            let changed = self.extensions.get().and_then(|all| all.latency?.changed);
            // SAFETY: this is the main thread, while being activated.
            unsafe { self.host.call(changed) };
        }
        self.has_asked_for_restart.store(false, SeqCst);
        self.is_active.store(true, SeqCst);
    }

    /// Says whether this is the restart that we asked for.
    pub fn deactivate(&self) -> Option<Restart> {
        self.is_active.store(false, SeqCst);
        (self.has_asked_for_restart.load(SeqCst)).then_some(Restart::Certain)
    }

    /// Called on the audio thread.
    pub fn tail_has_changed(&self) {
        let changed = self.extensions.get().and_then(|all| all.tail?.changed);
        // SAFETY: this is the audio thread.
        unsafe { self.host.call(changed) };
    }
}

impl Listener for Notices {
    fn check(&self) {
        if self.is_active.load(SeqCst)
            && self.params.look_ahead.value() != (self.latency_frames() > 0)
            && !self.has_asked_for_restart.swap(true, SeqCst)
        {
            self.host.request_restart();
        }
        if self.params.patterns.take_edited() {
            self.is_dirty.store(true, SeqCst);
            self.host.request_callback();
        }
    }

    fn tell(&self) {
        if self.is_dirty.swap(false, SeqCst) {
            let mark_dirty = self.extensions.get().and_then(|all| all.state?.mark_dirty);
            // SAFETY: this is the main thread.
            unsafe { self.host.call(mark_dirty) };
        }
    }
}
