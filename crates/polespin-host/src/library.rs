//! A plugin's code, from a file or from the running binary.

use std::error::Error;
use std::ffi::CString;
use std::path::Path;

use clack_host::entry::EntryDescriptor;
use clack_host::prelude::*;

/// A loaded CLAP library. Hosts make instances of its first plugin.
#[derive(Clone)]
pub struct Library {
    pub(crate) entry: PluginEntry,
    pub(crate) plugin_id: CString,
}

impl Library {
    /// Loads a `.clap` file or bundle.
    ///
    /// # Safety
    /// This runs the file's code, which must be a well-behaved CLAP plugin.
    pub unsafe fn load(path: &Path) -> Result<Self, Box<dyn Error>> {
        // SAFETY: the caller vouches for the file.
        Self::new(unsafe { PluginEntry::load(path) }?)
    }

    /// Takes the `clap_entry` of a plugin that is linked into this binary.
    ///
    /// # Safety
    /// The entry must be that of a well-behaved CLAP plugin.
    pub unsafe fn linked(entry: &'static EntryDescriptor) -> Result<Self, Box<dyn Error>> {
        // SAFETY: the caller vouches for the entry.
        Self::new(unsafe { PluginEntry::load_from_raw(entry, c"") }?)
    }

    fn new(entry: PluginEntry) -> Result<Self, Box<dyn Error>> {
        let plugin_id = entry
            .get_plugin_factory()
            .and_then(|factory| Some(factory.plugin_descriptor(0)?.id()?.to_owned()))
            .ok_or("the library holds no plugin")?;
        Ok(Self { entry, plugin_id })
    }

    /// The plugin's CLAP id.
    pub fn plugin_id(&self) -> String {
        self.plugin_id.to_string_lossy().into_owned()
    }
}

/// The number by which hosts of both formats know a parameter, as nice-plug derives it.
pub fn numeric_id(id: &str) -> u32 {
    let add = |hash: u32, byte: u8| hash.wrapping_mul(31).wrapping_add(byte.into());
    id.bytes().fold(0, add) & 0x7fff_ffff
}
