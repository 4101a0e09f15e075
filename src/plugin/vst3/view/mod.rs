//! The editor as a VST3 view.

mod edits;
mod keys;
#[cfg(target_os = "linux")]
mod run_loop;

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::sync::Arc;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ViewType;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use self::edits::Sink;
use self::keys::Keys;
use super::instance::Instance;
use super::notices::Notices;
use crate::editor::window::{Embedded, HostWindow, Size};
use crate::plugin::contain;
use crate::plugin::shared::Listener;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

/// A new view, of which the caller owns one reference. Null makes a host show its own controls.
///
/// # Safety
/// `name` is null or ends in NUL.
pub(super) unsafe fn create(instance: &Instance, name: FIDString) -> *mut IPlugView {
    // SAFETY: the caller vouches for the name.
    let is_editor = name.is_null() || unsafe { names_match(name, ViewType::kEditor) };
    let frame = Rc::new(Frame {
        notices: instance.notices.clone(),
        host: RefCell::default(),
        view: Cell::default(),
    });
    if !is_editor || !Embedded::is_offered(&*frame) {
        return ptr::null_mut();
    }
    let (editor, sink) = (instance.shared.editor.clone(), Arc::new(Sink::of(instance)));
    let view = ComWrapper::new(View {
        #[cfg(target_os = "linux")]
        handler: Cell::new(None),
        editor: Embedded::new(editor, sink, frame.clone()),
        frame,
        keys: Keys::default(),
    });
    let pointer = view.to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw);
    view.frame.view.set(pointer);
    pointer
}

/// # Safety
/// Each name is null or ends in NUL.
unsafe fn names_match(name: FIDString, ours: FIDString) -> bool {
    // SAFETY: the caller vouches for both.
    !name.is_null() && unsafe { CStr::from_ptr(name) == CStr::from_ptr(ours) }
}

/// VST3 has hosts use a view on the main thread only.
struct View {
    #[cfg(target_os = "linux")]
    handler: Cell<Option<run_loop::Registration>>,
    editor: Rc<Embedded>,
    frame: Rc<Frame>,
    keys: Keys,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl Drop for View {
    fn drop(&mut self) {
        self.frame.host.take();
        contain((), || self.editor.close());
    }
}

impl View {
    /// Runs one call of the host. The host may release the view meanwhile, from a call to it.
    fn enter(&self, call: impl FnOnce(&Rc<Embedded>) -> bool) -> tresult {
        let editor = self.editor.clone();
        contain(kInternalError, || match call(&editor) {
            true => kResultTrue,
            false => kResultFalse,
        })
    }

    /// # Safety
    /// `rect` is null, or is a rectangle that can be written to.
    unsafe fn with_rect(
        &self,
        rect: *mut ViewRect,
        call: impl FnOnce(&Embedded, &mut ViewRect) -> bool,
    ) -> tresult {
        // SAFETY: the caller vouches for it.
        let rect = unsafe { rect.as_mut() };
        rect.map_or(kInvalidArgument, |rect| {
            self.enter(|editor| call(editor, rect))
        })
    }
}

fn size_of(rect: &ViewRect) -> Size {
    let side = |from: i32, to: i32| to.saturating_sub(from).max(0) as u32;
    Size::new(side(rect.left, rect.right), side(rect.top, rect.bottom))
}

fn rect_at(left: i32, top: i32, size: Size) -> ViewRect {
    ViewRect {
        left,
        top,
        right: left.saturating_add_unsigned(size.width),
        bottom: top.saturating_add_unsigned(size.height),
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        // SAFETY: the host passes a name or null.
        self.enter(|_| unsafe { names_match(kind, PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        // SAFETY: the host passes a name or null.
        match NonNull::new(parent).filter(|_| unsafe { names_match(kind, PLATFORM) }) {
            Some(parent) => self.enter(|editor| !editor.is_open() && editor.open(parent)),
            None => kInvalidArgument,
        }
    }

    unsafe fn removed(&self) -> tresult {
        self.enter(|editor| {
            let was_open = editor.is_open();
            editor.close();
            was_open
        })
    }

    /// The window gets the wheel by itself.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, unit: char16, code: int16, modifiers: int16) -> tresult {
        self.enter(|editor| self.keys.down(editor, unit, code, modifiers))
    }

    unsafe fn onKeyUp(&self, unit: char16, code: int16, _: int16) -> tresult {
        self.enter(|editor| self.keys.up(editor, unit, code))
    }

    unsafe fn getSize(&self, rect: *mut ViewRect) -> tresult {
        if rect.is_null() {
            return kInvalidArgument;
        }
        self.enter(|editor| {
            // SAFETY: the host passes a place for the result.
            unsafe { rect.write(rect_at(0, 0, editor.size())) };
            true
        })
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a rectangle or null.
        unsafe { self.with_rect(rect, |editor, rect| editor.set_size(size_of(rect))) }
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes its frame or null.
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        self.enter(|_editor| {
            #[cfg(target_os = "linux")]
            {
                drop(self.handler.take());
                let run_loop = frame.as_ref().and_then(ComPtr::cast);
                let handler = run_loop.and_then(|run_loop| run_loop::register(run_loop, _editor));
                self.handler.set(handler);
            }
            drop(self.frame.host.replace(frame));
            true
        })
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        let limit = |editor: &Embedded, rect: &mut ViewRect| {
            *rect = rect_at(rect.left, rect.top, editor.limit(size_of(rect)));
            true
        };
        // SAFETY: the host passes a rectangle or null.
        unsafe { self.with_rect(rect, limit) }
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, factor: f32) -> tresult {
        self.enter(|editor| {
            let taken = editor.set_scale(factor.into());
            editor.request_size();
            taken
        })
    }
}

struct Frame {
    notices: Arc<Notices>,
    host: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// The view as the host knows it. Not a reference, or it would never be freed.
    view: Cell<*mut IPlugView>,
}

impl HostWindow for Frame {
    /// A host that has set no frame learns the size from `getSize`.
    fn request_size(&self, size: Size) -> bool {
        let (host, mut rect) = (self.host.borrow().clone(), rect_at(0, 0, size));
        // SAFETY: the view is alive, since it lets go of the host's frame as it ends.
        host.is_none_or(|host| unsafe { host.resizeView(self.view.get(), &mut rect) } == kResultOk)
    }

    fn after_frame(&self) {
        self.notices.tell();
    }
}
