//! Helps the compiler to vectorise loops over frames.

/// Runs `$body`, of which there are extra copies with `$channels` a constant for mono and stereo.
macro_rules! with_channels {
    ($channels:ident, $body:block) => {
        match $channels {
            1 => {
                let $channels = 1;
                $body
            }
            2 => {
                let $channels = 2;
                $body
            }
            _ => $body,
        }
    };
}
pub(crate) use with_channels;

/// Whether any value passes the test. Folding vectorises, where stopping at the first would not.
#[inline]
pub fn any_of<T>(values: impl IntoIterator<Item = T>, test: impl Fn(T) -> bool) -> bool {
    let mask = |value| u64::from(test(value)).wrapping_neg();
    values.into_iter().map(mask).fold(0, |any, mask| any | mask) != 0
}

/// The sum of `term` over pairs of samples, in an order that the compiler can vectorise.
#[inline]
pub fn sum_over(xs: &[f32], ys: &[f32], term: impl Fn(f32, f32) -> f32) -> f64 {
    let (sums, rest) = lane_sums::<16>(xs, ys, term);
    f64::from(sums.iter().sum::<f32>() + rest)
}

/// As [`sum_over`], for a few dozen samples, where adding up the lanes is most of the work.
#[inline(always)]
pub fn short_sum(xs: &[f32], ys: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let ([a, b, c, d], rest) = lane_sums(xs, ys, term);
    (a + c) + (b + d) + rest
}

/// The sum in each lane, and that of the samples left over.
#[inline(always)]
fn lane_sums<const LANES: usize>(
    xs: &[f32],
    ys: &[f32],
    term: impl Fn(f32, f32) -> f32,
) -> ([f32; LANES], f32) {
    let ((xs, x_rest), (ys, y_rest)) = (xs.as_chunks::<LANES>(), ys.as_chunks::<LANES>());
    // Adding to -0 changes nothing, so the compiler may leave it out.
    let mut sums = [-0.0; LANES];
    for (x, y) in xs.iter().zip(ys) {
        for lane in 0..LANES {
            sums[lane] += term(x[lane], y[lane]);
        }
    }
    let rest = x_rest.iter().zip(y_rest).map(|(&x, &y)| term(x, y));
    (sums, rest.sum())
}
