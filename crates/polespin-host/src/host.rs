//! One instance: its life, parameters and state.

use std::ffi::CString;
use std::fmt::Display;
use std::sync::atomic::Ordering;

use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_host::events::event_types::{ParamModEvent, ParamValueEvent};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use crate::audio_thread::AllocationGuard;
use crate::callbacks::{AudioThread, Callbacks, MainThread, Shared};
use crate::song_clock::SongClock;
use crate::{Library, numeric_id};

/// The largest block that a script may ask for.
pub const MAX_BLOCK_FRAMES: usize = 65_536;

/// An instance of the plugin. Parameters go by their ids, values as one would type them.
pub struct Host {
    pub(crate) instance: PluginInstance<Callbacks>,
    processor: Option<StartedPluginAudioProcessor<Callbacks>>,
    sample_rate: f64,
    inputs: usize,
    channels: usize,
    grants_restarts: bool,
    pub(crate) restarts: usize,
    pub(crate) song_clock: SongClock,
}

impl Host {
    /// A new instance, ready to render.
    pub fn new(library: &Library, sample_rate: f64, channels: usize) -> Self {
        let mut host = Self::inactive(library);
        let active = host.activate(sample_rate, channels);
        assert!(active, "refused {channels} channels at {sample_rate} Hz");
        host
    }

    /// A new instance that has not been activated.
    pub fn inactive(library: &Library) -> Self {
        let info = HostInfo::new("polespin-host", "Polespin", "", env!("CARGO_PKG_VERSION"));
        let instance = PluginInstance::new(
            |()| Shared::new(),
            |_| MainThread::default(),
            &library.entry,
            &library.plugin_id,
            &info.expect("the names hold no NUL"),
        );
        Self {
            instance: instance.expect("the plugin could not be created"),
            processor: None,
            sample_rate: 0.0,
            inputs: 0,
            channels: 0,
            grants_restarts: true,
            restarts: 0,
            song_clock: SongClock::default(),
        }
    }

    /// Activates the instance anew. Returns whether the plugin agreed.
    pub fn activate(&mut self, sample_rate: f64, channels: usize) -> bool {
        self.activate_layout(sample_rate, channels, channels)
    }

    /// As [`Self::activate`], with a channel count for each side.
    pub fn activate_layout(&mut self, sample_rate: f64, inputs: usize, channels: usize) -> bool {
        self.deactivate();
        if !self.select_layout(inputs, channels) {
            return false;
        }
        let configuration = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK_FRAMES as u32,
        };
        self.instance
            .access_shared_handler(|shared| shared.wants_restart.store(false, Ordering::Release));
        self.instance
            .access_handler(|main| main.is_activating.set(true));
        let activated = self
            .instance
            .activate(|shared, _| AudioThread(shared), configuration);
        self.instance
            .access_handler(|main| main.is_activating.set(false));
        let Ok(stopped) = activated else {
            return false;
        };
        self.processor = AllocationGuard::forbid(|| stopped.start_processing()).ok();
        (self.sample_rate, self.inputs, self.channels) = (sample_rate, inputs, channels);
        self.prime();
        true
    }

    /// Stops and deactivates the instance, if it is active.
    pub fn deactivate(&mut self) {
        if let Some(started) = self.processor.take() {
            let stopped = AllocationGuard::forbid(|| started.stop_processing());
            self.instance.deactivate(stopped);
        }
    }

    /// The rate of the last activation.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// Whether a restart that the plugin asks for follows at once, between two blocks. It does
    /// unless this says otherwise; a request then waits until it is allowed again.
    pub fn grant_restarts(&mut self, grants: bool) -> &mut Self {
        self.grants_restarts = grants;
        self.serve_callback();
        self
    }

    /// The input's channel count in the last activation.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The output's channel count in the last activation.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Tells the plugin to forget all audio, as before a bounce.
    pub fn reset(&mut self) {
        let processor = self.processor();
        AllocationGuard::forbid(|| processor.reset());
    }

    /// Sets a parameter now, to a value such as `0.5`, `"250 ms"` or `true`.
    pub fn set(&mut self, id: &str, value: impl Display) -> &mut Self {
        let raw = self.must_parse(id, &value.to_string());
        self.set_raw(id, raw)
    }

    /// Sets a parameter now to a CLAP value: 0 to 1, or the number of a step.
    pub fn set_raw(&mut self, id: &str, value: f64) -> &mut Self {
        self.flush(&InputEvents::from_buffer(&[value_event(0, id, value)]))
    }

    /// Sets a parameter's modulation now, in CLAP values.
    pub fn modulate(&mut self, id: &str, amount: f64) -> &mut Self {
        self.flush(&InputEvents::from_buffer(&[modulation_event(
            0, id, amount,
        )]))
    }

    fn flush(&mut self, input: &InputEvents<'_>) -> &mut Self {
        let params: PluginParams = self.extension();
        let mut output = OutputEvents::void();
        if let Some(processor) = &mut self.processor {
            let mut plugin = processor.plugin_handle();
            AllocationGuard::forbid(|| params.flush_active(&mut plugin, input, &mut output));
        } else if let Some(mut plugin) = self.instance.inactive_plugin_handle() {
            params.flush(&mut plugin, input, &mut output);
        }
        self.serve_callback();
        self
    }

    /// A parameter's CLAP value.
    pub fn raw(&mut self, id: &str) -> f64 {
        let params: PluginParams = self.extension();
        let value = params.get_value(&self.instance.plugin_handle(), clap_id(id));
        value.unwrap_or_else(|| panic!("there is no parameter {id}"))
    }

    /// A parameter's value as the plugin writes it.
    pub fn text(&mut self, id: &str) -> String {
        let raw = self.raw(id);
        self.format(id, raw)
    }

    /// A CLAP value as the plugin writes it.
    pub fn format(&mut self, id: &str, raw: f64) -> String {
        let params: PluginParams = self.extension();
        let mut buffer = [0; 256];
        let plugin = self.instance.plugin_handle();
        let text = params.value_to_text(&plugin, clap_id(id), raw, &mut buffer);
        String::from_utf8_lossy(text.expect("the plugin gave no text")).into_owned()
    }

    /// The CLAP value of a text, if the plugin understands it.
    pub fn parse(&mut self, id: &str, text: &str) -> Option<f64> {
        let params: PluginParams = self.extension();
        let text = CString::new(text).ok()?;
        params.text_to_value(&self.instance.plugin_handle(), clap_id(id), &text)
    }

    /// The bytes that a project would hold.
    pub fn save_state(&mut self) -> Vec<u8> {
        let state: PluginState = self.extension();
        let mut bytes = Vec::new();
        let saved = state.save(&self.instance.plugin_handle(), &mut bytes);
        saved.expect("the plugin could not save its state");
        bytes
    }

    /// Loads a state, and returns whether the plugin reported success.
    pub fn load_state(&mut self, mut bytes: &[u8]) -> bool {
        let state: PluginState = self.extension();
        let loaded = state.load(&self.instance.plugin_handle(), &mut bytes);
        self.serve_callback();
        loaded.is_ok()
    }

    pub(crate) fn must_parse(&mut self, id: &str, text: &str) -> f64 {
        let raw = self.parse(id, text);
        raw.unwrap_or_else(|| panic!("parameter {id} does not take {text:?}"))
    }

    pub(crate) fn processor(&mut self) -> &mut StartedPluginAudioProcessor<Callbacks> {
        self.processor.as_mut().expect("the plugin is not active")
    }

    pub(crate) fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        let extension = self.instance.plugin_shared_handle().get_extension();
        extension.expect("the plugin lacks an extension")
    }

    /// Does what the plugin has asked of the main thread.
    pub fn serve_callback(&mut self) {
        let take = |shared: &Shared| shared.wants_callback.swap(false, Ordering::AcqRel);
        if self.instance.access_shared_handler(take) {
            self.instance.call_on_main_thread_callback();
        }
        let take = |shared: &Shared| shared.wants_restart.swap(false, Ordering::AcqRel);
        if self.grants_restarts
            && self.processor.is_some()
            && self.instance.access_shared_handler(take)
        {
            self.restarts += 1;
            let is_active = self.activate_layout(self.sample_rate, self.inputs, self.channels);
            assert!(
                is_active,
                "the plugin refused the restart that it asked for"
            );
        }
        assert_eq!(self.instance.access_handler(|main| main.fault.take()), None);
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}

fn clap_id(id: &str) -> ClapId {
    ClapId::new(numeric_id(id))
}

pub(crate) fn value_event(offset: usize, id: &str, value: f64) -> ParamValueEvent {
    ParamValueEvent::new(offset as u32, clap_id(id), Pckn::match_all(), value)
}

pub(crate) fn modulation_event(offset: usize, id: &str, amount: f64) -> ParamModEvent {
    ParamModEvent::new(offset as u32, clap_id(id), Pckn::match_all(), amount)
}
