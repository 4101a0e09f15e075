//! The tape: a ring of frames, and where its hits are.

mod detector;
mod hits;
mod ring;
mod units;

pub use self::hits::Hits;
pub use self::ring::{Cursor, Tape};
pub use self::units::{Lag, Length, Place, SampleRate};
