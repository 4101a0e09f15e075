//! A stand-in for the host and the plugin, on which tests and the benchmark run the editor.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::prelude::{ParamPtr, PluginApi, PluginState};
use triple_buffer::Output;

use crate::display::Publisher;
use crate::editor::Screen;
use crate::engine::Engine;
use crate::engine::settings::Transport;
use crate::params::{Entry, PolespinParams};
use crate::patterns::Patterns;
use crate::presets::user::Folder;
use crate::worker::Worker;

pub const RATE: f64 = 48_000.0;

/// Takes edits as a host does, and keeps a line for each.
#[derive(Default)]
pub struct MockHost {
    pub params: Arc<PolespinParams>,
    pub log: Mutex<Vec<String>>,
    /// Whether it leaves the parameters alone, as a host does between two blocks.
    pub holds_back: AtomicBool,
}

impl MockHost {
    /// Sets a parameter as automation does, to a value as one would type it.
    pub fn automate(&self, id: &str, text: &str) {
        let control = self.params.control(id).expect("a parameter's id");
        let position = control.parse(text).expect("a value");
        // SAFETY: `control` borrows the parameter.
        unsafe { control.as_ptr()._internal_set_normalized_value(position) };
    }

    fn note(&self, what: &str, param: ParamPtr) -> Entry<'_> {
        let entry = self
            .params
            .entries()
            .find(|entry| entry.control.as_ptr() == param);
        let entry = entry.expect("one of the plugin's parameters");
        self.log
            .lock()
            .unwrap()
            .push(format!("{what} {}", entry.id));
        entry
    }
}

impl GuiContextInner for MockHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.note("begin", param);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        let control = self.note("set", param).control;
        if !self.holds_back.load(Ordering::Relaxed) {
            // SAFETY: `control` borrows the parameter.
            unsafe { control.as_ptr()._internal_set_normalized_value(normalized) };
        }
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.note("end", param);
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor works by gestures only")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the editor works by gestures only")
    }

    fn request_restart(&self) {
        unreachable!("the editor works by gestures only")
    }
}

/// The audio side of a stereo instance.
pub struct Instance {
    pub host: Arc<MockHost>,
    pub publisher: Publisher,
    pub engine: Engine,
    /// The song's position.
    seconds: f64,
    patterns: Output<Patterns>,
    _worker: Worker,
}

impl Instance {
    pub fn new() -> Self {
        let (_worker, plans) = Worker::spawn();
        let mut publisher = Publisher::default();
        publisher.activate(RATE);
        let host = Arc::<MockHost>::default();
        Self {
            patterns: host.params.patterns.reader(),
            host,
            publisher,
            engine: Engine::new(RATE, 2, plans),
            seconds: 0.0,
            _worker,
        }
    }

    pub(in crate::editor) fn open(&self, folder: Option<Folder>) -> Screen {
        let host = GuiContext::new(self.host.clone());
        Screen::new(
            self.host.params.clone(),
            self.publisher.display(),
            host,
            folder,
        )
    }

    /// Processes one block, with these samples on both channels.
    pub fn play(&mut self, samples: &[f32]) {
        let (mut left, mut right) = (samples.to_vec(), samples.to_vec());
        self.process(&mut [&mut left, &mut right]);
    }

    /// What the plugin does on the audio thread, in a song that plays at 120 BPM.
    pub fn process(&mut self, audio: &mut [&mut [f32]]) {
        self.publisher.input(audio);
        let (settings, patterns) = (self.host.params.settings(), self.patterns.read());
        let transport = Transport {
            playing: true,
            tempo_bpm: Some(120.0),
            position_quarters: Some(2.0 * self.seconds),
            ..Transport::default()
        };
        self.engine.process(audio, &settings, &transport, patterns);
        self.seconds += audio[0].len() as f64 / RATE;
        self.publisher.output(audio, &self.engine);
    }
}
