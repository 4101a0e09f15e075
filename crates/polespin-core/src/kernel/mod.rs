//! The inner loops, written once for every instruction set, bank width and channel count.
//!
//! A branch is one lane. Kernels read and write interleaved `f64`, one bank of branches at a time.

pub(crate) mod lanes;
pub(crate) mod paced;
pub(crate) mod state;
pub(crate) mod table;

use fearless_simd::{Level, f64x4, f64x8, prelude::*};

use crate::Error;
use crate::filter::Branch;
use lanes::{LANES, Pair, Vector};
use state::{Channels, State};

/// The frames between two calls of [`State::tidy`]. They are counted from the start of the
/// stream, so that the output does not depend on block sizes.
pub(crate) const TIDY_FRAMES: usize = 256;

/// Runs `$work` compiled for `$level`. SSE4.2 adds nothing that the kernels use, so it shares
/// SSE2's code.
macro_rules! vectorised {
    ($level:expr, $simd:pat => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        {
            use fearless_simd::Simd as _;
            macro_rules! with {
                ($token:ident) => {
                    $token.vectorize(
                        #[inline(always)]
                        || {
                            let $simd = $token;
                            $work
                        },
                    )
                };
            }
            match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
                (Some(token), ..) => with!(token),
                (_, Some(token), _) => with!(token),
                (.., Some(token)) => with!(token),
                _ => unreachable!("every x86-64 processor has SSE2"),
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        {
            fearless_simd::dispatch!(level, $simd => $work)
        }
    }};
}
pub(crate) use vectorised;

/// Which side of the converter the fixed recursion runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// At the input rate, with taps for each output frame: the last note of the paper's section
    /// VIII. A complex state is the conjugate of the mode, without its residue.
    Up,
    /// At the output rate, with taps for each input frame: sections III to VI. A complex state
    /// is the mode times its residue.
    Down,
}

/// A chunk of interleaved audio on its way through a kernel.
pub(crate) struct Chunk<'a> {
    pub input: &'a [f64],
    pub output: &'a mut [f64],
    /// Whether to add to `output` rather than overwrite it.
    pub add: bool,
}

/// A loop over a chunk for one bank of branches.
pub(crate) trait Kernel {
    fn run<S: Simd, V: Vector<S>>(
        &mut self,
        simd: S,
        bank: usize,
        channels: &mut impl Channels<S, V>,
        chunk: Chunk<'_>,
    );
}

/// Takes `chunk` through every bank, and sums their outputs.
#[inline]
pub(crate) fn run(level: Level, kernel: &mut impl Kernel, state: &mut State, mut chunk: Chunk<'_>) {
    // A half-empty bank has the least time to spare for adding, so it goes first.
    for bank in (0..state.branches.div_ceil(LANES)).rev() {
        let pairs = &mut state.pairs[bank * state.channels..][..state.channels];
        let is_wide = state.branches - bank * LANES > LANES / 2;
        let work = &mut Work {
            kernel,
            bank,
            pairs,
            chunk: &mut chunk,
        };
        match (is_wide, state.channels) {
            (true, 2) => work.dispatch::<true, 2>(level),
            (true, 1) => work.dispatch::<true, 1>(level),
            (true, _) => work.dispatch::<true, MANY>(level),
            (false, 2) => work.dispatch::<false, 2>(level),
            (false, 1) => work.dispatch::<false, 1>(level),
            (false, _) => work.dispatch::<false, MANY>(level),
        }
        chunk.add = true;
    }
}

/// Refuses a filter with a pole further than `limit` from the origin.
pub(crate) fn check_poles(branches: &[Branch], limit: f64) -> Result<(), Error> {
    let mut magnitudes = branches.iter().map(|branch| branch.pole.norm_sqr().sqrt());
    match magnitudes.find(|&magnitude| magnitude > limit) {
        Some(magnitude) => Err(Error::PoleTooFast { magnitude, limit }),
        None => Ok(()),
    }
}

pub(crate) fn tidy(level: Level, state: &mut State) {
    vectorised!(level, _simd => state.tidy());
}

/// Stands for any channel count, with the states left in memory.
const MANY: usize = 0;

/// One bank's share of a chunk.
struct Work<'a, 'b, K> {
    kernel: &'a mut K,
    bank: usize,
    pairs: &'a mut [Pair],
    chunk: &'a mut Chunk<'b>,
}

impl<K: Kernel> Work<'_, '_, K> {
    /// Each shape is a function of its own, which keeps its loop's registers to itself.
    #[inline(always)]
    fn dispatch<const WIDE: bool, const CHANNELS: usize>(&mut self, level: Level) {
        vectorised!(level, simd => if WIDE {
            self.run::<_, f64x8<_>, CHANNELS>(simd);
        } else {
            self.run::<_, f64x4<_>, CHANNELS>(simd);
        });
    }

    #[inline(always)]
    fn run<S: Simd, V: Vector<S>, const CHANNELS: usize>(&mut self, simd: S) {
        let chunk = Chunk {
            input: self.chunk.input,
            output: self.chunk.output,
            add: self.chunk.add,
        };
        if CHANNELS == MANY {
            (self.kernel).run::<S, V>(simd, self.bank, &mut &mut *self.pairs, chunk);
        } else {
            let pairs = &mut self.pairs[..CHANNELS];
            let mut held = [[V::splat(simd, 0.0); 2]; CHANNELS];
            for (held, pair) in held.iter_mut().zip(&*pairs) {
                *held = pair.load(simd);
            }
            self.kernel.run(simd, self.bank, &mut held, chunk);
            for (held, pair) in held.into_iter().zip(pairs) {
                pair.store(held);
            }
        }
    }
}
