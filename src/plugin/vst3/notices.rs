//! Telling a VST3 host, on its own thread, of a new latency and an edited pattern.
//!
//! On Windows and macOS the framework carries a task there. On Linux a timer on the host's run loop
//! finds what is pending; so do the editor's next frame and the host's next use of a parameter.
//! Until the host can know of a new latency the sound keeps the old one, and so stays in time.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::RestartFlags_::kLatencyChanged;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;

use crate::lock;
use crate::plugin::processor::Restart;
use crate::plugin::shared::{Listener, Shared};
use crate::plugin::timeline::RESTART_SECONDS;

pub(super) struct Notices {
    shared: Arc<Shared>,
    /// The one on which the instance was made.
    #[cfg(target_os = "linux")]
    host_thread: usize,
    /// The audio thread never takes this lock.
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// The audio played since the host was told of a new latency, or NaN if it has restarted us.
    seconds_since_told: AtomicF64,
    /// Look-Ahead as of the last notice or activation.
    told_look_ahead: AtomicBool,
    /// The same, or what the host has since read for itself.
    known_look_ahead: AtomicBool,
    /// Whether the host loads a state under a lock that `restartComponent` takes again.
    locks_for_state: AtomicBool,
    /// Set while the host may hold that lock, which is until its next block.
    may_be_locked: AtomicBool,
    is_dirty: AtomicBool,
    is_posted: AtomicBool,
}

/// Unlike `thread::current`, this allocates nothing on a thread that the host has started.
#[cfg(target_os = "linux")]
fn this_thread() -> usize {
    // SAFETY: `pthread_self` has no preconditions.
    unsafe { libc::pthread_self() as usize }
}

impl Notices {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            #[cfg(target_os = "linux")]
            host_thread: this_thread(),
            handler: Mutex::default(),
            seconds_since_told: AtomicF64::new(f64::NAN),
            told_look_ahead: AtomicBool::new(false),
            known_look_ahead: AtomicBool::new(false),
            locks_for_state: AtomicBool::new(false),
            may_be_locked: AtomicBool::new(false),
            is_dirty: AtomicBool::new(false),
            is_posted: AtomicBool::new(false),
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    pub fn handler(&self) -> Option<ComPtr<IComponentHandler>> {
        lock(&self.handler).clone()
    }

    /// Ardour 7.3, and Mixbus with it, would hang on a notice from within the loading of a preset.
    pub fn set_host_name(&self, name: &str) {
        let locks = name.starts_with("Ardour") || name.starts_with("Mixbus");
        self.locks_for_state.store(locks, SeqCst);
    }

    pub fn state_is_coming(&self) {
        (self.may_be_locked).store(self.locks_for_state.load(SeqCst), SeqCst);
    }

    /// Look-Ahead as the sound is to have it.
    pub fn known_look_ahead(&self) -> bool {
        self.known_look_ahead.load(SeqCst)
    }

    /// Look-Ahead as it is set, for a host that is asking for the latency.
    pub fn reveal_look_ahead(&self) -> bool {
        let look_ahead = self.shared.params.look_ahead.value();
        self.known_look_ahead.store(look_ahead, SeqCst);
        look_ahead
    }

    /// A host asks for the latency after each activation, and needs no notice of it.
    pub fn activate(&self) {
        self.told_look_ahead.store(self.reveal_look_ahead(), SeqCst);
    }

    /// Counts a block that has been played.
    pub fn advance(&self, seconds: f64) {
        self.may_be_locked.store(false, SeqCst);
        self.seconds_since_told.fetch_add(seconds, SeqCst);
    }

    /// Says whether a deactivation is the host's answer to a new latency. Some hosts answer at
    /// once, some when the song allows it, and some never.
    pub fn take_restart(&self) -> Option<Restart> {
        match self.seconds_since_told.swap(f64::NAN, SeqCst) {
            ..RESTART_SECONDS => Some(Restart::Certain),
            RESTART_SECONDS.. => Some(Restart::Possible),
            _ => None,
        }
    }

    fn is_pending(&self) -> bool {
        if self.shared.params.patterns.take_edited() {
            self.is_dirty.store(true, SeqCst);
        }
        self.is_dirty.load(SeqCst)
            || self.shared.params.look_ahead.value() != self.told_look_ahead.load(SeqCst)
    }
}

impl Listener for Notices {
    fn check(&self) {
        if self.may_be_locked.load(SeqCst) || !self.is_pending() {
            return;
        }
        #[cfg(target_os = "linux")]
        if this_thread() == self.host_thread {
            self.tell();
        }
        #[cfg(not(target_os = "linux"))]
        if !self.is_posted.swap(true, SeqCst)
            && let Some(tasks) = self.shared.tasks()
        {
            tasks.execute_gui(crate::plugin::shared::Task::Tell);
        }
    }

    /// The host may call back from within, so all is marked as told first and no lock is held.
    fn tell(&self) {
        self.is_posted.store(false, SeqCst);
        if !self.is_pending() {
            return;
        }
        let look_ahead = self.reveal_look_ahead();
        let has_new_latency = self.told_look_ahead.swap(look_ahead, SeqCst) != look_ahead;
        let is_dirty = self.is_dirty.swap(false, SeqCst);
        let Some(handler) = self.handler() else {
            return;
        };
        // SAFETY: we hold a reference to the handler, and this is the host's thread.
        unsafe {
            if has_new_latency {
                self.seconds_since_told.store(0.0, SeqCst);
                handler.restartComponent(kLatencyChanged);
            }
            if let Some(handler) = handler.cast::<IComponentHandler2>().filter(|_| is_dirty) {
                handler.setDirty(1);
            }
        }
    }
}
