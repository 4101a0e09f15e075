//! The Pattern view: the drawing area with its tools, and the twelve slots.

mod axes;
mod brush;
mod draft;
mod grid;
mod keyboard;
mod marks;
mod playback;
mod pointer;
mod session;
mod slots;
mod toolbar;
mod waveform;

use egui::{
    Align2, Color32, Pos2, Rect, Response, Role, Sense, Shape, Stroke, StrokeKind, WidgetInfo,
    pos2, vec2,
};

use self::axes::{Axes, Metre};
use self::grid::Cells;
use self::playback::Playback;
use self::pointer::Area;
use self::session::Session;
use self::slots::Slots;
pub use self::toolbar::Drawing;
use self::waveform::Waveform;
use super::plot::FIGURES_WIDTH;
use crate::editor::layout::band;
use crate::editor::monitor::Monitor;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::engine::pattern::PatternError;
use crate::engine::settings::Settings;
use crate::params::PolespinParams;

const SLOTS_HEIGHT: f32 = 46.0;

/// The name of the drawing area.
const NAME: &str = "Pattern drawing";

/// What the view shows, with its values in this frame.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub params: &'a PolespinParams,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
}

pub struct PatternPanel {
    session: Session,
    waveform: Waveform,
    /// The slot that played or was chosen in the last frame. The view follows a change of it.
    followed: Option<usize>,
    /// The song's bar in quarter notes, as last heard of.
    bar_quarters: f64,
    /// Whether the pointer was in the drawing area in the last frame, or the keyboard's focus.
    is_in_use: bool,
}

/// The parts of the panel.
struct Parts {
    toolbar: Rect,
    drawing: Rect,
    menus: Rect,
    zoom: Rect,
    slots: Rect,
}

impl Parts {
    fn new(panel: Rect) -> Self {
        let inner = panel.shrink(8.0);
        let slots = inner.with_min_y(inner.bottom() - SLOTS_HEIGHT);
        let drawing = Rect::from_min_max(
            panel.min + vec2(52.0, 40.0),
            slots.right_top() - vec2(FIGURES_WIDTH - 8.0, 24.0),
        );
        let column = inner.with_min_x(drawing.right() + 14.0);
        Self {
            toolbar: band(inner, -1.0, 20.0).with_min_x(inner.right() - toolbar::WIDTH),
            drawing,
            menus: Rect::from_x_y_ranges(column.x_range(), drawing.top() - 3.0..=drawing.bottom()),
            zoom: Rect::from_min_size(pos2(inner.left(), drawing.bottom() + 8.0), vec2(32.0, 13.0)),
            slots,
        }
    }
}

impl PatternPanel {
    pub fn new(params: &PolespinParams) -> Self {
        Self {
            session: Session::new(&params.patterns, 0),
            waveform: Waveform::SILENT,
            followed: None,
            bar_quarters: 4.0,
            is_in_use: false,
        }
    }

    /// Returns whether the playhead moves, and so needs another frame.
    pub fn show(
        &mut self,
        surface: &mut Surface,
        panel: Rect,
        subject: Subject,
        drawing: &mut Drawing,
    ) -> bool {
        let (surface, parts) = (&mut surface.tinted(theme::TAPE), Parts::new(panel));
        let (params, bank) = (subject.params, &subject.params.patterns);
        let chosen = subject.settings.tape.pattern;
        let view = (subject.monitor.snapshot).map(|snapshot| snapshot.view.pattern);
        let view = view.unwrap_or_default();
        if view.bar_quarters > 0.0 {
            self.bar_quarters = view.bar_quarters;
        }
        // A slot must not be swapped from under the hand that draws in it.
        let leading = view.slot.filter(|_| view.held_slots != 0).or(chosen);
        if std::mem::replace(&mut self.followed, leading) != leading
            && let Some(slot) = leading.filter(|_| !self.is_in_use)
        {
            drawing.slot = slot;
        }

        let session = &mut self.session;
        session.follow(bank, drawing.slot);
        let can_do = |command| session.can_do(bank, command);
        if let Some(command) = toolbar::show(surface, parts.toolbar, drawing, can_do) {
            session.run(bank, command);
        }
        let playback = self.show_drawing(surface, parts.drawing, subject, *drawing);

        let session = &mut self.session;
        let length = session.draft.pattern.length();
        if let Some(length) = toolbar::show_menus(surface, parts.menus, params, length) {
            session.edit(bank, |draft, _| draft.set_length(length));
        }
        let allows = |factor| session.can_zoom(factor);
        if let Some(factor) = toolbar::show_zoom(surface, parts.zoom, allows) {
            session.range *= factor;
        }
        let slots = Slots {
            params,
            patterns: &bank.get(),
            playback: view,
            chosen,
            shown: session.slot,
        };
        drawing.slot = slots.show(surface, parts.slots).unwrap_or(session.slot);
        playback.is_some_and(|playback| playback.plays)
    }

    fn show_drawing(
        &mut self,
        surface: &Surface,
        rect: Rect,
        subject: Subject,
        drawing: Drawing,
    ) -> Option<Playback> {
        let (session, monitor) = (&mut self.session, subject.monitor);
        let response = listen(surface, rect, session);
        self.is_in_use = response.hovered() || response.has_focus() || session.pointer.is_busy();

        let metre = Metre::new(session.draft.pattern.length(), self.bar_quarters);
        let cells = drawing.grid.over(metre.length);
        let is_free = surface.ui.input(|input| input.modifiers.shift);
        let mut area = Area {
            response: &response,
            axes: Axes {
                rect,
                range: session.range,
            },
            cells,
            snap_cells: if is_free { Cells::NONE } else { cells },
            tool: drawing.tool,
        };
        let bank = &subject.params.patterns;
        session.edit(bank, |draft, pointer| pointer.follow(surface, area, draft));
        keyboard::follow(surface, &response, session, bank, cells);
        area.axes.range = session.range;

        let (axes, draft) = (area.axes, &session.draft);
        let playback = (monitor.snapshot)
            .and_then(|snapshot| Playback::of(snapshot.view.pattern, session.slot, metre, draft));
        if let Some(playback) = playback {
            self.waveform.record(monitor, playback);
        }
        surface.fill(rect, 0.0, theme::WELL);
        axes.show_grid(surface, cells, metre);
        self.waveform.show(surface, axes, &draft.pattern);
        marks::guides(surface, axes);
        axes.shade_above(surface, &draft.pattern);
        marks::pointer(surface, area, &session.pointer, draft);
        if response.has_focus() {
            let stroke = Stroke::new(1.0, theme::FAINT);
            surface.shape(Shape::rect_stroke(rect, 0.0, stroke, StrokeKind::Outside));
        }
        axes.show_curve(surface, &draft.pattern, 2.2, surface.accent);
        if let Some(playback) = playback.filter(|playback| playback.plays || monitor.sounding) {
            marks::playhead(surface, axes, draft, playback);
        }
        marks::points(surface, axes, draft, session.pointer.target);
        show_status(surface, area, session, metre);
        let playing = (monitor.snapshot).and_then(|snapshot| snapshot.view.pattern.slot);
        if ![playing, subject.settings.tape.pattern].contains(&Some(session.slot)) {
            let text = format!("Not playing. Click slot {} to hear it.", session.slot + 1);
            let at = rect.right_top() + vec2(-10.0, 8.0);
            show_line(
                surface,
                at,
                Align2::RIGHT_TOP,
                "Pattern notice",
                &text,
                theme::TEXT,
            );
        }
        playback
    }
}

/// Says why an edit failed, or what the pointer or the keys hold.
fn show_status(surface: &Surface, area: Area, session: &Session, metre: Metre) {
    let (draft, response) = (&session.draft, area.response);
    let selected = draft.selection.last().filter(|_| response.has_focus());
    let (text, colour) = if let Some(PatternError::TooManyPoints(_)) = session.refusal {
        (marks::too_many_points(), theme::WARNING)
    } else if response.hovered() || session.pointer.is_busy() {
        let text = marks::explain(draft, metre, area.tool, session.pointer.target);
        (text, theme::LABEL)
    } else if let Some(&index) = selected {
        (marks::place(draft.points()[index], metre), theme::LABEL)
    } else {
        return;
    };
    let at = area.axes.rect.left_bottom() + vec2(10.0, -6.0);
    show_line(
        surface,
        at,
        Align2::LEFT_BOTTOM,
        "Pattern status",
        &text,
        colour,
    );
}

/// A line of text over the drawing, which lets the pointer through.
fn show_line(surface: &Surface, at: Pos2, align: Align2, name: &str, text: &str, ink: Color32) {
    surface.tag(at, align, text, ink);
    let info = WidgetInfo {
        current_text_value: Some(text.to_owned()),
        ..WidgetInfo::labeled(Role::Status, true, name)
    };
    surface.listen(Rect::from_pos(at), Sense::hover(), info);
}

/// Takes the drawing area's input. A press there also brings the keyboard's focus.
fn listen(surface: &Surface, rect: Rect, session: &Session) -> Response {
    let info = WidgetInfo {
        current_text_value: Some(session.draft.pattern.to_string()),
        ..WidgetInfo::labeled(Role::Canvas, true, NAME)
    };
    // Points on the edges can be taken hold of from outside too.
    let response = surface.listen(rect.expand(7.0), Sense::click_and_drag(), info);
    if response.is_pointer_button_down_on() || response.clicked() {
        response.request_focus();
    }
    response
}
