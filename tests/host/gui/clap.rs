//! CLAP's GUI extension, in a host that has no extension of its own.

use std::ffi::{c_char, c_void};
use std::{mem, ptr};

use clap_sys::ext::gui::*;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::version::CLAP_VERSION;

use super::frame::Size;
use super::{IMPOSSIBLE_SCALES, LIMITS, SIZES};

const X11: *const c_char = CLAP_WINDOW_API_X11.as_ptr();

extern "C" fn no_extension(_: *const clap_host, _: *const c_char) -> *const c_void {
    ptr::null()
}

extern "C" fn ignore(_: *const clap_host) {}

static HOST: clap_host = clap_host {
    clap_version: CLAP_VERSION,
    host_data: ptr::null_mut(),
    name: c"bare".as_ptr(),
    vendor: c"".as_ptr(),
    url: c"".as_ptr(),
    version: c"1".as_ptr(),
    get_extension: Some(no_extension),
    request_restart: Some(ignore),
    request_process: Some(ignore),
    request_callback: Some(ignore),
};

struct Instance {
    plugin: *const clap_plugin,
    gui: clap_plugin_gui,
}

/// Calls a function of the extension.
macro_rules! call {
    ($instance:expr, $name:ident($($argument:expr),*)) => {
        // SAFETY: the instance is alive, and each pointer is null or to a value of the right type.
        unsafe { $instance.gui.$name.unwrap()($instance.plugin, $($argument),*) }
    };
}

impl Instance {
    fn new() -> Self {
        let id = std::ffi::CString::new(crate::LIBRARY.plugin_id()).unwrap();
        // SAFETY: the entry is our own and has been initialised, and each table has its type.
        unsafe {
            let factory =
                polespin::clap_entry.get_factory.unwrap()(CLAP_PLUGIN_FACTORY_ID.as_ptr());
            let factory = factory.cast::<clap_plugin_factory>();
            let plugin = (*factory).create_plugin.unwrap()(factory, &HOST, id.as_ptr());
            assert!((*plugin).init.unwrap()(plugin));
            let gui = (*plugin).get_extension.unwrap()(plugin, CLAP_EXT_GUI.as_ptr());
            let gui = *gui.cast::<clap_plugin_gui>().as_ref().unwrap();
            Self { plugin, gui }
        }
    }

    fn with_editor() -> Self {
        let instance = Self::new();
        assert!(call!(instance, create(X11, false)));
        instance
    }

    fn size(&self) -> Option<Size> {
        let mut size = (0, 0);
        call!(self, get_size(&mut size.0, &mut size.1)).then_some(size)
    }

    fn adjusted(&self, mut size: Size) -> Option<Size> {
        call!(self, adjust_size(&mut size.0, &mut size.1)).then_some(size)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the instance is not used again.
        unsafe { (*self.plugin).destroy.unwrap()(self.plugin) };
    }
}

fn window(api: *const c_char, x11: clap_xwnd) -> clap_window {
    let specific = clap_window_handle { x11 };
    clap_window { api, specific }
}

#[test]
fn only_an_embedded_x11_window_is_offered() {
    let instance = Instance::new();
    let (mut api, mut is_floating) = (ptr::null(), true);
    assert!(call!(
        instance,
        get_preferred_api(&mut api, &mut is_floating)
    ));
    assert!(call!(instance, is_api_supported(api, is_floating)));
    assert!(!call!(
        instance,
        get_preferred_api(ptr::null_mut(), ptr::null_mut())
    ));
    let wayland = CLAP_WINDOW_API_WAYLAND.as_ptr();
    // CLAP allows a floating window's API to be null.
    for (api, is_floating) in [
        (X11, true),
        (wayland, false),
        (ptr::null(), true),
        (ptr::null(), false),
    ] {
        assert!(!call!(instance, is_api_supported(api, is_floating)));
        assert!(!call!(instance, create(api, is_floating)));
    }
}

#[test]
fn the_size_follows_each_scale_before_there_is_a_parent() {
    let instance = Instance::with_editor();
    for (scale, size) in SIZES {
        assert!(call!(instance, set_scale(scale.into())));
        assert_eq!(instance.size(), Some(size));
        for scale in IMPOSSIBLE_SCALES {
            assert!(!call!(instance, set_scale(scale.into())));
        }
        assert_eq!(instance.size(), Some(size));
    }
}

#[test]
fn a_size_set_before_there_is_a_parent_is_kept_in_points() {
    let instance = Instance::with_editor();
    call!(instance, set_scale(2.0));
    for (asked, allowed) in LIMITS {
        assert_eq!(instance.adjusted(asked), Some(allowed));
        assert!(call!(instance, set_size(allowed.0, allowed.1)));
        assert_eq!(instance.size(), Some(allowed));
    }
    call!(instance, set_size(2400, 1500));
    call!(instance, destroy());
    assert!(call!(instance, create(X11, false)));
    call!(instance, set_scale(1.0));
    assert_eq!(instance.size(), Some((1200, 750)));
}

#[test]
fn the_sides_can_be_resized_apart() {
    let instance = Instance::with_editor();
    // SAFETY: zeros are valid hints.
    let mut hints: clap_gui_resize_hints = unsafe { mem::zeroed() };
    assert!(call!(instance, can_resize()));
    assert!(call!(instance, get_resize_hints(&mut hints)));
    assert!(hints.can_resize_horizontally && hints.can_resize_vertically);
    assert!(!hints.preserve_aspect_ratio);
}

#[test]
fn calls_before_create_and_after_destroy_fail() {
    let instance = Instance::new();
    for _ in 0..2 {
        call!(instance, destroy());
        assert_eq!(
            (instance.size(), instance.adjusted((1000, 700))),
            (None, None)
        );
        assert!(!call!(instance, set_scale(2.0)));
        assert!(!call!(instance, set_size(1000, 700)));
        assert!(!call!(instance, set_parent(&window(X11, 1))));
        assert!(!call!(instance, show()));
        assert!(!call!(instance, hide()));
        assert!(call!(instance, create(X11, false)));
    }
}

#[test]
fn an_editor_refuses_what_it_cannot_do() {
    let instance = Instance::with_editor();
    let (before, nothing) = (instance.size(), ptr::null_mut());
    call!(instance, suggest_title(ptr::null()));
    let results = [
        call!(instance, create(X11, false)),
        call!(instance, get_size(nothing, nothing)),
        call!(instance, adjust_size(nothing, nothing)),
        call!(instance, get_resize_hints(ptr::null_mut())),
        call!(instance, set_size(0, 0)),
        call!(instance, set_size(u32::MAX, u32::MAX)),
        call!(instance, set_parent(ptr::null())),
        call!(instance, set_parent(&window(X11, 0))),
        call!(instance, set_parent(&window(ptr::null(), 1))),
        call!(
            instance,
            set_parent(&window(CLAP_WINDOW_API_WIN32.as_ptr(), 1))
        ),
        call!(instance, set_transient(&window(X11, 1))),
    ];
    assert_eq!(results, [false; 11]);
    assert_eq!(instance.size(), before);
}
