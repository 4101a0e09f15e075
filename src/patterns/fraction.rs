//! Fractions behind floating-point numbers. A point on a grid is a fraction of the length.

/// Enough for a grid of 1/64 triplets over four bars of any usual time signature.
const MAX_DENOMINATOR: f64 = 4096.0;

/// The numerator and denominator of the first convergent of `value`'s continued fraction that is
/// within `tolerance` of it, unless its denominator is large.
pub(super) fn fraction(value: f64, tolerance: f64) -> Option<(f64, f64)> {
    let (mut older, mut newer, mut rest) = ((0.0, 1.0), (1.0, 0.0), value);
    // Denominators grow at least as fast as the Fibonacci numbers.
    for _ in 0..20 {
        let whole = rest.floor();
        let next = (whole * newer.0 + older.0, whole * newer.1 + older.1);
        (older, newer) = (newer, next);
        if next.1 <= MAX_DENOMINATOR && (next.0 / next.1 - value).abs() <= tolerance {
            return Some(next);
        }
        rest = (rest - whole).recip();
    }
    None
}

/// Takes the rounding error out of a computed time, lag or bend: a fraction stays exactly that
/// fraction, and anything else gets four decimals, which keeps a stored pattern readable.
pub(crate) fn tidy(value: f64) -> f64 {
    let rounded = || (value * 1e4).round() / 1e4;
    fraction(value, 1e-12).map_or_else(rounded, |(above, below)| above / below) + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_along_a_grid_stay_on_it() {
        for cells in [3, 16, 56, 96, 256, 384, 672] {
            let (cells, mut time) = (f64::from(cells), 0.0);
            for step in 1..=cells as u32 {
                time = tidy(time + 1.0 / cells);
                assert_eq!(time, f64::from(step) / cells);
            }
        }
        assert_eq!(tidy(0.123_456_789), 0.1235);
        assert_eq!(tidy(-0.1 - 0.2), -0.3);
        assert_eq!(tidy(-1e-17).to_bits(), 0);
    }
}
