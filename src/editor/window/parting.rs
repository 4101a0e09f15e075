//! Waits for the thread of a closed window to end.
//!
//! On X11 each window has a thread, and the framework often returns from closing while that is
//! still taking the renderer down. The host would then destroy the parent window, the instance or
//! the library under it.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use super::IS_X11;

/// A stuck graphics driver must not hang the host for good.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

thread_local! {
    static HELD: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// For the window's thread to hold.
pub struct Token(Sender<()>);

/// When dropped, waits until its token has gone.
pub struct Parting(Receiver<()>);

pub fn pair() -> (Token, Parting) {
    let (sender, receiver) = channel();
    (Token(sender), Parting(receiver))
}

impl Token {
    /// Elsewhere than on X11 this thread is the host's own, and there is nothing to wait for.
    pub fn hold_until_this_thread_ends(self) {
        if IS_X11 {
            HELD.set(Some(self.0));
        }
    }
}

impl Drop for Parting {
    fn drop(&mut self) {
        let _ = self.0.recv_timeout(LONGEST_WAIT);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::thread;

    use super::*;

    #[test]
    fn parting_waits_for_the_threads_last_work() {
        let (token, parting) = pair();
        let done = AtomicBool::new(false);
        thread::scope(|scope| {
            scope.spawn(|| {
                token.hold_until_this_thread_ends();
                thread::sleep(Duration::from_millis(20));
                done.store(true, Relaxed);
            });
            drop(parting);
            assert!(done.load(Relaxed));
        });
    }
}
