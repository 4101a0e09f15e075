//! What the plugin may ask of the host.

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::log::{HostLog, HostLogImpl, LogSeverity};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

use crate::audio_thread::is_audio_thread;

pub(crate) struct Callbacks;

impl HostHandlers for Callbacks {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = AudioThread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Shared) {
        builder
            .register::<HostGui>()
            .register::<HostLatency>()
            .register::<HostLog>()
            .register::<HostParams>()
            .register::<HostState>()
            .register::<HostTail>()
            .register::<HostThreadCheck>();
    }
}

pub(crate) struct Shared {
    main_thread: ThreadId,
    pub(crate) wants_callback: AtomicBool,
    pub(crate) wants_restart: AtomicBool,
    pub(crate) tail_changes: AtomicUsize,
    pub(crate) log: Mutex<Vec<String>>,
}

impl Shared {
    pub(crate) fn new() -> Self {
        Self {
            main_thread: thread::current().id(),
            wants_callback: AtomicBool::new(false),
            wants_restart: AtomicBool::new(false),
            tail_changes: AtomicUsize::new(0),
            log: Mutex::default(),
        }
    }
}

impl SharedHandler<'_> for Shared {
    fn request_restart(&self) {
        self.wants_restart.store(true, Ordering::Release);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Ordering::Release);
    }
}

impl HostParamsImplShared for Shared {
    fn request_flush(&self) {}
}

impl HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl HostLogImpl for Shared {
    fn log(&self, _: LogSeverity, message: &str) {
        self.log.lock().unwrap().push(message.to_owned());
    }
}

impl HostThreadCheckImpl for Shared {
    fn is_main_thread(&self) -> bool {
        !is_audio_thread() && thread::current().id() == self.main_thread
    }

    fn is_audio_thread(&self) -> bool {
        is_audio_thread()
    }
}

#[derive(Default)]
pub(crate) struct MainThread {
    pub(crate) value_rescans: Cell<usize>,
    pub(crate) latency_changes: Cell<usize>,
    pub(crate) dirty_marks: Cell<usize>,
    pub(crate) is_activating: Cell<bool>,
    /// Set by a call that CLAP does not allow at that time.
    pub(crate) fault: Cell<Option<&'static str>>,
}

impl MainThreadHandler<'_> for MainThread {}

impl HostParamsImplMainThread for MainThread {
    fn rescan(&self, flags: ParamRescanFlags) {
        if flags.contains(ParamRescanFlags::VALUES) {
            self.value_rescans.update(|count| count + 1);
        }
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {
        if !self.is_activating.get() {
            self.fault.set(Some("the latency changed outside activate"));
        }
        self.latency_changes.update(|count| count + 1);
    }
}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        if is_audio_thread() {
            self.fault.set(Some("mark_dirty came on the audio thread"));
        }
        self.dirty_marks.update(|count| count + 1);
    }
}

pub(crate) struct AudioThread<'a>(pub(crate) &'a Shared);

impl<'a> AudioProcessorHandler<'a> for AudioThread<'a> {}

impl HostTailImpl for AudioThread<'_> {
    fn changed(&mut self) {
        // One that comes on another thread does not count.
        let count = usize::from(is_audio_thread());
        self.0.tail_changes.fetch_add(count, Ordering::Relaxed);
    }
}
