//! The stream from which a VST3 host has an instance read its state.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::slice;

use nice_plug::wrapper::vst3::vst3::Steinberg::IBStream_::IStreamSeekMode_::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::IComponentTrait;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};

use crate::vst3::Vst3;

struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, count: *mut int32) -> tresult {
        // SAFETY: the plugin passes room for `size` bytes, which is zeroed before it is borrowed,
        // and a place for the count.
        unsafe {
            buffer.write_bytes(0, size as usize);
            let buffer = slice::from_raw_parts_mut(buffer.cast(), size as usize);
            *count = self.0.borrow_mut().read(buffer).unwrap() as int32;
        }
        kResultOk
    }

    unsafe fn write(&self, _: *mut c_void, _: int32, _: *mut int32) -> tresult {
        kNotImplemented
    }

    unsafe fn seek(&self, offset: int64, mode: int32, result: *mut int64) -> tresult {
        let to = match mode {
            _ if mode == kIBSeekSet as int32 => SeekFrom::Start(offset as u64),
            _ if mode == kIBSeekEnd as int32 => SeekFrom::End(offset),
            _ => SeekFrom::Current(offset),
        };
        let position = self.0.borrow_mut().seek(to).unwrap();
        // SAFETY: `result` is null or a place for the position.
        if let Some(result) = unsafe { result.as_mut() } {
            *result = position as int64;
        }
        kResultOk
    }

    unsafe fn tell(&self, result: *mut int64) -> tresult {
        // SAFETY: the plugin's promise is passed on.
        unsafe { self.seek(0, kIBSeekCur as int32, result) }
    }
}

impl Vst3 {
    /// Returns whether the instance took the state.
    pub fn load_state(&mut self, bytes: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(Cursor::new(bytes.to_vec()).into()));
        let stream = stream.as_com_ref::<IBStream>().unwrap();
        // SAFETY: the stream outlives the call.
        unsafe { self.component.setState(stream.as_ptr()) == kResultOk }
    }
}

#[test]
fn a_truncated_state_is_refused() {
    let good = crate::host(crate::RATE, 2).save_state().split_off(8);
    let mut vst3 = Vst3::new();
    assert!((0..good.len()).all(|length| !vst3.load_state(&good[..length])));
    assert!(vst3.load_state(&good));
}
