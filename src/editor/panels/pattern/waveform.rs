//! The input over one length of the pattern, and what the pattern makes of it.

use egui::{Align2, Mesh, Rect, Shape, pos2};

use super::axes::Axes;
use super::playback::Playback;
use crate::display::Overview;
use crate::editor::monitor::Monitor;
use crate::editor::panels::tape_strip::bar_height;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::engine::pattern::Pattern;

const BARS: usize = 384;

/// The input has fallen silent if there is nothing in so many of the newest columns: 100 ms.
const RECENT_COLUMNS: u64 = 50;

/// Under this speed the output is drawn ever lower, since a tape that stands still is silent.
const FADING_SPEED: f64 = 0.1;

/// The peak of the latest pass over each part of the pattern. It stays when the sound stops, so
/// that one can draw against it.
pub struct Waveform {
    peaks: [f32; BARS],
}

impl Waveform {
    pub const SILENT: Self = Self { peaks: [0.0; BARS] };

    /// Reads the last length of tape, unless the input has fallen silent.
    pub fn record(&mut self, monitor: &Monitor, playback: Playback) {
        let Some(snapshot) = &monitor.snapshot else {
            return;
        };
        let column_frames = Overview::column_frames(monitor.display.sample_rate());
        let (first, end) = snapshot.columns;
        let peak = |from: u64, to: u64| monitor.display.overview.peak(from.max(first)..to.min(end));
        if bar_height(peak(end.saturating_sub(RECENT_COLUMNS), end)).is_none() {
            return;
        }
        let now = snapshot.live as f64 - snapshot.view.home_lag_frames as f64;
        let length = playback.length_frames;
        for (bar, stored) in self.peaks.iter_mut().enumerate() {
            let age = (playback.phase - bar as f64 / BARS as f64).rem_euclid(1.0);
            let start = now - age * length;
            let [from, to] =
                [start, start + length / BARS as f64].map(|frame| frame as u64 / column_frames);
            *stored = peak(from, to.max(from + 1));
        }
    }

    /// The input rises from the middle line. Below it hangs the same as `pattern` rearranges it,
    /// if the input were a loop.
    pub fn show(&self, surface: &Surface, axes: Axes, pattern: &Pattern) {
        let (middle, reach) = (axes.rect.center().y, 0.42 * axes.rect.height());
        let mut mesh = Mesh::default();
        for (bar, &input) in self.peaks.iter().enumerate() {
            let [start, end] = [bar, bar + 1].map(|edge| edge as f64 / BARS as f64);
            let time = start.midpoint(end);
            let source = (time - pattern.lag_at(time)).rem_euclid(1.0);
            let speed = 1.0 - (pattern.lag_at(time) - pattern.lag_at(start)) / (time - start);
            let level = (speed.abs() / FADING_SPEED).min(1.0) as f32;
            let output = level * self.peaks[(source * BARS as f64) as usize % BARS];
            for (peak, side, colour) in [
                (input, -1.0, theme::INPUT.gamma_multiply(0.3)),
                (output, 1.0, theme::OUTPUT.gamma_multiply(0.24)),
            ] {
                if let Some(height) = bar_height(peak) {
                    let tip = middle + side * height * reach;
                    let (top, foot) = (tip.min(middle), tip.max(middle));
                    let bar = Rect::from_x_y_ranges(axes.x(start)..=axes.x(end), top..=foot);
                    mesh.add_colored_rect(bar, colour);
                }
            }
        }
        if mesh.is_empty() {
            return;
        }
        surface.shape(Shape::mesh(mesh));
        for (name, align, offset, colour) in [
            ("In", Align2::RIGHT_BOTTOM, -1.0, theme::LABEL),
            ("Out", Align2::RIGHT_TOP, 1.0, theme::OUTPUT),
        ] {
            let at = pos2(axes.rect.right() - 6.0, middle + offset);
            surface.text(at, align, name, theme::TINY, colour);
        }
    }
}
