//! The design worker: a thread that builds the steady kernel's constants for the audio thread.
//!
//! Until a plan arrives the moving kernel plays, so this thread's timing changes the CPU load and
//! not the sound. The thread is our own because the framework's shared task queue can abort the
//! host when an instance is destroyed with a task pending.

mod port;
pub mod probe;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

pub use port::PlanPort;
use port::WorkerEnd;
use probe::{Leg, Probe};

/// A plan is a few kilobytes, and nothing else lives on the worker's stack.
const STACK_BYTES: usize = 256 * 1024;

/// The audio thread's lines to the worker, one for each converter that plays.
pub struct PlanPorts {
    pub tape: PlanPort,
    pub bridge: BridgePorts,
}

/// The lines for the bridge's two legs.
pub struct BridgePorts {
    pub down: PlanPort,
    pub up: PlanPort,
}

/// Owns the thread, which sleeps until a port wakes it. Dropping it ends and joins the thread.
pub struct Worker {
    /// `None` if the system had no thread to give. The moving kernel then plays throughout.
    thread: Option<JoinHandle<()>>,
    is_closing: Arc<AtomicBool>,
}

impl Worker {
    /// Starts the thread. Not real-time safe.
    pub fn spawn() -> (Self, PlanPorts) {
        let probe = Probe::take_pending();
        let (tape, tape_end) = port::line();
        let (down, down_end) = port::line();
        let (up, up_end) = port::line();
        let is_closing = Arc::new(AtomicBool::new(false));
        let thread = {
            let (is_closing, probe) = (is_closing.clone(), probe.clone());
            thread::Builder::new()
                .name("polespin-design".into())
                .stack_size(STACK_BYTES)
                .spawn(move || work([tape_end, down_end, up_end], &is_closing, probe))
                .ok()
        };
        let handle = thread.as_ref().map(JoinHandle::thread);
        if let (Some(probe), Some(handle)) = (&probe, handle) {
            probe.attach(handle.clone());
        }
        let connect = |port: PlanPort, leg| {
            port.connected(handle.cloned(), probe.clone().map(|probe| (probe, leg)))
        };
        let ports = PlanPorts {
            tape: connect(tape, Leg::Tape),
            bridge: BridgePorts {
                down: connect(down, Leg::BridgeDown),
                up: connect(up, Leg::BridgeUp),
            },
        };
        (Self { thread, is_closing }, ports)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.is_closing.store(true, Ordering::Release);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            // A worker that panicked has only cost some speed, and must not take the host along.
            let _ = thread.join();
        }
    }
}

fn work(mut ends: [WorkerEnd; 3], is_closing: &AtomicBool, probe: Option<Probe>) {
    while !is_closing.load(Ordering::Acquire) {
        let mut answer_all = || ends.iter_mut().for_each(WorkerEnd::answer);
        match &probe {
            Some(probe) => probe.run_pass(answer_all),
            None => answer_all(),
        }
        // A wake that came during the pass is remembered, and makes this return at once.
        thread::park();
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_thread_has_ended_when_the_drop_returns() {
        for _ in 0..100 {
            let (worker, _ports) = Worker::spawn();
            let held_by_thread = Arc::downgrade(&worker.is_closing);
            drop(worker);
            assert_eq!(held_by_thread.strong_count(), 0);
        }
    }

    #[test]
    fn an_idle_worker_does_not_poll() {
        let probe = Probe::next_worker();
        let _running = Worker::spawn();
        probe.wait_for_worker();
        let before = probe.passes();
        thread::sleep(Duration::from_millis(200));
        // A pass may have been under way, with one more wake pending.
        assert!(probe.passes() - before <= 2);
    }
}
