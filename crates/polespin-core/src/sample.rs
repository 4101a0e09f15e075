//! The sample types, and their way to and from the kernels.
//!
//! In both directions, whatever is not a normal number becomes zero. So no NaN or infinity gets
//! into a filter, and no subnormal number gets out to slow the caller's code.

use fearless_simd::{Level, f32x16, f64x8, prelude::*};

use crate::kernel::vectorised;

/// A sample type that the converters take and give: `f32` or `f64`.
///
/// It does not decide the arithmetic, which is `f64` but for [`Quality::Fast`](crate::Quality::Fast).
/// A sample that is not finite counts as silence, and no output is subnormal.
#[expect(private_bounds, reason = "the private bounds seal the trait")]
pub trait Sample: Copy + Default + Send + Sync + 'static + Convert<f32> + Convert<f64> {}

impl Sample for f32 {}
impl Sample for f64 {}

pub(crate) trait Float: Copy {
    fn to_f64(self) -> f64;
    fn from_f64(value: f64) -> Self;
    /// Itself if it is a normal number, or else zero.
    fn cleaned(self) -> Self;
}

macro_rules! float {
    ($($type:ty),*) => {$(
        impl Float for $type {
            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn cleaned(self) -> Self {
                let is_normal = (self.abs() >= Self::MIN_POSITIVE) & (self.abs() <= Self::MAX);
                if is_normal { self } else { 0.0 }
            }
        }
    )*};
}
float!(f32, f64);

/// One sample in another type, cleaned in the narrower of the two.
#[inline(always)]
pub(crate) fn cast<A: Float, B: Float>(sample: A) -> B {
    if size_of::<A>() < size_of::<B>() {
        B::from_f64(sample.cleaned().to_f64())
    } else {
        B::from_f64(sample.to_f64()).cleaned()
    }
}

/// A sample type's way to and from kernels that compute in `E`. It is compiled here, once for each
/// instruction set, and not in the caller's crate.
pub(crate) trait Convert<E>: Float {
    fn load(level: Level, from: &[Self], to: &mut [E]);
    fn load_stereo(level: Level, from: [&[Self]; 2], to: &mut [E]);
    fn store(level: Level, from: &[E], to: &mut [Self]);
    fn store_stereo(level: Level, from: &[E], to: [&mut [Self]; 2]);
}

macro_rules! convert {
    ($sample:ty, $lane:ty, $load:ident, $store:ident) => {
        impl Convert<$lane> for $sample {
            fn load(level: Level, from: &[Self], to: &mut [$lane]) {
                $load(level, from, to);
            }

            fn load_stereo(level: Level, [left, right]: [&[Self]; 2], to: &mut [$lane]) {
                vectorised!(avx512: false, level, _simd => {
                    let frames = to.as_chunks_mut().0.iter_mut();
                    for ((frame, &left), &right) in frames.zip(left).zip(right) {
                        *frame = [cast(left), cast(right)];
                    }
                });
            }

            fn store(level: Level, from: &[$lane], to: &mut [Self]) {
                $store(level, from, to);
            }

            fn store_stereo(level: Level, from: &[$lane], [left, right]: [&mut [Self]; 2]) {
                vectorised!(avx512: false, level, _simd => {
                    let frames = from.as_chunks::<2>().0.iter();
                    for ((frame, left), right) in frames.zip(left).zip(right) {
                        (*left, *right) = (cast(frame[0]), cast(frame[1]));
                    }
                });
            }
        }
    };
}

convert!(f32, f32, copy_single, copy_single);
convert!(f32, f64, widen, narrow);
convert!(f64, f32, narrow, widen);
convert!(f64, f64, copy_double, copy_double);

/// The samples that are converted in one step.
const GROUP: usize = 16;

/// Defines a conversion between slices of one length, from what it does to a group. The last group
/// overlaps the one before it, which for short blocks is much faster than a scalar remainder.
macro_rules! in_groups {
    ($name:ident, $a:ty => $b:ty, |$simd:ident, $from:ident| $converted:expr) => {
        fn $name(level: Level, from: &[$a], to: &mut [$b]) {
            vectorised!(level, $simd => {
                let groups = to.as_chunks_mut::<GROUP>().0.iter_mut();
                for (to, &$from) in groups.zip(from.as_chunks::<GROUP>().0) {
                    *to = $converted;
                }
                if let (Some(&$from), Some(to)) = (from.last_chunk::<GROUP>(), to.last_chunk_mut::<GROUP>()) {
                    *to = $converted;
                } else {
                    for (to, &from) in to.iter_mut().zip(from) {
                        *to = cast(from);
                    }
                }
            });
        }
    };
}

in_groups!(copy_single, f32 => f32, |simd, from| {
    cleaned(simd, f32x16::load_array(simd, from)).to_array()
});
in_groups!(copy_double, f64 => f64, |simd, from| {
    let [low, high]: [[f64; 8]; 2] = bytemuck::cast(from);
    let (low, high) = (f64x8::load_array(simd, low), f64x8::load_array(simd, high));
    bytemuck::cast([cleaned(simd, low).to_array(), cleaned(simd, high).to_array()])
});
in_groups!(widen, f32 => f64, |simd, from| {
    let (low, high): (f64x8<_>, _) = cleaned(simd, f32x16::load_array(simd, from)).widen();
    bytemuck::cast([low.to_array(), high.to_array()])
});
in_groups!(narrow, f64 => f32, |simd, from| {
    let [low, high]: [[f64; 8]; 2] = bytemuck::cast(from);
    cleaned(simd, f64x8::load_array(simd, low).narrow(f64x8::load_array(simd, high))).to_array()
});

#[inline(always)]
fn cleaned<S: Simd, V: SimdFloat<S>>(simd: S, samples: V) -> V {
    let zeros = V::splat(simd, V::Element::default());
    samples.is_normal().select(samples, zeros)
}
