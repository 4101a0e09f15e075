//! The VST3 module: its entry points, and a factory that makes our [`Instance`].
#![allow(non_snake_case, reason = "VST3 names these functions")]

/// Implements methods of an interface by passing them on to `self.inner` unchanged, but for a
/// panic, which becomes a failure.
macro_rules! pass_on {
    ($interface:ident: $($name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $name(&self, $($argument: $kind),*) -> $result {
            $crate::plugin::vst3::guard(|| {
                // SAFETY: it is the same method, so the host's promises are the ones it needs.
                unsafe { $interface::$name(&self.inner, $($argument),*) }
            })
        }
    )+};
}

mod automation;
mod controller;
mod echoes;
mod instance;
mod notices;
mod process;
#[cfg(target_os = "linux")]
mod task_thread;
#[cfg(target_os = "linux")]
mod timer;
mod view;

use std::ffi::c_void;
use std::ptr;
use std::sync::Mutex;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use self::instance::Instance;
use super::{Polespin, contain};
use crate::lock;

/// What a method answers if it has panicked.
trait Failure {
    const FAILURE: Self;
}

/// Negative on Windows, and 4 elsewhere: no method that answers a count may panic.
impl Failure for tresult {
    const FAILURE: Self = kInternalError;
}

impl Failure for uint32 {
    const FAILURE: Self = 0;
}

impl Failure for f64 {
    const FAILURE: Self = 0.0;
}

impl<T> Failure for *mut T {
    const FAILURE: Self = ptr::null_mut();
}

/// Runs the body of a method that a host calls.
fn guard<T: Failure>(work: impl FnOnce() -> T) -> T {
    contain(T::FAILURE, work)
}

struct Factory {
    info: PluginInfo,
    /// What the host offers to all instances; on Linux that may include its run loop.
    context: Mutex<Option<ComPtr<FUnknown>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

/// Hands the host a description of the one class there is.
///
/// # Safety
/// `place` is null or can be written to.
unsafe fn describe<T>(index: int32, place: *mut T, description: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the caller vouches for `place`, which is not null.
    unsafe { place.write(description) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: VST3 has the host pass a place for the result.
        unsafe { describe(0, info, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: VST3 has the host pass a place for the result.
        unsafe { describe(index, info, self.info.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class id has 16 bytes.
        let is_ours = unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(self.info.cid);
        if !is_ours || interface.is_null() || object.is_null() {
            return kInvalidArgument;
        }
        // SAFETY: `object` is the host's place for the result.
        unsafe { object.write(ptr::null_mut()) };
        let instance = contain(None, || {
            #[cfg(target_os = "linux")]
            task_thread::retire();
            let context = lock(&self.context).clone();
            ComWrapper::new(Instance::new(context)?).to_com_ptr::<FUnknown>()
        });
        let Some(instance) = instance else {
            return kInternalError;
        };
        let unknown = instance.as_ptr();
        // SAFETY: `instance` keeps the object alive, an interface id has 16 bytes, and `object` is
        // the host's place for the result.
        unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), object) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: VST3 has the host pass a place for the result.
        unsafe { describe(index, info, self.info.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: VST3 has the host pass a place for the result.
        unsafe { describe(index, info, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes its context or null.
        let context = unsafe { ComRef::from_raw(context) };
        *lock(&self.context) = context.map(|context| context.to_com_ptr());
        kResultOk
    }
}

/// Where a VST3 host starts. The caller owns one reference to the `IPluginFactory`.
#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut c_void {
    let factory = ComWrapper::new(Factory {
        info: PluginInfo::for_plugin::<Polespin>(),
        context: Mutex::default(),
    });
    let factory = factory.to_com_ptr::<IPluginFactory>();
    factory.map_or(ptr::null_mut(), |factory| factory.into_raw().cast())
}

/// Hosts call these on loading and unloading, and refuse a module without them.
macro_rules! module_hooks {
    ($($name:ident($($argument:ty)?)),+) => {$(
        #[unsafe(no_mangle)]
        extern "system" fn $name($(_: $argument)?) -> bool {
            true
        }
    )+};
}

#[cfg(all(unix, not(target_os = "macos")))]
module_hooks!(ModuleEntry(*mut c_void), ModuleExit());
#[cfg(target_os = "macos")]
module_hooks!(bundleEntry(*mut c_void), bundleExit());
#[cfg(windows)]
module_hooks!(InitDll(), ExitDll());
