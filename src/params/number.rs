//! Continuous parameters, read in their real units.

use std::ops::{Deref, RangeInclusive};
use std::sync::Arc;

use nice_plug::prelude::{FloatParam, FloatRange, Param};

use super::text::Unit;

/// How a control's travel is spread over its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Taper {
    Linear,
    /// Linear, in steps of a hundredth, so that a value that reads as 0 is 0.
    Hundredths,
    /// The square of the travel, for depths whose small values matter most.
    Square,
    /// The framework has no logarithmic range, so the parameter holds the base-2 logarithm.
    Logarithmic,
}

impl Taper {
    fn to_stored(self, value: f64) -> f32 {
        match self {
            Self::Logarithmic => value.max(f64::MIN_POSITIVE).log2() as f32,
            _ => value as f32,
        }
    }

    fn to_real(self, stored: f32) -> f64 {
        match self {
            Self::Logarithmic => snap(f64::from(stored).exp2()),
            _ => f64::from(stored),
        }
    }
}

/// Undoes the rounding of an `f32` logarithm: a value within 1.5 parts in a million of one with
/// five significant digits is that one. So Ratio 0.5 is exactly half, and 48 kHz the host's rate.
fn snap(value: f64) -> f64 {
    const SCALES: [f64; 7] = [1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1];
    let scale = SCALES.into_iter().find(|scale| value * scale < 1e5);
    let scale = scale.unwrap_or(1.0);
    let round = (value * scale).round() / scale;
    if (round - value).abs() < 1.5e-6 * value {
        round
    } else {
        value
    }
}

/// A continuous parameter. Its real unit is a factor, seconds, hertz, per cent or decibels.
///
/// Read it with [`Number::get`]: the [`FloatParam`] within may hold a logarithm.
pub struct Number {
    param: FloatParam,
    unit: Unit,
    taper: Taper,
}

impl Number {
    pub(super) fn new(
        name: &str,
        unit: Unit,
        taper: Taper,
        range: RangeInclusive<f64>,
        default: f64,
    ) -> Self {
        let (lowest, highest) = range.into_inner();
        let (min, max) = (taper.to_stored(lowest), taper.to_stored(highest));
        let range = match taper {
            Taper::Square => FloatRange::Skewed {
                min,
                max,
                factor: 0.5,
            },
            _ => FloatRange::Linear { min, max },
        };
        let mut param = FloatParam::new(name, taper.to_stored(default), range)
            .with_value_to_string(Arc::new(move |stored| unit.format(taper.to_real(stored))))
            .with_string_to_value(Arc::new(move |text| {
                unit.parse(text, lowest).map(|value| taper.to_stored(value))
            }));
        if taper == Taper::Hundredths {
            param = param.with_step_size(0.01);
        }
        Self { param, unit, taper }
    }

    /// The value now, with the host's modulation, in the real unit. Real-time safe.
    pub fn get(&self) -> f64 {
        self.taper.to_real(self.param.value())
    }

    /// The position, 0 to 1, of a value in the real unit.
    pub fn normalize(&self, value: f64) -> f32 {
        self.param.preview_normalized(self.taper.to_stored(value))
    }

    /// The value in the real unit at a position from 0 to 1.
    pub fn denormalize(&self, normalized: f32) -> f64 {
        self.taper.to_real(self.param.preview_plain(normalized))
    }

    /// The shortest text that reads back as this position, to the precision of an `f32`.
    pub(super) fn exact_text(&self, normalized: f32) -> String {
        let value = self.denormalize(normalized);
        let reads_back = |text: &String| {
            let read = self.param.string_to_normalized_value(text);
            read.is_some_and(|read| (read - normalized).abs() <= f32::EPSILON)
        };
        (1..9)
            .map(|digits| self.unit.format_digits(value, digits))
            .find(reads_back)
            .unwrap_or_else(|| self.unit.format_digits(value, 9))
    }
}

impl Deref for Number {
    type Target = FloatParam;

    fn deref(&self) -> &FloatParam {
        &self.param
    }
}
