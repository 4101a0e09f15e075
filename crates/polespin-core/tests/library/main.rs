//! Filter design, and everything that is built on the converters.

#[cfg(feature = "audioadapter")]
mod adapter;
mod clocks;
mod custom;
mod design;
mod drift;
mod drift_halves;
mod ladder;
mod linear_phase;
mod long_run;
mod reference;
mod signal;
