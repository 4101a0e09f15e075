//! The `rubato` crate, on planar buffers, which it is fastest with.

use rubato::audioadapter_buffers::direct::SequentialSlice;
use rubato::{
    Async, Fft, FixedAsync, FixedSync, Indexing, SincInterpolationParameters,
    SincInterpolationType as Interpolation, WindowFunction as Window,
};

use crate::job::{BLOCK_FRAMES, Float, Job, Motion, Moved, Peer, Resampler, Setting};

const WINDOWS: [Window; 3] = [
    Window::BlackmanHarris2,
    Window::BlackmanHarris,
    Window::Blackman2,
];

pub fn fft<T: Float>() -> Peer<T> {
    let mut settings = Vec::new();
    for size in [64, 128, 256, 512, 1024, 2048] {
        for window in WINDOWS {
            settings.push(Setting::new(
                format!("{size} frames, {window:?}"),
                move |job| {
                    let (from, to) = (job.from_hz as usize, job.to_hz as usize);
                    if job.motion != Motion::Fixed || from > 768_000 {
                        return None;
                    }
                    let fft = Fft::<T>::new_custom(
                        from,
                        to,
                        size,
                        1,
                        job.channels,
                        window,
                        FixedSync::Both,
                    );
                    Some(Rubato(fft.ok()?, job))
                },
            ));
        }
    }
    let name = "rubato FFT";
    Peer { name, settings }
}

pub fn sinc() -> Peer<f32> {
    let mut settings = Vec::new();
    for sinc_len in [64, 80, 96, 128, 192, 256, 384] {
        for (interpolation, oversampling_factor) in [
            (Interpolation::Nearest, 160),
            (Interpolation::Nearest, 147),
            (Interpolation::Linear, 512),
            (Interpolation::Linear, 1024),
            (Interpolation::Quadratic, 128),
            (Interpolation::Cubic, 64),
        ] {
            // A cutoff at Nyquist lets the transition band straddle it, as Standard's does.
            for (window, f_cutoff) in WINDOWS
                .into_iter()
                .flat_map(|w| [(w, None), (w, Some(1.0))])
            {
                let parameters = SincInterpolationParameters {
                    sinc_len,
                    f_cutoff,
                    oversampling_factor,
                    interpolation,
                    window,
                };
                let label =
                    format!("{sinc_len} taps, {interpolation:?} {oversampling_factor}, {window:?}");
                settings.push(Setting::new(label, move |job| {
                    let range = if job.motion == Motion::Fixed {
                        1.0
                    } else {
                        2.5
                    };
                    let (ratio, fixed) = (1.0 / job.speed(), FixedAsync::Output);
                    let sinc = Async::new_sinc(
                        ratio,
                        range,
                        &parameters,
                        BLOCK_FRAMES,
                        job.channels,
                        fixed,
                    );
                    Some(Rubato(sinc.ok()?, job))
                }));
            }
        }
    }
    let name = "rubato sinc";
    Peer { name, settings }
}

struct Rubato<R>(R, Job);

impl<T: Float, R: rubato::Resampler<T>> Resampler<T> for Rubato<R> {
    fn run(&mut self, input: &[T], output: &mut [T]) -> Moved {
        let Self(resampler, job) = self;
        let (frames, room) = (input.len() / job.channels, output.len() / job.channels);
        let input = SequentialSlice::new(input, job.channels, frames).unwrap();
        let mut output = SequentialSlice::new_mut(output, job.channels, room).unwrap();
        let mut total = Moved::default();
        for block in 0.. {
            if let (Motion::Swept, Some(adjustable)) = (job.motion, resampler.as_adjustable()) {
                adjustable
                    .set_resample_ratio(1.0 / job.speed_after(block), true)
                    .unwrap();
            }
            if total.read + resampler.input_frames_next() > frames {
                break;
            }
            let indexing = Indexing {
                input_offset: total.read,
                output_offset: total.written,
                partial_len: None,
                active_channels_mask: None,
            };
            let result = resampler.process_into_buffer(&input, &mut output, Some(&indexing));
            let (read, written) = result.unwrap();
            total.read += read;
            total.written += written;
        }
        total
    }

    fn play(&mut self, input: &[T], speed: f64, output: &mut [T; BLOCK_FRAMES]) -> usize {
        let input = SequentialSlice::new(input, 1, input.len()).unwrap();
        let mut output = SequentialSlice::new_mut(output, 1, BLOCK_FRAMES).unwrap();
        let adjustable = self.0.as_adjustable().unwrap();
        adjustable.set_resample_ratio(1.0 / speed, true).unwrap();
        let (read, _) = (self.0.process_into_buffer(&input, &mut output, None)).unwrap();
        read
    }
}
