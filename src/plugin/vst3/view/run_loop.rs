//! The way to the host's main thread on Linux: a socket that the host's run loop watches.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::rc::{Rc, Weak};

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use crate::editor::window::Embedded;
use crate::plugin::contain;

struct Handler {
    /// Not an `eventfd`, which Ardour does not watch.
    socket: UnixStream,
    editor: Weak<Embedded>,
}

impl Class for Handler {
    type Interfaces = (IEventHandler,);
}

impl IEventHandlerTrait for Handler {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {
        while matches!((&self.socket).read(&mut [0; 64]), Ok(1..)) {}
        if let Some(editor) = self.editor.upgrade() {
            contain((), || editor.serve());
        }
    }
}

/// The run loop serves the editor until this is dropped.
pub struct Registration {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<IEventHandler>,
    editor: Rc<Embedded>,
}

pub fn register(run_loop: ComPtr<IRunLoop>, editor: &Rc<Embedded>) -> Option<Registration> {
    let (socket, sender) = UnixStream::pair().ok()?;
    (socket
        .set_nonblocking(true)
        .and(sender.set_nonblocking(true)))
    .ok()?;
    let descriptor = socket.as_raw_fd();
    let handler = ComWrapper::new(Handler {
        socket,
        editor: Rc::downgrade(editor),
    });
    let handler: ComPtr<IEventHandler> = handler.to_com_ptr()?;
    // SAFETY: the handler and its socket live until they have been unregistered.
    if unsafe { run_loop.registerEventHandler(handler.as_ptr(), descriptor) } != kResultOk {
        return None;
    }
    // A socket that is full has woken the host already.
    editor.set_waker(Some(Box::new(move || _ = (&sender).write(&[0]))));
    Some(Registration {
        run_loop,
        handler,
        editor: editor.clone(),
    })
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: both are alive, since we hold references to them.
        unsafe { self.run_loop.unregisterEventHandler(self.handler.as_ptr()) };
        self.editor.set_waker(None);
    }
}
