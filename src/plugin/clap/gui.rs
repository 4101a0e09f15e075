//! The GUI extension.

use std::ffi::c_void;
use std::ptr;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui, clap_plugin_gui};

use super::Front;

/// What the front keeps for the editor.
#[derive(Default)]
pub(super) struct Gui {}

/// None in a host with no GUI extension of its own, where the framework's `create` would abort.
pub(super) fn extension(front: &Front) -> *const c_void {
    // SAFETY: those are the extension's two tables.
    let table = unsafe {
        (front.host.extension::<clap_host_gui>(CLAP_EXT_GUI))
            .and(front.framework::<clap_plugin_gui>(CLAP_EXT_GUI))
    };
    table.map_or(ptr::null(), |table| ptr::from_ref(table).cast())
}
