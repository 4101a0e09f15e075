//! The editor. It reads the parameters and the display's snapshots, and never touches the engine.

mod edits;
mod layout;
mod monitor;
mod panels;
mod surface;
#[cfg(any(test, feature = "bench"))]
mod tests;
mod theme;
mod widgets;
pub(crate) mod window;

use std::sync::Arc;

use egui::{Context, Popup, Ui, Vec2};
use nice_plug::context::gui::GuiContext;

use self::edits::Edits;
use self::layout::Layout;
use self::monitor::Monitor;
use self::panels::groups::Groups;
use self::panels::pattern::{PatternPanel, Subject};
use self::panels::plot::{FilterChain, Plot};
use self::panels::preset_bar::PresetBar;
use self::panels::views::{self, Choices, Page};
use self::panels::{grip, header, meters, tape_strip};
use self::surface::Surface;
#[cfg(feature = "bench")]
pub use self::tests::bench;
pub use self::window::PolespinEditor;
use self::window::claim_keys;
use crate::display::Display;
use crate::engine::settings::{Settings, TapeSettings};
use crate::params::PolespinParams;
use crate::presets::user::Folder;

/// Under this speed the tape is as good as stopped, and its filter has left the plot.
const SLOWEST_PLOTTED: f64 = 0.01;

/// Everything in one open window.
struct Screen {
    params: Arc<PolespinParams>,
    choices: Choices,
    edits: Edits,
    monitor: Monitor,
    presets: PresetBar,
    plot: Option<Plot>,
    patterns: PatternPanel,
    styled_unit: f32,
    /// Whether the displays have yet to come to rest, and so need another frame.
    moving: bool,
    /// The size that the user is dragging the window to.
    dragged_size: Option<Vec2>,
}

impl Screen {
    /// Sets up a new context, before its first frame.
    fn prepare(context: &Context) {
        theme::install_font(context);
        // Its keys would fight the window's own scale.
        context.options_mut(|options| options.zoom_with_keyboard = false);
    }

    fn new(
        params: Arc<PolespinParams>,
        display: Arc<Display>,
        host: GuiContext,
        folder: Option<Folder>,
    ) -> Self {
        Self {
            choices: Choices::default(),
            edits: Edits::new(host, params.clone()),
            monitor: Monitor::new(display),
            presets: PresetBar::new(folder, &params),
            plot: None,
            patterns: PatternPanel::new(&params),
            styled_unit: 0.0,
            moving: false,
            dragged_size: None,
            params,
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        let layout = Layout::new(context.content_rect().size());
        if std::mem::replace(&mut self.styled_unit, layout.unit) != layout.unit {
            theme::install_style(&context, layout.unit);
            context.request_repaint();
        }
        let mut moving = self.monitor.update(context.input(|input| input.time));
        self.edits.start_frame(&context, self.monitor.processing());

        let (params, settings) = (&*self.params, &self.params.settings());
        let snapshot = self.monitor.snapshot.map(|snapshot| snapshot.view);
        let pattern = (snapshot.and_then(|view| view.pattern.slot)).or(settings.tape.pattern);
        let view = snapshot.filter(|_| self.monitor.sounding);
        let speed = view.map(|view| view.speed);
        let tape_rests = asks_for_rest(&settings.tape) && view.is_none_or(|view| view.is_at_rest);
        let bridge = &settings.bridge;
        let bridge_filters = bridge.on && (bridge.anti_alias || !bridge.hold);

        // The order of drawing is also the order of the Tab key.
        let surface = &mut Surface::new(ui, &mut self.edits, layout.unit);
        surface.fill(layout.window.expand(1.0), 0.0, theme::BACKGROUND);
        let groups = Groups {
            params,
            settings,
            has_pattern: pattern.is_some(),
        };
        groups.tape(surface, layout.tape, &mut self.choices.snaps, speed);
        groups.bridge(surface, layout.bridge);
        groups.filter(surface, layout.filter, tape_rests && !bridge_filters);
        let meters = groups.output(surface, layout.output);
        meters::show(surface, meters, &self.monitor.meters);
        header::show(surface, layout.header, params, &mut self.presets);

        let (monitor, choices) = (&self.monitor, &mut self.choices);
        if let Page::Plot(view) = choices.page {
            views::show(surface, layout.plot, choices, pattern);
            let ratio = pattern.map_or(settings.tape.ratio, |_| 1.0);
            let speed = speed.map(f64::abs).filter(|&speed| speed > SLOWEST_PLOTTED);
            let sample_rate = monitor.display.sample_rate();
            let chain = FilterChain::new(settings, speed.unwrap_or(ratio), tape_rests, sample_rate);
            let plot = Plot::of(chain, view, !choices.linear, self.plot.take());
            let idle = idle_reason(settings, tape_rests && !bridge.on);
            plot.show(surface, layout.plot, monitor, &params.cutoff, idle);
            self.plot = Some(plot);
            let drawn = pattern.map(|slot| params.patterns.slot(slot));
            moving |= tape_strip::show(
                surface,
                layout.strip,
                monitor,
                &settings.tape,
                drawn.as_ref(),
            );
        } else {
            views::show(surface, layout.displays, choices, pattern);
            let subject = Subject {
                params,
                settings,
                monitor,
            };
            moving |= (self.patterns).show(surface, layout.displays, subject, &mut choices.drawing);
        }
        self.dragged_size = grip::show(surface, layout.window);

        claim_egui_keys(&context);
        self.edits.end_frame(&context, self.monitor.processing());
        self.moving = moving;
    }
}

/// Keeps the keys that egui itself acts on from the host: it presses a focused button and moves
/// the focus, and closes a menu.
fn claim_egui_keys(context: &Context) {
    use egui::Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Enter, Escape};
    if context.memory(|memory| memory.focused().is_some()) {
        claim_keys(context, &[Enter, ArrowLeft, ArrowRight, ArrowUp, ArrowDown]);
    }
    if Popup::is_any_open(context) {
        claim_keys(context, &[Escape]);
    }
}

/// Whether these settings let the tape pass its input bit for bit, once the head is back at live.
fn asks_for_rest(tape: &TapeSettings) -> bool {
    let steady = tape.ratio == 1.0 && tape.wow_depth == 0.0 && tape.flutter_depth == 0.0;
    steady && !tape.stop && !tape.reverse && tape.pattern.is_none() && tape.scrub_seconds == 0.0
}

fn idle_reason(settings: &Settings, at_rest: bool) -> Option<&'static str> {
    if settings.bypass {
        Some("Bypassed")
    } else if settings.mix == 0.0 {
        Some("Mix is at 0 %")
    } else {
        at_rest.then_some("At rest: the input passes unfiltered")
    }
}
