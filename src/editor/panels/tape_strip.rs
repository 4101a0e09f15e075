//! The tape: what is recorded, with live at the right, and the head with its lag and splices.

use egui::{Align2, Color32, Mesh, Pos2, Rect, Shape, lerp, pos2, vec2};

use super::plot::{Axis, FIGURES_WIDTH, Quantity};
use crate::display::{Overview, Snapshot};
use crate::editor::layout::band;
use crate::editor::monitor::Monitor;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::engine::pattern::Pattern;
use crate::engine::settings::TapeSettings;

/// The lengths of tape, in seconds, that the strip may show.
const SPANS: [f64; 11] = [0.3, 0.6, 1.25, 2.5, 4.0, 6.0, 10.0, 16.0, 24.0, 36.0, 64.0];

const BARS: u64 = 400;

/// Under this, 80 dB down, a bar is too low to draw.
const FAINTEST: f32 = 1e-4;

/// The height, up to 1, at which a waveform shows a peak, unless that is too faint to show.
pub(super) fn bar_height(peak: f32) -> Option<f32> {
    (peak > FAINTEST).then(|| peak.min(1.0).powf(0.6))
}

/// Draws the strip, and says whether it holds sound, which will scroll on. `pattern` is the one
/// that is in charge.
pub fn show(
    surface: &Surface,
    panel: Rect,
    monitor: &Monitor,
    settings: &TapeSettings,
    pattern: Option<&Pattern>,
) -> bool {
    surface.fill(panel, 7.0, theme::PANEL);
    let rect = Rect::from_min_max(
        panel.min + vec2(36.0, 7.0),
        panel.max - vec2(FIGURES_WIDTH, 18.0),
    );
    let sample_rate = monitor.display.sample_rate();
    let reach = monitor.snapshot.map_or(0.0, |snapshot| {
        reach_frames(&snapshot, settings, pattern) / sample_rate
    });
    let window = (settings.sync.is_none() && pattern.is_none()).then_some(settings.window_seconds);
    let reach = reach.max(window.unwrap_or(0.5));
    let span = SPANS
        .into_iter()
        .find(|&span| span >= 1.1 * reach)
        .unwrap_or(SPANS[SPANS.len() - 1]);
    let strip = Strip {
        surface,
        rect,
        frames: span * sample_rate,
        live_lag: (monitor.snapshot).map_or(0.0, |snapshot| snapshot.view.home_lag_frames as f64),
    };

    strip.scale(span);
    let has_sound = monitor
        .snapshot
        .is_some_and(|snapshot| strip.waveform(&snapshot, monitor));
    let snapshot = monitor.snapshot.filter(|_| has_sound || monitor.sounding);
    snapshot.iter().for_each(|snapshot| strip.splices(snapshot));
    if let Some(seconds) = window {
        strip.window(strip.live_lag + seconds * sample_rate);
    }
    if let Some(snapshot) = &snapshot {
        strip.head(snapshot.view.lag_frames as f64);
    } else {
        surface.text(
            rect.center(),
            Align2::CENTER_CENTER,
            "No signal",
            theme::BODY,
            theme::FAINT,
        );
    }
    let hint = "The recorded input, newest at the right. Arcs show where the head has spliced.";
    surface.describe(
        rect,
        "Tape strip",
        if has_sound { "Sound" } else { "Silence" },
        hint,
    );
    show_figures(
        surface,
        panel.with_min_x(rect.right()),
        snapshot,
        sample_rate,
    );
    has_sound
}

/// How far behind live the head goes. On the beat grid, its last jump tells.
fn reach_frames(snapshot: &Snapshot, settings: &TapeSettings, pattern: Option<&Pattern>) -> f64 {
    let view = &snapshot.view;
    let last = snapshot.splices[0].filter(|_| settings.sync.is_some() && pattern.is_none());
    let jumped = last.map_or(0, |splice| splice.live - splice.from.min(splice.to));
    let lags = pattern
        .into_iter()
        .flat_map(Pattern::points)
        .map(|point| point.lag);
    let drawn = lags.fold(0.0, f64::max) * view.pattern.length_frames;
    drawn.max(view.lag_frames.max(jumped as usize) as f64 - view.home_lag_frames as f64)
}

fn show_figures(surface: &Surface, rect: Rect, snapshot: Option<Snapshot>, sample_rate: f64) {
    let view = snapshot.map(|snapshot| snapshot.view);
    let speed = view.map(|view| format!("{:.3}×", view.speed + 0.0));
    let lag = view.map(|view| {
        let frames = view.lag_frames as f64 - view.home_lag_frames as f64;
        match (1000.0 * frames / sample_rate).round() {
            0.0 => "Live".to_owned(),
            milliseconds => Quantity::Milliseconds.reading(milliseconds),
        }
    });
    let figures = [
        (
            "Tape speed",
            speed,
            "The speed now, with glide, stop and wow; negative in reverse.",
        ),
        (
            "Head lag",
            lag,
            "How far the head is behind live. With Look-Ahead it can be ahead, which is negative.",
        ),
    ];
    for (row, (name, value, hint)) in figures.into_iter().enumerate() {
        let cell = band(rect, 4.0 + 32.0 * row as f32, 0.0);
        surface.figure(
            cell,
            name,
            value.as_deref().unwrap_or("–"),
            theme::TAPE,
            hint,
        );
    }
}

struct Strip<'a> {
    surface: &'a Surface<'a>,
    rect: Rect,
    /// The length of tape across `rect`.
    frames: f64,
    /// How far live, at the right edge, is behind the newest frame, from which all lags count.
    live_lag: f64,
}

impl Strip<'_> {
    fn x(&self, lag_frames: f64) -> f32 {
        let along = ((lag_frames - self.live_lag) / self.frames).clamp(0.0, 1.0) as f32;
        lerp(self.rect.right()..=self.rect.left(), along)
    }

    fn oldest_lag(&self) -> f64 {
        self.live_lag + self.frames
    }

    fn upright(&self, x: f32) -> [Pos2; 2] {
        [pos2(x, self.rect.top()), pos2(x, self.rect.bottom())]
    }

    fn scale(&self, span_seconds: f64) {
        self.surface.fill(self.rect, 0.0, theme::WELL);
        for (milliseconds, _) in
            Axis::linear(Quantity::Milliseconds, 0.0, 1000.0 * span_seconds).ticks(9.0)
        {
            let [top, foot] = self.upright(
                self.x(self.live_lag + milliseconds / 1000.0 / span_seconds * self.frames),
            );
            let (text, align, colour) = if milliseconds == 0.0 {
                ("Live".to_owned(), Align2::RIGHT_TOP, theme::LABEL)
            } else {
                (
                    format!("-{}", Quantity::Milliseconds.reading(milliseconds)),
                    Align2::CENTER_TOP,
                    theme::FAINT,
                )
            };
            self.surface.rule(top, foot, theme::GRID);
            self.surface
                .text(foot + vec2(0.0, 2.0), align, &text, theme::SMALL, colour);
        }
    }

    /// What lies ahead of the head is lit. Returns whether there is anything to see.
    fn waveform(&self, snapshot: &Snapshot, monitor: &Monitor) -> bool {
        let column_frames = Overview::column_frames(monitor.display.sample_rate());
        let shown = self.oldest_lag() as u64 / column_frames;
        let (first, end) = snapshot.columns;
        let (first, bar_columns) = (first.max(end.saturating_sub(shown)), shown / BARS + 1);
        let lag = |column: u64| snapshot.live.saturating_sub(column * column_frames) as f64;
        let mut mesh = Mesh::default();
        // Bars start on fixed columns, so that they keep their shape as they scroll.
        for bar in first / bar_columns..end.div_ceil(bar_columns) {
            let (from, to) = (
                (bar * bar_columns).max(first),
                ((bar + 1) * bar_columns).min(end),
            );
            let peak = monitor.display.overview.peak(from..to);
            if let Some(height) = bar_height(peak) {
                let half = height * self.rect.height() / 2.0;
                let middle = self.rect.center().y;
                let bar = Rect::from_x_y_ranges(
                    self.x(lag(from))..=self.x(lag(to)),
                    middle - half..=middle + half,
                );
                let ahead = lag(from) <= snapshot.view.lag_frames as f64;
                let colour = if ahead {
                    theme::TAPE.gamma_multiply(0.5)
                } else {
                    theme::INPUT.gamma_multiply(0.55)
                };
                mesh.add_colored_rect(bar, colour);
            }
        }
        let has_sound = !mesh.is_empty();
        self.surface.shape(Shape::mesh(mesh));
        has_sound
    }

    fn window(&self, frames: f64) {
        let [top, foot] = self.upright(self.x(frames));
        self.surface.rule(top, foot, theme::FAINT);
        self.surface.tag(
            top + vec2(-6.0, 1.0),
            Align2::RIGHT_TOP,
            "Window",
            theme::LABEL,
        );
    }

    /// An arc from where the head left the tape to where it landed. Older ones fade.
    fn splices(&self, snapshot: &Snapshot) {
        for (age, splice) in snapshot.splices.iter().flatten().enumerate() {
            let lags = [splice.from, splice.to].map(|place| (snapshot.live - place) as f64);
            let colour = Color32::WHITE.gamma_multiply(0.8 * 0.85f32.powi(age as i32));
            let foot = self.rect.top() + 14.0;
            let arc = (0..=32).map(|step| step as f32 / 32.0).filter_map(|along| {
                let lag = lerp(lags[0]..=lags[1], f64::from(along));
                (lag <= self.oldest_lag())
                    .then(|| pos2(self.x(lag), foot - 48.0 * along * (1.0 - along)))
            });
            self.surface.line(arc, 1.0, colour);
            if lags[1] <= self.oldest_lag() {
                self.surface.disc(pos2(self.x(lags[1]), foot), 2.2, colour);
            }
        }
    }

    fn head(&self, lag_frames: f64) {
        let [top, foot] = self.upright(self.x(lag_frames));
        self.surface.line([top, foot], 2.0, theme::TAPE);
        let corners = vec![
            top + vec2(-5.0, -4.0),
            top + vec2(5.0, -4.0),
            top + vec2(0.0, 4.0),
        ];
        self.surface.shape(Shape::convex_polygon(
            corners,
            theme::TAPE,
            egui::Stroke::NONE,
        ));
        self.surface.tag(
            foot + vec2(-6.0, -1.0),
            Align2::RIGHT_BOTTOM,
            "Head",
            theme::TAPE,
        );
    }
}
