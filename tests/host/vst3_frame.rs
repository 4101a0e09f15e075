//! The window side of the small VST3 host, on X11.

use std::cell::RefCell;
use std::ptr;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IEditController, IEditControllerTrait, ViewType,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use crate::vst3::Vst3;

/// A frame whose run loop knows the handlers that are registered now.
#[derive(Default)]
struct Frame(RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>);

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, _: *mut ViewRect) -> tresult {
        kResultOk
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
        self.0.borrow_mut().push((handler, socket));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.0
            .borrow_mut()
            .retain(|(known, _)| known.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

impl Vst3 {
    /// Gives the editor a frame while `work` runs, and shows it if there is a window for it.
    pub fn with_view<T>(&mut self, window: Option<u32>, work: impl FnOnce(&mut Self) -> T) -> T {
        let frame = ComWrapper::new(Frame::default());
        let controller = self.component.cast::<IEditController>().unwrap();
        // SAFETY: all objects are alive, and the calls come in the order that VST3 prescribes.
        let result = unsafe {
            let view = ComPtr::from_raw(controller.createView(ViewType::kEditor)).unwrap();
            assert_eq!(
                view.setFrame(frame.as_com_ref().unwrap().as_ptr()),
                kResultOk
            );
            if let Some(window) = window {
                let parent = ptr::without_provenance_mut(window as usize);
                assert_eq!(
                    view.attached(parent, kPlatformTypeX11EmbedWindowID),
                    kResultOk
                );
            }
            let result = work(self);
            let (handler, socket) = frame.0.borrow()[0].clone();
            handler.onFDIsSet(socket);
            view.removed();
            view.setFrame(ptr::null_mut());
            result
        };
        assert!(frame.0.borrow().is_empty(), "a handler is still registered");
        result
    }
}

#[test]
fn a_closed_view_leaves_nothing_in_the_hosts_run_loop() {
    let mut vst3 = Vst3::new();
    for _ in 0..3 {
        vst3.with_view(None, |_| ());
    }
}
