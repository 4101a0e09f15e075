//! Sample-rate conversion and varispeed with recursive filters.

mod buffers;
mod converter;
mod error;
mod filter;
mod kernel;
mod moving;
mod ratio;
mod sample;
mod steady;

pub use converter::Converter;
pub use error::Error;
pub use filter::{Design, Family, Filter, Quality, Spec};
pub use moving::{PlanRequest, Sampler, SteadyPlan, Varispeed, clock_rate};
pub use num_complex::Complex64;
pub use ratio::Ratio;
pub use sample::Sample;
