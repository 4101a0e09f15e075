//! The VST3 module: its entry points, and a factory that makes our [`Instance`].
#![allow(non_snake_case, reason = "VST3 names these functions")]

/// Implements methods of an interface by passing them on to `self.inner` unchanged.
macro_rules! pass_on {
    ($interface:ident: $($name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $name(&self, $($argument: $kind),*) -> $result {
            // SAFETY: it is the same method, so the host's promises are the ones it needs.
            unsafe { $interface::$name(&self.inner, $($argument),*) }
        }
    )+};
}

mod instance;
#[cfg(target_os = "linux")]
pub(super) mod task_thread;
#[cfg(target_os = "linux")]
mod view;

use std::ffi::c_void;
use std::ptr;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};

use self::instance::Instance;
use super::Polespin;

struct Factory(PluginInfo);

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
        unsafe { describe(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: VST3 has the host pass a place for the result.
        unsafe { describe(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class id has 16 bytes.
        let is_ours = unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(self.0.cid);
        if !is_ours || interface.is_null() || object.is_null() {
            return kInvalidArgument;
        }
        #[cfg(target_os = "linux")]
        task_thread::retire();
        let Some(instance) = ComWrapper::new(Instance::default()).to_com_ptr::<FUnknown>() else {
            return kNoInterface;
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
        unsafe { describe(index, info, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: VST3 has the host pass a place for the result.
        unsafe { describe(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

/// Where a VST3 host starts. The caller owns one reference to the `IPluginFactory`.
#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut c_void {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Polespin>()));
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
