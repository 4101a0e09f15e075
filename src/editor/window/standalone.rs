//! The editor as the framework sees it, which opens it only in the standalone program.
//!
//! In a host, the framework would forget scales, lose requests for a size, and panic if the host
//! called back at the wrong moment. There the fronts work an `Embedded` instead.

use std::error::Error;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, SpawnedEditor};
use nice_plug_egui::baseview;

use super::geometry::Geometry;
use super::native::NativeWindow;
use super::{PolespinEditor, Shared, Size, system};

impl Editor for PolespinEditor {
    type Handle = Handle;

    fn spawn(
        &self,
        _: Option<ParentWindowHandle>,
        _: bool,
        _: Option<f64>,
        context: GuiContext,
        _: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let shared = Shared::new(self.clone(), system::probe()?);
        let window = NativeWindow::open(&shared, context, None)?;
        let handle = Handle(self.clone());
        Ok(SpawnedEditor { handle, window })
    }

    fn size(&self) -> Size {
        Geometry::new(self.params.clone(), 1.0).size()
    }
}

/// The standalone program runs its window and reports changes. It calls nothing else.
pub struct Handle(PolespinEditor);

type Outcome = Result<(), baseview::Error>;

impl EditorHandle for Handle {
    type Window = NativeWindow;
    type Error = baseview::Error;

    fn run_until_closed(window: Self::Window) -> Outcome {
        window.run_until_closed()
    }

    fn state_changed(&self) {
        self.0.display.repaint.request_repaint();
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.state_changed();
    }

    fn param_modulation_changed(&self, _: &str, _: f32) {}

    fn host_main_thread_callback(&self, _: &Self::Window) {}

    fn set_parent(&self, _: ParentWindowHandle, _: &Self::Window) -> Outcome {
        Ok(())
    }

    fn show(&self, _: &Self::Window) -> Outcome {
        Ok(())
    }

    fn hide(&self, _: &Self::Window) -> Outcome {
        Ok(())
    }

    fn set_size(&self, _: Size, _: &Self::Window) -> Outcome {
        Ok(())
    }
}
