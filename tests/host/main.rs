//! The plugin, driven through a real CLAP host. One binary, so that it is linked once.

mod automation;
mod bridge;
mod filter;
mod fronts;
mod gui;
mod instances;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod leaks;
mod parameters;
mod presets;
mod robustness;
mod state;
mod stored;
mod tape;
mod vst3;
mod vst3_block;
mod vst3_stream;
mod worker;

use std::sync::LazyLock;

use polespin_host::{AllocationGuard, Host, Library};

/// Fails any test in which the plugin allocates or frees on the audio thread.
#[global_allocator]
static ALLOCATOR: AllocationGuard = AllocationGuard;

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    // SAFETY: the entry is that of our own plugin.
    unsafe { Library::linked(&polespin::clap_entry) }.expect("the entry holds a plugin")
});

/// The host's rate, where a test does not care.
const RATE: f64 = 48_000.0;

/// A new instance at its defaults, ready to render.
fn host(sample_rate: f64, channels: usize) -> Host {
    Host::new(&LIBRARY, sample_rate, channels)
}
