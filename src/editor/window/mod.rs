//! The editor's window: opening and closing it, and its size.

mod claims;
mod handle;
mod pacer;
mod parting;
mod size_requests;

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use egui::{Context, Ui, Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    Editor, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor};

pub(super) use self::claims::{claim_characters, claim_keys, claim_shortcuts};
use self::handle::Handle;
use self::pacer::{Pacer, TIMER_INTERVAL};
use self::parting::Token;
use self::size_requests::Asker;
use super::layout::{DEFAULT, LARGEST, SMALLEST};
use super::{Choices, Screen};
use crate::display::Display;
use crate::lock;
use crate::params::PolespinParams;
use crate::presets::user::Folder;

const IS_X11: bool = cfg!(all(unix, not(target_os = "macos")));

/// Makes a new egui editor for each window. One that outlived its window would keep the size
/// that it was made with, whatever the state says, and would never hear that the window closed.
pub struct PolespinEditor(Arc<Lasting>);

/// What outlives a window.
struct Lasting {
    params: Arc<PolespinParams>,
    display: Arc<Display>,
    choices: Mutex<Choices>,
    /// Pixels to the point, as of the last window.
    scale: Arc<AtomicF64>,
}

impl PolespinEditor {
    pub(crate) fn new(params: Arc<PolespinParams>, display: Arc<Display>) -> Self {
        let (choices, scale) = (Mutex::default(), Arc::new(AtomicF64::new(1.0)));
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
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        gui_context: GuiContext,
        mut host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        // A CLAP window has no parent yet, and its host is about to set the scale. Until then the
        // window manager carries out each change of size, late, so a first could undo the second.
        let fallback_scale = fallback_scale.filter(|_| parent.is_some());
        let size = self.0.size();
        let settings = EguiNiceSettings {
            title: "Polespin".to_owned(),
            resize_hint: self.resize_hint(),
            repaint_poll_interval: TIMER_INTERVAL,
            ..EguiNiceSettings::default()
        };
        let state = EguiEditorState::from_size(logical(size), 1.0);
        let (asker, messenger) = host.take_if(|_| IS_X11).map(size_requests::pair).unzip();
        let (token, parting) = parting::pair();
        let app = App {
            lasting: self.0.clone(),
            screen: None,
            pacer: None,
            token: Some(token),
            asker,
            size,
            typing: false,
        };
        let editor = create_egui_editor(state, self.0.display.repaint.clone(), settings, app);
        let spawned =
            editor
                .ok_or("no editor")?
                .spawn(parent, wait_for_parent, None, gui_context, host)?;
        let scale = self.0.scale.clone();
        scale.store(spawned.window.size().scale_factor, Relaxed);
        // On X11, a scale given at creation shrinks the contents instead of enlarging the window.
        // This call also waits for the window's event loop, which misses a request to close that
        // comes before it has started.
        spawned
            .handle
            .set_fallback_scale_factor(fallback_scale.unwrap_or(1.0), &spawned.window)?;
        Ok(Handle::around(
            spawned,
            messenger,
            parting,
            self.resize_hint(),
            scale,
        ))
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
    token: Option<Token>,
    asker: Option<Asker>,
    /// The state's size when it was last seen: if it differs now, a state has been loaded.
    size: Vec2,
    /// Whether a text field was open in the last frame.
    typing: bool,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(token) = self.token.take() {
            token.hold_until_this_thread_ends();
        }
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
        let loaded = (std::mem::replace(&mut self.size, size) != size).then_some(size);
        match (screen.dragged_size.or(loaded), &mut self.asker) {
            (Some(size), Some(asker)) => asker.ask_for(logical(size)),
            (Some(size), None) => ui.send_viewport_cmd(ViewportCommand::InnerSize(size)),
            (None, _) => {}
        }

        // The window takes the keyboard on a press, but a host that the same press brings to the
        // front may take it back.
        let was_typing = std::mem::replace(&mut self.typing, ui.text_edit_focused());
        if IS_X11 && self.typing && !was_typing {
            ui.send_viewport_cmd(ViewportCommand::Focus);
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

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}
