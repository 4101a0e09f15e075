//! The GUI extension. CLAP has hosts call all of it on the main thread.

mod edits;

use std::cell::RefCell;
use std::ffi::{CStr, c_char};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use self::edits::{Outbox, Sink};
use super::host::Host;
use super::notices::Notices;
use super::{Front, enter};
use crate::editor::window::{Embedded, HostWindow, Size};
use crate::plugin::shared::Listener;

const API: &CStr = if cfg!(windows) {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};

pub(super) static GUI: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_api_supported),
    get_preferred_api: Some(get_preferred_api),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(get_size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(get_resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

/// What the front keeps for the editor.
#[derive(Default)]
pub(super) struct Gui {
    /// From `create` to `destroy`. Only the main thread touches it.
    editor: RefCell<Option<Rc<Embedded>>>,
    pub outbox: Arc<Outbox>,
}

impl Gui {
    /// Called in `on_main_thread`.
    pub fn serve(&self) {
        if let Some(editor) = self.editor() {
            editor.serve();
        }
    }

    fn editor(&self) -> Option<Rc<Embedded>> {
        self.editor.borrow().clone()
    }
}

struct Window {
    host: Host,
    notices: Arc<Notices>,
}

impl Window {
    fn of(front: &Front) -> Self {
        Self {
            host: front.host,
            notices: front.notices.clone(),
        }
    }
}

impl HostWindow for Window {
    /// A host with no GUI extension of its own cannot be asked.
    fn request_size(&self, size: Size) -> bool {
        // SAFETY: that is the extension's table, and the host is valid.
        unsafe {
            let gui = self.host.extension::<clap_host_gui>(CLAP_EXT_GUI);
            (gui.and_then(|gui| gui.request_resize))
                .is_some_and(|request| request(self.host.raw(), size.width, size.height))
        }
    }

    fn after_frame(&self) {
        self.notices.check();
    }

    fn log(&self, message: &str) {
        self.host.warn(message);
    }
}

/// Runs `work` if there is an editor, which stays alive even if the host destroys it meanwhile.
///
/// # Safety
/// As for [`enter`].
unsafe fn with_editor(
    plugin: *const clap_plugin,
    work: impl FnOnce(&Rc<Embedded>) -> bool,
) -> bool {
    // SAFETY: the caller vouches for the plugin.
    unsafe {
        enter(plugin, false, |front| {
            front.gui.editor().is_some_and(|editor| work(&editor))
        })
    }
}

/// # Safety
/// `api` is null or ends in NUL.
unsafe fn is_ours(api: *const c_char) -> bool {
    // SAFETY: the caller vouches for the name.
    !api.is_null() && unsafe { CStr::from_ptr(api) } == API
}

unsafe extern "C" fn is_api_supported(
    plugin: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    let is_offered = |front: &Front| Embedded::is_offered(&Window::of(front));
    // SAFETY: the host passes its instance, and a name or null.
    unsafe { !is_floating && is_ours(api) && enter(plugin, false, is_offered) }
}

unsafe extern "C" fn get_preferred_api(
    plugin: *const clap_plugin,
    api: *mut *const c_char,
    is_floating: *mut bool,
) -> bool {
    // SAFETY: the host passes its instance, and places that are null or can be written to.
    unsafe {
        let answers = !api.is_null()
            && !is_floating.is_null()
            && is_api_supported(plugin, API.as_ptr(), false);
        if answers {
            api.write(API.as_ptr());
            is_floating.write(false);
        }
        answers
    }
}

unsafe extern "C" fn create(
    plugin: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    let create = |front: &Front| {
        if front.gui.editor().is_some() {
            return false;
        }
        let (sink, window) = (Arc::new(Sink::of(front)), Rc::new(Window::of(front)));
        let (editor, host) = (
            Embedded::new(front.shared.editor.clone(), sink, window),
            front.host,
        );
        editor.set_waker(Some(Box::new(move || host.request_callback())));
        front.gui.editor.replace(Some(editor));
        true
    };
    // SAFETY: the host passes its instance, and a name or null.
    unsafe { is_api_supported(plugin, api, is_floating) && enter(plugin, false, create) }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host passes its instance.
    unsafe {
        enter(plugin, (), |front| {
            if let Some(editor) = front.gui.editor.take() {
                editor.close();
            }
        });
    }
}

unsafe extern "C" fn set_scale(plugin: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: the host passes its instance.
    unsafe {
        with_editor(plugin, |editor| {
            let taken = editor.set_scale(scale);
            // Until there is a parent, the host learns the size from `get_size`.
            if editor.is_open() {
                editor.request_size();
            }
            taken
        })
    }
}

/// # Safety
/// Each place is null or can be written to.
unsafe fn write_size(size: Size, width: *mut u32, height: *mut u32) -> bool {
    let has_places = !width.is_null() && !height.is_null();
    if has_places {
        // SAFETY: the caller vouches for both, and neither is null.
        unsafe { (*width, *height) = (size.width, size.height) };
    }
    has_places
}

unsafe extern "C" fn get_size(
    plugin: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: the host passes its instance and two places.
    unsafe { with_editor(plugin, |editor| write_size(editor.size(), width, height)) }
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn get_resize_hints(
    _: *const clap_plugin,
    place: *mut clap_gui_resize_hints,
) -> bool {
    let hints = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    // SAFETY: the host passes a place or null.
    (NonNull::new(place).map(|place| unsafe { place.write(hints) })).is_some()
}

unsafe extern "C" fn adjust_size(
    plugin: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: the host passes its instance, and two places that hold a size or are null.
    unsafe {
        let asked = width.as_ref().copied().zip(height.as_ref().copied());
        asked.is_some_and(|asked| {
            let asked = Size::new(asked.0, asked.1);
            with_editor(plugin, |editor| {
                write_size(editor.limit(asked), width, height)
            })
        })
    }
}

unsafe extern "C" fn set_size(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: the host passes its instance.
    unsafe { with_editor(plugin, |editor| editor.set_size(Size::new(width, height))) }
}

unsafe extern "C" fn set_parent(plugin: *const clap_plugin, window: *const clap_window) -> bool {
    // SAFETY: the host passes its instance, and a window or null. Our API's handle fills the union.
    unsafe {
        let window = window.as_ref().filter(|window| is_ours(window.api));
        let parent = window.and_then(|window| NonNull::new(window.specific.ptr));
        parent.is_some_and(|parent| with_editor(plugin, |editor| editor.open(parent)))
    }
}

/// Only for a floating window.
extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

/// Only for a floating window.
extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn show(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes its instance.
    unsafe { with_editor(plugin, |editor| editor.set_visible(true)) }
}

unsafe extern "C" fn hide(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes its instance.
    unsafe { with_editor(plugin, |editor| editor.set_visible(false)) }
}
