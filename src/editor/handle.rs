//! The host's hold on an open window.
//!
//! On X11 the framework resizes its window first and tells the host afterwards, also of a change
//! that the host made. A host built on JUCE puts the window back until it has been told, so the
//! two would trade sizes without end. Here the host is asked first, and is told nothing else.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, Modifiers, ParentWindowHandle,
    ResizeHint, SpawnedEditor, VirtualKeyCode,
};
use nice_plug_egui::{EguiEditorHandle, baseview};

use super::lock;
use super::parting::Parting;

/// The latest size that the host has yet to be asked for.
type Wish = Arc<Mutex<Option<LogicalSize<f32>>>>;

/// Takes a wish for a size from the window's thread to the main one.
pub struct Asker {
    wish: Wish,
    main_thread: Box<dyn HostMainThreadCaller>,
}

/// Puts that wish to the host.
pub struct Messenger {
    wish: Wish,
    host: RefCell<Box<dyn HostCallbacks>>,
}

pub fn size_requests(host: HostMethods) -> (Asker, Messenger) {
    let wish = Wish::default();
    let asker = Asker {
        wish: wish.clone(),
        main_thread: host.main_thread_caller,
    };
    let host = RefCell::new(host.callbacks);
    (asker, Messenger { wish, host })
}

impl Asker {
    pub fn ask_for(&mut self, size: LogicalSize<f32>) {
        *lock(&self.wish) = Some(size);
        self.main_thread.call_main_thread();
    }
}

impl Messenger {
    fn deliver(&self, window: &baseview::Window, scale: f64) {
        // A host may run its event loop, and so come back here, before it answers.
        let Ok(mut host) = self.host.try_borrow_mut() else {
            return;
        };
        let Some(size) = lock(&self.wish).take() else {
            return;
        };
        // A CLAP host that agrees need not set the size itself.
        if host.request_resize(size.into(), scale).is_ok() {
            // This fails only if the window has gone.
            let _ = window.resize(NativeSize::<u32>::from_size(size.into(), scale));
        }
    }
}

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
