//! What the plugin may ask of this host.

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::log::{HostLog, HostLogImpl, LogSeverity};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_host::prelude::*;

/// The requests that the main thread has yet to serve.
#[derive(Default)]
pub struct Requests {
    pub callback: AtomicBool,
    pub size: Mutex<Option<GuiSize>>,
    pub refuses_sizes: AtomicBool,
    pub last_logged: Mutex<String>,
}

#[derive(Default)]
pub struct MainThread {
    pub is_dirty: Cell<bool>,
}

impl HostHandlers for Requests {
    type Shared<'a> = Self;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        if std::env::var_os("NO_GUI_EXTENSION").is_none() {
            builder.register::<HostGui>();
        }
        builder
            .register::<HostLog>()
            .register::<HostParams>()
            .register::<HostState>();
    }
}

impl SharedHandler<'_> for Requests {
    fn request_callback(&self) {
        self.callback.store(true, Ordering::Release);
    }

    fn request_restart(&self) {}

    fn request_process(&self) {}
}

impl HostGuiImpl for Requests {
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        if self.refuses_sizes.load(Ordering::Relaxed) {
            return Err(HostError::Message("this window keeps its size"));
        }
        *self.size.lock().unwrap() = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn resize_hints_changed(&self) {}

    fn closed(&self, _: bool) {}
}

impl HostLogImpl for Requests {
    fn log(&self, _: LogSeverity, message: &str) {
        *self.last_logged.lock().unwrap() = message.to_owned();
    }
}

impl HostParamsImplShared for Requests {
    /// The player never stops, so its next block does the flush.
    fn request_flush(&self) {}
}

impl MainThreadHandler<'_> for MainThread {}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.is_dirty.set(true);
    }
}

impl HostParamsImplMainThread for MainThread {
    fn rescan(&self, _: ParamRescanFlags) {}

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}
