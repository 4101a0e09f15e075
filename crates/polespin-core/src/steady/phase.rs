//! Where the faster side stands between two ticks of the slower one, in exact integers.

/// A counter that gains `step` on each frame of the faster side, and ticks on passing `period`.
///
/// It stands for the paper's `tau`, equation (34), times `period`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Phase {
    /// Below `period`.
    pub now: u64,
    /// From 1 to `period`.
    pub step: u64,
    pub period: u64,
}

impl Phase {
    /// The ticks in the next `frames` frames.
    #[inline]
    pub fn ticks_in(self, frames: usize) -> usize {
        scale(frames, self.step, self.now, self.period)
    }

    /// The most frames that hold no more than `ticks` ticks.
    #[inline]
    pub fn frames_within(self, ticks: usize) -> usize {
        scale(ticks, self.period, self.period - 1 - self.now, self.step)
    }

    /// The fewest frames that hold `ticks` ticks.
    #[inline]
    pub fn frames_to_reach(self, ticks: usize) -> usize {
        match ticks {
            0 => 0,
            _ => self.frames_within(ticks - 1).saturating_add(1),
        }
    }
}

/// `(count * times + plus) / over`, rounded down.
#[inline]
fn scale(count: usize, times: u64, plus: u64, over: u64) -> usize {
    let wide = count as u128 * u128::from(times) + u128::from(plus);
    match u64::try_from(wide) {
        Ok(narrow) => usize::try_from(narrow / over).unwrap_or(usize::MAX),
        Err(_) => usize::try_from(wide / u128::from(over)).unwrap_or(usize::MAX),
    }
}
