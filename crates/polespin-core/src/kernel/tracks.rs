//! The paper's two loops with a track of audio in each lane, in place of a branch.
//!
//! All tracks stand at the same phase, so they share every tap, and nothing is summed across lanes.
//! A row is one frame of every track.

use fearless_simd::{Level, prelude::*};

use super::lanes::Lane;
use super::section::{kicked, tick_down, tick_up};
use super::state::tidied;
use super::{Form, vectorised};

/// The most branches in one pass. Their states and feedback fill twelve registers.
pub(crate) const PASS_BRANCHES: usize = 3;

/// The ticks after which the states are tidied, at the next end of a period.
const TIDY_TICKS: usize = 64;

/// The tracks in a row: 64 bytes of them with AVX-512, or else 32.
pub(crate) fn row_lanes<E: Lane>(level: Level) -> usize {
    vectorised!(level, simd => lanes_of::<_, E>(simd))
}

#[inline(always)]
fn lanes_of<S: Simd, E: Lane>(_: S) -> usize {
    E::SHORT_LANES.max(S::u8s::LEN / size_of::<E>())
}

/// One run of two or three direct-form branches over some rows, in either direction, from silence.
pub(crate) struct Pass<'a, E> {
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
pub(crate) struct Rows<'a, E> {
    pub samples: &'a mut [E],
    pub next: usize,
    pub step: isize,
}

impl<E> Rows<'_, E> {
    #[inline(always)]
    fn next(&mut self, lanes: usize) -> &mut [E] {
        let row = self.next;
        self.next = row.wrapping_add_signed(self.step);
        assert!(row < self.samples.len() / lanes);
        &mut self.samples[row * lanes..][..lanes]
    }
}

impl<E: Lane> Pass<'_, E> {
    /// The rows have [`row_lanes`] tracks.
    pub fn run(self, level: Level) {
        match (self.form, self.feedback.len()) {
            (Form::Up, 2) => vectorised!(level, simd => self.widest::<_, true, 2>(simd)),
            (Form::Up, _) => vectorised!(level, simd => self.widest::<_, true, 3>(simd)),
            (Form::Down, 2) => vectorised!(level, simd => self.widest::<_, false, 2>(simd)),
            (Form::Down, _) => vectorised!(level, simd => self.widest::<_, false, 3>(simd)),
        }
    }

    #[inline(always)]
    fn widest<S: Simd, const UP: bool, const BRANCHES: usize>(self, simd: S) {
        if const { UP && S::u8s::LEN == 64 } {
            self.up::<S, E::Long<S>, BRANCHES>(simd);
        } else if const { UP } {
            self.up::<S, E::Short<S>, BRANCHES>(simd);
        } else if const { S::u8s::LEN == 64 } {
            self.down::<S, E::Long<S>, BRANCHES>(simd);
        } else {
            self.down::<S, E::Short<S>, BRANCHES>(simd);
        }
    }

    #[inline(always)]
    fn up<S: Simd, V: SimdFloat<S, Element = E>, const BRANCHES: usize>(mut self, simd: S) {
        let zero = V::splat(simd, E::default());
        let feedback = splat_all::<S, V, BRANCHES>(simd, self.feedback);
        let mut states = [[zero; 2]; BRANCHES];
        macro_rules! tick {
            () => {
                let input = V::from_slice(simd, self.slow.next(V::LEN));
                for branch in 0..BRANCHES {
                    states[branch] = tick_up::<S, _, true>(states[branch], feedback[branch], input);
                }
            };
        }
        for _ in 0..self.margin {
            tick!();
        }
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
            in_twos!(frames in self.frames_in_ticks => {
                tick!();
                repeat!(frames => {
                    let Some(taps) = taps.next() else { return };
                    let (taps, row) = (splat_all::<S, V, BRANCHES>(simd, taps), self.fast.next(V::LEN));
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
        let feedback = splat_all::<S, V, BRANCHES>(simd, self.feedback);
        let zero = V::splat(simd, E::default());
        // What the input has added to this tick and to the next is held apart from the last two
        // outputs, so that it neither waits for them nor rounds them. Sixteen registers are too few
        // for that to pay, so there `f64` goes without.
        let is_apart = E::IS_SINGLE || S::u8s::LEN == 64;
        let (mut states, mut added) = ([[zero; 2]; BRANCHES], [[zero; 2]; BRANCHES]);
        macro_rules! tick {
            () => {
                let row = self.slow.next(V::LEN);
                let mut sum = V::from_slice(simd, row);
                for branch in 0..BRANCHES {
                    if is_apart {
                        let [now, next] = added[branch];
                        added[branch] = [next, zero];
                        states[branch] =
                            tick_up::<S, _, true>(states[branch], feedback[branch], now);
                        sum += states[branch][0];
                    } else {
                        sum += added[branch][0];
                        added[branch] = tick_down::<S, _, true>(added[branch], feedback[branch]);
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
            in_twos!(frames in self.frames_in_ticks => {
                repeat!(frames => {
                    let Some(taps) = taps.next() else { return };
                    let taps = splat_all::<S, V, BRANCHES>(simd, taps);
                    let input = V::from_slice(simd, self.fast.next(V::LEN));
                    for branch in 0..BRANCHES {
                        added[branch] = kicked(added[branch], taps[branch], input);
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
        let mut items = $items.iter();
        loop {
            let Some(&$item) = items.next() else { break };
            $body
            let Some(&$item) = items.next() else { break };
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
fn splat_all<S: Simd, V: SimdFloat<S>, const N: usize>(
    simd: S,
    pairs: &[[V::Element; 2]],
) -> [[V; 2]; N] {
    let mut vectors = [[V::splat(simd, V::Element::default()); 2]; N];
    for (vectors, pair) in vectors.iter_mut().zip(&pairs[..N]) {
        *vectors = [V::splat(simd, pair[0]), V::splat(simd, pair[1])];
    }
    vectors
}
