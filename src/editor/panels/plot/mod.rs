//! The plots of the filters: the chart with its legend, and the design's figures.

mod axis;
mod chain;
mod chart;
mod marks;
mod views;

use egui::{Align2, Rect, vec2};

pub use self::axis::{Axis, Quantity};
pub use self::chain::FilterChain;
use self::chart::{Chart, Trace};
pub use self::views::View;
use crate::editor::layout::band;
use crate::editor::monitor::Monitor;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::params::Number;

/// The column of figures beside the plot and the tape strip.
pub const FIGURES_WIDTH: f32 = 96.0;

/// A chart, kept for as long as what it shows stays the same.
pub struct Plot {
    chain: FilterChain,
    view: View,
    logarithmic: bool,
    /// Slow to work out, and the same for as long as the design is.
    rejection_db: f64,
    pub chart: Chart,
}

impl Plot {
    /// The plot of `chain`, reusing what it can of the `last` one.
    pub fn of(chain: FilterChain, view: View, logarithmic: bool, last: Option<Self>) -> Self {
        let rejection_db = match last {
            Some(last)
                if (last.chain, last.view, last.logarithmic) == (chain, view, logarithmic) =>
            {
                return last;
            }
            Some(last) if last.chain.prototype == chain.prototype => last.rejection_db,
            _ => chain.prototype.filter.total_rejection_db(),
        };
        let chart = view.chart(&chain, rejection_db, logarithmic);
        Self {
            chain,
            view,
            logarithmic,
            rejection_db,
            chart,
        }
    }

    /// `idle` says why the filters are not heard, if they are not.
    pub fn show(
        &self,
        surface: &mut Surface,
        panel: Rect,
        monitor: &Monitor,
        cutoff: &Number,
        idle: Option<&str>,
    ) {
        let (left, figures) = panel.split_left_right_at_x(panel.right() - FIGURES_WIDTH);
        let margin = if self.view == View::Ripple {
            54.0
        } else {
            36.0
        };
        let rect = Rect::from_min_max(left.min + vec2(margin, 34.0), left.max - vec2(0.0, 20.0));
        let (chart, is_response) = (&self.chart, self.view == View::Response);
        let spectra = if is_response {
            self.spectra(monitor)
        } else {
            Vec::new()
        };

        chart.show_grid(surface, rect);
        if is_response {
            marks::shade(surface, rect, chart, &self.chain);
        }
        chart.show_traces(
            surface,
            rect,
            &spectra,
            if idle.is_some() { 0.6 } else { 1.0 },
        );
        let on_edge = is_response && marks::show(surface, rect, chart, &self.chain, cutoff);

        if let Some(idle) = idle {
            let at = rect.min + vec2(8.0, 4.0);
            surface.tag(at, Align2::LEFT_TOP, idle, theme::TEXT);
        }
        legend(
            surface,
            band(left, 7.0, 20.0),
            spectra.iter().chain(&chart.traces),
        );
        self.show_figures(
            surface,
            figures.with_min_y(rect.top()).with_max_y(rect.bottom()),
        );

        let pointer = surface.ui.input(|input| input.pointer.hover_pos());
        let free = !on_edge && surface.ui.ctx().dragged_id().is_none();
        if let Some(pointer) =
            pointer.filter(|_| free && surface.ui.rect_contains_pointer(rect * surface.unit))
        {
            chart.show_readout(surface, rect, pointer / surface.unit, &spectra);
        }
    }

    fn spectra(&self, monitor: &Monitor) -> Vec<Trace> {
        let sides = [
            ("Input", theme::INPUT, 0.5, 0.035),
            ("Output", theme::OUTPUT, 0.8, 0.06),
        ];
        let nyquist_hz = self.chain.sample_rate / 2.0;
        let edges: Vec<f64> = self
            .chart
            .x
            .spread(300)
            .filter(|&hz| hz <= nyquist_hz)
            .collect();
        let traces = sides.into_iter().zip(&monitor.spectra).map(
            |((name, colour, width, fill), spectrum)| {
                let levels = edges.windows(2).map(|band| {
                    let level = spectrum.level_db(band[0] / nyquist_hz..band[1] / nyquist_hz);
                    (band[0].midpoint(band[1]), level)
                });
                let trace = self.chart.trace(Some(name), colour, levels);
                Trace {
                    width,
                    fill,
                    ..trace
                }
            },
        );
        traces.collect()
    }

    fn show_figures(&self, surface: &Surface, rect: Rect) {
        let filter = &self.chain.prototype.filter;
        let delay = self.chain.delay_seconds();
        let figures = [
            (
                "Pass ripple",
                Quantity::Decibels.reading(filter.ripple_db()),
                "The passband's highest gain less its lowest, for one pass of the filter.",
            ),
            (
                "Total rejection",
                format!("{:.0} dB", self.rejection_db.floor()),
                "How far down all aliases and images of a tone lie, taken together.",
            ),
            (
                "Filter delay",
                Quantity::Milliseconds.reading(1000.0 * delay),
                "How late low frequencies come out of all the filters in use.",
            ),
            (
                "Branch count",
                filter.branch_count().to_string(),
                "The parallel sections that make up the filter. CPU load grows with them.",
            ),
        ];
        let pitch = (rect.height() / 4.0).min(56.0);
        for (index, (name, value, hint)) in figures.iter().enumerate() {
            surface.figure(
                band(rect, pitch * index as f32, 0.0),
                name,
                value,
                theme::FILTER,
                hint,
            );
        }
    }
}

/// The named traces, from the right of `bar`.
fn legend<'a>(surface: &Surface, bar: Rect, traces: impl DoubleEndedIterator<Item = &'a Trace>) {
    let mut at = bar.right_center();
    for trace in traces.rev() {
        let Some(name) = trace.name else { continue };
        at.x = surface
            .text(at, Align2::RIGHT_CENTER, name, theme::SMALL, theme::LABEL)
            .left();
        surface.line(
            [at - vec2(15.0, 0.0), at - vec2(5.0, 0.0)],
            2.0,
            trace.colour,
        );
        at.x -= 28.0;
    }
}
