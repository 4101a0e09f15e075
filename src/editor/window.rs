//! The editor's window: opening and closing it, and its size.

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use atomic_float::AtomicF64;
use egui::{
    Context, CursorIcon, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, ViewportCommand, WidgetInfo,
    vec2,
};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    Editor, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor,
};

use super::layout::{DEFAULT, LARGEST, SMALLEST};
use super::pacer::{Pacer, TIMER_INTERVAL};
use super::surface::Surface;
use super::{Choices, Screen, theme};
use crate::display::Display;
use crate::params::PolespinParams;
use crate::presets::user::Folder;

/// Makes a new egui editor for each window. One that outlived its window would keep the size
/// that it was made with, whatever the state says, and would never hear that the window closed.
pub struct PolespinEditor(Arc<Lasting>);

/// What outlives a window.
struct Lasting {
    params: Arc<PolespinParams>,
    display: Arc<Display>,
    choices: Mutex<Choices>,
    /// Pixels to the point, as of the last window.
    scale: AtomicF64,
}

impl PolespinEditor {
    pub(crate) fn new(params: Arc<PolespinParams>, display: Arc<Display>) -> Self {
        let (choices, scale) = (Mutex::default(), AtomicF64::new(1.0));
        Self(Arc::new(Lasting {
            params,
            display,
            choices,
            scale,
        }))
    }
}

impl Lasting {
    /// The size in the state, in points.
    fn size(&self) -> Vec2 {
        let stored = *lock(&self.params.editor_size);
        stored.map_or(DEFAULT, |(width, height)| {
            vec2(width as f32, height as f32).clamp(SMALLEST, LARGEST)
        })
    }
}

impl Editor for PolespinEditor {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let size = self.0.size();
        let settings = EguiNiceSettings {
            title: "Polespin".to_owned(),
            resize_hint: self.resize_hint(),
            repaint_poll_interval: TIMER_INTERVAL,
            ..EguiNiceSettings::default()
        };
        let state = EguiEditorState::from_size(logical(size), 1.0);
        let app = App {
            lasting: self.0.clone(),
            screen: None,
            pacer: None,
            size,
        };
        let editor = create_egui_editor(state, self.0.display.repaint.clone(), settings, app);
        let spawned =
            editor
                .ok_or("no editor")?
                .spawn(parent, wait_for_parent, None, gui_context, host)?;
        // On X11, a scale given at creation shrinks the contents instead of enlarging the window.
        // This call also waits for the window's event loop, which misses a request to close that
        // comes before it has started.
        spawned
            .handle
            .set_fallback_scale_factor(fallback_scale.unwrap_or(1.0), &spawned.window)?;
        self.0
            .scale
            .store(spawned.window.size().scale_factor, Relaxed);
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(logical(self.0.size()).into(), self.0.scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::RESIZABLE
            .with_min_max_logical_size(Some(logical(SMALLEST)), Some(logical(LARGEST)))
    }
}

/// Lives as long as its window.
struct App {
    lasting: Arc<Lasting>,
    screen: Option<Screen>,
    pacer: Option<Pacer>,
    /// The state's size when it was last seen: if it differs now, a state has been loaded.
    size: Vec2,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        let (params, display) = (self.lasting.params.clone(), self.lasting.display.clone());
        Screen::prepare(&context);
        let mut screen = Screen::new(params, display, host, Folder::usual());
        screen.choices = *lock(&self.lasting.choices);
        self.screen = Some(screen);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let Some(screen) = &mut self.screen else {
            return;
        };
        self.pacer
            .get_or_insert_with(|| Pacer::start(frame.baseview_window().waker()));
        screen.show(ui);
        self.lasting
            .display
            .repaint
            .request_repaint_with(screen.moving);
        *lock(&self.lasting.choices) = screen.choices;
        let size = self.lasting.size();
        if std::mem::replace(&mut self.size, size) != size {
            ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
        }
    }

    fn resized(&mut self, size: WindowSize) {
        let points = (
            size.logical.width.round() as u32,
            size.logical.height.round() as u32,
        );
        *lock(&self.lasting.params.editor_size) = Some(points);
        self.lasting.scale.store(size.scale_factor, Relaxed);
        self.size = self.lasting.size();
        self.lasting.display.repaint.request_repaint();
    }
}

/// The corner that resizes the window, for hosts whose own frame does not.
pub(super) fn show_grip(surface: &Surface, window: Rect) {
    let grip = Rect::from_min_max(window.max - Vec2::splat(16.0), window.max);
    let info = WidgetInfo::labeled(Role::Splitter, true, "Resize");
    let response = surface.interact(grip, Sense::DRAG, info, "Drag to resize the window.");
    let context = surface.ui.ctx();
    if response.drag_started() {
        let size = context.content_rect().size();
        context.data_mut(|data| data.insert_temp(response.id, size));
    }
    let start = context.data_mut(|data| data.get_temp::<Vec2>(response.id));
    if let (Some(start), Some(moved)) = (start, response.total_drag_delta()) {
        let size = (start + moved).round().clamp(SMALLEST, LARGEST);
        if size != context.content_rect().size().round() {
            context.send_viewport_cmd(ViewportCommand::InnerSize(size));
        }
    }
    let colour = match (response.dragged(), response.hovered()) {
        (true, _) => theme::TEXT,
        (false, true) => theme::LABEL,
        (false, false) => theme::HOVERED,
    };
    let corner = window.max - Vec2::splat(2.0);
    let corners = vec![corner, corner - vec2(10.0, 0.0), corner - vec2(0.0, 10.0)];
    surface.shape(Shape::convex_polygon(corners, colour, Stroke::NONE));
    response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
