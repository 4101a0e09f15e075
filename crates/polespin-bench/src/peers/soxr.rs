//! libsoxr, with one thread and no dither.

use std::ffi::{c_char, c_uint, c_ulong, c_void};
use std::marker::PhantomData;
use std::ptr::{null, null_mut};

use crate::job::{BLOCK_FRAMES, Float, Job, Motion, Moved, Peer, Resampler, Setting, in_blocks};

const HIGH: c_ulong = 4;
const VERY_HIGH: c_ulong = 6;
const VARIABLE_RATE: c_ulong = 32;

#[repr(C)]
struct IoSpec([c_uint; 2], f64, *mut c_void, c_ulong);

#[repr(C)]
struct QualitySpec([f64; 4], *mut c_void, c_ulong);

#[link(name = "soxr")]
unsafe extern "C" {
    safe fn soxr_io_spec(input: c_uint, output: c_uint) -> IoSpec;
    safe fn soxr_quality_spec(recipe: c_ulong, flags: c_ulong) -> QualitySpec;
    fn soxr_create(
        from_hz: f64,
        to_hz: f64,
        channels: c_uint,
        error: *mut *const c_char,
        io: &IoSpec,
        quality: &QualitySpec,
        runtime: *const c_void,
    ) -> *mut c_void;
    fn soxr_process(
        soxr: *mut c_void,
        input: *const c_void,
        frames: usize,
        read: &mut usize,
        output: *mut c_void,
        room: usize,
        written: &mut usize,
    ) -> *const c_char;
    fn soxr_set_io_ratio(soxr: *mut c_void, speed: f64, ramp_frames: usize) -> *const c_char;
    fn soxr_delete(soxr: *mut c_void);
}

pub fn high() -> Peer<f32> {
    peer("soxr HQ", HIGH, 0)
}

pub fn very_high<T: Float>() -> Peer<T> {
    peer("soxr VHQ", VERY_HIGH, 0)
}

pub fn variable_rate() -> Peer<f32> {
    peer("soxr variable rate", HIGH, VARIABLE_RATE)
}

fn peer<T: Float>(name: &'static str, recipe: c_ulong, flags: c_ulong) -> Peer<T> {
    let settings = vec![Setting::new("", move |job| {
        Soxr::<T>::new(job, recipe, flags)
    })];
    Peer { name, settings }
}

struct Soxr<T>(*mut c_void, Job, PhantomData<T>);

impl<T> Soxr<T> {
    fn new(job: Job, recipe: c_ulong, flags: c_ulong) -> Option<Self> {
        let is_variable = flags == VARIABLE_RATE;
        if is_variable == (job.motion == Motion::Fixed) {
            return None;
        }
        let interleaved = c_uint::from(size_of::<T>() == 8);
        let (io, quality) = (
            soxr_io_spec(interleaved, interleaved),
            soxr_quality_spec(recipe, flags),
        );
        // A variable resampler is made for its highest speed.
        let speed = if is_variable { 2.0 } else { job.speed() };
        let channels = job.channels as c_uint;
        // SAFETY: the specifications are the library's own, and it allows both null pointers.
        let soxr = unsafe { soxr_create(speed, 1.0, channels, null_mut(), &io, &quality, null()) };
        assert!(!soxr.is_null());
        if is_variable {
            // SAFETY: the handle is live.
            unsafe { soxr_set_io_ratio(soxr, job.speed_after(0), 0) };
        }
        Some(Self(soxr, job, PhantomData))
    }

    fn ramp_to(&mut self, speed: f64) {
        // SAFETY: the handle is live.
        unsafe { soxr_set_io_ratio(self.0, speed, BLOCK_FRAMES) };
    }

    fn process(&mut self, input: &[T], output: &mut [T]) -> Moved {
        let (channels, mut moved) = (self.1.channels, Moved::default());
        // SAFETY: the handle is live, and the buffers hold the stated frames of its type.
        let error = unsafe {
            soxr_process(
                self.0,
                input.as_ptr().cast(),
                input.len() / channels,
                &mut moved.read,
                output.as_mut_ptr().cast(),
                output.len() / channels,
                &mut moved.written,
            )
        };
        assert!(error.is_null());
        moved
    }
}

impl<T> Resampler<T> for Soxr<T> {
    fn run(&mut self, input: &[T], output: &mut [T]) -> Moved {
        let (job, mut written) = (self.1, 0);
        in_blocks((input, output), job.channels, |_, input, output| {
            let input = input.get(..BLOCK_FRAMES * job.channels)?;
            if job.motion == Motion::Swept {
                self.ramp_to(job.speed_after(written / BLOCK_FRAMES));
            }
            // A variable resampler's work grows with the room that it is offered.
            let room = match job.motion {
                Motion::Fixed => output.len(),
                _ => output.len().min(3 * BLOCK_FRAMES * job.channels),
            };
            let moved = self.process(input, &mut output[..room]);
            written += moved.written;
            Some(moved)
        })
    }

    fn play(&mut self, input: &[T], speed: f64, output: &mut [T; BLOCK_FRAMES]) -> usize {
        self.ramp_to(speed);
        let mut total = Moved::default();
        while total.written < BLOCK_FRAMES {
            let frames = ((BLOCK_FRAMES - total.written) as f64 * speed).ceil() as usize;
            let moved = self.process(&input[total.read..][..frames], &mut output[total.written..]);
            total.read += moved.read;
            total.written += moved.written;
        }
        total.read
    }
}

impl<T> Drop for Soxr<T> {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { soxr_delete(self.0) };
    }
}
