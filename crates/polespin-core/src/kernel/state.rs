//! The memory of every branch in every channel, and the kernels' view of one bank of it.

use std::hint::cold_path;

use fearless_simd::{f64x2, prelude::*};

use super::lanes::{LANES, Pair, Vector};

/// A state below this is set to zero, long before it is a denormal number in `f64` or the output
/// is one in `f32`.
const SMALLEST: f64 = 1e-30;

/// The filter's state, bank by bank and within a bank channel by channel.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub pairs: Box<[Pair]>,
    pub channels: usize,
    pub branches: usize,
}

impl State {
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

    /// Ends decayed tails in exact zeros, and forgets an input that was not finite.
    #[inline(always)]
    pub fn tidy(&mut self) {
        for lanes in self.pairs.iter_mut().flat_map(|pair| &mut pair.0) {
            for value in &mut lanes.0 {
                let keep = (value.abs() > SMALLEST) & (value.abs() < f64::INFINITY);
                *value = if keep { *value } else { 0.0 };
            }
        }
    }
}

/// One bank's states in all channels. Mono and stereo fit in registers; more stay in memory.
pub(crate) trait Channels<S: Simd, V: Vector<S>> {
    fn count(&self) -> usize;
    /// Cuts interleaved input and output into frames.
    fn frames<'a>(
        &self,
        input: &'a [f64],
        output: &'a mut [f64],
    ) -> (
        impl Iterator<Item = &'a [f64]> + use<'a, Self, S, V>,
        impl Iterator<Item = &'a mut [f64]> + use<'a, Self, S, V>,
    );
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
    fn emit(&self, simd: S, frame: &mut [f64], add: bool, branches: impl Fn([V; 2]) -> V) {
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
        frame: &mut [f64],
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
    frame: &mut [f64],
    add: bool,
    mut branches: impl FnMut(usize) -> V,
) {
    let (pairs, odd) = frame.as_chunks_mut::<2>();
    for (index, pair) in pairs.iter_mut().enumerate() {
        let mut sums = V::sum_two(simd, branches(2 * index), branches(2 * index + 1));
        if add {
            cold_path();
            sums += f64x2::load_array(simd, *pair);
        }
        sums.store_array(pair);
    }
    if let [last] = odd {
        let mut sum = branches(2 * pairs.len()).sum();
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

    /// Arrays take fewer instructions to step through than slices.
    #[inline(always)]
    fn frames<'a>(
        &self,
        input: &'a [f64],
        output: &'a mut [f64],
    ) -> (
        impl Iterator<Item = &'a [f64]> + use<'a, S, V, COUNT>,
        impl Iterator<Item = &'a mut [f64]> + use<'a, S, V, COUNT>,
    ) {
        let (input, output) = (
            input.as_chunks::<COUNT>().0,
            output.as_chunks_mut::<COUNT>().0,
        );
        (
            input.iter().map(|frame| &frame[..]),
            output.iter_mut().map(|frame| &mut frame[..]),
        )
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

impl<'b, S: Simd, V: Vector<S>> Channels<S, V> for &'b mut [Pair] {
    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn frames<'a>(
        &self,
        input: &'a [f64],
        output: &'a mut [f64],
    ) -> (
        impl Iterator<Item = &'a [f64]> + use<'a, 'b, S, V>,
        impl Iterator<Item = &'a mut [f64]> + use<'a, 'b, S, V>,
    ) {
        (
            input.chunks_exact(self.len()),
            output.chunks_exact_mut(self.len()),
        )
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
