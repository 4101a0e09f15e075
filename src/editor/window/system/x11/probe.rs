//! Finds out whether the editor could draw, by setting its renderer up in a window that never shows.

use std::sync::mpsc::{Sender, channel};

use egui::{Context, Ui};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame};
use x11rb::rust_connection::RustConnection;

use crate::editor::window::Unavailable;
use crate::editor::window::parting::{self, Token};

struct Probe {
    scale: Sender<f64>,
    token: Option<Token>,
}

impl App for Probe {
    /// Reached only with a working renderer. It fails, since a window that opens shows as it closes.
    fn build(&mut self, _: Context, frame: &mut Frame) -> Result<(), HandlerError> {
        if let Some(token) = self.token.take() {
            token.hold_until_this_thread_ends();
        }
        _ = self.scale.send(super::scale(frame.baseview_window()));
        Err(HandlerError::from_boxed("this was only a trial".into()))
    }

    fn ui(&mut self, _: &mut Ui, _: &mut Frame) {}
}

pub fn probe() -> Result<f64, Unavailable> {
    // Held, since a server that loses its last client starts afresh and turns the next one away.
    let _display = RustConnection::connect(None).map_err(|_| Unavailable::NoDisplay)?;
    let (scale, reported) = channel();
    let (token, _parting) = parting::pair();
    let token = Some(token);
    let error = EguiWindow::create(EguiWindowSettings::new(), Probe { scale, token }).err();
    let detail = || error.map(|error| error.to_string()).unwrap_or_default();
    (reported.try_recv()).map_err(|_| Unavailable::NoOpenGl(detail()))
}
