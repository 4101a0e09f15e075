//! Has a window look for repaint requests at a steady pace, from its first frame on.
//!
//! The framework has a timer for this, but on X11 a redraw that is requested before the window is
//! mapped is never answered, and blocks all later ones: the editor stays black. Its timer starts
//! when the window is made, which in CLAP may be long before it is shown.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nice_plug_egui::baseview::WindowWaker;

use super::IS_X11;

/// The time between frames while the displays move.
const FRAME_INTERVAL: Duration = Duration::from_millis(25);

/// The interval for the framework's own timer: on X11, as good as never.
pub const TIMER_INTERVAL: Duration = if IS_X11 {
    Duration::from_secs(1 << 24)
} else {
    FRAME_INTERVAL
};

/// The thread ends when the sender is dropped.
pub struct Pacer(Option<(Sender<()>, JoinHandle<()>)>);

impl Pacer {
    pub fn start(window: WindowWaker) -> Self {
        if !IS_X11 {
            return Self(None);
        }
        let (sender, receiver) = channel();
        let thread = thread::Builder::new()
            .name("polespin-pacer".into())
            .spawn(move || {
                while receiver.recv_timeout(FRAME_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    window.request_poll();
                }
            });
        // Without it the editor still answers the pointer and the keys.
        Self(thread.ok().map(|thread| (sender, thread)))
    }
}

impl Drop for Pacer {
    /// Waits for the thread, since the host may unload its code next.
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
