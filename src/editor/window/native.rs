//! The window library's window, opened and closed so that the host comes to no harm.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use egui::Vec2;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::editor::{Editor, ParentWindowHandle, ResizeHint};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, baseview, create_egui_editor};

use super::app::App;
use super::parting::{self, Parting};
use super::{Shared, Size, system};
use crate::editor::layout::{LARGEST, SMALLEST};
use crate::lock;

/// The time between frames while the displays move.
const FRAME_INTERVAL: Duration = Duration::from_millis(25);

pub struct NativeWindow {
    /// Taken only by what ends the window.
    inner: Option<baseview::Window>,
    _parting: Parting,
}

impl NativeWindow {
    /// Makes a hidden window: inside `parent`, or else one of its own.
    pub(super) fn open(
        shared: &Arc<Shared>,
        context: GuiContext,
        parent: Option<ParentWindowHandle>,
    ) -> Result<Self, Box<dyn Error>> {
        // In a host the limits are kept by `Geometry`, which knows the host's scale.
        let limit = |size: Vec2| parent.is_none().then(|| LogicalSize::new(size.x, size.y));
        let settings = EguiNiceSettings {
            title: "Polespin".to_owned(),
            resize_hint: ResizeHint::RESIZABLE
                .with_min_max_logical_size(limit(SMALLEST), limit(LARGEST)),
            repaint_poll_interval: FRAME_INTERVAL,
            ..EguiNiceSettings::default()
        };
        let state = EguiEditorState::from_size(lock(&shared.geometry).size(), 1.0);
        let (token, parting) = parting::pair();
        let app = App::new(shared.clone(), parent.is_some(), token);
        let repaint = shared.editor.display.repaint.clone();
        // Given the host's callbacks, the library would resize its window first and ask
        // afterwards, and would trade sizes without end with a host built on JUCE.
        let spawned = system::guarded(|| {
            let editor = create_egui_editor(state, repaint, settings, app).ok_or("no editor")?;
            editor.spawn(parent, false, None, context, None)
        })?;
        Ok(Self {
            inner: Some(spawned.window),
            _parting: parting,
        })
    }

    /// On X11 this also waits for the window's event loop, which misses a request to close that
    /// comes before it has started.
    pub(super) fn set_visible(&self, visible: bool) -> bool {
        self.succeeds(|window| {
            if visible {
                window.show()
            } else {
                window.hide()
            }
        })
    }

    pub(super) fn resize(&self, size: Size) -> bool {
        self.succeeds(|window| window.resize(size))
    }

    pub(super) fn run_until_closed(mut self) -> Result<(), baseview::Error> {
        (self.inner.take()).map_or(Ok(()), baseview::Window::run_until_closed)
    }

    fn succeeds(
        &self,
        call: impl FnOnce(&baseview::Window) -> Result<(), baseview::Error>,
    ) -> bool {
        (self.inner.as_ref()).is_some_and(|window| system::guarded(|| call(window)).is_ok())
    }
}

impl Drop for NativeWindow {
    /// The renderer panics if the host destroys its own window first. Closing ours passes that
    /// panic on to the host's thread.
    fn drop(&mut self) {
        system::guarded(|| _ = catch_unwind(AssertUnwindSafe(|| self.inner = None)));
    }
}
