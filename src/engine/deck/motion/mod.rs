//! Where the head should be. All here is arithmetic on the settings, the song and the hits.
//!
//! | Motion | Its lag is | Used by |
//! | --- | --- | --- |
//! | [`free`] | the integral of 1 - speed, held within a limit by jumps | Ratio with Window |
//! | [`synced`] | a function of the phase in the period | Sync |
//! | [`pattern`] | given, and the speed is 1 less its slope | patterns and Scrub |
//!
//! The first two take their speeds from the [`motor`], and [`steering`] picks their jumps.

pub mod context;
pub mod free;
pub mod home;
pub mod least_lag;
pub mod motor;
pub mod pattern;
pub mod steering;
pub mod synced;
#[cfg(test)]
mod tests;
