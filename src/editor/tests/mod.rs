//! The editor's tests and its benchmark, and the instance without a host that both run on.

#[cfg(feature = "bench")]
pub mod bench;
#[cfg(test)]
mod controls;
#[cfg(test)]
mod curve;
#[cfg(test)]
mod displays;
#[cfg(test)]
mod fit;
mod instance;
#[cfg(test)]
mod pattern;
#[cfg(test)]
mod playback;
#[cfg(test)]
mod presets;
#[cfg(test)]
mod rig;
#[cfg(test)]
mod typing;
