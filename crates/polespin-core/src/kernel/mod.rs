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
pub(crate) fn run(level: Level, kernel: &mut impl Kernel, state: &mut State, chunk: Chunk<'_>) {
    let Chunk { input, output, add } = chunk;
    vectorised!(level, simd => {
        for bank in 0..state.branches.div_ceil(LANES) {
            let pairs = &mut state.pairs[bank * state.channels..][..state.channels];
            let chunk = Chunk { input, output: &mut *output, add: add || bank > 0 };
            if state.branches - bank * LANES > LANES / 2 {
                run_bank::<_, f64x8<_>>(simd, kernel, bank, pairs, chunk);
            } else {
                run_bank::<_, f64x4<_>>(simd, kernel, bank, pairs, chunk);
            }
        }
    });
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

#[inline(always)]
fn run_bank<S: Simd, V: Vector<S>>(
    simd: S,
    kernel: &mut impl Kernel,
    bank: usize,
    pairs: &mut [Pair],
    chunk: Chunk<'_>,
) {
    match pairs {
        [mono] => {
            let mut held = [mono.load::<S, V>(simd)];
            kernel.run(simd, bank, &mut held, chunk);
            mono.store(held[0]);
        }
        [left, right] => {
            let mut held = [left.load::<S, V>(simd), right.load(simd)];
            kernel.run(simd, bank, &mut held, chunk);
            left.store(held[0]);
            right.store(held[1]);
        }
        mut many => kernel.run::<S, V>(simd, bank, &mut many, chunk),
    }
}
