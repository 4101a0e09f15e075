//! A sampler of 64 voices, each with a pitch and a vibrato of its own.
//!
//! `cargo run --release -p polespin-core --example sampler -- out.wav` renders ten seconds.

use std::f64::consts::TAU;
use std::time::Instant;

use polespin_core::{Error, Filter, Quality, Varispeed};

const RATE_HZ: f64 = 48_000.0;
const VOICES: usize = 64;
const BLOCK: usize = 128;

struct Voice {
    reader: Varispeed,
    /// The note's speed, or `None` while the voice is free.
    speed: Option<f64>,
    /// The frames of the sample that have been read.
    position: usize,
    vibrato_cycles: f64,
}

/// Nothing but `new` allocates, so the rest may run in an audio callback.
struct Sampler {
    sample: Vec<f32>,
    voices: Vec<Voice>,
    /// This block, and what a voice that ends in it leaves for the next.
    mix: [f32; 2 * BLOCK],
}

impl Sampler {
    fn new(sample: Vec<f32>) -> Result<Self, Error> {
        // The voices share this filter's tables.
        let filter = Filter::preset(Quality::Fast);
        let voice = |_| {
            Ok(Voice {
                reader: Varispeed::new(&filter, 1)?,
                speed: None,
                position: 0,
                vibrato_cycles: 0.0,
            })
        };
        Ok(Self {
            sample,
            voices: (0..VOICES).map(voice).collect::<Result<_, _>>()?,
            mix: [0.0; _],
        })
    }

    /// Starts a note, up to three octaves from the sample's pitch, if a voice is free.
    fn note_on(&mut self, semitones: f64) -> Result<(), Error> {
        if let Some(voice) = self.voices.iter_mut().find(|voice| voice.speed.is_none()) {
            let speed = (semitones / 12.0).exp2();
            // This takes out the filter's delay, so that notes of any pitch start together.
            voice.reader.start_at(speed * voice.reader.delay(speed))?;
            (voice.speed, voice.position, voice.vibrato_cycles) = (Some(speed), 0, 0.0);
        }
        Ok(())
    }

    fn render(&mut self, output: &mut [f32]) -> Result<(), Error> {
        let mut played = [0.0; 2 * BLOCK];
        for voice in &mut self.voices {
            let Some(speed) = voice.speed else { continue };
            let speed = speed * (1.0 + 0.006 * (TAU * voice.vibrato_cycles).sin());
            voice.vibrato_cycles += 5.5 * BLOCK as f64 / RATE_HZ;
            let (reader, rest) = (&mut voice.reader, &self.sample[voice.position..]);
            let frames = if reader.input_frames_towards(speed, BLOCK)? <= rest.len() {
                voice.position += reader.pull_towards(rest, speed, &mut played[..BLOCK])?;
                BLOCK
            } else {
                voice.speed = None;
                reader.flush(rest, speed, &mut played)?
            };
            for (mix, sample) in self.mix.iter_mut().zip(&played[..frames]) {
                *mix += sample;
            }
        }
        output.copy_from_slice(&self.mix[..BLOCK]);
        self.mix.copy_within(BLOCK.., 0);
        self.mix[BLOCK..].fill(0.0);
        Ok(())
    }
}

/// Two seconds of a plucked string at 220 Hz.
fn pluck() -> Vec<f32> {
    let at = |seconds: f64| -> f64 {
        let partial = |k: f64| (TAU * 220.0 * k * seconds).sin() * (-2.0 * k * seconds).exp() / k;
        (1..=20).map(f64::from).map(partial).sum::<f64>() * (1.0 - seconds / 2.0)
    };
    let frames = 0..2 * RATE_HZ as usize;
    frames
        .map(|frame| 0.05 * at(frame as f64 / RATE_HZ) as f32)
        .collect()
}

/// A mono file of 32-bit floats.
fn wav(samples: &[f32]) -> Vec<u8> {
    let (bytes, hz) = (4 * samples.len() as u32, RATE_HZ as u32);
    let format = [16, 0x0001_0003, hz, 4 * hz, 0x0020_0004].map(u32::to_le_bytes);
    let sizes = [bytes + 36, bytes].map(u32::to_le_bytes);
    let header: [&[u8]; 6] = [
        b"RIFF",
        &sizes[0],
        b"WAVEfmt ",
        format.as_flattened(),
        b"data",
        &sizes[1],
    ];
    let data = samples.iter().flat_map(|sample| sample.to_le_bytes());
    header.concat().into_iter().chain(data).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut sampler = Sampler::new(pluck())?;
    let mut output = vec![0.0; 10 * RATE_HZ as usize];
    let mut notes = [-12, -5, 0, 4, 7, 11, 14, -8, 2, 16, 19]
        .into_iter()
        .cycle();
    let (start, mut most_voices) = (Instant::now(), 0);
    for (index, block) in output.chunks_exact_mut(BLOCK).enumerate() {
        if let (0, ..2200) = (index % 8, index) {
            sampler.note_on(notes.next().map_or(0.0, f64::from))?;
        }
        sampler.render(block)?;
        let playing = sampler.voices.iter().filter(|voice| voice.speed.is_some());
        most_voices = playing.count().max(most_voices);
    }
    println!(
        "10 s with up to {most_voices} voices took {:.0?}",
        start.elapsed()
    );
    if let Some(path) = std::env::args().nth(1) {
        std::fs::write(path, wav(&output))?;
    }
    Ok(())
}
