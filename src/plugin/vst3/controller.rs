//! The side of the VST3 object that the host's user interface talks to.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::guard;
use super::instance::Instance;
use crate::plugin::contain;
use crate::plugin::shared::Listener;

/// Beyond every range, and small enough for the framework's arithmetic on whole numbers.
const LARGEST_PLAIN: f64 = 1e6;

impl IEditControllerTrait for Instance {
    pass_on! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, value: ParamValue) -> ParamValue {
        contain((), || self.notices.check());
        // SAFETY: no pointer is involved.
        guard(|| unsafe { self.inner.normalizedParamToPlain(id, value.clamp(0.0, 1.0)) })
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        let value = value.clamp(-LARGEST_PLAIN, LARGEST_PLAIN);
        // SAFETY: no pointer is involved.
        guard(|| unsafe { self.inner.plainParamToNormalized(id, value) }).clamp(0.0, 1.0)
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let Some(value) = self.shared.values.all().get(index as usize) else {
            return kInvalidArgument;
        };
        // SAFETY: the host's promises are passed on, and success means that `info` is filled.
        guard(|| unsafe {
            let result = self.inner.getParameterInfo(index, info);
            if result == kResultOk && value.is_list {
                (*info).flags |= ParameterInfo_::ParameterFlags_::kIsList;
            }
            result
        })
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        contain((), || self.notices.check());
        let value = self.shared.values.find(id);
        value.map_or(0.0, |value| {
            (self.echoes.shown(value)).unwrap_or_else(|| value.position().into())
        })
    }

    unsafe fn setParamNormalized(&self, id: ParamID, position: ParamValue) -> tresult {
        let Some(value) = self.shared.values.find(id).filter(|_| position.is_finite()) else {
            return kInvalidArgument;
        };
        guard(|| {
            let position = position.clamp(0.0, 1.0);
            if !self.echoes.take(value, position) {
                self.shared.values.set_now(value, position as f32);
            }
            self.notices.check();
            kResultOk
        })
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes its handler or null.
        guard(|| unsafe {
            let own = ComRef::from_raw(handler).map(|handler| handler.to_com_ptr());
            self.notices.set_handler(own);
            self.inner.setComponentHandler(handler)
        })
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        guard(|| {
            self.notices.check();
            // SAFETY: the host passes a name or null.
            unsafe { super::view::create(self, name) }
        })
    }
}

/// Optional by the specification, but Ardour 7 calls it unchecked on setting a parameter that
/// cannot be automated, as Look-Ahead cannot.
impl IEditControllerHostEditingTrait for Instance {
    unsafe fn beginEditFromHost(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn endEditFromHost(&self, _: ParamID) -> tresult {
        kResultOk
    }
}
