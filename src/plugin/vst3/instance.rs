//! The VST3 object: its life, its buses and its state. The framework's lies within.

use std::sync::Arc;
#[cfg(target_os = "linux")]
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use atomic_float::AtomicF64;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

use super::automation::Automation;
use super::echoes::Echoes;
use super::guard;
use super::notices::Notices;
use crate::engine::latency_frames;
use crate::plugin::buffers::Layout;
use crate::plugin::shared::{Listener, Shared};
use crate::{Polespin, lock};

/// The length of the tape, and so the furthest that the head can lag.
const TAIL_SECONDS: f64 = 32.0;

/// What latency and tail are counted in before the host has named its rate.
const USUAL_RATE: f64 = 48_000.0;

pub(super) struct Instance {
    pub inner: Wrapper<Polespin>,
    pub shared: Arc<Shared>,
    pub notices: Arc<Notices>,
    pub automation: Automation,
    pub echoes: Arc<Echoes>,
    /// The input's and the output's speakers, as the host asked for them. The framework keeps only
    /// their number and makes up the rest, which a host that asks for quad takes for a refusal.
    speakers: [AtomicU64; 2],
    /// 0 until the host has named one.
    sample_rate: AtomicF64,
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))]
    factory_context: Option<ComPtr<FUnknown>>,
    #[cfg(target_os = "linux")]
    timer: Mutex<Option<super::timer::Timer>>,
}

impl Instance {
    pub fn new(factory_context: Option<ComPtr<FUnknown>>) -> Option<Self> {
        let (inner, shared) = Shared::of(Wrapper::new)?;
        let notices = Arc::new(Notices::new(shared.clone()));
        shared.listen(&notices);
        Some(Self {
            inner,
            notices,
            automation: Automation::new(&shared.values),
            echoes: Arc::new(Echoes::new(&shared.values)),
            shared,
            speakers: [SpeakerArr::kStereo; 2].map(AtomicU64::new),
            sample_rate: AtomicF64::new(0.0),
            factory_context,
            #[cfg(target_os = "linux")]
            timer: Mutex::default(),
        })
    }

    pub fn sample_rate(&self) -> f64 {
        let named = self.sample_rate.load(Relaxed);
        if named > 0.0 { named } else { USUAL_RATE }
    }

    /// The parameters' values no longer follow from the automation so far.
    fn forget_automation(&self) {
        self.automation.forget();
        self.echoes.forget();
    }
}

impl Class for Instance {
    type Interfaces = (
        IComponent,
        IEditController,
        IEditControllerHostEditing,
        IAudioProcessor,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl IAudioProcessorTrait for Instance {
    pass_on! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        if (input_count, output_count) != (1, 1) {
            return kResultFalse;
        }
        // SAFETY: the host's promises are passed on, and success means that neither is null.
        guard(|| unsafe {
            let result = self.inner.setBusArrangements(inputs, 1, outputs, 1);
            if result == kResultOk {
                self.speakers[0].store(*inputs, Relaxed);
                self.speakers[1].store(*outputs, Relaxed);
            }
            result
        })
    }

    unsafe fn getBusArrangement(
        &self,
        side: BusDirection,
        index: int32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        // VST3 numbers the input side 0 and the output side 1.
        let Some(known) = self.speakers.get(side as usize) else {
            return kInvalidArgument;
        };
        // SAFETY: VST3 has the host pass a place for the result.
        unsafe { super::describe(index, speakers, known.load(Relaxed)) }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes a valid setup or null.
        let Some(setup) = (unsafe { setup.as_ref() }) else {
            return kInvalidArgument;
        };
        // SAFETY: the method only compares a number.
        if unsafe { self.canProcessSampleSize(setup.symbolicSampleSize) } != kResultOk {
            return kResultFalse;
        }
        self.sample_rate.store(setup.sampleRate, Relaxed);
        kResultOk
    }

    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        self.forget_automation();
        // SAFETY: the host's promises are passed on. The framework starts the processor.
        guard(|| unsafe { self.inner.setProcessing(on) })
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host passes null, or data that is valid for the length of the call.
        guard(|| unsafe {
            data.as_ref()
                .map_or(kInvalidArgument, |data| self.play(data))
        })
    }

    /// Many hosts ask straight after `kLatencyChanged`, with no new activation, so the answer
    /// follows the switch at once, and the sound follows the answer.
    unsafe fn getLatencySamples(&self) -> uint32 {
        latency_frames(self.sample_rate(), self.notices.reveal_look_ahead())
    }

    /// Hosts may ask only once, before any audio, so it covers every setting.
    unsafe fn getTailSamples(&self) -> uint32 {
        (TAIL_SECONDS * self.sample_rate()) as u32
    }
}

impl IPluginBaseTrait for Instance {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes its context or null.
        let context = unsafe { ComRef::from_raw(context) };
        if let Some(host) = context.and_then(|context| context.cast::<IHostApplication>()) {
            let mut name: String128 = [0; 128];
            // SAFETY: the host is alive, and that is a place for its name.
            unsafe { host.getName(&mut name) };
            self.notices.set_host_name(&String::from_utf16_lossy(&name));
        }
        #[cfg(target_os = "linux")]
        {
            let contexts = [
                context.map(|c| c.to_com_ptr()),
                self.factory_context.clone(),
            ];
            let run_loop = contexts.into_iter().flatten().find_map(|c| c.cast());
            *lock(&self.timer) =
                run_loop.and_then(|on| super::timer::Timer::start(on, &self.notices));
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        #[cfg(target_os = "linux")]
        lock(&self.timer).take();
        // SAFETY: null stands for no handler. The host may free its own once this returns.
        unsafe { self.setComponentHandler(std::ptr::null_mut()) }
    }
}

impl IComponentTrait for Instance {
    pass_on! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, side: BusDirection) -> int32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, side: BusDirection, bus: int32, on: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        side: BusDirection,
        bus: int32,
        info: *mut BusInfo,
    ) -> tresult {
        if bus != 0 {
            return kInvalidArgument;
        }
        // SAFETY: the host's promises are passed on.
        guard(|| unsafe { self.inner.getBusInfo(media, side, bus, info) })
    }

    unsafe fn setActive(&self, on: TBool) -> tresult {
        guard(|| {
            self.forget_automation();
            let restart = self.notices.take_restart();
            if on == 0 {
                lock(&self.shared.processor).deactivate(restart);
                return kResultOk;
            }
            let count = |side: usize| self.speakers[side].load(Relaxed).count_ones() as usize;
            let layout = Layout {
                inputs: count(0),
                outputs: count(1),
            };
            let sample_rate = self.sample_rate.load(Relaxed);
            self.notices.activate();
            match lock(&self.shared.processor).activate(sample_rate, layout) {
                true => kResultOk,
                false => kResultFalse,
            }
        })
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        guard(|| {
            self.notices.state_is_coming();
            let result = self.shared.values.load(|| {
                self.forget_automation();
                // SAFETY: the host's promises are passed on.
                unsafe { IComponentTrait::setState(&self.inner, state) }
            });
            self.notices.check();
            result
        })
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
