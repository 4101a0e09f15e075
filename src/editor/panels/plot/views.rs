//! The four views of the filters, as charts.

use std::f64::consts::FRAC_PI_2;

use egui::Color32;
use egui::ecolor::Hsva;

use super::axis::{Axis, Quantity};
use super::chain::{FilterChain, Stage};
use super::chart::{Chart, Trace};
use crate::editor::theme;

/// Room above 0 dB for the edge's handle and label.
const HEADROOM: f64 = 0.13;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum View {
    #[default]
    Response,
    Ripple,
    Delay,
    Branches,
}

impl View {
    /// Each view with its name and its tooltip.
    pub const ALL: [(Self, &str, &str); 4] = [
        (
            Self::Response,
            "Response",
            "The level at which each frequency comes through.",
        ),
        (Self::Ripple, "Ripple", "The passband, magnified."),
        (
            Self::Delay,
            "Delay",
            "The group delay: how late each frequency comes through.",
        ),
        (
            Self::Branches,
            "Branches",
            "The damped sinusoids that add up to the impulse response.",
        ),
    ];

    pub fn chart(self, chain: &FilterChain, rejection_db: f64, logarithmic: bool) -> Chart {
        match self {
            Self::Response => response(chain, rejection_db, logarithmic),
            Self::Ripple => ripple(chain),
            Self::Delay => delay(chain),
            Self::Branches => branches(chain),
        }
    }
}

fn response(chain: &FilterChain, rejection_db: f64, logarithmic: bool) -> Chart {
    // Both scales reach well past the host's Nyquist frequency, where the stopband begins.
    let (from, to) = if logarithmic {
        (30.0, 1.25)
    } else {
        (0.0, 0.75)
    };
    let depth = ((rejection_db + 25.0) / 30.0).ceil().clamp(4.0, 8.0) * 30.0;
    let mut chart = Chart {
        x: Axis {
            quantity: Quantity::Hertz,
            from,
            to: to * chain.sample_rate,
            logarithmic,
        },
        y: Axis::linear(Quantity::Decibels, -depth, HEADROOM * depth),
        caption: chain.caption(),
        traces: Vec::new(),
    };
    // The narrower stage leaves the other nothing to fold.
    let folding = chain.stages().filter(|stage| stage.folds);
    if let Some(stage) = folding.min_by(|a, b| a.nyquist_hz.total_cmp(&b.nyquist_hz)) {
        let below = frequencies(&chart.x, stage)
            .into_iter()
            .filter(|&hz| hz <= stage.nyquist_hz);
        let folded = below.map(|hz| (hz, stage.gain_db(2.0 * stage.nyquist_hz - hz)));
        let mut trace = chart.trace(Some("Aliases"), theme::WARNING, folded);
        trace.width = 1.0;
        chart.traces.push(trace);
    }
    for stage in chain.stages() {
        let gains = frequencies(&chart.x, stage)
            .into_iter()
            .map(|hz| (hz, stage.gain_db(hz)));
        let trace = chart.trace(Some(stage.name), stage.colour, gains);
        chart.traces.push(trace);
    }
    chart
}

/// Points all along the axis, and many more around the edge, where the poles and zeros crowd.
fn frequencies(axis: &Axis, stage: &Stage) -> Vec<f64> {
    let edge = stage.passband_hz();
    let near = (-40..=130).map(|step| {
        let distance = f64::from(step) / 100.0;
        edge * (1.0 + distance * (0.15 + 0.75 * distance.abs()))
    });
    let mut all: Vec<f64> = axis
        .spread(320)
        .chain(near)
        .chain([stage.nyquist_hz])
        .collect();
    all.retain(|hz| (axis.from..=axis.to).contains(hz));
    all.sort_by(f64::total_cmp);
    all
}

fn ripple(chain: &FilterChain) -> Chart {
    passband_chart(chain, Quantity::Decibels, 1.08, Stage::gain_db)
}

fn delay(chain: &FilterChain) -> Chart {
    passband_chart(chain, Quantity::Milliseconds, 1.0, |stage, hz| {
        1000.0 * stage.delay_seconds(hz)
    })
}

/// One trace of `value` for each stage, from DC to `reach` times the end of its passband.
fn passband_chart(
    chain: &FilterChain,
    quantity: Quantity,
    reach: f64,
    value: impl Fn(&Stage, f64) -> f64,
) -> Chart {
    let (mut low, mut high) = (0f64, 0f64);
    for stage in chain.stages() {
        for hz in Axis::linear(Quantity::Hertz, 0.0, stage.passband_hz()).spread(40) {
            let value = value(stage, hz);
            (low, high) = (low.min(value), high.max(value));
        }
    }
    // Only a curve that runs on past its passband needs room to fall.
    let margin = 0.25 * (high - low);
    let y = Axis::linear(
        quantity,
        if reach > 1.0 { low - margin } else { low },
        high + margin,
    );
    let widest = chain.stages().map(Stage::passband_hz).fold(0.0, f64::max);
    let mut chart = Chart {
        x: Axis::linear(Quantity::Hertz, 0.0, 1.08 * widest),
        y,
        caption: chain.caption(),
        traces: Vec::new(),
    };
    for stage in chain.stages() {
        let end = (reach * stage.passband_hz()).min(stage.nyquist_hz);
        // Ripples crowd towards the edge, and so do these points.
        let frequencies = (0..=400).map(|step| end * (FRAC_PI_2 * f64::from(step) / 400.0).sin());
        let points = frequencies.map(|hz| (hz, value(stage, hz)));
        let trace = chart.trace(Some(stage.name), stage.colour, points);
        chart.traces.push(trace);
    }
    chart
}

/// Figure 12 of the paper: h(t) and its partial fractions h_k(t).
fn branches(chain: &FilterChain) -> Chart {
    let filter = &chain.prototype.filter;
    let x = Axis::linear(
        Quantity::Ticks,
        0.0,
        3.0 * chain.prototype.delay_ticks + 8.0,
    );
    let times: Vec<f64> = x.spread(240).collect();
    let peak = times
        .iter()
        .map(|&ticks| filter.impulse(ticks).abs())
        .fold(0.0, f64::max);
    // Branches that cancel start far outside this range, but it is their sum that matters.
    let y = Axis::linear(Quantity::Amplitude, -1.6 * peak, 1.6 * peak);
    let caption = "Clock ticks";
    let mut chart = Chart {
        x,
        y,
        caption,
        traces: Vec::new(),
    };

    let count = filter.branch_count();
    for branch in 0..count {
        let hue = 0.5 + 0.42 * branch as f32 / count as f32;
        let colour = Color32::from(Hsva::new(hue, 0.72, 0.75, 1.0)).gamma_multiply(0.75);
        let points = times
            .iter()
            .map(|&ticks| (ticks, filter.branch_impulse(branch, ticks)));
        let trace = chart.trace(None, colour, points);
        chart.traces.push(Trace {
            width: 1.0,
            ..trace
        });
    }
    let sum = times.iter().map(|&ticks| (ticks, filter.impulse(ticks)));
    let trace = chart.trace(Some("Sum of the branches"), theme::TEXT, sum);
    chart.traces.push(Trace {
        width: 2.4,
        ..trace
    });
    chart
}
