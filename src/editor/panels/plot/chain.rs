//! The filters that the sound passes through now, placed on one frequency axis.
//!
//! The axis is the side of the tape whose band its filter limits: the input while the tape runs fast
//! and would alias, the output while it runs slow and would leave images.

use std::f64::consts::PI;

use egui::Color32;
use polespin_core::clock_rate;

use crate::editor::theme;
use crate::engine::filters::Prototype;
use crate::engine::settings::Settings;

/// Everything that the plots depend on.
#[derive(Clone, Copy, PartialEq)]
pub struct FilterChain {
    pub prototype: &'static Prototype,
    pub sample_rate: f64,
    pub speed: f64,
    /// Whether the bridge is heard without the tape's filter.
    bridge_only: bool,
    pub tape: Stage,
    pub bridge: Option<Stage>,
}

/// The tape's converter, or the bridge's pair.
#[derive(Clone, Copy, PartialEq)]
pub struct Stage {
    pub name: &'static str,
    pub colour: Color32,
    /// Half of the slower of its two sample rates.
    pub nyquist_hz: f64,
    /// Whether what lies above `nyquist_hz` folds back, and is not an image.
    pub folds: bool,
    /// The filter that a tone meets first.
    first: Pass,
    /// The bridge's way back up.
    second: Option<Pass>,
    /// The bridge's rate, if its samples are held.
    held_hz: Option<f64>,
    /// Half of the bridge's rate, which may lie above the host's.
    fold_hz: f64,
    /// What the stage's timing adds to its filters' delay.
    extra_seconds: f64,
    /// Seconds at the output for a second on the axis.
    time_scale: f64,
}

/// One pass through a filter.
#[derive(Clone, Copy, PartialEq)]
struct Pass {
    prototype: &'static Prototype,
    /// Half of the filter's clock rate: its frequency 1.
    band_hz: f64,
    /// Whether it is the Filter group's, and not one that only keeps to the host's band.
    chosen: bool,
}

impl Pass {
    fn gain_db(self, hz: f64) -> f64 {
        self.prototype.filter.magnitude_db(hz / self.band_hz)
    }

    fn delay_seconds(self, hz: f64) -> f64 {
        self.prototype.filter.group_delay(hz / self.band_hz) / (2.0 * self.band_hz)
    }
}

impl FilterChain {
    /// `speed` is above 0.
    pub fn new(settings: &Settings, speed: f64, tape_rests: bool, sample_rate: f64) -> Self {
        let bridge_only = tape_rests && settings.bridge.on;
        let prototype = Prototype::chosen(&settings.filter);
        let pass = |chosen: bool, host_hz: f64, rate: f64| Pass {
            prototype: if chosen {
                prototype
            } else {
                Prototype::host_band()
            },
            band_hz: host_hz
                * if chosen {
                    clock_rate(rate) * settings.filter.cutoff
                } else {
                    1.0
                },
            chosen,
        };
        // The host's Nyquist frequency at the tape's input and output, on the axis.
        let input_hz = sample_rate / 2.0 * speed.min(1.0);
        let output_hz = sample_rate / 2.0 / speed.max(1.0);

        let tape = Stage {
            name: "Tape",
            colour: theme::TAPE.gamma_multiply(if bridge_only { 0.55 } else { 1.0 }),
            nyquist_hz: input_hz.min(output_hz),
            folds: speed >= 1.0,
            first: pass(true, output_hz, speed),
            second: None,
            held_hz: None,
            fold_hz: output_hz,
            extra_seconds: 0.0,
            time_scale: 1.0 / speed.max(1.0),
        };
        let rate = settings.bridge.rate_hz / sample_rate;
        let bridge = settings.bridge.on.then(|| Stage {
            name: "Bridge",
            colour: theme::BRIDGE,
            nyquist_hz: input_hz * rate.min(1.0),
            folds: rate < 1.0,
            first: pass(settings.bridge.anti_alias, input_hz, rate),
            second: Some(pass(!settings.bridge.hold, input_hz, rate)),
            held_hz: settings.bridge.hold.then_some(2.0 * input_hz * rate),
            fold_hz: input_hz * rate,
            // Holding adds half a sample. The way up reads one host frame ahead of the way down.
            extra_seconds: (if settings.bridge.hold {
                0.5 / rate
            } else {
                0.0
            } - 1.0)
                / (2.0 * input_hz),
            ..tape
        });
        Self {
            prototype,
            sample_rate,
            speed,
            bridge_only,
            tape,
            bridge,
        }
    }

    pub fn stages(&self) -> impl Iterator<Item = &Stage> {
        [&self.tape].into_iter().chain(&self.bridge)
    }

    /// The delay of low frequencies in the filters that are heard, or at rest would be.
    pub fn delay_seconds(&self) -> f64 {
        let heard = self.stages().skip(usize::from(self.bridge_only));
        heard.map(|stage| stage.delay_seconds(0.0)).sum()
    }

    /// The side of the tape that the axis stands for.
    pub fn caption(&self) -> &'static str {
        if self.speed < 1.0 {
            "Hz at output"
        } else {
            "Hz at input"
        }
    }
}

impl Stage {
    /// The level at which a tone comes out, be it as itself or, above Nyquist, as its alias.
    pub fn gain_db(&self, hz: f64) -> f64 {
        let past = hz % (2.0 * self.fold_hz);
        let folded_hz = past.min(2.0 * self.fold_hz - past);
        let droop_db = self
            .held_hz
            .filter(|_| folded_hz > 0.0)
            .map_or(0.0, |rate_hz| {
                let angle = PI * folded_hz / rate_hz;
                20.0 * (angle.sin() / angle).log10()
            });
        self.first.gain_db(hz) + self.second.map_or(0.0, |pass| pass.gain_db(folded_hz)) + droop_db
    }

    /// The group delay in the passband, in seconds at the output.
    pub fn delay_seconds(&self, hz: f64) -> f64 {
        (self
            .passes()
            .map(|pass| pass.delay_seconds(hz))
            .sum::<f64>()
            + self.extra_seconds)
            * self.time_scale
    }

    /// The end of the passband, if the Filter group sets it.
    pub fn edge_hz(&self) -> Option<f64> {
        let pass = self.passes().find(|pass| pass.chosen)?;
        Some(pass.band_hz * pass.prototype.filter.pass_edge())
    }

    /// How far up a tone passes as itself.
    pub fn passband_hz(&self) -> f64 {
        self.edge_hz().unwrap_or(0.9 * self.nyquist_hz)
    }

    fn passes(&self) -> impl Iterator<Item = Pass> {
        [self.first].into_iter().chain(self.second)
    }
}
