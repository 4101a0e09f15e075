//! The CLAP host, as an instance may call it.

use std::ffi::{CStr, CString};

use clap_sys::ext::log::{CLAP_EXT_LOG, CLAP_LOG_WARNING, clap_host_log};
use clap_sys::host::clap_host;

/// Never kept beyond the instance that it was made for.
#[derive(Clone, Copy)]
pub(super) struct Host(&'static clap_host);

impl Host {
    /// Refuses a host that lacks what the framework calls unchecked.
    ///
    /// # Safety
    /// `host` is null, or valid until the instance is destroyed.
    pub unsafe fn new(host: *const clap_host) -> Option<Self> {
        // SAFETY: the caller vouches for the pointer.
        let host = unsafe { host.as_ref() }?;
        (host.get_extension.is_some() && host.request_callback.is_some()).then_some(Self(host))
    }

    pub fn raw(self) -> *const clap_host {
        self.0
    }

    /// One of the host's extensions. They may be asked for from `init` on.
    ///
    /// # Safety
    /// `T` is the table that CLAP defines for `id`.
    pub unsafe fn extension<T: Copy>(self, id: &CStr) -> Option<T> {
        // SAFETY: the host is valid, and answers with null or that table.
        unsafe {
            self.0.get_extension?(self.0, id.as_ptr())
                .cast::<T>()
                .as_ref()
                .copied()
        }
    }

    /// Calls a function of the host that takes nothing else, if it has it.
    ///
    /// # Safety
    /// The function is this host's, and CLAP allows it on this thread at this time.
    pub unsafe fn call(self, function: Option<unsafe extern "C" fn(*const clap_host)>) {
        if let Some(function) = function {
            // SAFETY: the host is valid, and the caller vouches for the rest.
            unsafe { function(self.0) };
        }
    }

    /// Writes to the host's log, if it keeps one.
    pub fn warn(self, message: &str) {
        // SAFETY: that is the extension's table, and any thread may log a C string.
        unsafe {
            let log = self
                .extension::<clap_host_log>(CLAP_EXT_LOG)
                .and_then(|table| table.log);
            if let (Some(log), Ok(message)) = (log, CString::new(message)) {
                log(self.0, CLAP_LOG_WARNING, message.as_ptr());
            }
        }
    }

    pub fn request_callback(self) {
        // SAFETY: any thread may ask.
        unsafe { self.call(self.0.request_callback) };
    }

    pub fn request_restart(self) {
        // SAFETY: any thread may ask.
        unsafe { self.call(self.0.request_restart) };
    }
}
