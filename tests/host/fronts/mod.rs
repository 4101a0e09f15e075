//! The CLAP and VST3 fronts, held against their specifications through the real entry points.

mod clap_edges;
mod clap_timeline;
mod clap_values;
mod latency;
mod notes;
mod vst3_automation;
mod vst3_edges;
#[cfg(target_os = "linux")]
mod vst3_host_thread;

/// The parameters whose values are the entries of a list, and not amounts or switches.
const LISTS: [&str; 9] = [
    "sync",
    "stop_sync",
    "start_sync",
    "law",
    "family",
    "pattern",
    "pattern_start",
    "pattern_wait",
    "notes",
];
