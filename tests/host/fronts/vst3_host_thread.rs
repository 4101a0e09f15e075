//! On Linux a notice has to find its way to the host's thread with no message queue.

use std::cell::RefCell;
use std::ffi::c_void;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::latency::{LATENCY, latency, tone, watched};
use crate::vst3::Vst3;
use crate::vst3_block::Block;
use crate::{RATE, host};

struct Ardour;

impl Class for Ardour {
    type Interfaces = (IHostApplication,);
}

impl IHostApplicationTrait for Ardour {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        // SAFETY: the plugin passes a place for the name.
        for (place, unit) in unsafe { &mut *name }
            .iter_mut()
            .zip("Ardour\0".encode_utf16())
        {
            *place = unit;
        }
        kResultOk
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

#[test]
fn a_host_that_loads_presets_under_a_lock_is_told_after_its_next_block() {
    let state = host(RATE, 2).set("look_ahead", true).save_state();
    let context = ComWrapper::new(Ardour);
    let context = context.as_com_ref::<FUnknown>().unwrap().as_ptr();
    let (mut vst3, handler) = watched(Vst3::in_context(context));
    assert!(vst3.load_state(&state[8..]));
    assert_eq!(
        (vst3.get("look_ahead"), handler.latency_notices()),
        (1.0, 0)
    );
    let output = vst3.render_mono(&tone(), 4096, |_| Block::default());
    assert!(output == tone(), "a delay that the host knows nothing of");
    assert_eq!(
        (vst3.get("look_ahead"), handler.latency_notices()),
        (1.0, 1)
    );
}

#[derive(Default)]
struct RunLoop(RefCell<Option<ComPtr<ITimerHandler>>>);

impl Class for RunLoop {
    type Interfaces = (IRunLoop,);
}

impl IRunLoopTrait for RunLoop {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes a live handler.
        self.0
            .replace(unsafe { ComRef::from_raw(timer) }.map(|timer| timer.to_com_ptr()));
        kResultOk
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        self.0.take();
        kResultOk
    }
}

#[test]
fn a_switch_on_the_audio_thread_is_told_on_the_hosts() {
    let run_loop = ComWrapper::new(RunLoop::default());
    let context = run_loop.as_com_ref::<FUnknown>().unwrap().as_ptr();
    let (mut vst3, handler) = watched(Vst3::in_context(context));
    vst3.render_mono(&[0.0; 64], 64, |_| {
        Block::default().lane("look_ahead", [(0, 1.0)])
    });
    for _ in 0..2 {
        // SAFETY: the timer is registered.
        unsafe { run_loop.0.borrow().as_ref().unwrap().onTimer() };
    }
    assert_eq!((handler.latency_notices(), latency(&vst3)), (1, LATENCY));
    drop(vst3);
    assert!(run_loop.0.borrow().is_none());
}
