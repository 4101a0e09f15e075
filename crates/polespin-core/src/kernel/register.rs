//! One register's share of a bank, for the loops of a kept period.
//!
//! A register is made of 64-bit cells. In `f64` a cell is one branch of one channel. In `f32` it is
//! one branch of two channels, or two branches of mono.

use fearless_simd::{f32x8, f32x16, f64x4, f64x8, prelude::*, u8x32, u8x64};

use super::vector::add_apart;

/// A register of 32 or 64 bytes.
pub(crate) trait Register<S: Simd>: SimdFloat<S> {
    /// Four cells.
    type Sums: SimdFloat<S, Element = Self::Element>;

    /// Fills every cell with a frame, or with its first sample if only that fits.
    #[inline(always)]
    fn splat_cell(simd: S, frame: &[Self::Element]) -> Self {
        Self::splat(simd, frame[0])
    }

    /// Each cell filled with its first number, and each with its last.
    #[inline(always)]
    fn doubled(self, _: S) -> [Self; 2] {
        [self; 2]
    }

    /// The sum of each register's cells. All four are added in the same order, so the output does
    /// not depend on how frames fall into groups.
    fn sum_four(simd: S, registers: [Self; 4]) -> Self::Sums;
}

macro_rules! double {
    ($register:ident, $sum:expr) => {
        impl<S: Simd> Register<S> for $register<S> {
            type Sums = f64x4<S>;

            #[inline(always)]
            fn sum_four(simd: S, registers: [Self; 4]) -> f64x4<S> {
                $sum(simd, registers)
            }
        }
    };
}
double!(f64x4, sum_short::<S, Self>);
double!(f64x8, sum_long::<S, f64x4<S>, Self>);

macro_rules! single {
    ($register:ident, $cells:ident, $bytes:ident, $sum:expr) => {
        impl<S: Simd> Register<S> for $register<S> {
            type Sums = f32x8<S>;

            #[inline(always)]
            fn splat_cell(simd: S, samples: &[f32]) -> Self {
                match *samples {
                    [left, right] => $cells::splat(simd, bytemuck::cast([left, right])).bitcast(),
                    _ => Self::splat(simd, samples[0]),
                }
            }

            #[inline(always)]
            fn doubled(self, simd: S) -> [Self; 2] {
                [
                    self.swizzle_dyn_within_blocks($bytes::load_array(simd, const { twice(0) })),
                    self.swizzle_dyn_within_blocks($bytes::load_array(simd, const { twice(1) })),
                ]
            }

            #[inline(always)]
            fn sum_four(simd: S, [a, b, c, d]: [Self; 4]) -> f32x8<S> {
                let cells = [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()];
                $sum(simd, cells).bitcast()
            }
        }
    };
}
single!(f32x8, f64x4, u8x32, sum_short::<S, Self>);
single!(f32x16, f64x8, u8x64, sum_long::<S, f32x8<S>, Self>);

/// The bytes, within a 16-byte block, that fill each cell with its first or its second `f32`.
const fn twice<const BYTES: usize>(which: usize) -> [u8; BYTES] {
    let (mut indices, mut byte) = ([0; BYTES], 0);
    while byte < BYTES {
        indices[byte] = ((byte & 8) + 4 * which + (byte & 3)) as u8;
        byte += 1;
    }
    indices
}

/// Adds cells as the numbers of `V`.
#[inline(always)]
fn add<S: Simd, V: SimdFloat<S>, Cells: Bytes<Bytes = V::ByteVector>>(a: Cells, b: Cells) -> Cells {
    (a.bitcast::<V>() + b.bitcast::<V>()).bitcast()
}

/// The sum of the halves of `a`, and then that of `b`'s.
#[inline(always)]
fn merge_halves<S: Simd, Short>(a: f64x4<S>, b: f64x4<S>) -> f64x4<S>
where
    Short: SimdFloat<S, ByteVector = u8x32<S>>,
{
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    add::<S, Short, _>(a_low.combine(b_high), a_high.combine(b_low))
}

#[inline(always)]
fn sum_short<S: Simd, Short>(simd: S, [a, b, c, d]: [f64x4<S>; 4]) -> f64x4<S>
where
    Short: SimdFloat<S, ByteVector = u8x32<S>>,
{
    let is_even = <f64x4<S> as SimdBase<S>>::Mask::from_bitmask(simd, 0x5);
    // This order has fewer steps across halves, but in `f64` it would need `add_apart` twice.
    if size_of::<Short::Element>() == 4 {
        let ab = add::<S, Short, _>(is_even.select(a, b), a.slide_within_blocks::<1>(b));
        let cd = add::<S, Short, _>(is_even.select(c, d), c.slide_within_blocks::<1>(d));
        return merge_halves::<S, Short>(ab, cd);
    }
    let (ac, bd) = (
        merge_halves::<S, Short>(a, c),
        merge_halves::<S, Short>(b, d),
    );
    let straight: Short = is_even.select(ac, bd).bitcast();
    let crossed: Short = ac.slide_within_blocks::<1>(bd).bitcast();
    add_apart(straight, crossed).bitcast()
}

#[inline(always)]
fn sum_long<S: Simd, Short, Long>(simd: S, [a, b, c, d]: [f64x8<S>; 4]) -> f64x4<S>
where
    Short: SimdFloat<S, ByteVector = u8x32<S>>,
    Long: SimdFloat<S, ByteVector = u8x64<S>>,
{
    let is_even = <f64x8<S> as SimdBase<S>>::Mask::from_bitmask(simd, 0x55);
    let ab = add::<S, Long, _>(is_even.select(a, b), a.slide_within_blocks::<1>(b));
    let cd = add::<S, Long, _>(is_even.select(c, d), c.slide_within_blocks::<1>(d));
    let is_low = <f64x8<S> as SimdBase<S>>::Mask::from_bitmask(simd, 0x0f);
    let (ab, cd) = add::<S, Long, _>(is_low.select(ab, cd), ab.slide::<4>(cd)).split();
    merge_halves::<S, Short>(ab, cd)
}
