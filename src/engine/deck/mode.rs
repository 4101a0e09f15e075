//! The deck's state machine.
//!
//! ```text
//!        a control leaves home            halted, and faded out
//! Rest ─────────────────────────▶ Playing ─────────────────────▶ Parked
//!      ◀─────────────────────────         ◀─────────────────────
//!        at home, and faded to live       Stop is let go, or Scrub moves
//! ```

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The input passes, and is only recorded.
    Rest,
    Playing(Motion),
    /// Stopped and faded out.
    Parked,
}

/// What says where the head should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// Ratio and Reverse: free, or synced.
    Motor,
    /// A pattern, or Scrub.
    Drawing,
}

/// What the next mode follows from.
#[derive(Clone, Copy, Default)]
pub struct Signs {
    /// The speed is 1 and stays so, and only live is heard.
    pub is_home: bool,
    /// The motor stands and stays so, and nothing is heard.
    pub is_halted: bool,
}

impl Mode {
    /// A drawing goes to live and to silence by itself, so it stays in charge through both.
    pub fn of(motion: Motion, signs: Signs) -> Self {
        match motion {
            Motion::Motor if signs.is_home => Self::Rest,
            Motion::Motor if signs.is_halted => Self::Parked,
            motion => Self::Playing(motion),
        }
    }

    pub fn motion(self) -> Motion {
        match self {
            Self::Playing(motion) => motion,
            Self::Rest | Self::Parked => Motion::Motor,
        }
    }
}
