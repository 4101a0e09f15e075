//! Opening and closing the plugin's editor, on X11.

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};

use crate::Host;

impl Host {
    /// Shows the editor inside an X11 window while `work` runs.
    ///
    /// # Safety
    /// The window exists until this returns.
    pub unsafe fn with_editor<T>(&mut self, window: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let gui: PluginGui = self.extension();
        let plugin = self.instance.plugin_handle();
        let configuration = GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        };
        gui.create(&plugin, configuration)
            .expect("the editor could not be created");
        // SAFETY: the caller vouches for the window, and the editor is destroyed below.
        let embedded = unsafe { gui.set_parent(&plugin, Window::from_x11_handle(window as _)) };
        embedded
            .and_then(|()| gui.show(&plugin))
            .expect("the editor could not be shown");
        let result = work(self);
        gui.destroy(&self.instance.plugin_handle());
        result
    }
}
