//! The CLAP module: its entry, and the instance that stands in front of the framework's.

mod entry;
mod events;
mod gui;
mod host;
mod notices;
mod params;
mod process;
mod state;

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::{mem, ptr};

use clap_sys::ext::audio_ports::{CLAP_EXT_AUDIO_PORTS, clap_plugin_audio_ports};
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::params::CLAP_EXT_PARAMS;
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

pub use self::entry::clap_entry;
use self::host::Host;
use self::notices::Notices;
use super::buffers::Layout;
use super::processor::Processor;
use super::shared::{Listener, Shared};
use super::{Polespin, contain};
use crate::lock;

/// One instance. The host's pointer to `plugin` is also a pointer to this.
///
/// `plugin.plugin_data` is the framework's, so its extensions take the same pointer, and those
/// that need no mending are handed to the host as they are.
#[repr(C)]
struct Front {
    plugin: clap_plugin,
    /// The framework's own functions.
    inner: clap_plugin,
    gui: gui::Gui,
    wrapper: Arc<Wrapper<Polespin>>,
    host: Host,
    shared: Arc<Shared>,
    notices: Arc<Notices>,
    tail_frames: AtomicU32,
}

impl Front {
    /// The host ends the instance with its `destroy`.
    fn create(host: Host) -> Option<*const clap_plugin> {
        // SAFETY: a `Host` is valid for the life of the instance.
        let (wrapper, shared) = Shared::of(|| unsafe { Wrapper::new(host.raw()) })?;
        let inner = *wrapper.clap_plugin.borrow();
        let notices = Arc::new(Notices::new(host, shared.params.clone()));
        shared.listen(&notices);
        let front = Self {
            plugin: clap_plugin {
                init: Some(init),
                destroy: Some(destroy),
                activate: Some(activate),
                deactivate: Some(deactivate),
                start_processing: Some(start_processing),
                stop_processing: Some(stop_processing),
                reset: Some(reset),
                process: Some(process::process),
                get_extension: Some(get_extension),
                on_main_thread: Some(on_main_thread),
                ..inner
            },
            inner,
            gui: gui::Gui::default(),
            wrapper,
            host,
            shared,
            notices,
            tail_frames: AtomicU32::new(0),
        };
        Some(Box::into_raw(Box::new(front)).cast())
    }

    /// One of the framework's extensions, whose functions take the host's pointer to us.
    ///
    /// # Safety
    /// `T` is the table that CLAP defines for `id`.
    unsafe fn framework<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the table lies in the wrapper, which lives as long as `self`.
        unsafe {
            self.inner.get_extension?(&self.inner, id.as_ptr())
                .cast::<T>()
                .as_ref()
        }
    }

    /// The layout that the host has selected.
    fn layout(&self) -> Option<Layout> {
        // SAFETY: that is the extension's table, and zeros are a valid place for its answer.
        let channels = |is_input| unsafe {
            let ports: &clap_plugin_audio_ports = self.framework(CLAP_EXT_AUDIO_PORTS)?;
            let mut info = mem::zeroed();
            ports.get?(&self.inner, 0, is_input, &mut info).then_some(info.channel_count as usize)
        };
        Some(Layout {
            inputs: channels(true)?,
            outputs: channels(false)?,
        })
    }
}

/// Runs the body of a function that a host calls. A null plugin or a panic gives `fallback`.
///
/// # Safety
/// `plugin` is null, or came from [`Front::create`] and has not been destroyed.
unsafe fn enter<T>(plugin: *const clap_plugin, fallback: T, work: impl FnOnce(&Front) -> T) -> T {
    // SAFETY: the caller vouches for the pointer, and `plugin` is the first field of `Front`.
    match unsafe { plugin.cast::<Front>().as_ref() } {
        Some(front) => contain(fallback, || work(front)),
        None => fallback,
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    if !plugin.is_null() {
        // SAFETY: the pointer came from `Box::into_raw`, and the host does not use it again.
        let front = unsafe { Box::from_raw(plugin.cast::<Front>().cast_mut()) };
        contain((), || drop(front));
    }
}

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes its instance, on the main thread.
    unsafe {
        enter(plugin, false, |front| {
            front.notices.find_extensions();
            front.inner.init.is_some_and(|init| init(plugin))
        })
    }
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, _: u32, _: u32) -> bool {
    let activate = |front: &Front| {
        let look_ahead = front.shared.params.look_ahead.value();
        let is_active = front.layout().is_some_and(|layout| {
            let mut processor = lock(&front.shared.processor);
            processor.fix_look_ahead(look_ahead);
            processor.activate(rate, layout)
        });
        if is_active {
            front.notices.activate(rate, look_ahead);
        }
        is_active
    };
    // SAFETY: the host passes its instance.
    unsafe { enter(plugin, false, activate) }
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    let deactivate =
        |front: &Front| lock(&front.shared.processor).deactivate(front.notices.deactivate());
    // SAFETY: the host passes its instance.
    unsafe { enter(plugin, (), deactivate) }
}

unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes its instance.
    unsafe {
        enter(plugin, None, |front| {
            front.shared.with_processor(Processor::start)
        })
    }
    .is_some()
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: the host passes its instance.
    unsafe {
        enter(plugin, None, |front| {
            front.shared.with_processor(Processor::reset)
        })
    };
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host passes its instance, on the main thread.
    unsafe {
        enter(plugin, (), |front| {
            if let Some(serve) = front.inner.on_main_thread {
                serve(plugin);
            }
            front.gui.serve();
            front.notices.tell();
        });
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    if id.is_null() {
        return ptr::null();
    }
    // SAFETY: the host passes its instance and a C string.
    unsafe {
        enter(plugin, ptr::null(), |front| match CStr::from_ptr(id) {
            name if name == CLAP_EXT_GUI => ptr::from_ref(&gui::GUI).cast(),
            name if name == CLAP_EXT_LATENCY => ptr::from_ref(&LATENCY).cast(),
            name if name == CLAP_EXT_PARAMS => ptr::from_ref(&params::PARAMS).cast(),
            name if name == CLAP_EXT_STATE => ptr::from_ref(&state::STATE).cast(),
            name if name == CLAP_EXT_TAIL => ptr::from_ref(&TAIL).cast(),
            _ => (front.inner.get_extension).map_or(ptr::null(), |get| get(plugin, id)),
        })
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes its instance.
    unsafe { enter(plugin, 0, |front| front.notices.latency_frames()) }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes its instance.
    unsafe { enter(plugin, 0, |front| front.tail_frames.load(Relaxed)) }
}
