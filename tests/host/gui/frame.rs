//! What a VST3 host gives a view on Linux: a frame with a run loop. The window check uses it too.

use std::cell::{Cell, RefCell};

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

pub type Size = (u32, u32);

#[derive(Default)]
pub struct Frame {
    /// The handlers that are registered now.
    pub handlers: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
    /// The last size that a view has asked for and been given.
    pub granted: Cell<Option<Size>>,
    pub refuses: Cell<bool>,
}

impl Frame {
    /// One turn of the run loop.
    pub fn serve(&self) {
        let handlers = self.handlers.borrow().clone();
        for (handler, fd) in handlers {
            let (events, revents) = (libc::POLLIN, 0);
            // SAFETY: there is one entry, and we hold a reference to the handler.
            unsafe {
                if libc::poll(
                    &mut libc::pollfd {
                        fd,
                        events,
                        revents,
                    },
                    1,
                    0,
                ) > 0
                {
                    handler.onFDIsSet(fd);
                }
            }
        }
    }
}

pub fn rect((width, height): Size) -> ViewRect {
    ViewRect {
        left: 0,
        top: 0,
        right: width as i32,
        bottom: height as i32,
    }
}

pub fn size_of_rect(rect: &ViewRect) -> Size {
    (
        (rect.right - rect.left) as u32,
        (rect.bottom - rect.top) as u32,
    )
}

pub fn size_of_view(view: &ComPtr<IPlugView>) -> Size {
    let mut found = rect((0, 0));
    // SAFETY: the view is alive, and gets a place for the result.
    assert_eq!(unsafe { view.getSize(&mut found) }, kResultOk);
    size_of_rect(&found)
}

/// Returns whether the view takes the scale.
pub fn set_scale(view: &ComPtr<IPlugView>, scale: f32) -> bool {
    let scalable = view.cast::<IPlugViewContentScaleSupport>().unwrap();
    // SAFETY: the view is alive.
    unsafe { scalable.setContentScaleFactor(scale) == kResultOk }
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for Frame {
    /// As `iplugview.h` has it, `onSize` follows within the call.
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        if self.refuses.get() {
            return kResultFalse;
        }
        // SAFETY: the plugin passes its view and a rectangle.
        unsafe {
            self.granted.set(Some(size_of_rect(&*rect)));
            ComRef::from_raw(view).unwrap().onSize(rect)
        }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        socket: FileDescriptor,
    ) -> tresult {
        // SAFETY: the plugin passes a live handler.
        let handler = unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr();
        self.handlers.borrow_mut().push((handler, socket));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        (self.handlers.borrow_mut()).retain(|(known, _)| known.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
