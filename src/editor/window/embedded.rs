//! The editor inside a host's window: what the fronts of both formats have in common.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::fmt::Display;
use std::io::{Write, stderr};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;

use super::edit_queue::EditQueue;
use super::native::NativeWindow;
use super::{EditSink, PolespinEditor, Shared, Size, Stroke, Unavailable, Waker, system};
use crate::lock;

/// A host may answer a request for a size with a new scale, which makes for another request.
const MOST_REQUESTS_IN_A_ROW: usize = 4;

/// The host's window.
pub(crate) trait HostWindow {
    /// Returns whether the host agrees. It may call [`Embedded::set_size`] first, later or never.
    fn request_size(&self, size: Size) -> bool;

    /// Tells the host of whatever a frame has changed besides parameters, such as a pattern.
    fn after_frame(&self);

    /// Writes to the host's log, if its format has one.
    fn log(&self, _message: &str) {}
}

/// For the host's main thread. It keeps its size and scale while it has no parent.
///
/// The host may call back from any call to it, so nothing is borrowed or locked during one.
pub(crate) struct Embedded {
    shared: Arc<Shared>,
    edits: Arc<EditQueue>,
    host: Rc<dyn HostWindow>,
    window: RefCell<Option<Rc<NativeWindow>>>,
    /// Whether the host is being asked for a size, and whether it has set one since.
    asking: Cell<bool>,
    answered: Cell<bool>,
}

impl Embedded {
    /// Whether to offer an editor. A host that is offered none shows its own controls.
    ///
    /// A missing display does not count: a scanner may run without one, and would remember.
    pub fn is_offered(host: &dyn HostWindow) -> bool {
        match system::probe() {
            Ok(_) | Err(Unavailable::NoDisplay) => true,
            Err(reason) => {
                report(host, reason);
                false
            }
        }
    }

    pub fn new(
        editor: PolespinEditor,
        sink: Arc<dyn EditSink>,
        host: Rc<dyn HostWindow>,
    ) -> Rc<Self> {
        let embedded = Self {
            shared: Shared::new(editor, system::probe().unwrap_or(1.0)),
            edits: Arc::new(EditQueue::new(sink)),
            host,
            window: RefCell::default(),
            asking: Cell::new(false),
            answered: Cell::new(false),
        };
        embedded.set_waker(None);
        Rc::new(embedded)
    }

    /// A host that has none leaves no way to its thread. So that the controls still work, their
    /// edits then go out from the drawing thread.
    pub fn set_waker(&self, waker: Option<Waker>) {
        let edits = self.edits.clone();
        let waker = waker.unwrap_or_else(|| Box::new(move || edits.deliver()));
        *lock(&self.shared.waker) = Some(waker);
    }

    pub fn is_open(&self) -> bool {
        self.window().is_some()
    }

    /// Shows the editor in `parent`, which is this system's kind of handle, and returns whether
    /// that worked.
    pub fn open(self: &Rc<Self>, parent: NonNull<c_void>) -> bool {
        self.close();
        if let Err(reason) = system::probe() {
            report(&*self.host, reason);
            return false;
        }
        let (context, parent) = (
            GuiContext::new(self.edits.clone()),
            system::parent_handle(parent),
        );
        let opened = NativeWindow::open(&self.shared, context, Some(parent));
        let Ok(window) = opened.inspect_err(|error| report(&*self.host, error)) else {
            return false;
        };
        if !window.set_visible(true) {
            return false;
        }
        self.window.replace(Some(Rc::new(window)));
        system::serve_when_woken(self);
        lock(&self.shared.geometry).want_stored_size();
        self.request_size();
        true
    }

    /// Closes the window, and ends a gesture that was under way in it.
    pub fn close(&self) {
        drop(self.window.take());
        self.serve();
    }

    pub fn set_visible(&self, visible: bool) -> bool {
        self.shared.repaint();
        self.window()
            .is_none_or(|window| window.set_visible(visible))
    }

    /// While the host is being asked for another size, this is still the old one.
    pub fn size(&self) -> Size {
        let mut geometry = lock(&self.shared.geometry);
        if !self.is_open() && !self.asking.get() {
            geometry.adopt_stored_size();
        }
        geometry.size()
    }

    /// The nearest size within the editor's limits.
    pub fn limit(&self, size: Size) -> Size {
        lock(&self.shared.geometry).limit(size)
    }

    /// Fills a window of this size, within the editor's limits or not.
    pub fn set_size(&self, size: Size) -> bool {
        self.answered.set(true);
        let possible = lock(&self.shared.geometry).set_size(size);
        possible && self.window().is_none_or(|window| window.resize(size))
    }

    /// Returns whether the scale is taken. The size follows with [`Self::request_size`].
    pub fn set_scale(&self, scale: f64) -> bool {
        self.shared.repaint();
        lock(&self.shared.geometry).set_host_scale(scale)
    }

    /// Asks the host for the size that the editor wants, if it wants another.
    pub fn request_size(&self) {
        if self.asking.replace(true) {
            return;
        }
        let wanted = || lock(&self.shared.geometry).take_wanted();
        for size in std::iter::from_fn(wanted).take(MOST_REQUESTS_IN_A_ROW) {
            self.answered.set(false);
            if self.host.request_size(size) && !self.answered.get() {
                self.set_size(size);
            }
        }
        self.asking.set(false);
    }

    /// Returns whether the editor uses this key, which it then acts on.
    pub fn offer_key(&self, stroke: Stroke) -> bool {
        self.is_open() && self.shared.keyboard.offer(stroke)
    }

    pub fn is_typing(&self) -> bool {
        self.shared.keyboard.is_typing()
    }

    /// Does what the drawing thread has left for the main one.
    pub fn serve(&self) {
        self.edits.deliver();
        self.host.after_frame();
        if self.is_open() {
            self.request_size();
        }
    }

    fn window(&self) -> Option<Rc<NativeWindow>> {
        self.window.borrow().clone()
    }
}

impl Drop for Embedded {
    fn drop(&mut self) {
        self.close();
    }
}

/// Neither format can put a reason before the user.
fn report(host: &dyn HostWindow, reason: impl Display) {
    let message = format!("Polespin has no editor here: {reason}");
    _ = writeln!(stderr(), "{message}");
    host.log(&message);
}
