//! Filter design, and everything that is built on the converters.

mod custom;
mod design;
mod ladder;
mod reference;
mod signal;
