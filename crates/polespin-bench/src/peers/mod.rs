//! The resamplers, behind one interface.

pub mod polespin;
mod resampler;
mod rubato;
mod samplerate;
pub mod soxr;

use crate::job::Peer;

/// Everyone else, for `f32` samples.
pub fn single_precision() -> Vec<Peer<f32>> {
    vec![
        rubato::fft(),
        rubato::sinc(),
        resampler::fft(),
        resampler::fir(),
        soxr::high(),
        soxr::very_high(),
        soxr::variable_rate(),
        samplerate::sinc(),
    ]
}

/// Those that take `f64` samples, which rejection beyond 150 dB needs.
pub fn double_precision() -> Vec<Peer<f64>> {
    vec![rubato::fft(), soxr::very_high()]
}
