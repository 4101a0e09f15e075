//! What only the editor can set off: an edited pattern marks the host's project as changed.

use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper, Interface};
use polespin_host::{Host, Library, Script};

use super::Polespin;
use super::shared::Shared;

/// Changes the patterns of the instance that this thread made last, as its editor would.
fn edit_a_pattern() {
    let bank = &Shared::newest().unwrap().params.patterns;
    bank.edit(|patterns| patterns.swap(0, 1));
}

#[test]
fn a_clap_host_hears_once_of_an_edit_and_not_of_a_load() {
    // SAFETY: the entry is our own.
    let library = unsafe { Library::linked(&crate::clap_entry) }.unwrap();
    let mut host = Host::new(&library, 48_000.0, 1);
    let state = host.save_state();
    edit_a_pattern();
    host.render_mono(&[0.0; 1024], &Script::new());
    assert_eq!(host.notices().dirty_marks, 1);
    assert_ne!(host.save_state(), state);
    host.load_state(&state);
    host.render_mono(&[0.0; 1024], &Script::new());
    assert_eq!(host.notices().dirty_marks, 1);
}

#[derive(Default)]
struct Handler {
    dirty_marks: AtomicUsize,
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

/// Implements methods that the test has no use for.
macro_rules! unused {
    ($($name:ident($($kind:ty),*);)+) => {$(
        unsafe fn $name(&self, $(_: $kind),*) -> tresult {
            kNotImplemented
        }
    )+};
}

impl IComponentHandlerTrait for Handler {
    unused! {
        beginEdit(ParamID);
        performEdit(ParamID, ParamValue);
        endEdit(ParamID);
        restartComponent(int32);
    }
}

impl IComponentHandler2Trait for Handler {
    unused! {
        requestOpenEditor(FIDString);
        startGroupEdit();
        finishGroupEdit();
    }

    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        self.dirty_marks.fetch_add(is_dirty.into(), Relaxed);
        kResultOk
    }
}

#[test]
fn a_vst3_host_hears_once_of_an_edit() {
    let handler = ComWrapper::new(Handler::default());
    // SAFETY: the factory is our own, and each pointer is to a live value of the type that VST3
    // names.
    unsafe {
        let factory = ComPtr::<IPluginFactory>::from_raw(crate::GetPluginFactory().cast()).unwrap();
        let (class, interface) = (Polespin::PLATFORM_VST3_CLASS_ID, IEditController::IID);
        let mut instance = ptr::null_mut();
        factory.createInstance(
            class.as_ptr().cast(),
            interface.as_ptr().cast(),
            &mut instance,
        );
        let controller = ComPtr::<IEditController>::from_raw(instance.cast()).unwrap();
        controller.setComponentHandler(handler.as_com_ref().unwrap().as_ptr());
        edit_a_pattern();
        for _ in 0..2 {
            controller.getParamNormalized(0);
        }
    }
    assert_eq!(handler.dirty_marks.load(Relaxed), 1);
}
