//! The framework's VST3 object, with the answers corrected that hosts would trip over.

use std::ptr;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr};

use crate::Polespin;

/// The length of the tape, and so the furthest that the head can lag.
const TAIL_SECONDS: f64 = 32.0;

pub(super) struct Instance {
    inner: Wrapper<Polespin>,
    /// The speakers that the host asked for. The framework keeps only their number and makes up
    /// the rest, so that a host which asks for quad or 7.1 takes the answer for a refusal.
    speakers: AtomicU64,
    /// Hosts may ask for the tail only once, before any audio, so it must cover every setting.
    tail_frames: AtomicU32,
}

impl Default for Instance {
    fn default() -> Self {
        Self {
            inner: Wrapper::new(),
            speakers: AtomicU64::new(SpeakerArr::kStereo),
            tail_frames: AtomicU32::new((TAIL_SECONDS * 48_000.0) as u32),
        }
    }
}

impl Class for Instance {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl IAudioProcessorTrait for Instance {
    pass_on! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
        setProcessing(on: TBool) -> tresult;
        process(data: *mut ProcessData) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host's promises are passed on, and success means that there is one output.
        unsafe {
            let result = self
                .inner
                .setBusArrangements(inputs, input_count, outputs, output_count);
            if result == kResultOk {
                self.speakers.store(*outputs, Relaxed);
            }
            result
        }
    }

    unsafe fn getBusArrangement(
        &self,
        _: BusDirection,
        index: int32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: VST3 has the host pass a place for the result.
        unsafe { super::describe(index, speakers, self.speakers.load(Relaxed)) }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: VST3 has the host pass a valid setup.
        unsafe {
            if let Some(setup) = setup.as_ref() {
                self.tail_frames
                    .store((TAIL_SECONDS * setup.sampleRate) as u32, Relaxed);
            }
            self.inner.setupProcessing(setup)
        }
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.tail_frames.load(Relaxed)
    }
}

impl IEditControllerTrait for Instance {
    pass_on! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        setComponentHandler(handler: *mut IComponentHandler) -> tresult;
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the host's promises are passed on, and we own the reference that comes back.
        let view = unsafe { ComPtr::from_raw(self.inner.createView(name)) };
        #[cfg(target_os = "linux")]
        return view.map_or(ptr::null_mut(), super::view::View::wrap);
        #[cfg(not(target_os = "linux"))]
        view.map_or(ptr::null_mut(), ComPtr::into_raw)
    }

    /// The framework panics on the index just past the last.
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host's promises are passed on.
        unsafe {
            if index >= self.inner.getParameterCount() {
                return kInvalidArgument;
            }
            self.inner.getParameterInfo(index, info)
        }
    }
}

impl IPluginBaseTrait for Instance {
    pass_on! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IComponentTrait for Instance {
    pass_on! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, side: BusDirection) -> int32;
        getBusInfo(media: MediaType, side: BusDirection, bus: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, side: BusDirection, bus: int32, on: TBool) -> tresult;
        setActive(on: TBool) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }
}

impl IProcessContextRequirementsTrait for Instance {
    pass_on! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Instance {
    pass_on! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, id: Vst::CString, text: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, key: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(media: MediaType, side: BusDirection, bus: int32, channel: int32, id: *mut UnitID) -> tresult;
        setUnitProgramData(owner: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
