//! The paper's two loops with a track of audio in each lane, in place of a branch.
//!
//! All tracks stand at the same phase, so they share every tap, and nothing is summed across lanes.
//! A row is one frame of every track, and fills a cache line. Where that takes two registers or
//! more, they share each coefficient that is loaded, and hide each other's latency.

use std::hint::black_box;

use fearless_simd::{Level, prelude::*};

use super::lanes::Lane;
use super::section::{kicked, tick_down, tick_up};
use super::state::tidied;
use super::{Form, align_stack, vectorised};

/// The most branches in one pass. With AVX2 their states fill twelve of the sixteen registers.
pub(crate) const PASS_BRANCHES: usize = 3;

/// The ticks after which the states are tidied, at the next end of a period.
const TIDY_TICKS: usize = 64;

/// One run of two or three direct-form branches over some rows, in either direction, from silence.
pub(crate) struct Pass<'a, E: Lane> {
    pub form: Form,
    pub feedback: &'a [[E; 2]],
    /// Each branch's taps, for each frame of a period in turn.
    pub taps: &'a [[E; 2]],
    /// The frames of the faster side in each tick of a period.
    pub frames_in_ticks: &'a [u16],
    pub periods: usize,
    /// The ticks with no frames: in the up form a run-up before the periods, in the down form the
    /// ringing after them.
    pub margin: usize,
    pub slow: Rows<'a, E>,
    pub fast: Rows<'a, E>,
    /// Whether the up form adds to its output. The down form always does.
    pub add: bool,
}

/// Rows that are visited one after the other.
pub(crate) struct Rows<'a, E: Lane> {
    pub rows: &'a mut [E::Line],
    pub next: usize,
    pub step: isize,
}

impl<E: Lane> Rows<'_, E> {
    #[inline(always)]
    fn next(&mut self) -> &mut [E] {
        let row = &mut self.rows[self.next];
        self.next = self.next.wrapping_add_signed(self.step);
        bytemuck::cast_slice_mut(std::slice::from_mut(row))
    }
}

impl<E: Lane> Pass<'_, E> {
    pub fn run(self, level: Level) {
        match (self.form, self.feedback.len()) {
            (Form::Up, 2) => vectorised!(level, simd => self.up::<_, E::Long<_>, 2>(simd)),
            (Form::Up, _) => vectorised!(level, simd => self.up::<_, E::Long<_>, 3>(simd)),
            (Form::Down, 2) => vectorised!(level, simd => self.down::<_, E::Long<_>, 2>(simd)),
            (Form::Down, _) => vectorised!(level, simd => self.down::<_, E::Long<_>, 3>(simd)),
        }
    }

    #[inline(always)]
    fn up<S: Simd, V: SimdFloat<S, Element = E>, const BRANCHES: usize>(mut self, simd: S) {
        align_stack();
        let zero = V::splat(simd, E::default());
        // Left in memory, it takes no registers from the states.
        let feedback = black_box(&self.feedback.as_chunks::<BRANCHES>().0[0]);
        let mut states = [[zero; 2]; BRANCHES];
        macro_rules! tick {
            () => {
                let input = V::from_slice(simd, self.slow.next());
                for branch in 0..BRANCHES {
                    let feedback = splat(simd, &feedback[branch]);
                    states[branch] = tick_up::<S, _, true>(states[branch], feedback, input);
                }
            };
        }
        in_twos!(_tick in 0..self.margin => { tick!(); });
        let mut untidy_ticks = 0;
        for _ in 0..self.periods {
            untidy_ticks += self.frames_in_ticks.len();
            if untidy_ticks > TIDY_TICKS {
                untidy_ticks = 0;
                for state in states.as_flattened_mut() {
                    *state = tidied(simd, *state);
                }
            }
            let mut taps = self.taps.as_chunks::<BRANCHES>().0.iter();
            in_twos!(frames in self.frames_in_ticks.iter().copied() => {
                tick!();
                repeat!(frames => {
                    let Some(taps) = taps.next() else { return };
                    let row = self.fast.next();
                    let mut sum = if self.add { V::from_slice(simd, row) } else { zero };
                    // The older states are ready first.
                    for age in [1, 0] {
                        for branch in 0..BRANCHES {
                            sum = states[branch][age].mul_add(taps[branch][age], sum);
                        }
                    }
                    sum.store_slice(row);
                });
            });
        }
    }

    #[inline(always)]
    fn down<S: Simd, V: SimdFloat<S, Element = E>, const BRANCHES: usize>(mut self, simd: S) {
        align_stack();
        let feedback = black_box(&self.feedback.as_chunks::<BRANCHES>().0[0]);
        let zero = V::splat(simd, E::default());
        // What the input has added to this tick and to the next is held apart from the last two
        // outputs, so that it neither waits for them nor rounds them. Sixteen registers are too few
        // for that to pay, so there `f64` goes without.
        let is_apart = E::IS_SINGLE || S::u8s::LEN == 64;
        let (mut states, mut added) = ([[zero; 2]; BRANCHES], [[zero; 2]; BRANCHES]);
        macro_rules! tick {
            () => {
                let row = self.slow.next();
                let mut sum = V::from_slice(simd, row);
                for branch in 0..BRANCHES {
                    let feedback = splat(simd, &feedback[branch]);
                    if is_apart {
                        let [now, next] = added[branch];
                        added[branch] = [next, zero];
                        states[branch] = tick_up::<S, _, true>(states[branch], feedback, now);
                        sum += states[branch][0];
                    } else {
                        sum += added[branch][0];
                        added[branch] = tick_down::<S, _, true>(added[branch], feedback);
                    }
                }
                sum.store_slice(row);
            };
        }
        let mut untidy_ticks = 0;
        for _ in 0..self.periods {
            untidy_ticks += self.frames_in_ticks.len();
            if untidy_ticks > TIDY_TICKS {
                untidy_ticks = 0;
                let ringing = if is_apart { &mut states } else { &mut added };
                for state in ringing.as_flattened_mut() {
                    *state = tidied(simd, *state);
                }
            }
            let mut taps = self.taps.as_chunks::<BRANCHES>().0.iter();
            in_twos!(frames in self.frames_in_ticks.iter().copied() => {
                repeat!(frames => {
                    let Some(taps) = taps.next() else { return };
                    let input = V::from_slice(simd, self.fast.next());
                    for branch in 0..BRANCHES {
                        added[branch] = kicked(added[branch], splat(simd, &taps[branch]), input);
                    }
                });
                tick!();
            });
        }
        for _ in 0..self.margin {
            tick!();
        }
    }
}

/// A `for` loop with two turns written out, after which a direct section's two states are back in
/// their own registers.
macro_rules! in_twos {
    ($item:ident in $items:expr => $body:block) => {
        let mut items = $items;
        loop {
            let Some($item) = items.next() else { break };
            $body
            let Some($item) = items.next() else { break };
            $body
        }
    };
}
use in_twos;

/// Runs `$body` once or more.
macro_rules! repeat {
    ($times:ident => $body:block) => {
        let mut left = $times;
        loop {
            $body
            left -= 1;
            if left == 0 {
                break;
            }
        }
    };
}
use repeat;

#[inline(always)]
fn splat<S: Simd, V: SimdFloat<S>>(simd: S, pair: &[V::Element; 2]) -> [V; 2] {
    [V::splat(simd, pair[0]), V::splat(simd, pair[1])]
}
