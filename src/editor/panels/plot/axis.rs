//! A plot's axis: its range, its scale and its labelled ticks.

use egui::{Rangef, lerp};

/// What an axis measures.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Hertz,
    Decibels,
    Milliseconds,
    Ticks,
    Amplitude,
}

impl Quantity {
    /// A value with its unit, to three significant digits or so.
    pub fn reading(self, value: f64) -> String {
        match self {
            Self::Hertz if value >= 999.5 => format!("{} kHz", digits(value / 1000.0, 3)),
            Self::Milliseconds if value >= 999.5 => format!("{} s", digits(value / 1000.0, 3)),
            Self::Amplitude => digits(value, 3),
            _ => format!("{} {}", digits(value, 3), self.unit()),
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Hertz => "Hz",
            Self::Decibels => "dB",
            Self::Milliseconds => "ms",
            Self::Ticks => "ticks",
            Self::Amplitude => "h(t)",
        }
    }

    fn tick_label(self, value: f64) -> String {
        match self {
            Self::Hertz if value >= 1000.0 => format!("{}k", digits(value / 1000.0, 3)),
            _ => digits(value, 3),
        }
    }
}

/// So many significant digits but at most five decimals, without trailing zeros.
fn digits(value: f64, significant: i32) -> String {
    let magnitude = value.abs().max(1e-9).log10().floor() as i32;
    let decimals = (significant - 1 - magnitude).clamp(0, 5);
    let scale = 10f64.powi(decimals);
    // Adding 0 turns -0 into 0.
    ((value * scale).round() / scale + 0.0).to_string()
}

pub struct Axis {
    pub quantity: Quantity,
    pub from: f64,
    pub to: f64,
    pub logarithmic: bool,
}

impl Axis {
    pub fn linear(quantity: Quantity, from: f64, to: f64) -> Self {
        Self {
            quantity,
            from,
            to,
            logarithmic: false,
        }
    }

    /// How far along a value lies: 0 at `from`, 1 at `to`.
    pub fn fraction(&self, value: f64) -> f64 {
        if self.logarithmic {
            (value / self.from).ln() / (self.to / self.from).ln()
        } else {
            (value - self.from) / (self.to - self.from)
        }
    }

    /// The inverse of `fraction`.
    pub fn value(&self, fraction: f64) -> f64 {
        if self.logarithmic {
            self.from * (self.to / self.from).powf(fraction)
        } else {
            lerp(self.from..=self.to, fraction)
        }
    }

    /// Where a value lies if the axis is drawn over `span`.
    pub fn place(&self, value: f64, span: Rangef) -> f32 {
        lerp(span, self.fraction(value) as f32)
    }

    /// A value, with no more decimals than the axis's range calls for.
    pub fn reading(&self, value: f64) -> String {
        let resolution = 10f64.powf(((self.to - self.from) / 1e4).log10().floor());
        self.quantity
            .reading((value / resolution).round() * resolution)
    }

    /// `count + 1` values, evenly spread as the axis is drawn.
    pub fn spread(&self, count: usize) -> impl Iterator<Item = f64> {
        (0..=count).map(move |index| self.value(index as f64 / count as f64))
    }

    /// Round values with their labels: on a linear axis, about `most` or fewer.
    pub fn ticks(&self, most: f32) -> Vec<(f64, String)> {
        let round = (-6..7).flat_map(|power| [1.0, 2.0, 5.0].map(|lead| lead * 10f64.powi(power)));
        let values: Vec<f64> = if self.logarithmic {
            round
                .filter(|value| (self.from..=self.to).contains(value))
                .collect()
        } else {
            let least = (self.to - self.from) / f64::from(most);
            // Decibels fall in round steps of 30 too, where 50 would leave too few lines.
            let extra = (self.quantity == Quantity::Decibels).then_some(30.0);
            let step = round
                .chain(extra)
                .filter(|&step| step >= least)
                .fold(f64::MAX, f64::min);
            let multiples = (self.from / step).ceil() as i32..=(self.to / step).floor() as i32;
            multiples
                .map(|multiple| f64::from(multiple) * step)
                .collect()
        };
        let labelled = |value| (value, self.quantity.tick_label(value));
        values.into_iter().map(labelled).collect()
    }
}
