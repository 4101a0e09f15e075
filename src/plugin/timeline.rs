//! The song's position on any frame of a block.

use crate::engine::settings::Transport;

/// How long a restart may take. A song that is within this of where it should be has played on:
/// the host may have dropped some blocks, and moved by the new latency.
pub(super) const RESTART_SECONDS: f64 = 0.5;

/// What the host has said of its transport, and for which frame of the block.
#[derive(Clone, Copy, Default)]
pub(super) struct Timeline {
    pub transport: Transport,
    pub frame: usize,
    /// What is added to the tempo with each frame.
    pub tempo_step_bpm: f64,
}

impl Timeline {
    /// A steady tempo, from the first frame of the block.
    pub fn new(transport: Transport) -> Self {
        Self {
            transport,
            ..Self::default()
        }
    }

    /// The transport at this frame or a later one.
    pub fn at(&self, frame: usize, sample_rate: f64) -> Transport {
        let mut now = self.transport;
        let frames = frame.saturating_sub(self.frame) as f64;
        if !now.playing || frames == 0.0 {
            return now;
        }
        if let Some(seconds) = &mut now.position_seconds {
            *seconds += frames / sample_rate;
        }
        let Some(tempo) = now.tempo_bpm else {
            return now;
        };
        let rise = self.tempo_step_bpm * frames;
        now.tempo_bpm = Some(tempo + rise);
        let Some(position) = &mut now.position_quarters else {
            return now;
        };
        *position += frames / sample_rate / 60.0 * (tempo + rise / 2.0);
        if let (Some(start), Some((beats, unit))) =
            (&mut now.bar_start_quarters, now.time_signature)
        {
            let length = 4.0 * f64::from(beats) / f64::from(unit);
            let bars = ((*position - *start) / length).floor();
            if bars.is_finite() && bars > 0.0 {
                *start += bars * length;
                now.bar_number = now.bar_number.map(|bar| bar.saturating_add(bars as i32));
            }
        }
        now
    }
}

/// Whether the song at `now` carries on from `before`. `None` if it stands still in both, or the
/// host does not say.
pub(super) fn carries_on(before: &Transport, now: &Transport) -> Option<bool> {
    let place = |song: &Transport| song.position_quarters.filter(|_| song.playing);
    match (place(before), place(now)) {
        (None, None) => None,
        (Some(before), Some(position)) => Some(
            now.tempo_bpm
                .is_some_and(|tempo| (position - before).abs() * 60.0 < RESTART_SECONDS * tempo),
        ),
        _ => Some(false),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_are_counted_on_from_the_hosts_own() {
        // A bar of 7/8 that begins at quarter 9, as after a change of signature.
        let timeline = Timeline {
            transport: Transport {
                playing: true,
                tempo_bpm: Some(60.0),
                position_quarters: Some(12.0),
                position_seconds: Some(7.0),
                bar_start_quarters: Some(9.0),
                bar_number: Some(2),
                time_signature: Some((7, 8)),
            },
            frame: 100,
            tempo_step_bpm: 0.06,
        };
        // From 60 to 120 BPM in one second is a quarter and a half.
        let later = timeline.at(1100, 1000.0);
        assert!((later.position_quarters.unwrap() - 13.5).abs() < 1e-12);
        assert_eq!(later.position_seconds, Some(8.0));
        assert_eq!(later.tempo_bpm, Some(120.0));
        assert_eq!(
            (later.bar_start_quarters, later.bar_number),
            (Some(12.5), Some(3))
        );
    }
}
