//! libsamplerate.

use std::ffi::{c_int, c_long, c_void};

use crate::job::{BLOCK_FRAMES, Job, Moved, Peer, Resampler, Setting, in_blocks};

#[repr(C)]
struct Data {
    input: *const f32,
    output: *mut f32,
    input_frames: c_long,
    output_frames: c_long,
    read: c_long,
    written: c_long,
    is_last: c_int,
    outputs_per_input: f64,
}

#[link(name = "samplerate")]
unsafe extern "C" {
    safe fn src_new(kind: c_int, channels: c_int, error: &mut c_int) -> *mut c_void;
    fn src_process(state: *mut c_void, data: &mut Data) -> c_int;
    fn src_delete(state: *mut c_void) -> *mut c_void;
}

pub fn sinc() -> Peer<f32> {
    let setting = |(kind, label)| {
        Setting::new(label, move |job: Job| {
            let state = src_new(kind, job.channels as c_int, &mut 0);
            (!state.is_null()).then(|| Samplerate(state, job))
        })
    };
    Peer {
        name: "libsamplerate",
        settings: [(0, "best"), (1, "medium"), (2, "fastest")]
            .map(setting)
            .into(),
    }
}

struct Samplerate(*mut c_void, Job);

impl Samplerate {
    /// Offers the input that `output` takes at `speed`, if there is so much.
    fn process(&mut self, input: &[f32], speed: f64, output: &mut [f32]) -> Option<Moved> {
        let Self(state, job) = *self;
        let room = output.len() / job.channels;
        let frames = (room as f64 * speed).ceil() as usize;
        let mut data = Data {
            input: input.get(..frames * job.channels)?.as_ptr(),
            output: output.as_mut_ptr(),
            input_frames: frames as c_long,
            output_frames: room as c_long,
            read: 0,
            written: 0,
            is_last: 0,
            outputs_per_input: 1.0 / speed,
        };
        // SAFETY: the state is live, and the buffers hold the stated frames.
        assert_eq!(unsafe { src_process(state, &mut data) }, 0);
        let (read, written) = (data.read as usize, data.written as usize);
        Some(Moved { read, written })
    }
}

impl Resampler<f32> for Samplerate {
    fn run(&mut self, input: &[f32], output: &mut [f32]) -> Moved {
        let job = self.1;
        in_blocks((input, output), job.channels, |block, input, output| {
            let output = &mut output[..BLOCK_FRAMES * job.channels];
            self.process(input, job.speed_after(block), output)
        })
    }

    fn play(&mut self, input: &[f32], speed: f64, output: &mut [f32; BLOCK_FRAMES]) -> usize {
        let mut total = Moved::default();
        while total.written < BLOCK_FRAMES {
            let moved = self.process(&input[total.read..], speed, &mut output[total.written..]);
            let moved = moved.expect("the clip is long enough");
            total.read += moved.read;
            total.written += moved.written;
        }
        total.read
    }
}

impl Drop for Samplerate {
    fn drop(&mut self) {
        // SAFETY: the state is live, and is not used again.
        unsafe { src_delete(self.0) };
    }
}
