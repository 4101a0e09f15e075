//! Polespin: varispeed and sample-rate bridging as a CLAP and VST3 plugin.
