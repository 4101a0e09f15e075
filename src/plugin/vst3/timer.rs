//! A way to the host's thread on Linux while the editor is closed.

use std::sync::{Arc, Weak};

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use super::notices::Notices;
use crate::plugin::contain;
use crate::plugin::shared::Listener;

const INTERVAL_MS: TimerInterval = 100;

/// Weak, since a host may keep its reference for longer than the instance lives.
struct Handler(Weak<Notices>);

impl Class for Handler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        if let Some(notices) = self.0.upgrade() {
            contain((), || notices.tell());
        }
    }
}

/// Passes on pending notices until it is dropped.
pub(super) struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Timer {
    pub fn start(run_loop: ComPtr<IRunLoop>, notices: &Arc<Notices>) -> Option<Self> {
        let handler = ComWrapper::new(Handler(Arc::downgrade(notices))).to_com_ptr()?;
        // SAFETY: we hold references to both, and keep the handler's until it is unregistered.
        let result = unsafe { run_loop.registerTimer(handler.as_ptr(), INTERVAL_MS) };
        (result == kResultOk).then(|| Self { run_loop, handler })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: we hold references to both.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}
