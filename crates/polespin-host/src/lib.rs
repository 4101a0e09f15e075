//! A small offline CLAP host, with signals to play through it and ways to measure what comes out.
//!
//! ```no_run
//! use polespin_host::{Host, Library, Script, measure, signal};
//!
//! // SAFETY: the file is our own plugin.
//! let library = unsafe { Library::load("target/bundled/Polespin.clap".as_ref()) }.unwrap();
//! let mut host = Host::new(&library, 48_000.0, 2);
//! host.set("glide", "5 ms");
//! let tone = signal::sine(1000.0, 0.5, 48_000.0, 48_000);
//! let output = host.render_mono(&tone, &Script::new().at(4800, "ratio", 0.5));
//! assert!((measure::frequency(&output[24_000..], 48_000.0) - 500.0).abs() < 0.01);
//! ```
//!
//! This is a tool for tests, so a plugin that refuses a sensible request causes a panic.

mod audio_thread;
mod callbacks;
mod editor;
mod host;
mod inspect;
mod library;
pub mod measure;
mod music;
mod render;
mod script;
pub mod signal;
mod song_clock;
mod timeline;

pub use audio_thread::AllocationGuard;
pub use host::{Host, MAX_BLOCK_FRAMES};
pub use inspect::{Notices, Parameter, RemotePage};
pub use library::{Library, numeric_id};
pub use music::{MUSIC_BPM, music};
pub use script::{Note, Script};
pub use timeline::Timeline;

/// One vector of samples for each channel.
pub type Audio = Vec<Vec<f32>>;
