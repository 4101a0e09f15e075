//! The memory of every branch in every channel, and the kernels' view of one bank of it.

use std::hint::cold_path;

use fearless_simd::prelude::*;

use super::lanes::{LANES, Lane, Pair};
use super::vector::Vector;

/// The filter's state, bank by bank and within a bank channel by channel.
#[derive(Clone)]
pub(crate) struct State<E = f64> {
    pub pairs: Box<[Pair<E>]>,
    pub channels: usize,
    pub branches: usize,
}

impl<E: Lane> State<E> {
    pub fn new(branches: usize, channels: usize) -> Self {
        Self {
            pairs: vec![Pair::default(); branches.div_ceil(LANES) * channels].into(),
            channels,
            branches,
        }
    }

    pub fn clear(&mut self) {
        self.pairs.fill(Pair::default());
    }

    /// Ends decayed tails in exact zeros, and forgets an overflow.
    #[inline(always)]
    pub fn tidy<S: Simd>(&mut self, simd: S) {
        for row in self.pairs.iter_mut().flat_map(|pair| &mut pair.0) {
            tidied(simd, E::Bank::<S>::from_slice(simd, row)).store_slice(row);
        }
    }
}

/// `values`, with zeros for those that are tiny or not finite.
#[inline(always)]
pub(super) fn tidied<S: Simd, E: Lane, V: SimdFloat<S, Element = E>>(simd: S, values: V) -> V {
    let (smallest, infinity) = (
        V::splat(simd, E::SMALLEST),
        V::splat(simd, E::from_f64(f64::INFINITY)),
    );
    let keep = values.abs().simd_gt(smallest) & values.abs().simd_lt(infinity);
    keep.select(values, V::splat(simd, E::default()))
}

/// One bank's states in all channels. Mono and stereo fit in registers; more stay in memory.
pub(crate) trait Channels<S: Simd, V: Vector<S>> {
    fn count(&self) -> usize;
    fn get(&self, simd: S, channel: usize) -> [V; 2];
    fn set(&mut self, channel: usize, state: [V; 2]);

    /// Replaces each channel's state by `change(channel, state)`.
    #[inline(always)]
    fn update(&mut self, simd: S, change: impl Fn(usize, [V; 2]) -> [V; 2]) {
        for channel in 0..self.count() {
            self.set(channel, change(channel, self.get(simd, channel)));
        }
    }

    /// Sums the branches' outputs, `branches(state)`, into `frame`: on top of it if `add`.
    #[inline(always)]
    fn emit(&self, simd: S, frame: &mut [V::Element], add: bool, branches: impl Fn([V; 2]) -> V) {
        sum_into(
            simd,
            frame,
            add,
            #[inline(always)]
            |channel| branches(self.get(simd, channel)),
        );
    }

    /// Both in one pass, with a `step` that returns the new state and the branches' outputs.
    #[inline(always)]
    fn update_and_emit(
        &mut self,
        simd: S,
        frame: &mut [V::Element],
        add: bool,
        step: impl Fn(usize, [V; 2]) -> ([V; 2], V),
    ) {
        sum_into(
            simd,
            frame,
            add,
            #[inline(always)]
            |channel| {
                let (state, branches) = step(channel, self.get(simd, channel));
                self.set(channel, state);
                branches
            },
        );
    }
}

#[inline(always)]
fn sum_into<S: Simd, V: Vector<S>>(
    simd: S,
    frame: &mut [V::Element],
    add: bool,
    mut branches: impl FnMut(usize) -> V,
) {
    let (pairs, odd) = frame.as_chunks_mut::<2>();
    for (index, pair) in pairs.iter_mut().enumerate() {
        let vectors = [branches(2 * index), branches(2 * index + 1)];
        V::sum_two(simd, vectors, pair, add);
    }
    if let [last] = odd {
        let mut sum = branches(2 * pairs.len()).sum(simd);
        if add {
            cold_path();
            sum += *last;
        }
        *last = sum;
    }
}

impl<S: Simd, V: Vector<S>, const COUNT: usize> Channels<S, V> for [[V; 2]; COUNT] {
    #[inline(always)]
    fn count(&self) -> usize {
        COUNT
    }

    #[inline(always)]
    fn get(&self, _: S, channel: usize) -> [V; 2] {
        self[channel]
    }

    #[inline(always)]
    fn set(&mut self, channel: usize, state: [V; 2]) {
        self[channel] = state;
    }
}

impl<S: Simd, V: Vector<S>> Channels<S, V> for &mut [Pair<V::Element>] {
    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn get(&self, simd: S, channel: usize) -> [V; 2] {
        self[channel].load(simd)
    }

    #[inline(always)]
    fn set(&mut self, channel: usize, state: [V; 2]) {
        self[channel].store(state);
    }
}
