//! The symbol that a CLAP host looks for, and the factory behind it.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::LazyLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::PluginDescriptor;

use super::Front;
use super::host::Host;
use crate::plugin::{Polespin, contain};

/// Where a CLAP host starts.
#[unsafe(no_mangle)]
#[allow(non_upper_case_globals, reason = "CLAP names this symbol")]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Polespin>);

extern "C" fn init(_: *const c_char) -> bool {
    true
}

extern "C" fn deinit() {}

/// # Safety
/// `text` is null or a C string.
unsafe fn reads(text: *const c_char, expected: &CStr) -> bool {
    // SAFETY: the caller vouches for `text`, which is not null.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == expected
}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    match unsafe { reads(id, CLAP_PLUGIN_FACTORY_ID) } {
        true => ptr::from_ref(&FACTORY).cast(),
        false => ptr::null(),
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    match index {
        0 => DESCRIPTOR.clap_plugin_descriptor(),
        _ => ptr::null(),
    }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string, and itself, valid until it destroys the instance.
    let host = unsafe { Host::new(host).filter(|_| reads(id, DESCRIPTOR.clap_id())) };
    contain(None, || Front::create(host?)).unwrap_or(ptr::null())
}
