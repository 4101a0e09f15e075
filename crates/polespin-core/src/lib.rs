//! Sample-rate conversion and varispeed with recursive filters.

mod error;
mod filter;

pub use error::Error;
pub use filter::{Design, Family, Filter, Quality, Spec};
pub use num_complex::Complex64;
