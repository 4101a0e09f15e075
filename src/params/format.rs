//! The versions of what users store.

use super::text::quote;

/// The format of states and presets. It rises when a stored value changes its meaning, or when a
/// new parameter's default would change the sound of what was stored without it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    /// The first 31 parameters. It opens with Keep Time off.
    One,
    /// Seven more, and the patterns.
    Two,
}

impl Format {
    /// The number of the format that is written.
    pub const CURRENT: &str = "2";

    /// The format with this number, or else the end of a sentence that says why there is none.
    pub fn parse(number: &str) -> Result<Self, String> {
        match number {
            "1" => Ok(Self::One),
            "2" => Ok(Self::Two),
            _ => Err(format!(
                "has format {}, and this version of Polespin reads formats 1 and 2",
                quote(number)
            )),
        }
    }
}
