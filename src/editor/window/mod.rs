//! The editor's window, apart from what is drawn in it, and the mends of the window library.
//!
//! A host's window holds an [`Embedded`], which the fronts of both formats work on the host's main
//! thread. Frames are drawn by an `App`: on X11 on a thread of its own, elsewhere on the main one.
//! What the two have in common is `Shared`.

mod app;
mod claims;
mod edit_queue;
mod embedded;
mod geometry;
mod input;
mod keyboard;
mod native;
mod parting;
mod standalone;
mod system;

use std::sync::{Arc, Mutex};

pub(super) use self::claims::{claim_characters, claim_keys, claim_shortcuts};
pub(crate) use self::edit_queue::{Edit, EditSink};
pub(crate) use self::embedded::{Embedded, HostWindow};
use self::geometry::Geometry;
pub(crate) use self::geometry::Size;
use self::keyboard::Keyboard;
pub(crate) use self::keyboard::Stroke;
use self::system::Unavailable;
use super::Choices;
use crate::display::Display;
use crate::params::PolespinParams;

const IS_X11: bool = cfg!(target_os = "linux");

/// Has the host call [`Embedded::serve`] on its main thread. Any thread may call it.
pub(crate) type Waker = Box<dyn Fn() + Send>;

/// What outlives an instance's windows.
#[derive(Clone)]
pub struct PolespinEditor {
    params: Arc<PolespinParams>,
    display: Arc<Display>,
    choices: Arc<Mutex<Choices>>,
}

impl PolespinEditor {
    pub(crate) fn new(params: Arc<PolespinParams>, display: Arc<Display>) -> Self {
        Self {
            params,
            display,
            choices: Arc::default(),
        }
    }
}

/// What the main thread and the drawing thread both know of one window.
struct Shared {
    editor: PolespinEditor,
    geometry: Mutex<Geometry>,
    keyboard: Keyboard,
    /// Only X11 needs the host's help to reach the main thread.
    waker: Mutex<Option<Waker>>,
}

impl Shared {
    fn new(editor: PolespinEditor, system_scale: f64) -> Arc<Self> {
        Arc::new(Self {
            geometry: Mutex::new(Geometry::new(editor.params.clone(), system_scale)),
            keyboard: Keyboard::new(editor.display.repaint.clone()),
            waker: Mutex::default(),
            editor,
        })
    }

    fn repaint(&self) {
        self.editor.display.repaint.request_repaint();
    }
}
