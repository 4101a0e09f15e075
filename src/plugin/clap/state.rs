//! The state extension. A state is its length, in eight bytes from the lowest, and then JSON.

use std::io::{self, Read};

use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use nice_plug::prelude::PluginState;

use super::enter;
use crate::lock;
use crate::plugin::shared::Listener;

/// Hundreds of times the largest state that we write.
const MOST_BYTES: u64 = 1 << 26;

pub(super) static STATE: clap_plugin_state = clap_plugin_state {
    save: Some(save),
    load: Some(load),
};

struct Stream<'a>(&'a clap_istream);

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read.ok_or(io::ErrorKind::Unsupported)?;
        // SAFETY: the stream is the host's, and the buffer has the size given.
        let count = unsafe { read(self.0, buffer.as_mut_ptr().cast(), buffer.len() as u64) };
        let count = usize::try_from(count)
            .ok()
            .filter(|&count| count <= buffer.len());
        count.ok_or(io::ErrorKind::InvalidData.into())
    }
}

fn read_state(mut stream: impl Read) -> Option<PluginState> {
    let (mut length, mut json) = ([0; 8], Vec::new());
    stream.read_exact(&mut length).ok()?;
    let length = Some(u64::from_le_bytes(length)).filter(|&length| length <= MOST_BYTES)?;
    stream.take(length).read_to_end(&mut json).ok()?;
    serde_json::from_slice(&json).ok()
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host's promises are passed on, to the extension's table.
    unsafe {
        enter(plugin, false, |front| {
            let table = front.framework::<clap_plugin_state>(CLAP_EXT_STATE);
            (table.and_then(|table| table.save)).is_some_and(|save| save(plugin, stream))
        })
    }
}

/// Read here, since a panic within the framework's `load` could not be caught, and so that a slow
/// stream does not hold up automation.
unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes its instance, and a stream that is valid for the length of the call.
    unsafe {
        enter(plugin, false, |front| {
            let Some(mut state) = stream.as_ref().map(Stream).and_then(read_state) else {
                return false;
            };
            let values = &front.shared.values;
            let is_loaded = values.load(|| front.wrapper.set_state_inner(&mut state));
            let fault = lock(&front.shared.params.state_fault).clone();
            if let Some(fault) = fault {
                front.host.warn(&fault);
            }
            front.notices.check();
            is_loaded
        })
    }
}
