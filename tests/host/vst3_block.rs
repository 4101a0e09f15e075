//! What a VST3 host hands an instance with each block.

use std::ops::Range;
use std::{mem, ptr};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use polespin_host::{AllocationGuard, Audio, Note, numeric_id};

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

struct Events(Vec<Event>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: the plugin passes a place for the result.
        unsafe { event.write(self.0[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// All of a block but its audio. Frames count from its start.
#[derive(Clone, Default)]
pub struct Block {
    lanes: Vec<(u32, Vec<(usize, f64)>)>,
    events: Vec<Event>,
    context: Option<ProcessContext>,
}

impl Block {
    /// Adds a parameter's points: frames, and positions from 0 to 1.
    pub fn lane(mut self, id: &str, points: impl IntoIterator<Item = (usize, f64)>) -> Self {
        self.lanes
            .push((numeric_id(id), points.into_iter().collect()));
        self
    }

    /// Begins a note at a velocity, or ends it.
    pub fn note(mut self, frame: usize, note: Note, velocity: Option<f32>) -> Self {
        // SAFETY: zeros are a valid event, and a valid note within it.
        unsafe {
            let mut event: Event = mem::zeroed();
            event.sampleOffset = frame as int32;
            if let Some(velocity) = velocity {
                event.r#type = Event_::EventTypes_::kNoteOnEvent as uint16;
                let on = &mut event.__field0.noteOn;
                (on.channel, on.pitch, on.noteId) = (note.channel, note.key, note.id);
                on.velocity = velocity;
            } else {
                event.r#type = Event_::EventTypes_::kNoteOffEvent as uint16;
                let off = &mut event.__field0.noteOff;
                (off.channel, off.pitch, off.noteId) = (note.channel, note.key, note.id);
            }
            self.events.push(event);
        }
        self
    }

    /// The song plays at 120 BPM in 4/4, and is at this frame.
    #[allow(clippy::unnecessary_cast, reason = "the flags are signed on Windows")]
    pub fn playing(mut self, frame: usize) -> Self {
        use ProcessContext_::StatesAndFlags_::*;
        let quarters = 2.0 * frame as f64 / crate::RATE;
        let known = kTempoValid | kProjectTimeMusicValid | kBarPositionValid | kTimeSigValid;
        self.context = Some(ProcessContext {
            state: (kPlaying | known) as u32,
            sampleRate: crate::RATE,
            projectTimeSamples: frame as i64,
            projectTimeMusic: quarters,
            barPositionMusic: 4.0 * (quarters / 4.0).floor(),
            tempo: 120.0,
            timeSigNumerator: 4,
            timeSigDenominator: 4,
            // SAFETY: it holds only numbers.
            ..unsafe { mem::zeroed() }
        });
        self
    }

    /// Plays some frames of the audio in place, as the audio thread. `alter` may change the call.
    pub fn play(
        mut self,
        processor: &ComPtr<IAudioProcessor>,
        audio: &mut Audio,
        frames: Range<usize>,
        alter: impl FnOnce(&mut ProcessData),
    ) -> tresult {
        let lanes = self.lanes.into_iter().map(|(id, points)| Lane(id, points));
        let lanes = ComWrapper::new(Lanes(lanes.map(ComWrapper::new).collect()));
        let events = ComWrapper::new(Events(self.events));
        let channels = audio.iter_mut().map(|all| all[frames.clone()].as_mut_ptr());
        let mut channels: Vec<_> = channels.collect();
        let mut buses = [bus(&mut channels); 2];
        let [input, output] = &mut buses;
        let mut data = ProcessData {
            processMode: ProcessModes_::kRealtime as int32,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as int32,
            numSamples: frames.len() as int32,
            numInputs: 1,
            numOutputs: 1,
            inputs: input,
            outputs: output,
            inputParameterChanges: lanes.as_com_ref().unwrap().as_ptr(),
            outputParameterChanges: ptr::null_mut(),
            inputEvents: events.as_com_ref().unwrap().as_ptr(),
            outputEvents: ptr::null_mut(),
            processContext: self.context.as_mut().map_or(ptr::null_mut(), ptr::from_mut),
        };
        alter(&mut data);
        // SAFETY: all that `data` points to outlives the call.
        AllocationGuard::forbid(|| unsafe { processor.process(&mut data) })
    }
}

/// A bus of these channels.
pub fn bus(channels: &mut [*mut f32]) -> AudioBusBuffers {
    AudioBusBuffers {
        numChannels: channels.len() as int32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 {
            channelBuffers32: channels.as_mut_ptr(),
        },
    }
}
