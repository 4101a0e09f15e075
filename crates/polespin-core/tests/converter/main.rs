//! The converters, held against the direct sum and measured on tones.

mod blocks;
mod errors;
mod fast;
mod glide;
mod kernels;
mod moving;
mod oracle;
mod plans;
mod real_time;
mod rejection;
mod steady;
mod support;
mod timing;
mod voices;
