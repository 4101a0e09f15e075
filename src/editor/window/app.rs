//! What happens in each frame, around the drawing itself.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use egui::{Context, Event, Ui, ViewportCommand};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, NiceEguiApp};

use super::claims::Claims;
use super::input::InputHook;
use super::parting::Token;
use super::system::{self, Embedding};
use super::{Shared, Size};
use crate::editor::Screen;
use crate::lock;
use crate::presets::user::Folder;

/// Lives as long as its window, on the thread that draws.
pub struct App {
    shared: Arc<Shared>,
    has_host: bool,
    token: Option<Token>,
    /// Gone for good if it has panicked.
    screen: Option<Screen>,
    has_drawn: bool,
    embedding: Option<Embedding>,
    zoom: f32,
    /// Whether a text field was open in the last frame.
    typing: bool,
    /// Whether there has been a click since the pointer came into the window.
    engaged: bool,
}

impl App {
    pub fn new(shared: Arc<Shared>, has_host: bool, token: Token) -> Self {
        Self {
            shared,
            has_host,
            token: Some(token),
            screen: None,
            has_drawn: false,
            embedding: None,
            zoom: 1.0,
            typing: false,
            engaged: false,
        }
    }

    /// Returns whether another frame is needed.
    fn draw(&mut self, ui: &mut Ui) -> bool {
        let editor = &self.shared.editor;
        let Some(screen) = &mut self.screen else {
            ui.label("The editor has failed. The sound goes on: close this window and reopen it.");
            return false;
        };
        // On Windows and macOS a panic would reach the system's own code, and end the host.
        if catch_unwind(AssertUnwindSafe(|| screen.show(ui))).is_err() {
            self.screen = None;
            return true;
        }
        *lock(&editor.choices) = screen.choices;
        if let Some(points) = screen.dragged_size {
            lock(&self.shared.geometry).want(points);
        }
        screen.moving
    }

    fn follow_keyboard(&mut self, ui: &Ui, frame: &mut Frame) {
        let mut clicked = false;
        ui.input(|input| {
            for event in &input.events {
                match event {
                    Event::PointerButton { .. } => (self.engaged, clicked) = (true, true),
                    Event::PointerGone => self.engaged = false,
                    _ => {}
                }
            }
        });
        let claims = Claims::collect(ui.ctx(), self.engaged);
        let was_typing = std::mem::replace(&mut self.typing, claims.typing);
        // A host that a click brings to the front may take the focus back.
        let insist = clicked || (claims.typing && !was_typing);
        self.shared.keyboard.end_frame(claims.clone());
        if let Some(embedding) = &mut self.embedding {
            embedding.follow_claims(frame, &claims, insist);
        }
    }

    fn follow_size(&mut self, ui: &Ui, frame: &Frame) {
        let zoom = ui.zoom_factor();
        if std::mem::replace(&mut self.zoom, zoom) != zoom {
            // Or the library would resize the window by the change of zoom, unasked.
            ui.send_viewport_cmd(ViewportCommand::InnerSize(ui.content_rect().size()));
        }
        let mut geometry = lock(&self.shared.geometry);
        geometry.set_system_scale(system::scale(frame.baseview_window()));
        geometry.follow_state();
        if !self.has_host
            && let Some(size) = geometry.take_wanted()
        {
            let points =
                egui::vec2(size.width as f32, size.height as f32) / geometry.scale() as f32;
            ui.send_viewport_cmd(ViewportCommand::InnerSize(points));
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(token) = self.token.take() {
            token.hold_until_this_thread_ends();
        }
        let (shared, window) = (&self.shared, frame.baseview_window());
        lock(&shared.geometry).set_system_scale(system::scale(window));
        #[cfg(target_os = "linux")]
        system::hear_of_frames(window);
        if self.has_host {
            let embedding = Embedding::new(window, shared.clone());
            self.embedding = Some(embedding.map_err(HandlerError::from_boxed)?);
        }
        let editor = &shared.editor;
        let built = catch_unwind(AssertUnwindSafe(|| {
            Screen::prepare(&context);
            let (params, display) = (editor.params.clone(), editor.display.clone());
            let mut screen = Screen::new(params, display, host, Folder::usual());
            screen.choices = *lock(&editor.choices);
            screen
        }));
        self.screen = built.ok();
        context.add_plugin(InputHook(shared.clone()));
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        if !std::mem::replace(&mut self.has_drawn, true) {
            // Some hosts refuse every size until their window shows.
            lock(&self.shared.geometry).want_stored_size();
        }
        let moving = self.draw(ui);
        self.follow_keyboard(ui, frame);
        self.follow_size(ui, frame);

        let shared = &self.shared;
        if moving || !shared.keyboard.is_settled() {
            shared.repaint();
        }
        if let Some(embedding) = &self.embedding {
            embedding.wake_main_thread();
        }
    }

    fn resized(&mut self, size: WindowSize) {
        let library_scale = size.scale_factor / f64::from(self.zoom);
        lock(&self.shared.geometry).set_size(Size::from_size(size.physical.into(), library_scale));
        self.shared.repaint();
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.shared.keyboard.release();
    }
}
