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
    /// Moves on by a frame, and says whether it held a tick.
    #[inline]
    pub fn advance(&mut self) -> bool {
        let ticks = self.now + self.step >= self.period;
        self.now = self.now + self.step - if ticks { self.period } else { 0 };
        ticks
    }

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

/// A [`Phase`] as the kernels step it: with one addition a frame, and a sign to test.
pub(super) struct Counter {
    /// How far past the period the phase will be after the next frame.
    overshoot: i64,
    /// What a frame adds to the phase, without a tick and with one.
    steps: [i64; 2],
}

impl Counter {
    #[inline(always)]
    pub fn new(phase: Phase) -> Self {
        let [now, step, period] = [phase.now, phase.step, phase.period].map(u64::cast_signed);
        Self {
            overshoot: now + step - period,
            steps: [step, step - period],
        }
    }

    #[inline(always)]
    pub fn now(&self) -> u64 {
        (self.overshoot - self.steps[1]).cast_unsigned()
    }

    #[inline(always)]
    pub fn will_tick(&self) -> bool {
        self.overshoot >= 0
    }

    /// Whether each of the next `frames` frames ticks. Ticks only lower the overshoot, so the last
    /// frame decides.
    #[inline(always)]
    pub fn will_all_tick(&self, frames: usize) -> bool {
        self.overshoot >= -(frames as i64 - 1) * self.steps[1]
    }

    /// Whether the next `frames` frames, fewer than 512, hold `ticks` ticks.
    #[inline(always)]
    pub fn will_reach(&self, ticks: usize, frames: usize) -> bool {
        let [step, back] = self.steps;
        self.overshoot + (frames as i64 - 1) * step >= (ticks as i64 - 1) * (step - back)
    }

    #[inline(always)]
    pub fn advance(&mut self, ticked: bool) {
        self.overshoot += self.steps[usize::from(ticked)];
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
