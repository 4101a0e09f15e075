//! The `resampler` crate.

use resampler::{Attenuation, Latency, ResamplerFft, ResamplerFir, SampleRate};

use crate::job::{BLOCK_FRAMES, Job, Motion, Moved, Peer, Resampler, Setting, in_blocks};

pub fn fft() -> Peer<f32> {
    let build = |job: Job| {
        let rate = |hz| {
            SampleRate::try_from(hz)
                .ok()
                .filter(|_| job.motion == Motion::Fixed)
        };
        let fft = ResamplerFft::new(job.channels, rate(job.from_hz)?, rate(job.to_hz)?);
        Some(Fft(fft, job.channels))
    };
    Peer {
        name: "resampler FFT",
        settings: vec![Setting::new("", build)],
    }
}

pub fn fir() -> Peer<f32> {
    let setting = |latency: Latency| {
        Setting::new(format!("{} taps", latency.taps()), move |job: Job| {
            let Job {
                channels,
                from_hz,
                to_hz,
                ..
            } = job;
            let fir =
                ResamplerFir::new_from_hz(channels, from_hz, to_hz, latency, Attenuation::Db120);
            (job.motion == Motion::Fixed).then_some(Fir(fir, channels))
        })
    };
    Peer {
        name: "resampler FIR",
        settings: [Latency::Sample16, Latency::Sample32, Latency::Sample64]
            .map(setting)
            .into(),
    }
}

struct Fft(ResamplerFft, usize);

impl Resampler<f32> for Fft {
    fn run(&mut self, input: &[f32], output: &mut [f32]) -> Moved {
        let Self(fft, channels) = self;
        let (takes, gives) = (fft.chunk_size_input(), fft.chunk_size_output());
        let (read, written) = (takes / *channels, gives / *channels);
        in_blocks((input, output), *channels, |_, input, output| {
            fft.resample(input.get(..takes)?, &mut output[..gives])
                .unwrap();
            Some(Moved { read, written })
        })
    }
}

struct Fir(ResamplerFir, usize);

impl Resampler<f32> for Fir {
    fn run(&mut self, input: &[f32], output: &mut [f32]) -> Moved {
        let Self(fir, channels) = self;
        in_blocks((input, output), *channels, |_, input, output| {
            let (took, gave) = fir
                .resample(input.get(..BLOCK_FRAMES * *channels)?, output)
                .unwrap();
            let (read, written) = (took / *channels, gave / *channels);
            Some(Moved { read, written })
        })
    }
}
