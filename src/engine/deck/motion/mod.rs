//! Where the head should be.

pub mod brake;
pub mod context;
pub mod free;
pub mod lap;
pub mod least_lag;
pub mod motor;
pub mod synced;
pub mod wobble;
