//! Polespin: varispeed and sample-rate bridging as a CLAP and VST3 plugin.
//!
//! The product is the bundle. What is public here serves this repository's tests and tools only,
//! and may change in any version.

mod display;
mod editor;
mod engine;
#[doc(hidden)]
pub mod params;
#[doc(hidden)]
pub mod patterns;
mod plugin;
#[doc(hidden)]
pub mod presets;
mod state;
#[doc(hidden)]
pub mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(feature = "bench")]
pub use editor::bench::EditorBench;
pub use plugin::Polespin;
pub use plugin::clap::clap_entry;
pub use plugin::vst3::GetPluginFactory;

/// Locks even after a panic, which must not spread to the host's thread.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
