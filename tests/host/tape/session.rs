//! Songs at several rates, tempos and block sizes, in a host that takes the latency out.

use polespin_host::{Host, Script};

use super::{Values, host_with};

#[derive(Clone, Copy, Debug)]
pub struct Session {
    pub rate: f64,
    pub bpm: f64,
    pub block: usize,
}

pub const SESSIONS: [Session; 3] = [
    Session {
        rate: 48_000.0,
        bpm: 120.0,
        block: 256,
    },
    Session {
        rate: 44_100.0,
        bpm: 173.0,
        block: 1021,
    },
    Session {
        rate: 96_000.0,
        bpm: 141.0,
        block: 64,
    },
];

impl Session {
    pub fn seconds(&self, beats: f64) -> f64 {
        beats * 60.0 / self.bpm
    }

    pub fn frame(&self, beats: f64) -> usize {
        (self.seconds(beats) * self.rate).round() as usize
    }

    /// Plays from the start of the song.
    pub fn script(&self) -> Script {
        Script::new()
            .playing(self.bpm, self.rate)
            .blocks(&[self.block])
    }

    pub fn render(&self, values: Values, input: &[f32], script: &Script) -> Vec<f32> {
        compensated(&mut host_with(self.rate, 1, values), input, script)
    }
}

/// The output, moved earlier by the latency that the plugin reports.
pub fn compensated(host: &mut Host, input: &[f32], script: &Script) -> Vec<f32> {
    let latency = host.latency_frames() as usize;
    let padded = [input, &vec![0.0; latency]].concat();
    host.render_mono(&padded, script).split_off(latency)
}
