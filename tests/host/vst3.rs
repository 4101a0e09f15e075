//! Just enough of a VST3 host to create, automate and destroy instances, with a real audio thread.

use std::ops::Range;
use std::{ptr, thread};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, Interface};
use polespin::Polespin;
use polespin_host::{Audio, numeric_id};

use crate::RATE;
use crate::vst3_block::Block;

const MAX_FRAMES: usize = 65_536;

/// An active stereo instance.
pub struct Vst3 {
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
}

impl Vst3 {
    pub fn new() -> Self {
        Self::in_context(ptr::null_mut())
    }

    /// With the context that the host passes to `initialize`.
    pub fn in_context(context: *mut FUnknown) -> Self {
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
            assert_eq!(component.initialize(context), kResultOk);
            assert_eq!(processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(component.setActive(1), kResultOk);
            assert_eq!(processor.setProcessing(1), kResultOk);
            Self {
                controller: component.cast().unwrap(),
                component,
                processor,
            }
        }
    }

    /// Plays one block in place, on another thread than the one that made the instance.
    pub fn process(&mut self, audio: &mut Audio, lanes: &[(&str, Vec<(usize, f64)>)]) {
        let add = |block: Block, (id, points): &(&str, Vec<_>)| block.lane(id, points.clone());
        self.render(audio, MAX_FRAMES, |_| {
            lanes.iter().fold(Block::default(), add)
        });
    }

    /// As [`Self::process`], in blocks of one size. `block` gets the frames of each.
    pub fn render(
        &mut self,
        audio: &mut Audio,
        size: usize,
        mut block: impl FnMut(Range<usize>) -> Block + Send,
    ) {
        let (processor, length) = (&self.processor, audio[0].len());
        let play = move || {
            for start in (0..length).step_by(size) {
                let frames = start..length.min(start + size);
                let result = block(frames.clone()).play(processor, audio, frames, |_| ());
                assert_eq!(result, kResultOk);
            }
        };
        thread::scope(|scope| scope.spawn(play).join().expect("the audio thread failed"));
    }

    /// Renders the same samples on both channels, and returns the first.
    pub fn render_mono(
        &mut self,
        input: &[f32],
        size: usize,
        block: impl FnMut(Range<usize>) -> Block + Send,
    ) -> Vec<f32> {
        let mut audio = vec![input.to_vec(); 2];
        self.render(&mut audio, size, block);
        audio.swap_remove(0)
    }

    /// Sets a parameter through the controller only, to a position from 0 to 1.
    pub fn set(&mut self, id: &str, position: f64) -> &mut Self {
        // SAFETY: no pointer is involved.
        let result = unsafe { self.controller.setParamNormalized(numeric_id(id), position) };
        assert_eq!(result, kResultOk);
        self
    }

    pub fn get(&self, id: &str) -> f64 {
        // SAFETY: no pointer is involved.
        unsafe { self.controller.getParamNormalized(numeric_id(id)) }
    }

    /// Deactivates the instance, runs `meanwhile`, and activates it again.
    pub fn restart<T>(&mut self, meanwhile: impl FnOnce(&Self) -> T) -> T {
        // SAFETY: the calls come in the order that VST3 prescribes, and no block is being played.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            let result = meanwhile(self);
            assert_eq!(self.component.setActive(1), kResultOk);
            self.processor.setProcessing(1);
            result
        }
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
