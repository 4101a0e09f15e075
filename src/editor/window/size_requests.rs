//! Asks the host for another size of window.
//!
//! On X11 the framework resizes its window first and tells the host afterwards, also of a change
//! that the host made. A host built on JUCE puts the window back until it has been told, so the
//! two would trade sizes without end. Here the host is asked first, and is told nothing else.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};

use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};
use nice_plug_egui::baseview;

use crate::lock;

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

pub fn pair(host: HostMethods) -> (Asker, Messenger) {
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
    pub fn deliver(&self, window: &baseview::Window, scale: f64) {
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
