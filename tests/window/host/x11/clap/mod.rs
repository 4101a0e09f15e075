//! A CLAP instance that plays.

mod callbacks;
mod player;

use std::ffi::CString;
use std::mem;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use self::callbacks::{MainThread, Requests};
use self::player::Player;
use super::{Plugin, Result, Size};

pub struct Clap {
    instance: PluginInstance<Requests>,
    player: Option<Player>,
}

impl Clap {
    pub fn new(path: &str) -> Result<Self> {
        // SAFETY: whoever runs this names our own plugin.
        let entry = unsafe { PluginEntry::load(path) }?;
        let factory = entry
            .get_plugin_factory()
            .ok_or("the file holds no plugin")?;
        let id = factory.plugin_descriptor(0).and_then(|plugin| plugin.id());
        let id = id.ok_or("the plugin has no id")?;
        let info = HostInfo::new("window_host", "Polespin", "", env!("CARGO_PKG_VERSION"))?;
        let mut instance = PluginInstance::new(
            |()| Requests::default(),
            |_| MainThread::default(),
            &entry,
            id,
            &info,
        )?;
        let player = Some(Player::start(&mut instance)?);
        // The code stays loaded from one instance to the next, as in a DAW.
        mem::forget(entry);
        Ok(Self { instance, player })
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        let found = self.instance.plugin_shared_handle().get_extension();
        found.expect("the plugin has the extension")
    }

    fn gui(&mut self) -> (PluginGui, PluginMainThreadHandle<'_>) {
        (self.extension(), self.instance.plugin_handle())
    }
}

impl Plugin for Clap {
    fn create_editor(&mut self) -> bool {
        let configuration = GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        };
        let (gui, plugin) = self.gui();
        let is_supported = gui.is_api_supported(&plugin, configuration);
        assert_eq!(gui.create(&plugin, configuration).is_ok(), is_supported);
        is_supported
    }

    fn attach(&mut self, window: u32) -> Result<()> {
        let (gui, plugin) = self.gui();
        // SAFETY: the session keeps the window until the editor is destroyed, or means not to.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(window.into())) }?;
        Ok(gui.show(&plugin)?)
    }

    fn destroy_editor(&mut self) {
        let (gui, plugin) = self.gui();
        gui.destroy(&plugin);
    }

    fn set_scale(&mut self, scale: f64) {
        let (gui, plugin) = self.gui();
        gui.set_scale(&plugin, scale).expect("the scale is refused");
    }

    fn size(&mut self) -> Size {
        let (gui, plugin) = self.gui();
        let size = gui.get_size(&plugin).expect("the editor has no size");
        (size.width, size.height)
    }

    fn resize(&mut self, (width, height): Size) -> Size {
        let (gui, plugin) = self.gui();
        let size = gui.adjust_size(&plugin, GuiSize { width, height });
        let size = size.expect("the editor has no such size");
        gui.set_size(&plugin, size).expect("the size is refused");
        (size.width, size.height)
    }

    fn serve(&mut self) -> Option<Size> {
        if (self.instance).access_shared_handler(|asked| asked.callback.swap(false, AcqRel)) {
            self.instance.call_on_main_thread_callback();
        }
        let size = (self.instance).access_shared_handler(|asked| asked.size.lock().unwrap().take());
        size.map(|size| (size.width, size.height))
    }

    fn obey(&mut self, words: &[&str]) -> Result<String> {
        let exchange = self.player.as_ref().ok_or("no player")?.exchange.clone();
        let (params, state) = (
            self.extension::<PluginParams>(),
            self.extension::<PluginState>(),
        );
        let (gui, plugin) = self.gui();
        match *words {
            ["get", id] => {
                let value = params.get_value(&plugin, clap_id(id)).ok_or(id)?;
                let mut buffer = [0; 64];
                let text = params.value_to_text(&plugin, clap_id(id), value, &mut buffer)?;
                return Ok(String::from_utf8_lossy(text).into_owned());
            }
            ["gestures"] => return Ok(mem::take(&mut *exchange.gestures.lock().unwrap()).join(" ")),
            ["sounded"] => return Ok(exchange.has_sounded.swap(false, Relaxed).to_string()),
            ["dirty"] => {
                return Ok(self
                    .instance
                    .access_handler(|main| main.is_dirty.take())
                    .to_string());
            }
            ["log"] => {
                let last = |asked: &Requests| asked.last_logged.lock().unwrap().clone();
                return Ok(self.instance.access_shared_handler(last));
            }
            ["set", id, text] => {
                let value = params.text_to_value(&plugin, clap_id(id), &CString::new(text)?);
                let event =
                    ParamValueEvent::new(0, clap_id(id), Pckn::match_all(), value.ok_or(id)?);
                exchange.automation.lock().unwrap().push(event);
            }
            ["play", playing] => exchange.playing.store(playing.parse()?, Relaxed),
            ["refuse", refuses] => {
                let refuses = refuses.parse()?;
                (self.instance)
                    .access_shared_handler(|it| it.refuses_sizes.store(refuses, Relaxed));
            }
            ["hide"] => gui.hide(&plugin)?,
            ["show"] => gui.show(&plugin)?,
            ["save", path] => state.save(&plugin, &mut std::fs::File::create(path)?)?,
            ["load", path] => state.load(&plugin, &mut std::fs::File::open(path)?)?,
            _ => return Err(format!("unknown command: {words:?}").into()),
        }
        Ok("done".to_owned())
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        if let Some(player) = self.player.take() {
            player.stop(&mut self.instance);
        }
    }
}

fn clap_id(id: &str) -> ClapId {
    ClapId::new(polespin_host::numeric_id(id))
}
