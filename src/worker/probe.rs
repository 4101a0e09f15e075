//! Lets the tests stall one instance's worker and see what its plans are used for.
//!
//! This is no part of the public API.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::thread::{self, Thread};
use std::time::Duration;

thread_local! {
    static PENDING: Cell<Option<Probe>> = const { Cell::new(None) };
}

/// One of an instance's three converters.
#[derive(Clone, Copy, Debug)]
pub enum Leg {
    /// The one behind the tape.
    Tape,
    /// From the host's rate to the bridge's.
    BridgeDown,
    /// From the bridge's rate back to the host's.
    BridgeUp,
}

#[derive(Default)]
struct Shared {
    worker: OnceLock<Thread>,
    is_stalled: AtomicBool,
    passes: AtomicU64,
    steady_frames: [AtomicU64; 3],
}

/// A handle on one worker.
#[derive(Clone, Default)]
pub struct Probe(Arc<Shared>);

impl Probe {
    /// Watches the worker of the next instance that this thread activates.
    pub fn next_worker() -> Self {
        let probe = Self::default();
        PENDING.set(Some(probe.clone()));
        probe
    }

    /// Keeps the worker from answering, or lets it again.
    pub fn set_stalled(&self, is_stalled: bool) {
        self.0.is_stalled.store(is_stalled, SeqCst);
    }

    /// Waits until the worker has seen all that was asked of it. Its instance must be active.
    pub fn wait_for_worker(&self) {
        let worker = self.0.worker.get().expect("no instance took the probe");
        // The pass under way may have missed the last job; the one after it cannot have.
        let enough = self.passes() + 2;
        while self.passes() < enough {
            worker.unpark();
            thread::sleep(Duration::from_micros(200));
        }
    }

    /// The frames that the converter now playing has rendered with the steady kernel.
    pub fn steady_frames(&self, leg: Leg) -> u64 {
        self.0.steady_frames[leg as usize].load(SeqCst)
    }

    pub(super) fn passes(&self) -> u64 {
        self.0.passes.load(SeqCst)
    }

    pub(super) fn take_pending() -> Option<Self> {
        PENDING.take()
    }

    pub(super) fn attach(&self, worker: Thread) {
        self.0.worker.get_or_init(|| worker);
    }

    pub(super) fn run_pass(&self, pass: impl FnOnce()) {
        if !self.0.is_stalled.load(SeqCst) {
            pass();
        }
        self.0.passes.fetch_add(1, SeqCst);
    }

    pub(super) fn record(&self, leg: Leg, steady_frames: u64) {
        self.0.steady_frames[leg as usize].store(steady_frames, SeqCst);
    }
}
