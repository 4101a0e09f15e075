//! A stereo loop of drums, bass and keys, for the demo and for tests that need something like music.

use std::f64::consts::TAU;

use crate::Audio;

/// The tempo of [`music`], in quarter notes a minute.
pub const MUSIC_BPM: f64 = 120.0;

/// A minor, F, C and G, as MIDI notes.
const CHORDS: [[i32; 4]; 4] = [
    [57, 60, 64, 69],
    [53, 60, 65, 69],
    [55, 60, 64, 67],
    [55, 59, 62, 67],
];
const ROOTS: [i32; 4] = [33, 29, 36, 31];

struct Mix {
    audio: Audio,
    sample_rate: f64,
}

impl Mix {
    /// Adds a sound, given as a function of seconds, at a sixteenth note. `pan` is -1 to 1.
    fn add(&mut self, step: usize, seconds: f64, pan: f64, mut sound: impl FnMut(f64) -> f64) {
        let start = (step as f64 * 15.0 / MUSIC_BPM * self.sample_rate).round() as usize;
        let end = self.audio[0]
            .len()
            .min(start + (seconds * self.sample_rate) as usize);
        for frame in start..end {
            let time = (frame - start) as f64 / self.sample_rate;
            let edges = (time / 0.0005).min((seconds - time) / 0.02).min(1.0);
            let sample = sound(time) * edges;
            self.audio[0][frame] += (sample * (1.0 - pan).sqrt()) as f32;
            self.audio[1][frame] += (sample * (1.0 + pan).sqrt()) as f32;
        }
    }
}

/// A plucked tone, whose brightness dies faster than its level.
fn pluck(note: i32, level: f64, brightness: f64) -> impl Fn(f64) -> f64 {
    let hz = 440.0 * (f64::from(note - 69) / 12.0).exp2();
    move |time| {
        let (phase, decay) = (TAU * hz * time, (-4.0 * time).exp());
        level * decay * (phase + brightness * decay * decay * phase.sin()).sin()
    }
}

fn kick(time: f64) -> f64 {
    let cycles = 48.0 * time + 3.5 * (1.0 - (-35.0 * time).exp());
    0.24 * (-11.0 * time).exp() * (TAU * cycles).sin()
}

/// So many bars of 4/4 at [`MUSIC_BPM`], which peak well below full scale.
pub fn music(sample_rate: f64, bars: usize) -> Audio {
    let frames = (bars as f64 * 240.0 / MUSIC_BPM * sample_rate).round() as usize;
    let audio = vec![vec![0.0; frames]; 2];
    let mut mix = Mix { audio, sample_rate };
    let mut random = fastrand::Rng::with_seed(2002);
    for step in 0..16 * bars {
        let (bar, beat) = (step / 16 % 4, step % 16);
        if matches!(beat, 0 | 6 | 8 | 11) {
            mix.add(step, 0.35, 0.0, kick);
            mix.add(step, 0.3, 0.0, pluck(ROOTS[bar], 0.12, 2.5));
        }
        if matches!(beat, 4 | 12) {
            mix.add(step, 0.2, 0.0, |time| {
                let body = 0.4 * (TAU * 190.0 * time).sin();
                0.3 * (-24.0 * time).exp() * (body + random.f64() - 0.5)
            });
        }
        if beat % 2 == 0 {
            let mut last = 0.0;
            mix.add(step, 0.06, 0.4, |time| {
                let white = random.f64() - 0.5;
                0.08 * (-60.0 * time).exp() * (white - std::mem::replace(&mut last, white))
            });
            let note = CHORDS[bar][[0, 2, 1, 3, 2, 3, 1, 2][beat / 2]] + 12;
            let pan = if beat % 4 == 0 { -0.5 } else { 0.5 };
            mix.add(step, 0.6, pan, pluck(note, 0.07, 3.0));
        }
        if matches!(beat, 0 | 10) {
            for (note, pan) in CHORDS[bar].into_iter().zip([-0.6, 0.2, -0.2, 0.6]) {
                mix.add(step, 0.9, pan, pluck(note, 0.04, 1.5));
            }
        }
    }
    mix.audio
}
