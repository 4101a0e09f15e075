//! The CLAP and VST3 fronts, held against their specifications.
