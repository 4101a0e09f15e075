//! The library's converters behind one interface: aligned, of exact length, in bounded blocks.

use anyhow::{Result, anyhow};
use polespin_core::{Converter, Filter, LinearPhase, Ratio};

use crate::args::{Args, Phase};
use crate::audio::BLOCK_SAMPLES;

/// Input frames per output frame, for a change of rate together with a change of speed.
pub fn ratio(input_hz: f64, output_hz: f64, speed: Ratio) -> Result<Ratio> {
    let whole = |hz: f64, frames: u64| frames.checked_mul(hz as u64).filter(|_| hz.fract() == 0.0);
    let input = whole(input_hz, speed.input_frames());
    let ratio = match input.zip(whole(output_hz, speed.output_frames())) {
        Some((input, output)) => Ratio::from_frames(input, output),
        None if input_hz == output_hz => Ok(speed),
        None => Ratio::from_speed(speed.speed() * input_hz / output_hz),
    };
    ratio.map_err(|_| {
        let speed = speed.speed();
        anyhow!("{input_hz} to {output_hz} Hz at speed {speed} is a ratio outside 1/256 to 256")
    })
}

/// Whether a ratio changes the samples at all.
pub fn changes_samples(ratio: Ratio) -> bool {
    ratio.input_frames() != ratio.output_frames()
}

/// Takes interleaved output, a block at a time.
pub type Sink<'a> = dyn FnMut(&[f64]) -> Result<()> + 'a;

enum Engine {
    Unchanged,
    Linear(Box<LinearPhase>),
    Minimum(Box<Converter>),
}

pub struct Resampler {
    engine: Engine,
    ratio: Ratio,
    channels: usize,
    /// The input samples that make about one block of output, or less.
    piece_samples: usize,
    frames_in: u64,
    frames_out: u64,
    output: Vec<f64>,
}

impl Resampler {
    pub fn new(args: &Args, ratio: Ratio, channels: usize) -> Result<Self> {
        let quality = args.quality.into();
        let engine = match args.phase {
            _ if !changes_samples(ratio) => Engine::Unchanged,
            Phase::Linear => Engine::Linear(LinearPhase::new(quality, ratio, channels)?.into()),
            Phase::Minimum => {
                let mut converter = Converter::new(&Filter::preset(quality), ratio, channels)?;
                converter.advance(converter.delay())?;
                Engine::Minimum(converter.into())
            }
        };
        let piece_frames = (BLOCK_SAMPLES / channels) as f64 * ratio.speed().min(1.0);
        Ok(Self {
            engine,
            ratio,
            channels,
            piece_samples: piece_frames.ceil() as usize * channels,
            frames_in: 0,
            frames_out: 0,
            output: Vec::new(),
        })
    }

    pub fn push(&mut self, input: &[f64], sink: &mut Sink) -> Result<()> {
        self.frames_in += (input.len() / self.channels) as u64;
        (input.chunks(self.piece_samples)).try_for_each(|piece| self.convert(piece, sink))
    }

    /// Pushes silence until the output is whole. The converters' own ways to end a stream give
    /// the same frames, but all at once, which at a high ratio takes hundreds of megabytes.
    pub fn finish(mut self, sink: &mut Sink) -> Result<()> {
        let silence = vec![0.0; self.piece_samples];
        while self.frames_owed() > 0 {
            self.convert(&silence, sink)?;
        }
        Ok(())
    }

    /// The length that the output would have if the input ended here.
    pub fn output_frames(&self) -> u64 {
        self.ratio.output_len(self.frames_in)
    }

    fn frames_owed(&self) -> u64 {
        self.output_frames() - self.frames_out
    }

    fn convert(&mut self, piece: &[f64], sink: &mut Sink) -> Result<()> {
        let owed = self.frames_owed();
        let output = match &mut self.engine {
            Engine::Unchanged => piece,
            Engine::Linear(converter) => {
                self.output.clear();
                converter.push(piece, &mut self.output)?;
                &self.output
            }
            Engine::Minimum(converter) => {
                let frames = converter.output_frames_for(piece.len() / self.channels);
                self.output.resize(frames * self.channels, 0.0);
                converter.push(piece, &mut self.output)?;
                &self.output
            }
        };
        let frames = owed.min((output.len() / self.channels) as u64);
        self.frames_out += frames;
        let block_samples = BLOCK_SAMPLES / self.channels * self.channels;
        (output[..frames as usize * self.channels].chunks(block_samples)).try_for_each(sink)
    }
}
