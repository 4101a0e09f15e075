//! Sample-rate conversion and varispeed with recursive filters.

#[cfg(feature = "audioadapter")]
mod adapter;
mod buffers;
mod converter;
mod drift;
mod error;
mod filter;
mod kernel;
mod linear_phase;
mod moving;
mod ratio;
mod sample;
mod steady;

pub use converter::Converter;
pub use drift::{DriftConfig, DriftConsumer, DriftProducer, DriftStatus, drift_queue};
pub use error::Error;
pub use filter::{Design, Family, Filter, Quality, Spec};
pub use linear_phase::{LinearPhase, convert_clip};
pub use moving::{PlanRequest, Sampler, SteadyPlan, Varispeed, clock_rate};
pub use num_complex::Complex64;
pub use ratio::Ratio;
pub use sample::Sample;
