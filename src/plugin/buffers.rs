//! A host's audio buffers, of which any may be missing, and any may be the same as another.

use std::marker::PhantomData;
use std::ptr;

use crate::engine::settings::MAX_CHANNELS;

/// The channel counts of an activation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Layout {
    pub inputs: usize,
    pub outputs: usize,
}

/// One side's channels; null for each that the host has not given.
#[derive(Clone, Copy)]
pub(super) struct Channels([*mut f32; MAX_CHANNELS]);

impl Channels {
    pub const NONE: Self = Self([ptr::null_mut(); MAX_CHANNELS]);

    /// # Safety
    /// `list` is null, or holds `count` pointers.
    pub unsafe fn new(list: *const *mut f32, count: usize) -> Self {
        let mut channels = Self::NONE;
        if !list.is_null() {
            // SAFETY: the caller vouches for `count` pointers, and no more are copied than fit.
            unsafe { list.copy_to(channels.0.as_mut_ptr(), count.min(MAX_CHANNELS)) };
        }
        channels
    }
}

/// One block. No reference to its samples is ever made, since the host's buffers may overlap.
pub(super) struct Buffers<'a> {
    inputs: Channels,
    outputs: Channels,
    frames: usize,
    samples: PhantomData<&'a mut f32>,
}

impl<'a> Buffers<'a> {
    /// A block of no frames, which only carries events.
    pub const EMPTY: Self = Self {
        inputs: Channels::NONE,
        outputs: Channels::NONE,
        frames: 0,
        samples: PhantomData,
    };

    /// # Safety
    /// For `'a`, each channel that is not null has `frames` samples that no other thread uses, and
    /// the outputs can be written.
    pub unsafe fn new(inputs: Channels, outputs: Channels, frames: usize) -> Self {
        Self {
            inputs,
            outputs,
            frames,
            samples: PhantomData,
        }
    }

    pub fn in_place(audio: &'a mut [&mut [f32]]) -> Self {
        let frames = audio.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut channels = Channels::NONE;
        for (pointer, channel) in channels.0.iter_mut().zip(audio) {
            *pointer = channel.as_mut_ptr();
        }
        // SAFETY: the slices are borrowed for `'a`, and none is shorter than `frames`.
        unsafe { Self::new(channels, channels, frames) }
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Copies from an input, beginning at a frame. A missing one is silent.
    pub fn read(&self, channel: usize, start: usize, samples: &mut [f32]) {
        let input = self.inputs.0[channel];
        if input.is_null() || start + samples.len() > self.frames {
            return samples.fill(0.0);
        }
        // SAFETY: the frames lie within the block, and `samples` is ours.
        unsafe { (input.add(start)).copy_to_nonoverlapping(samples.as_mut_ptr(), samples.len()) };
    }

    /// Copies to an output, beginning at a frame.
    pub fn write(&self, channel: usize, start: usize, samples: &[f32]) {
        let output = self.outputs.0[channel];
        if !output.is_null() && start + samples.len() <= self.frames {
            // SAFETY: as in `read`.
            unsafe {
                (output.add(start)).copy_from_nonoverlapping(samples.as_ptr(), samples.len())
            };
        }
    }

    /// Clears the outputs from this channel on.
    pub fn silence(&self, first_channel: usize) {
        let outputs = self.outputs.0.into_iter().skip(first_channel);
        for output in outputs.filter(|output| !output.is_null()) {
            // SAFETY: each output has `frames` samples, and zero bytes are the sample 0.
            unsafe { output.write_bytes(0, self.frames) };
        }
    }
}
