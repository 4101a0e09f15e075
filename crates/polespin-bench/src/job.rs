//! A piece of work, and what a resampler must offer to take part in it.

/// The frames in a block, unless a row says otherwise.
pub const BLOCK_FRAMES: usize = 256;

/// A sample type that everyone involved knows.
pub trait Float: polespin_core::Sample + rubato::Sample + Into<f64> {}

impl Float for f32 {}
impl Float for f64 {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// The ratio is fixed for good.
    Fixed,
    /// The ratio could change, and does not: how a variable resampler's quality is measured.
    Held,
    /// The speed follows [`swept_speed`].
    Swept,
}

#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub from_hz: u32,
    pub to_hz: u32,
    pub channels: usize,
    pub motion: Motion,
}

impl Job {
    pub const fn stereo(from_hz: u32, to_hz: u32) -> Self {
        Self {
            from_hz,
            to_hz,
            channels: 2,
            motion: Motion::Fixed,
        }
    }

    /// A semitone down, as a fraction that no table or transform can exploit.
    pub const SEMITONE: Self = Self::stereo(1_000_000_007, 1_059_463_102);

    /// Input frames per output frame.
    pub fn speed(self) -> f64 {
        f64::from(self.from_hz) / f64::from(self.to_hz)
    }

    /// The speed at the end of a clip's `block`th block.
    pub fn speed_after(self, block: usize) -> f64 {
        match self.motion {
            Motion::Swept => swept_speed((block + 1) * BLOCK_FRAMES),
            _ => self.speed(),
        }
    }

    /// The most output frames that `input_frames` can yield, with room for a peer's last block.
    pub fn output_room(self, input_frames: usize) -> usize {
        let slowest = match self.motion {
            Motion::Swept => 0.5,
            _ => self.speed(),
        };
        ((input_frames + 8192) as f64 / slowest) as usize + 8192
    }
}

/// The frames in which the speed goes from 0.5 to 2 and back.
pub const SWEEP_FRAMES: usize = 28_672;

/// The speed at an output frame: even steps of pitch.
pub fn swept_speed(frame: usize) -> f64 {
    let part = (frame % SWEEP_FRAMES) as f64 / SWEEP_FRAMES as f64;
    2.0 * 0.25_f64.powf((2.0 * part - 1.0).abs())
}

/// The frames that a run read and wrote.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moved {
    pub read: usize,
    pub written: usize,
}

pub trait Resampler<T> {
    /// Takes as much of a clip as fills whole blocks, block by block. The buffers are interleaved,
    /// or one channel after the other if the resampler is faster that way.
    fn run(&mut self, input: &[T], output: &mut [T]) -> Moved;

    /// [`run`](Self::run), but the frames may stay in a buffer of the resampler's own.
    fn run_for_timing(&mut self, input: &[T], output: &mut [T]) -> Moved {
        self.run(input, output)
    }

    /// Fills one mono block on the way to `speed`, and returns the frames read. Only those that
    /// can change their speed are asked.
    fn play(&mut self, _input: &[T], _speed: f64, _output: &mut [T; BLOCK_FRAMES]) -> usize {
        unreachable!("its ratio is fixed")
    }
}

/// Builds a resampler, unless it cannot do the job.
pub type Build<T> = Box<dyn Fn(Job) -> Option<Box<dyn Resampler<T>>>>;

/// One way to set up one resampler.
pub struct Setting<T> {
    pub label: String,
    pub build: Build<T>,
}

impl<T> Setting<T> {
    pub fn new<R: Resampler<T> + 'static>(
        label: impl Into<String>,
        build: impl Fn(Job) -> Option<R> + 'static,
    ) -> Self {
        Self {
            label: label.into(),
            build: Box::new(move |job| Some(Box::new(build(job)?))),
        }
    }
}

/// A resampler, with every setting worth trying.
pub struct Peer<T> {
    pub name: &'static str,
    pub settings: Vec<Setting<T>>,
}

/// Calls `block(index, input, output)` on what is left of two interleaved buffers until it declines.
pub fn in_blocks<T>(
    (input, output): (&[T], &mut [T]),
    channels: usize,
    mut block: impl FnMut(usize, &[T], &mut [T]) -> Option<Moved>,
) -> Moved {
    let mut total = Moved::default();
    for index in 0.. {
        let (from, to) = (total.read * channels, total.written * channels);
        let Some(moved) = block(index, &input[from..], &mut output[to..]) else {
            break;
        };
        assert!(moved.read + moved.written > 0, "the resampler is stuck");
        total.read += moved.read;
        total.written += moved.written;
    }
    total
}
