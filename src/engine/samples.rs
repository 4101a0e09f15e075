//! Guards on sample values, and the change from the host's layout to the engine's.

/// Anything louder, 96 dB above full scale, is taken for a fault further up the chain.
const LOUDEST: f32 = 65_536.0;

/// False for NaN, infinity, a huge value and a denormal.
#[inline]
fn is_sane(sample: f32) -> bool {
    let size = sample.abs();
    (size == 0.0) | (f32::MIN_POSITIVE..=LOUDEST).contains(&size)
}

/// The sample, or silence in place of a denormal.
#[inline]
pub fn flushed(sample: f32) -> f32 {
    if (sample != 0.0) & (sample.abs() < f32::MIN_POSITIVE) {
        0.0
    } else {
        sample
    }
}

/// Silences bad samples from frame `start` on, and fills `frames` with what is then there.
pub fn take_in(audio: &mut [&mut [f32]], start: usize, frames: &mut [f32]) {
    let channels = audio.len();
    let span = start..start + frames.len() / channels;
    for channel in audio.iter_mut() {
        let samples = &mut channel[span.clone()];
        // Counting vectorises, where stopping at the first would not.
        if samples.iter().map(|&x| u32::from(!is_sane(x))).sum::<u32>() > 0 {
            let bad = samples.iter_mut().filter(|sample| !is_sane(**sample));
            bad.for_each(|sample| *sample = 0.0);
        }
    }
    match audio {
        [mono] => frames.copy_from_slice(&mono[span]),
        [left, right] => {
            let pairs = left[span.clone()].iter().zip(&right[span]);
            for (frame, (&left, &right)) in frames.as_chunks_mut().0.iter_mut().zip(pairs) {
                *frame = [left, right];
            }
        }
        _ => {
            for (index, channel) in audio.iter().enumerate() {
                let frames = frames.chunks_exact_mut(channels);
                for (frame, &sample) in frames.zip(&channel[span.clone()]) {
                    frame[index] = sample;
                }
            }
        }
    }
}

/// Sets each sample from frame `start` on to `combine(frame in frames, itself, its match there)`.
#[inline]
pub fn give_out(
    audio: &mut [&mut [f32]],
    start: usize,
    frames: &[f32],
    combine: impl Fn(usize, f32, f32) -> f32,
) {
    let channels = audio.len();
    let span = start..start + frames.len() / channels;
    if let [left, right] = audio {
        let pairs = left[span.clone()].iter_mut().zip(&mut right[span]);
        for (at, ((left, right), frame)) in pairs.zip(frames.as_chunks::<2>().0).enumerate() {
            *left = flushed(combine(at, *left, frame[0]));
            *right = flushed(combine(at, *right, frame[1]));
        }
        return;
    }
    for (index, channel) in audio.iter_mut().enumerate() {
        let samples = channel[span.clone()].iter_mut();
        for (at, (sample, frame)) in samples.zip(frames.chunks_exact(channels)).enumerate() {
            *sample = flushed(combine(at, *sample, frame[index]));
        }
    }
}
