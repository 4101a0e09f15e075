//! Just enough of a VST3 host to create, automate and destroy instances, with a real audio thread.

use std::{ptr, thread};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper, Interface};
use polespin::Polespin;
use polespin_host::{AllocationGuard, Audio, numeric_id};

use crate::RATE;

const MAX_FRAMES: usize = 65_536;

/// One parameter's points in a block: frames, and positions from 0 to 1.
struct Lane(u32, Vec<(usize, f64)>);

impl Class for Lane {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Lane {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        let point = self.1[index as usize];
        // SAFETY: the plugin passes places for both results.
        unsafe { (*frame, *value) = (point.0 as int32, point.1) };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

struct Lanes(Vec<ComWrapper<Lane>>);

impl Class for Lanes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Lanes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}

/// An active stereo instance.
pub struct Vst3 {
    pub component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
}

impl Vst3 {
    pub fn new() -> Self {
        let mut setup = ProcessSetup {
            processMode: ProcessModes_::kRealtime as int32,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as int32,
            maxSamplesPerBlock: MAX_FRAMES as int32,
            sampleRate: RATE,
        };
        // SAFETY: the factory is our own, each pointer is to a live value of the type that VST3
        // names, and the calls come in the order that it prescribes.
        unsafe {
            let factory = ComPtr::<IPluginFactory>::from_raw(polespin::GetPluginFactory().cast());
            let (class, interface) = (Polespin::PLATFORM_VST3_CLASS_ID, IComponent::IID);
            let mut instance = ptr::null_mut();
            let (class, interface) = (class.as_ptr().cast(), interface.as_ptr().cast());
            factory
                .unwrap()
                .createInstance(class, interface, &mut instance);
            let component = ComPtr::<IComponent>::from_raw(instance.cast()).unwrap();
            let processor = component.cast::<IAudioProcessor>().unwrap();
            assert_eq!(component.initialize(ptr::null_mut()), kResultOk);
            assert_eq!(processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(component.setActive(1), kResultOk);
            assert_eq!(processor.setProcessing(1), kResultOk);
            Self {
                component,
                processor,
            }
        }
    }

    /// Plays one block in place, on another thread than the one that made the instance.
    pub fn process(&mut self, audio: &mut Audio, lanes: &[(&str, Vec<(usize, f64)>)]) {
        assert!(audio.len() == 2 && audio[0].len() == audio[1].len());
        assert!(audio[0].len() <= MAX_FRAMES);
        let processor = &self.processor;
        let play = move || {
            let lane = |(id, points): &(&str, Vec<_>)| Lane(numeric_id(id), points.clone());
            let lanes =
                ComWrapper::new(Lanes(lanes.iter().map(lane).map(ComWrapper::new).collect()));
            let mut channels = [audio[0].as_mut_ptr(), audio[1].as_mut_ptr()];
            let mut bus = AudioBusBuffers {
                numChannels: 2,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 {
                    channelBuffers32: channels.as_mut_ptr(),
                },
            };
            let mut data = ProcessData {
                processMode: ProcessModes_::kRealtime as int32,
                symbolicSampleSize: SymbolicSampleSizes_::kSample32 as int32,
                numSamples: 0,
                numInputs: 1,
                numOutputs: 1,
                inputs: &raw mut bus,
                outputs: &raw mut bus,
                inputParameterChanges: ptr::null_mut(),
                outputParameterChanges: ptr::null_mut(),
                inputEvents: ptr::null_mut(),
                outputEvents: ptr::null_mut(),
                processContext: ptr::null_mut(),
            };
            // SAFETY: the instance is active, and all that `data` points to outlives the calls.
            let process = |data: &mut ProcessData| unsafe { processor.process(data) };
            // An empty block first, in which the framework may set up what it makes lazily.
            assert_eq!(process(&mut data), kResultOk);
            data.numSamples = audio[0].len() as int32;
            data.inputParameterChanges = lanes.as_com_ref().unwrap().as_ptr();
            assert_eq!(AllocationGuard::forbid(|| process(&mut data)), kResultOk);
        };
        thread::scope(|scope| scope.spawn(play).join().expect("the audio thread failed"));
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: the instance is active and no block is being played.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}

#[test]
fn the_speakers_that_a_host_asks_for_are_the_ones_reported() {
    use SpeakerArr::{k40Music, k50, k51, k71Music, kMono, kStereo};
    let vst3 = Vst3::new();
    // SAFETY: each pointer is to one live arrangement, and buses are changed while inactive.
    let after_asking_for = |mut asked: SpeakerArrangement| unsafe {
        let mut reported = 0;
        vst3.component.setActive(0);
        vst3.processor
            .setBusArrangements(&raw mut asked, 1, &raw mut asked, 1);
        vst3.processor
            .getBusArrangement(BusDirections_::kOutput as int32, 0, &mut reported);
        reported
    };
    for speakers in [kMono, k40Music, k51, k71Music, kStereo] {
        assert_eq!(after_asking_for(speakers), speakers);
    }
    assert_eq!(
        after_asking_for(k50),
        kStereo,
        "five channels are not on offer"
    );
}

#[test]
fn the_tail_covers_the_longest_window_before_any_audio() {
    // SAFETY: the instance is active.
    let tail = unsafe { Vst3::new().processor.getTailSamples() };
    let mut lagging = crate::host(RATE, 1);
    lagging.set("ratio", 0.5).set("window", "30 s");
    lagging.render_mono(&[0.5; 64], &polespin_host::Script::new());
    assert!(lagging.tail_frames() > 30 * RATE as u32 && tail >= lagging.tail_frames());
}

#[test]
fn parameters_can_be_listed_until_one_is_refused() {
    let vst3 = Vst3::new();
    let controller = vst3.component.cast::<IEditController>().unwrap();
    let mut info = std::mem::MaybeUninit::uninit();
    // SAFETY: `info` is a place for the result.
    let exists = |index: &int32| unsafe { controller.getParameterInfo(*index, info.as_mut_ptr()) } == kResultOk;
    assert_eq!(
        (0..100).take_while(exists).count(),
        crate::parameters::PINNED.len()
    );
}
