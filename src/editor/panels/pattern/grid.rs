//! The grid of note values that points snap to, the same across and down.

use crate::patterns::tidy;

/// Only a freakish time signature asks for more, and times are stored to four decimals.
const MOST_CELLS: f64 = 1024.0;

/// A choice of grid.
#[derive(Clone, Copy, PartialEq)]
pub struct Grid {
    pub name: &'static str,
    /// 0 for no grid.
    lines_per_quarter: f64,
}

impl Default for Grid {
    fn default() -> Self {
        Self::ALL[4]
    }
}

impl Grid {
    pub const OFF: Self = Self::new("Off", 0.0);

    /// In the order of the menu, which has straight notes on the left and triplets on the right.
    pub const ALL: [Self; 11] = [
        Self::new("1/4", 1.0),
        Self::new("1/4 T", 1.5),
        Self::new("1/8", 2.0),
        Self::new("1/8 T", 3.0),
        Self::new("1/16", 4.0),
        Self::new("1/16 T", 6.0),
        Self::new("1/32", 8.0),
        Self::new("1/32 T", 12.0),
        Self::new("1/64", 16.0),
        Self::new("1/64 T", 24.0),
        Self::OFF,
    ];

    const fn new(name: &'static str, lines_per_quarter: f64) -> Self {
        Self {
            name,
            lines_per_quarter,
        }
    }

    /// This grid over a pattern of so many quarter notes. One that would have fewer than four
    /// cells there is halved until it has them.
    pub fn over(self, length_quarters: f64) -> Cells {
        let mut count = self.lines_per_quarter * length_quarters;
        while count > 0.0 && count < 4.0 {
            count *= 2.0;
        }
        while count > MOST_CELLS {
            count /= 2.0;
        }
        Cells((count > 0.0).then_some(count))
    }
}

/// The number of cells in a pattern's length, which need not be whole; `None` with no grid.
#[derive(Clone, Copy)]
pub struct Cells(Option<f64>);

impl Cells {
    pub const NONE: Self = Self(None);

    /// The size of a cell, as a share of the length.
    pub fn size(self) -> Option<f64> {
        self.0.map(f64::recip)
    }

    /// How far a key moves a point, and how long a painted step is, with or without a grid.
    pub fn step(self) -> f64 {
        self.size().unwrap_or(1.0 / 64.0)
    }

    /// The nearest line to a time or a lag, from 0 to `most`, which counts as a line.
    pub fn snap(self, share: f64, most: f64) -> f64 {
        let line = self
            .0
            .map_or(share, |count| (share * count).round() / count);
        let is_nearer_the_end = most - share < (line - share).abs();
        if is_nearer_the_end {
            most
        } else {
            tidy(line).clamp(0.0, most)
        }
    }
}
