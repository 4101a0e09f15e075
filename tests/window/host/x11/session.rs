//! The instances, each with the window that its editor is in, and the commands.

use super::clap::Clap;
use super::opengl::Context;
use super::vst3::Vst3;
use super::window::Window;
use super::{Plugin, Result, x_errors};

struct Slot {
    plugin: Box<dyn Plugin>,
    window: Option<Window>,
}

impl Slot {
    fn new(path: &str) -> Result<Self> {
        let plugin: Box<dyn Plugin> = match path.ends_with(".clap") {
            true => Box::new(Clap::new(path)?),
            false => Box::new(Vst3::new(path)?),
        };
        Ok(Self {
            plugin,
            window: None,
        })
    }

    /// Returns the id of the new window, or `declined`.
    fn open(&mut self, scale: Option<f64>, slowly: bool) -> Result<String> {
        if !self.plugin.create_editor() {
            return Ok("declined".to_owned());
        }
        scale.inspect(|&scale| self.plugin.set_scale(scale));
        let size = self.plugin.size();
        let window = &*self.window.insert(Window::new(size)?);
        let mut attach = || self.plugin.attach(window.id);
        match slowly {
            true => window.embed_slowly(size, attach)?,
            false => attach()?,
        }
        Ok(window.id.to_string())
    }

    fn close(&mut self) {
        if let Some(window) = self.window.take() {
            self.plugin.destroy_editor();
            window.destroy().expect("the host's window has gone");
        }
    }

    fn window(&self) -> Result<&Window> {
        Ok(self.window.as_ref().ok_or("no window")?)
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.close();
    }
}

pub struct Session {
    path: String,
    /// The one that commands are about.
    slot: Slot,
    other: Option<Slot>,
    opengl: Option<Context>,
}

impl Session {
    pub fn new(path: String) -> Result<Self> {
        Ok(Self {
            slot: Slot::new(&path)?,
            other: None,
            opengl: None,
            path,
        })
    }

    /// Carries out one command, and returns its answer. Each format has more.
    pub fn obey(&mut self, line: &str) -> Result<String> {
        let slot = &mut self.slot;
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["open"] => return slot.open(None, false),
            ["open", "slowly"] => return slot.open(None, true),
            ["open", scale] => return slot.open(Some(scale.parse()?), false),
            ["editor"] => return Ok(slot.window()?.editor()?.to_string()),
            ["size"] => return Ok(format!("{:?}", slot.plugin.size())),
            ["focus"] => return Ok(slot.window()?.focus()?.to_owned()),
            ["keys"] => return Ok(format!("{:?}", slot.window()?.take_keys()?)),
            ["focus", name] => slot.window()?.set_focus(name)?,
            ["close"] => slot.close(),
            ["scale", scale] => slot.plugin.set_scale(scale.parse()?),
            ["resize", width, height] => {
                let size = slot.plugin.resize((width.parse()?, height.parse()?));
                slot.window()?.resize(size)?;
            }
            // Closes in the wrong order: the host's window goes before the editor that is in it.
            ["abandon"] => {
                x_errors::expect_from_now();
                slot.window.take().ok_or("no window")?.destroy()?;
                slot.plugin.destroy_editor();
            }
            // The editor is created and at once destroyed, as by a host that only asks its size.
            ["probe"] => {
                assert!(slot.plugin.create_editor());
                slot.plugin.destroy_editor();
            }
            ["renew"] => *slot = Slot::new(&self.path)?,
            // Turns to the other of two instances.
            ["swap"] => {
                let other = (self.other.take()).map_or_else(|| Slot::new(&self.path), Ok)?;
                self.other = Some(std::mem::replace(slot, other));
            }
            ["opengl"] => self.opengl = Some(Context::make_current()),
            ref words => return slot.plugin.obey(words),
        }
        Ok("done".to_owned())
    }

    /// Does what the plugins have asked for.
    pub fn serve(&mut self) -> Result<()> {
        for slot in self.other.iter_mut().chain([&mut self.slot]) {
            if let (Some(size), Some(window)) = (slot.plugin.serve(), &slot.window) {
                window.resize(size)?;
            }
        }
        self.opengl.iter().for_each(Context::assert_current);
        Ok(())
    }
}
