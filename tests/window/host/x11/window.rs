//! The host's window around an editor. It listens for keys, as a DAW's does.

use std::thread;
use std::time::Duration;

use x11rb::CURRENT_TIME;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask,
    InputFocus, Keycode, WindowClass,
};
use x11rb::rust_connection::RustConnection;

use super::{Result, Size};

/// It ends with its connection.
pub struct Window {
    x11: RustConnection,
    pub id: u32,
    /// Out of sight. GTK and JUCE keep the focus in such a window.
    proxy: u32,
}

impl Window {
    pub fn new((width, height): Size) -> Result<Self> {
        let x11 = RustConnection::connect(None)?.0;
        // Each connection is given the ids of the one before. A window manager that has yet to
        // hear of the last window's end would take this one for it, and restore that one's size.
        for _ in 0..fastrand::u32(..100_000) {
            x11.generate_id()?;
        }
        let (id, proxy, root) = (
            x11.generate_id()?,
            x11.generate_id()?,
            x11.setup().roots[0].root,
        );
        let (width, height) = (width.try_into()?, height.try_into()?);
        let keys = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        let black = keys.background_pixel(0);
        x11.create_window(
            0,
            id,
            root,
            0,
            0,
            width,
            height,
            0,
            WindowClass::INPUT_OUTPUT,
            0,
            &black,
        )?;
        x11.create_window(
            0,
            proxy,
            id,
            -1,
            -1,
            1,
            1,
            0,
            WindowClass::INPUT_ONLY,
            0,
            &keys,
        )?;
        x11.map_window(proxy)?;
        x11.map_window(id)?.check()?;
        Ok(Self { x11, id, proxy })
    }

    /// Has the editor appear as in a GTK socket: late, and at first one pixel large.
    pub fn embed_slowly(
        &self,
        (width, height): Size,
        attach: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let listen = |mask: EventMask| -> Result<()> {
            let change = ChangeWindowAttributesAux::new().event_mask(mask);
            Ok(self
                .x11
                .change_window_attributes(self.id, &change)?
                .check()?)
        };
        let usual = self
            .x11
            .get_window_attributes(self.id)?
            .reply()?
            .your_event_mask;
        listen(usual | EventMask::SUBSTRUCTURE_REDIRECT)?;
        attach()?;
        for (width, height) in [(1, 1), (width, height)] {
            let change = ConfigureWindowAux::new().width(width).height(height);
            self.x11
                .configure_window(self.editor()?, &change)?
                .check()?;
            thread::sleep(Duration::from_millis(200));
        }
        listen(usual)?;
        Ok(self.x11.map_window(self.editor()?)?.check()?)
    }

    pub fn resize(&self, (width, height): Size) -> Result<()> {
        let change = ConfigureWindowAux::new().width(width).height(height);
        Ok(self.x11.configure_window(self.id, &change)?.check()?)
    }

    pub fn destroy(self) -> Result<()> {
        Ok(self.x11.destroy_window(self.id)?.check()?)
    }

    /// The plugin's own window.
    pub fn editor(&self) -> Result<u32> {
        let children = self.x11.query_tree(self.id)?.reply()?.children;
        Ok(
            (children.into_iter().find(|&child| child != self.proxy))
                .ok_or("there is no editor")?,
        )
    }

    /// Gives the focus to `frame`, `proxy` or `editor`.
    pub fn set_focus(&self, name: &str) -> Result<()> {
        let window = match name {
            "frame" => self.id,
            "proxy" => self.proxy,
            _ => self.editor()?,
        };
        Ok((self
            .x11
            .set_input_focus(InputFocus::PARENT, window, CURRENT_TIME)?)
        .check()?)
    }

    pub fn focus(&self) -> Result<&'static str> {
        Ok(match self.x11.get_input_focus()?.reply()?.focus {
            focus if focus == self.id => "frame",
            focus if focus == self.proxy => "proxy",
            focus if focus == self.editor()? => "editor",
            _ => "elsewhere",
        })
    }

    /// The keys pressed since the last call.
    pub fn take_keys(&self) -> Result<Vec<Keycode>> {
        let mut keys = Vec::new();
        while let Some(event) = self.x11.poll_for_event()? {
            if let Event::KeyPress(key) = event {
                keys.push(key.detail);
            }
        }
        Ok(keys)
    }
}
