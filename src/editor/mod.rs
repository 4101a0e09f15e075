//! The editor. It reads the parameters and the display's snapshots, and never touches the engine.

#[cfg(feature = "bench")]
pub mod bench;
mod edits;
mod grip;
mod groups;
mod layout;
mod live;
mod meters;
mod plot;
mod preset_bar;
mod spectrum;
#[cfg(any(test, feature = "bench"))]
mod stand;
mod stop_shape;
mod surface;
mod tape_strip;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
pub(crate) mod window;

use std::f32::consts::TAU;
use std::sync::Arc;

use egui::{Align2, Context, Pos2, Rect, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;

use self::edits::Edits;
use self::groups::Groups;
use self::layout::{Layout, band, centred};
use self::live::Live;
use self::plot::{Plot, Scene, View};
use self::preset_bar::PresetBar;
use self::surface::Surface;
pub use self::window::PolespinEditor;
use crate::display::Display;
use crate::engine::settings::{Settings, TapeSettings};
use crate::params::PolespinParams;
use crate::presets::user::Folder;

/// Under this speed the tape is as good as stopped, and its filter has left the plot.
const SLOWEST_PLOTTED: f64 = 0.01;

/// What the user has chosen that is no parameter. It lasts as long as the instance.
#[derive(Clone, Copy, Default)]
struct Choices {
    view: View,
    linear: bool,
    snaps: bool,
}

/// Everything in one open window.
struct Screen {
    params: Arc<PolespinParams>,
    choices: Choices,
    edits: Edits,
    live: Live,
    presets: PresetBar,
    plot: Option<Plot>,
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
            live: Live::new(display),
            presets: PresetBar::new(folder, &params),
            plot: None,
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
        let mut moving = self.live.update(context.input(|input| input.time));
        self.edits.start_frame(&context, self.live.processing());

        let (params, settings) = (&*self.params, &self.params.settings());
        let view = self
            .live
            .snapshot
            .filter(|_| self.live.sounding)
            .map(|snapshot| snapshot.view);
        let speed = view.map(|view| view.speed);
        let tape_rests = asks_for_rest(&settings.tape) && view.is_none_or(|view| view.is_at_rest);
        let bridge = &settings.bridge;
        let bridge_filters = bridge.on && (bridge.anti_alias || !bridge.hold);
        let plotted_speed = speed.map(f64::abs).filter(|&speed| speed > SLOWEST_PLOTTED);
        let sample_rate = self.live.display.sample_rate();
        let scene = Scene::new(
            settings,
            plotted_speed.unwrap_or(settings.tape.ratio),
            tape_rests,
            sample_rate,
        );

        // The order of drawing is also the order of the Tab key.
        let surface = &mut Surface::new(ui, &mut self.edits, layout.unit);
        surface.fill(layout.window.expand(1.0), 0.0, theme::BACKGROUND);
        let groups = Groups { params, settings };
        groups.tape(surface, layout.tape, &mut self.choices.snaps, speed);
        groups.bridge(surface, layout.bridge);
        groups.filter(surface, layout.filter, tape_rests && !bridge_filters);
        let meters = groups.output(surface, layout.output);
        meters::show(surface, meters, &self.live.meters);
        show_header(surface, layout.header, params, &mut self.presets);

        plot::show_choices(surface, layout.plot, &mut self.choices);
        let plot = Plot::of(scene, &self.choices, self.plot.take());
        let idle = idle_reason(settings, tape_rests && !bridge.on);
        plot.show(surface, layout.plot, &self.live, &params.cutoff, idle);
        self.plot = Some(plot);
        moving |= tape_strip::show(surface, layout.strip, &self.live, &settings.tape);
        self.dragged_size = grip::show(surface, layout.window);

        self.edits.end_frame(&context, self.live.processing());
        self.moving = moving;
    }
}

fn show_header(
    surface: &mut Surface,
    header: Rect,
    params: &PolespinParams,
    presets: &mut PresetBar,
) {
    let row = band(header, 8.0, 24.0);
    show_logo(surface, row.left_center() + vec2(13.0, 0.0));
    let bypass = row.with_min_x(row.right() - 72.0);
    let hint = "Passes the input untouched.";
    surface
        .tinted(theme::WARNING)
        .latch(bypass, &params.bypass, hint);
    presets.show(surface, centred(row, 376.0), params);
}

/// A pole, marked with the usual cross, on its way round the unit circle.
fn show_logo(surface: &Surface, centre: Pos2) {
    let on_circle = |turns: f32| centre + Vec2::angled(TAU * (turns - 0.125)) * 8.0;
    surface.line(
        (0..=24).map(|step| on_circle(0.125 + step as f32 / 32.0)),
        2.4,
        theme::TAPE,
    );
    for arm in [vec2(3.0, 3.0), vec2(3.0, -3.0)] {
        surface.line(
            [on_circle(0.0) - arm, on_circle(0.0) + arm],
            1.8,
            theme::TEXT,
        );
    }
    surface.text(
        centre + vec2(17.0, 0.0),
        Align2::LEFT_CENTER,
        "Polespin",
        17.0,
        theme::TEXT,
    );
}

/// Whether these settings let the tape pass its input bit for bit, once the head is back at live.
fn asks_for_rest(tape: &TapeSettings) -> bool {
    let steady = tape.ratio == 1.0 && tape.wow_depth == 0.0 && tape.flutter_depth == 0.0;
    steady && !tape.stop && !tape.reverse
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
