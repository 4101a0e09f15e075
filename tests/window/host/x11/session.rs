//! One instance at a time, and the window that its editor is embedded in.

use std::ffi::CString;
use std::sync::atomic::Ordering;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, CreateWindowAux, WindowClass};
use x11rb::rust_connection::RustConnection;

use super::Result;
use super::callbacks::{MainThread, Requests};
use super::player::Player;
use super::x_errors;

pub struct Session<'a> {
    entry: &'a PluginEntry,
    instance: PluginInstance<Requests>,
    player: Option<Player>,
    x11: RustConnection,
    window: Option<u32>,
    state: Vec<u8>,
}

impl<'a> Session<'a> {
    pub fn new(entry: &'a PluginEntry) -> Result<Self> {
        let mut instance = instantiate(entry)?;
        let player = Some(Player::start(&mut instance)?);
        let x11 = RustConnection::connect(None)?.0;
        Ok(Self {
            entry,
            instance,
            player,
            x11,
            window: None,
            state: Vec::new(),
        })
    }

    /// Carries out one command, and returns its answer.
    pub fn obey(&mut self, line: &str) -> Result<String> {
        let desk = self.player.as_ref().ok_or("no player")?.desk.clone();
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["open", scale] => return Ok(self.open(scale.parse()?)?.to_string()),
            ["get", id] => return self.text(id),
            ["gestures"] => {
                return Ok(std::mem::take(&mut *desk.gestures.lock().unwrap()).join(" "));
            }
            ["close"] => self.close(),
            ["abandon"] => self.abandon()?,
            ["resize", width, height] => {
                self.resize(GuiSize {
                    width: width.parse()?,
                    height: height.parse()?,
                })?;
            }
            ["set", id, text] => {
                let (params, plugin) = (
                    self.extension::<PluginParams>(),
                    self.instance.plugin_handle(),
                );
                let value = params.text_to_value(&plugin, clap_id(id), &CString::new(text)?);
                let event =
                    ParamValueEvent::new(0, clap_id(id), Pckn::match_all(), value.ok_or(line)?);
                desk.automation.lock().unwrap().push(event);
            }
            ["play", playing] => desk.playing.store(playing.parse()?, Ordering::Relaxed),
            ["save"] => {
                self.state.clear();
                self.extension::<PluginState>()
                    .save(&self.instance.plugin_handle(), &mut self.state)?;
            }
            ["load"] => {
                self.extension::<PluginState>()
                    .load(&self.instance.plugin_handle(), &mut &self.state[..])?;
            }
            ["renew"] => {
                self.shut_down();
                self.instance = instantiate(self.entry)?;
                self.player = Some(Player::start(&mut self.instance)?);
            }
            // The editor is created and at once destroyed, as by a host that only asks its size.
            ["probe"] => {
                self.create_editor()?;
                self.extension::<PluginGui>()
                    .destroy(&self.instance.plugin_handle());
            }
            _ => return Err(format!("unknown command: {line}").into()),
        }
        Ok("done".to_owned())
    }

    /// Does what the plugin has asked for.
    pub fn serve(&mut self) -> Result<()> {
        if self
            .instance
            .access_shared_handler(|asked| asked.callback.swap(false, Ordering::AcqRel))
        {
            self.instance.call_on_main_thread_callback();
        }
        let size = self
            .instance
            .access_shared_handler(|asked| asked.size.lock().unwrap().take());
        size.map_or(Ok(()), |size| self.fit_window(size))
    }

    fn create_editor(&mut self) -> Result<()> {
        let configuration = GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        };
        Ok(self
            .extension::<PluginGui>()
            .create(&self.instance.plugin_handle(), configuration)?)
    }

    /// Returns the id of the new window.
    fn open(&mut self, scale: f64) -> Result<u32> {
        self.create_editor()?;
        let (gui, plugin) = (self.extension::<PluginGui>(), self.instance.plugin_handle());
        gui.set_scale(&plugin, scale)?;
        let size = gui.get_size(&plugin).ok_or("the editor has no size")?;
        let (width, height) = (size.width.try_into()?, size.height.try_into()?);
        let (window, root) = (self.x11.generate_id()?, self.x11.setup().roots[0].root);
        let (class, options) = (WindowClass::INPUT_OUTPUT, CreateWindowAux::new());
        self.x11
            .create_window(0, window, root, 0, 0, width, height, 0, class, 0, &options)?;
        self.x11.map_window(window)?.check()?;
        // SAFETY: the window lives until `close` has destroyed the editor.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(window.into())) }?;
        gui.show(&plugin)?;
        Ok(*self.window.insert(window))
    }

    fn close(&mut self) {
        if let Some(window) = self.window.take() {
            self.extension::<PluginGui>()
                .destroy(&self.instance.plugin_handle());
            let destroyed = self.x11.destroy_window(window).map(|cookie| cookie.check());
            assert!(matches!(destroyed, Ok(Ok(()))), "{destroyed:?}");
        }
    }

    /// Closes in the wrong order: the host's window goes before the editor that is in it.
    fn abandon(&mut self) -> Result<()> {
        let window = self.window.take().ok_or("no window")?;
        x_errors::expect_from_now();
        self.x11.destroy_window(window)?.check()?;
        self.extension::<PluginGui>()
            .destroy(&self.instance.plugin_handle());
        Ok(())
    }

    fn resize(&mut self, size: GuiSize) -> Result<()> {
        let (gui, plugin) = (self.extension::<PluginGui>(), self.instance.plugin_handle());
        let size = gui
            .adjust_size(&plugin, size)
            .ok_or("the editor has no such size")?;
        gui.set_size(&plugin, size)?;
        self.fit_window(size)
    }

    fn fit_window(&self, size: GuiSize) -> Result<()> {
        let Some(window) = self.window else {
            return Ok(());
        };
        let change = ConfigureWindowAux::new()
            .width(size.width)
            .height(size.height);
        Ok(self.x11.configure_window(window, &change)?.check()?)
    }

    fn text(&mut self, id: &str) -> Result<String> {
        let (params, plugin) = (
            self.extension::<PluginParams>(),
            self.instance.plugin_handle(),
        );
        let value = params.get_value(&plugin, clap_id(id)).ok_or(id)?;
        let mut buffer = [0; 64];
        let text = params.value_to_text(&plugin, clap_id(id), value, &mut buffer)?;
        Ok(String::from_utf8_lossy(text).into_owned())
    }

    fn shut_down(&mut self) {
        self.close();
        if let Some(player) = self.player.take() {
            player.stop(&mut self.instance);
        }
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance
            .plugin_shared_handle()
            .get_extension()
            .expect("the plugin has the extension")
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.shut_down();
    }
}

fn instantiate(entry: &PluginEntry) -> Result<PluginInstance<Requests>> {
    let factory = entry
        .get_plugin_factory()
        .ok_or("the file holds no plugin")?;
    let id = factory
        .plugin_descriptor(0)
        .and_then(|plugin| plugin.id())
        .ok_or("the plugin has no id")?;
    let info = HostInfo::new("window_host", "Polespin", "", env!("CARGO_PKG_VERSION"))?;
    Ok(PluginInstance::new(
        |()| Requests::default(),
        |_| MainThread,
        entry,
        id,
        &info,
    )?)
}

fn clap_id(id: &str) -> ClapId {
    ClapId::new(polespin_host::numeric_id(id))
}
