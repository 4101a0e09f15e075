//! The inner loops, written once for every instruction set, number type, bank width and channel
//! count.
//!
//! A branch is one lane, and kernels read and write interleaved samples, one bank of branches at a
//! time. Only [`tracks`] lays the lanes the other way. [`section`] has the arithmetic of them all.

pub(crate) mod lanes;
pub(crate) mod paced;
pub(crate) mod register;
pub(crate) mod section;
pub(crate) mod state;
pub(crate) mod table;
pub(crate) mod tracks;
pub(crate) mod vector;

use fearless_simd::{Level, prelude::*};

use crate::Error;
use crate::filter::Branch;
use lanes::{LANES, Lane, Pair};
use state::{Channels, State};
use vector::Vector;

/// The frames between two calls of [`State::tidy`]. They are counted from the start of the
/// stream, so that the output does not depend on block sizes.
pub(crate) const TIDY_FRAMES: usize = 256;

/// Runs `$work` compiled for `$level`. To keep the build short, SSE4.2 shares SSE2's code, and with
/// `avx512: false` AVX-512 shares AVX2's.
macro_rules! vectorised {
    ($level:expr, $simd:pat => $work:expr) => {
        $crate::kernel::vectorised!(avx512: true, $level, $simd => $work)
    };
    (avx512: $avx512:expr, $level:expr, $simd:pat => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        'done: {
            use fearless_simd::Simd as _;
            macro_rules! with {
                ($token:expr) => {
                    if let Some(token) = $token {
                        break 'done token.vectorize(
                            #[inline(always)]
                            || {
                                let $simd = token;
                                $work
                            },
                        );
                    }
                };
            }
            if const { $avx512 } {
                with!(level.as_avx512());
            }
            with!(level.as_avx2());
            with!(level.as_sse2());
            unreachable!("every x86-64 processor has SSE2")
        }
        #[cfg(not(target_arch = "x86_64"))]
        {
            fearless_simd::dispatch!(level, $simd => $work)
        }
    }};
}
pub(crate) use vectorised;

/// Makes the calling function align its stack frame to a cache line.
///
/// Otherwise the compiler spills 32-byte registers at any multiple of 16 bytes. Depending on where
/// the caller's stack stands, a loop is then a sixth slower, or three times as slow if a spill
/// lies across two pages.
#[inline(always)]
pub(crate) fn align_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "it only gives the type a size")] u8);
    let mut line = Line(0);
    std::hint::black_box(&mut line);
}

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
pub(crate) struct Chunk<'a, E> {
    pub input: &'a [E],
    pub output: &'a mut [E],
    /// Whether to add to `output` rather than overwrite it.
    pub add: bool,
}

impl<'a, E> Chunk<'a, E> {
    #[inline(always)]
    pub fn next_input(&mut self, samples: usize) -> Option<&'a [E]> {
        self.input.split_off(..samples)
    }

    #[inline(always)]
    pub fn next_output(&mut self, samples: usize) -> Option<&'a mut [E]> {
        self.output.split_off_mut(..samples)
    }
}

/// A loop over a chunk for one bank of branches.
pub(crate) trait Kernel<E: Lane> {
    /// Whether it is ever given more than two channels.
    const TAKES_MANY: bool = true;

    fn run<S: Simd, V: Vector<S, Element = E>, C: Channels<S, V>>(
        &mut self,
        simd: S,
        bank: usize,
        channels: &mut C,
        chunk: Chunk<'_, E>,
    );
}

/// The lanes that `bank` of a filter takes: a whole bank's, or those of a short vector.
pub(crate) fn bank_lanes<E: Lane>(branches: usize, bank: usize) -> usize {
    if branches - bank * LANES > E::SHORT_LANES {
        LANES
    } else {
        E::SHORT_LANES
    }
}

/// Takes `chunk` through every bank, and sums their outputs.
#[inline]
pub(crate) fn run<E: Lane, K: Kernel<E>>(
    level: Level,
    kernel: &mut K,
    state: &mut State<E>,
    mut chunk: Chunk<'_, E>,
) {
    // A half-empty bank has the least time to spare for adding, so it goes first.
    for bank in (0..state.branches.div_ceil(LANES)).rev() {
        let work = &mut Work {
            kernel,
            bank,
            pairs: &mut state.pairs[bank * state.channels..][..state.channels],
            chunk: &mut chunk,
        };
        if const { E::SHORT_LANES == LANES } || bank_lanes::<E>(state.branches, bank) == LANES {
            work.by_channels::<true>(level);
        } else {
            work.by_channels::<false>(level);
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

pub(crate) fn tidy<E: Lane>(level: Level, state: &mut State<E>) {
    vectorised!(avx512: false, level, simd => state.tidy(simd));
}

/// Stands for any channel count, with the states left in memory.
const MANY: usize = 0;

/// One bank's share of a chunk.
struct Work<'a, 'b, E, K> {
    kernel: &'a mut K,
    bank: usize,
    pairs: &'a mut [Pair<E>],
    chunk: &'a mut Chunk<'b, E>,
}

impl<E: Lane, K: Kernel<E>> Work<'_, '_, E, K> {
    #[inline(always)]
    fn by_channels<const WHOLE: bool>(&mut self, level: Level) {
        if self.pairs.len() == 1 {
            self.dispatch::<WHOLE, 1>(level);
        } else if const { !K::TAKES_MANY } || self.pairs.len() == 2 {
            self.dispatch::<WHOLE, 2>(level);
        } else {
            self.dispatch::<WHOLE, MANY>(level);
        }
    }

    /// Each shape is a function of its own, which keeps its loop's registers to itself. Only a
    /// whole bank of `f64` fills an AVX-512 register.
    #[inline(always)]
    fn dispatch<const WHOLE: bool, const CHANNELS: usize>(&mut self, level: Level) {
        vectorised!(avx512: WHOLE && !E::IS_SINGLE, level, simd => if WHOLE {
            self.run::<_, E::Bank<_>, CHANNELS>(simd);
        } else {
            self.run::<_, E::Short<_>, CHANNELS>(simd);
        });
    }

    #[inline(always)]
    fn run<S: Simd, V: Vector<S, Element = E>, const CHANNELS: usize>(&mut self, simd: S) {
        align_stack();
        let chunk = Chunk {
            input: self.chunk.input,
            output: self.chunk.output,
            add: !E::IS_SINGLE && self.chunk.add,
        };
        if const { CHANNELS == MANY } {
            (self.kernel).run::<S, V, _>(simd, self.bank, &mut &mut *self.pairs, chunk);
        } else {
            let pairs = &mut self.pairs[..CHANNELS];
            let mut held = [[V::splat(simd, E::default()); 2]; CHANNELS];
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
