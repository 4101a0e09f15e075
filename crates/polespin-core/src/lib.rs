//! Sample-rate conversion and varispeed with recursive filters.

mod error;

pub use error::Error;
