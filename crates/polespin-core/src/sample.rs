//! The sample types, and their way to and from the kernels' `f64`.

use fearless_simd::Level;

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
    ($sample:ty) => {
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
                vectorised!(level, _simd => map(from, to, Self::to_f64));
            }

            fn narrow(level: Level, from: &[f64], to: &mut [Self]) {
                vectorised!(level, _simd => map(from, to, Self::from_f64));
            }

            fn widen_stereo(level: Level, [left, right]: [&[Self]; 2], to: &mut [f64]) {
                vectorised!(level, _simd => {
                    for ((frame, left), right) in to.as_chunks_mut().0.iter_mut().zip(left).zip(right) {
                        *frame = [left.to_f64(), right.to_f64()];
                    }
                });
            }

            fn narrow_channel(level: Level, from: &[f64], channel: usize, of: usize, to: &mut [Self]) {
                vectorised!(level, _simd => match (channel, of) {
                    (0, 1) => map(from, to, Self::from_f64),
                    (0, 2) => pick(from, 0, 2, to),
                    (1, 2) => pick(from, 1, 2, to),
                    _ => pick(from, channel, of, to),
                });
            }
        }
    };
}

convert!(f32);
convert!(f64);

/// Converts between slices of one length. The last group overlaps the one before it, which for
/// short blocks is much faster than a scalar remainder.
#[inline(always)]
fn map<A: Copy, B>(from: &[A], to: &mut [B], convert: impl Fn(A) -> B + Copy) {
    const GROUP: usize = 8;
    if let (Some(from), Some(to)) = (from.last_chunk::<GROUP>(), to.last_chunk_mut::<GROUP>()) {
        *to = std::array::from_fn(|index| convert(from[index]));
    } else {
        for (to, &from) in to.iter_mut().zip(from) {
            *to = convert(from);
        }
    }
    let groups = to.as_chunks_mut::<GROUP>().0.iter_mut();
    for (to, from) in groups.zip(from.as_chunks::<GROUP>().0) {
        *to = std::array::from_fn(|index| convert(from[index]));
    }
}

#[inline(always)]
fn pick<T: Convert>(from: &[f64], channel: usize, of: usize, to: &mut [T]) {
    for (to, frame) in to.iter_mut().zip(from.chunks_exact(of)) {
        *to = T::from_f64(frame[channel]);
    }
}
