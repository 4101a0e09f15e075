//! The sample types, and their way to and from the kernels' `f64`.

use fearless_simd::{Level, f32x8, f64x4, prelude::*};

use crate::kernel::vectorised;

/// A sample type that the converters take and give: `f32` or `f64`.
///
/// The arithmetic is `f64` either way.
#[expect(private_bounds, reason = "the private bound seals the trait")]
pub trait Sample: Copy + Default + Send + Sync + 'static + Convert {}

impl Sample for f32 {}
impl Sample for f64 {}

/// The slice methods are compiled here, once for each instruction set.
pub(crate) trait Convert: Sized {
    fn to_f64(self) -> f64;
    fn from_f64(value: f64) -> Self;
    fn widen(level: Level, from: &[Self], to: &mut [f64]);
    fn narrow(level: Level, from: &[f64], to: &mut [Self]);
    fn widen_stereo(level: Level, from: [&[Self]; 2], to: &mut [f64]);
    fn narrow_channel(level: Level, from: &[f64], channel: usize, of: usize, to: &mut [Self]);
}

macro_rules! convert {
    ($sample:ty, $widen:ident, $narrow:ident) => {
        impl Convert for $sample {
            #[inline]
            fn to_f64(self) -> f64 {
                self.into()
            }

            #[inline]
            fn from_f64(value: f64) -> Self {
                value as Self
            }

            fn widen(level: Level, from: &[Self], to: &mut [f64]) {
                vectorised!(level, simd => $widen(simd, from, to));
            }

            fn narrow(level: Level, from: &[f64], to: &mut [Self]) {
                vectorised!(level, simd => $narrow(simd, from, to));
            }

            fn widen_stereo(level: Level, [left, right]: [&[Self]; 2], to: &mut [f64]) {
                vectorised!(level, _simd => {
                    for ((frame, left), right) in to.as_chunks_mut().0.iter_mut().zip(left).zip(right) {
                        *frame = [left.to_f64(), right.to_f64()];
                    }
                });
            }

            fn narrow_channel(level: Level, from: &[f64], channel: usize, of: usize, to: &mut [Self]) {
                vectorised!(level, simd => match (channel, of) {
                    (0, 1) => $narrow(simd, from, to),
                    (0, 2) => pick(from, 0, 2, to),
                    (1, 2) => pick(from, 1, 2, to),
                    _ => pick(from, channel, of, to),
                });
            }
        }
    };
}

convert!(f32, widen, narrow);
convert!(f64, copy, copy);

/// The samples that are converted in one step.
const GROUP: usize = 8;

// These two name their vectors. Left to itself, the compiler gathers lanes across groups on
// AVX-512, which takes half as long as the whole kernel.

#[inline(always)]
fn widen(simd: impl Simd, from: &[f32], to: &mut [f64]) {
    in_groups(
        from,
        to,
        f32::to_f64,
        #[inline(always)]
        |from, to| {
            let (low, high) = f32x8::load_array(simd, *from).widen();
            low.store_slice(&mut to[..GROUP / 2]);
            high.store_slice(&mut to[GROUP / 2..]);
        },
    );
}

#[inline(always)]
fn narrow(simd: impl Simd, from: &[f64], to: &mut [f32]) {
    in_groups(
        from,
        to,
        f32::from_f64,
        #[inline(always)]
        |from, to| {
            let low = f64x4::from_slice(simd, &from[..GROUP / 2]);
            let high = f64x4::from_slice(simd, &from[GROUP / 2..]);
            low.narrow(high).store_array(to);
        },
    );
}

#[inline(always)]
fn copy(_: impl Simd, from: &[f64], to: &mut [f64]) {
    to.copy_from_slice(from);
}

/// Converts between slices of one length. The last group overlaps the one before it, which for
/// short blocks is much faster than a scalar remainder.
#[inline(always)]
fn in_groups<A: Copy, B>(
    from: &[A],
    to: &mut [B],
    one: impl Fn(A) -> B,
    group: impl Fn(&[A; GROUP], &mut [B; GROUP]),
) {
    for (to, from) in to.as_chunks_mut().0.iter_mut().zip(from.as_chunks().0) {
        group(from, to);
    }
    if let (Some(from), Some(to)) = (from.last_chunk(), to.last_chunk_mut()) {
        group(from, to);
    } else {
        for (to, &from) in to.iter_mut().zip(from) {
            *to = one(from);
        }
    }
}

#[inline(always)]
fn pick<T: Convert>(from: &[f64], channel: usize, of: usize, to: &mut [T]) {
    for (to, frame) in to.iter_mut().zip(from.chunks_exact(of)) {
        *to = T::from_f64(frame[channel]);
    }
}
