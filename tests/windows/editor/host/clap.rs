//! The CLAP side.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Mutex;

use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, HostGui, PluginGui};
use clack_extensions::params::PluginParams;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use polespin_host::numeric_id;

use super::{BLOCK_FRAMES, Plugin, RATE, Size, Window};

/// The size that the plugin has asked for. Its other wishes are granted on every turn, unasked.
#[derive(Default)]
struct SizeRequest(Mutex<Option<GuiSize>>);

impl HostHandlers for SizeRequest {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>();
    }
}

impl SharedHandler<'_> for SizeRequest {
    fn request_callback(&self) {}

    fn request_restart(&self) {}

    fn request_process(&self) {}
}

impl gui::HostGuiImpl for SizeRequest {
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.0.lock().unwrap() = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn resize_hints_changed(&self) {}

    fn closed(&self, _: bool) {}
}

pub struct Clap {
    instance: PluginInstance<SizeRequest>,
    processor: Option<StoppedPluginAudioProcessor<SizeRequest>>,
    gui: PluginGui,
    params: PluginParams,
    reported: HashMap<ClapId, f64>,
}

fn fit(window: Window, size: GuiSize) {
    window.resize((size.width as i32, size.height as i32));
}

impl Clap {
    pub fn new(path: &Path) -> Self {
        // SAFETY: the file is our own plugin.
        let entry = unsafe { PluginEntry::load(path) }.unwrap();
        let info = HostInfo::new("check-editor", "Polespin", "", "1").unwrap();
        let (id, shared) = (c"polespin.polespin", |_: &()| SizeRequest::default());
        let mut instance =
            PluginInstance::<SizeRequest>::new(shared, |_| (), &entry, id, &info).unwrap();
        let configuration = PluginAudioConfiguration {
            sample_rate: RATE,
            min_frames_count: 1,
            max_frames_count: BLOCK_FRAMES,
        };
        Self {
            processor: Some(instance.activate(|_, _| (), configuration).unwrap()),
            gui: instance.plugin_shared_handle().get_extension().unwrap(),
            params: instance.plugin_shared_handle().get_extension().unwrap(),
            reported: HashMap::new(),
            instance,
        }
    }
}

impl Plugin for Clap {
    fn open(&mut self, window: Window) {
        let (gui, plugin) = (self.gui, self.instance.plugin_handle());
        let configuration = GuiConfiguration {
            api_type: GuiApiType::WIN32,
            is_floating: false,
        };
        gui.create(&plugin, configuration).unwrap();
        // A plugin that asks the system for the scale may refuse the host's.
        let _ = gui.set_scale(&plugin, window.scale());
        fit(window, gui.get_size(&plugin).unwrap());
        // SAFETY: the window outlives the editor.
        unsafe { gui.set_parent(&plugin, gui::Window::from_win32_hwnd(window.0)) }.unwrap();
        gui.show(&plugin).unwrap();
    }

    fn close(&mut self) {
        self.gui.destroy(&self.instance.plugin_handle());
    }

    fn resize(&mut self, window: Window, (width, height): Size) {
        let (gui, plugin) = (self.gui, self.instance.plugin_handle());
        let (width, height) = (width as u32, height as u32);
        let size = gui.adjust_size(&plugin, GuiSize { width, height }).unwrap();
        fit(window, size);
        gui.set_size(&plugin, size).unwrap();
    }

    fn serve(&mut self, window: Window) {
        self.instance.call_on_main_thread_callback();
        let take = |request: &SizeRequest| request.0.lock().unwrap().take();
        if let Some(size) = self.instance.access_shared_handler(take) {
            fit(window, size);
        }
        let mut plugin = self.processor.as_mut().unwrap().plugin_handle();
        let mut events = EventBuffer::new();
        self.params
            .flush_active(&mut plugin, &InputEvents::empty(), &mut events.as_output());
        let changes = events
            .iter()
            .filter_map(|event| event.as_event::<ParamValueEvent>());
        for change in changes {
            self.reported
                .insert(change.param_id().unwrap(), change.value());
        }
    }

    fn reported(&mut self, id: &str) -> Option<String> {
        let (id, mut buffer) = (ClapId::new(numeric_id(id)), [0; 64]);
        let (plugin, value) = (self.instance.plugin_handle(), *self.reported.get(&id)?);
        let text = self.params.value_to_text(&plugin, id, value, &mut buffer);
        Some(String::from_utf8_lossy(text.ok()?).into_owned())
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor);
        }
    }
}
