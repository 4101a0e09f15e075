//! The VST3 side.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::mem::{transmute, zeroed};
use std::ptr::null_mut;

use polespin_host::numeric_id;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

use super::{BLOCK_FRAMES, Module, Plugin, RATE, Size, Window};

/// What the plugin may ask of this host.
#[derive(Default)]
struct Callbacks {
    window: Cell<Option<Window>>,
    reported: RefCell<HashMap<ParamID, ParamValue>>,
}

impl Class for Callbacks {
    type Interfaces = (IPlugFrame, IComponentHandler);
}

fn fit(window: Window, size: &ViewRect) {
    window.resize((size.right - size.left, size.bottom - size.top));
}

impl IPlugFrameTrait for Callbacks {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its live view and a size.
        unsafe {
            fit(self.window.get().unwrap(), &*size);
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IComponentHandlerTrait for Callbacks {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.reported.borrow_mut().insert(id, value);
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, _: int32) -> tresult {
        kResultOk
    }
}

/// A module's `InitDll` or `ExitDll`.
type Hook = extern "system" fn() -> bool;

/// Ends the module's use, and so is the last field to be dropped.
struct Exit(Hook);

impl Drop for Exit {
    fn drop(&mut self) {
        assert!(self.0());
    }
}

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    controller: ComPtr<IEditController>,
    component: ComPtr<IComponent>,
    callbacks: ComWrapper<Callbacks>,
    _exit: Exit,
}

impl Vst3 {
    pub fn new(module: &Module) -> Self {
        let callbacks = ComWrapper::new(Callbacks::default());
        let mut setup = ProcessSetup {
            processMode: ProcessModes_::kRealtime,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32,
            maxSamplesPerBlock: BLOCK_FRAMES as int32,
            sampleRate: RATE,
        };
        // SAFETY: the exports have the signatures that VST3 gives them, each pointer is to a live
        // value of the type that it names, and the calls come in the order that it prescribes.
        unsafe {
            let hook = |name| transmute::<*const (), Hook>(module.export(name));
            assert!(hook(c"InitDll")());
            let get_factory: extern "system" fn() -> *mut IPluginFactory =
                transmute(module.export(c"GetPluginFactory"));
            let factory = ComPtr::from_raw(get_factory()).unwrap();
            let (mut class, mut instance) = (zeroed::<PClassInfo>(), null_mut());
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            let interface = IComponent::IID;
            factory.createInstance(class.cid.as_ptr(), interface.as_ptr().cast(), &mut instance);

            let component = ComPtr::<IComponent>::from_raw(instance.cast()).unwrap();
            let controller = component.cast::<IEditController>().unwrap();
            let processor = component.cast::<IAudioProcessor>().unwrap();
            assert_eq!(component.initialize(null_mut()), kResultOk);
            controller.setComponentHandler(callbacks.as_com_ref().unwrap().as_ptr());
            assert_eq!(processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(component.setActive(1), kResultOk);
            Self {
                view: None,
                controller,
                component,
                callbacks,
                _exit: Exit(hook(c"ExitDll")),
            }
        }
    }
}

impl Plugin for Vst3 {
    fn open(&mut self, window: Window) {
        self.callbacks.window.set(Some(window));
        // SAFETY: all objects are alive, and the calls come in the order that VST3 prescribes.
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).unwrap();
            view.setFrame(self.callbacks.as_com_ref().unwrap().as_ptr());
            let scaling = view.cast::<IPlugViewContentScaleSupport>().unwrap();
            scaling.setContentScaleFactor(window.scale() as f32);
            let mut size = zeroed();
            assert_eq!(view.getSize(&mut size), kResultOk);
            fit(window, &size);
            assert_eq!(view.attached(window.0, kPlatformTypeHWND), kResultOk);
            self.view = Some(view);
        }
    }

    fn close(&mut self) {
        let view = self.view.take().unwrap();
        // SAFETY: the view is attached.
        unsafe {
            assert_eq!(view.removed(), kResultOk);
            view.setFrame(null_mut());
        }
    }

    fn resize(&mut self, window: Window, (right, bottom): Size) {
        let view = self.view.as_ref().unwrap();
        let mut size = ViewRect {
            left: 0,
            top: 0,
            right,
            bottom,
        };
        // SAFETY: the view is attached, and `size` outlives the calls.
        unsafe {
            view.checkSizeConstraint(&mut size);
            fit(window, &size);
            assert_eq!(view.onSize(&mut size), kResultOk);
        }
    }

    /// Everything is granted in the call that asks for it.
    fn serve(&mut self, _: Window) {}

    fn reported(&mut self, id: &str) -> Option<String> {
        let (id, mut text) = (numeric_id(id), [0; 128]);
        let value = *self.callbacks.reported.borrow().get(&id)?;
        // SAFETY: `text` has the room that VST3 prescribes.
        unsafe { self.controller.getParamStringByValue(id, value, &mut text) };
        String::from_utf16(text.split(|unit| *unit == 0).next()?).ok()
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: the instance is active, and no block is being played.
        unsafe {
            self.component.setActive(0);
            self.controller.setComponentHandler(null_mut());
            self.component.terminate();
        }
    }
}
