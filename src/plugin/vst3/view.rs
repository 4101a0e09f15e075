//! Frees what the framework's editor view leaks on Linux.
//!
//! Each time a host opens the editor, the framework registers a handler with the host's run loop
//! and keeps a reference to it that it never gives up. So the handler is never unregistered, and
//! its queue and two sockets stay for good. This view shows the framework a [`Frame`] of our own,
//! which takes over that reference and ends the handler with the editor.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

/// VST3 has hosts use a view on the main thread only.
pub(super) struct View {
    inner: ComPtr<IPlugView>,
    /// This object as the host knows it. Not a reference, or it would never be freed.
    this: Cell<*mut IPlugView>,
    frame: Cell<Option<ComWrapper<Frame>>>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    /// A view in front of the framework's. The caller owns one reference to it.
    pub(super) fn wrap(inner: ComPtr<IPlugView>) -> *mut IPlugView {
        let (this, frame) = Default::default();
        let view = ComWrapper::new(Self { inner, this, frame });
        view.this
            .set(view.to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw));
        view.this.get()
    }

    fn replace_frame(&self, frame: Option<ComWrapper<Frame>>) -> tresult {
        let shown = frame
            .as_ref()
            .and_then(ComWrapper::as_com_ref::<IPlugFrame>);
        // SAFETY: the frame is null or alive, and the framework takes a reference of its own.
        let result = unsafe {
            self.inner
                .setFrame(shown.map_or(ptr::null_mut(), |f| f.as_ptr()))
        };
        if let Some(old) = self.frame.replace(frame) {
            old.end_handler();
        }
        result
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.replace_frame(None);
    }
}

impl IPlugViewTrait for View {
    pass_on! { IPlugViewTrait:
        isPlatformTypeSupported(kind: FIDString) -> tresult;
        attached(parent: *mut c_void, kind: FIDString) -> tresult;
        removed() -> tresult;
        onWheel(distance: f32) -> tresult;
        onKeyDown(key: char16, code: int16, modifiers: int16) -> tresult;
        onKeyUp(key: char16, code: int16, modifiers: int16) -> tresult;
        getSize(size: *mut ViewRect) -> tresult;
        onSize(size: *mut ViewRect) -> tresult;
        onFocus(on: TBool) -> tresult;
        canResize() -> tresult;
        checkSizeConstraint(size: *mut ViewRect) -> tresult;
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes its frame or null.
        let host = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        self.replace_frame(host.map(|host| {
            ComWrapper::new(Frame {
                run_loop: host.cast(),
                host,
                view: self.this.get(),
                handler: Cell::new(None),
            })
        }))
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, factor: f32) -> tresult {
        let scalable = self.inner.cast::<IPlugViewContentScaleSupport>();
        // SAFETY: the view is alive.
        scalable.map_or(kResultFalse, |view| unsafe {
            view.setContentScaleFactor(factor)
        })
    }
}

/// Stands in for the host's frame and run loop.
struct Frame {
    host: ComPtr<IPlugFrame>,
    run_loop: Option<ComPtr<IRunLoop>>,
    view: *mut IPlugView,
    handler: Cell<Option<ComPtr<IEventHandler>>>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl Frame {
    fn end_handler(&self) {
        if let (Some(handler), Some(run_loop)) = (self.handler.take(), &self.run_loop) {
            // SAFETY: both are alive, since we hold references to them.
            unsafe { run_loop.unregisterEventHandler(handler.as_ptr()) };
        }
    }
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the view is alive, since it takes this frame from the framework before it ends.
        unsafe { self.host.resizeView(self.view, size) }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        socket: FileDescriptor,
    ) -> tresult {
        // SAFETY: the framework registers one handler with a frame, through the very reference
        // that it leaks, and uses that pointer again only for `unregisterEventHandler` below.
        self.handler.set(unsafe { ComPtr::from_raw(handler) });
        if let Some(run_loop) = &self.run_loop {
            // SAFETY: the handler lives until `end_handler` has unregistered it.
            unsafe { run_loop.registerEventHandler(handler, socket) };
        }
        // The framework would panic on a refusal.
        kResultOk
    }

    /// The handler calls this as it is dropped, after `end_handler`.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
