//! The host's hold on an open window.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{
    EditorHandle, Modifiers, ParentWindowHandle, ResizeHint, SpawnedEditor, VirtualKeyCode,
};
use nice_plug_egui::{EguiEditorHandle, baseview};

use super::parting::Parting;
use super::size_requests::Messenger;

pub struct Window {
    /// Taken only by what ends the window.
    inner: Option<baseview::Window>,
    messenger: Option<Messenger>,
    _parting: Parting,
}

impl Window {
    fn inner(&self) -> &baseview::Window {
        self.inner.as_ref().expect("the window has not ended")
    }
}

impl Drop for Window {
    /// The renderer panics if the host destroys its own window first. Closing ours passes that
    /// panic on to the host's thread, where it would abort the process.
    fn drop(&mut self) {
        let _ = catch_unwind(AssertUnwindSafe(|| self.inner = None));
    }
}

pub struct Handle {
    inner: EguiEditorHandle,
    limits: ResizeHint,
    /// Pixels to the point. On X11 the window's own figure misses a scale that the host has set.
    scale: Arc<AtomicF64>,
}

impl Handle {
    pub fn around(
        spawned: SpawnedEditor<EguiEditorHandle>,
        messenger: Option<Messenger>,
        parting: Parting,
        limits: ResizeHint,
        scale: Arc<AtomicF64>,
    ) -> SpawnedEditor<Self> {
        let inner = Some(spawned.window);
        SpawnedEditor {
            handle: Self {
                inner: spawned.handle,
                limits,
                scale,
            },
            window: Window {
                inner,
                messenger,
                _parting: parting,
            },
        }
    }
}

type Outcome = Result<(), baseview::Error>;

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, window: &Window) {
        self.inner.host_main_thread_callback(window.inner());
        if let Some(messenger) = &window.messenger {
            messenger.deliver(window.inner(), self.scale.load(Relaxed));
        }
    }

    fn run_until_closed(mut window: Window) -> Outcome {
        window
            .inner
            .take()
            .map_or(Ok(()), EguiEditorHandle::run_until_closed)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Outcome {
        self.inner.set_parent(parent, window.inner())
    }

    fn show(&self, window: &Window) -> Outcome {
        self.inner.show(window.inner())
    }

    fn hide(&self, window: &Window) -> Outcome {
        self.inner.hide(window.inner())
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Outcome {
        self.inner.set_size(size, window.inner())
    }

    fn adjust_size(&self, size: NativeSize<u32>, _: &Window) -> Option<NativeSize<u32>> {
        Some(
            self.limits
                .adjust_size(size, size, self.scale.load(Relaxed)),
        )
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Outcome {
        self.inner.set_fallback_scale_factor(scale, window.inner())
    }

    fn on_virtual_key_from_host(&self, key: VirtualKeyCode, down: bool, held: Modifiers) -> bool {
        self.inner.on_virtual_key_from_host(key, down, held)
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.inner.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
