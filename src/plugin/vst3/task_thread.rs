//! Ends nice-plug's VST3 task thread on Linux before it can abort the host.
//!
//! While the editor is closed, the framework posts notices that are meant for the host's thread to
//! one that all instances share. If an instance is destroyed with a notice still queued, that
//! thread exits, and destroying the last instance then panics across the C boundary. The thread may
//! also come to drop an instance itself, or touch an editor that has opened in the meantime.
//!
//! Nothing of ours needs the thread, and an open editor gets its notices through the host's run
//! loop. So it is made to exit at once, in that same way, and one idle instance is kept for good
//! so that it is never started or shut down again. Later notices fail to send, which is harmless.

use std::sync::{Arc, Once, mpsc};
use std::{mem, ptr};

use nice_plug::wrapper::vst3::Wrapper;

use crate::Polespin;
use crate::plugin::shared::{Shared, Task};

/// Ends the thread, unless that has been done.
pub(super) fn retire() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| _ = end_thread());
}

/// An instance that no host knows of.
fn hidden_instance() -> Option<(Wrapper<Polespin>, Arc<Shared>)> {
    Shared::of(Wrapper::new)
}

fn end_thread() -> Option<()> {
    let (kept, kept_shared) = hidden_instance()?;
    let (doomed, doomed_shared) = hidden_instance()?;
    mem::forget(kept);

    let (report, reported) = mpsc::channel();
    let (hold, held) = mpsc::channel::<()>();
    kept_shared
        .tasks()?
        .execute_background(Task::Run(Box::new(move || {
            // SAFETY: `pthread_self` has no preconditions.
            _ = report.send(unsafe { libc::pthread_self() } as usize);
            _ = held.recv();
        })));
    let thread = reported.recv().ok()? as libc::pthread_t;

    doomed_shared
        .tasks()?
        .execute_background(Task::Run(Box::new(|| ())));
    drop(doomed);
    drop(hold);
    // Waiting for the exit lets a scanner unload the library straight away.
    // SAFETY: the thread is joinable, and its only handle lies in `kept`, which is never dropped.
    unsafe { libc::pthread_join(thread, ptr::null_mut()) };
    Some(())
}
