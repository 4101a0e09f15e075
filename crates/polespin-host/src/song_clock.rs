//! The song's position in seconds, which a script gives only in quarter notes.

use crate::Timeline;

/// Two positions closer than this, in quarter notes, are the same.
const SAME_QUARTERS: f64 = 1e-6;

/// A place in the song, and the tempo from there on.
#[derive(Clone, Copy)]
struct Place {
    quarters: f64,
    seconds: f64,
    tempo_bpm: f64,
}

/// While the song plays on, its seconds pass with the frames. After a loop or a jump they are read
/// from the tempos played so far, of which the first and the last hold for the rest of the song.
#[derive(Default)]
pub(crate) struct SongClock {
    /// Where the tempo changes, in the song's order.
    tempo_map: Vec<Place>,
    /// The last place, if the song was playing, and its frame.
    last: Option<(Place, usize)>,
    /// The frames of earlier renders.
    frames_before: usize,
    has_read_this_render: bool,
}

impl SongClock {
    /// The next render has a tempo map of its own, unless it plays on from this one.
    pub fn end_render(&mut self, frames: usize) {
        self.frames_before += frames;
        self.has_read_this_render = false;
    }

    /// The seconds at a frame of the render. Frames are asked for in order.
    pub fn seconds(&mut self, frame: usize, timeline: &Timeline, sample_rate: f64) -> Option<f64> {
        let (last, frame) = (self.last.take(), self.frames_before + frame);
        let (quarters, tempo_bpm) = (timeline.position_quarters?, timeline.tempo_bpm?);
        let played_on = last.and_then(|(last, last_frame)| {
            let elapsed = frame.checked_sub(last_frame)? as f64 / sample_rate;
            let least = last.tempo_bpm.min(tempo_bpm) * elapsed / 60.0 - SAME_QUARTERS;
            let most = last.tempo_bpm.max(tempo_bpm) * elapsed / 60.0 + SAME_QUARTERS;
            let has_played_on = (least..=most).contains(&(quarters - last.quarters));
            has_played_on.then_some(last.seconds + elapsed)
        });
        if !std::mem::replace(&mut self.has_read_this_render, true) && played_on.is_none() {
            self.tempo_map.clear();
        }
        let index = (self.tempo_map).partition_point(|place| place.quarters <= quarters);
        let known = self.tempo_map.get(index.saturating_sub(1));
        let seconds = played_on.unwrap_or(match known {
            Some(known) => known.seconds + (quarters - known.quarters) * 60.0 / known.tempo_bpm,
            None => quarters * 60.0 / tempo_bpm,
        });
        let place = Place {
            quarters,
            seconds: Some(seconds).filter(|seconds| seconds.is_finite())?,
            tempo_bpm,
        };
        if known.is_none_or(|known| known.tempo_bpm != tempo_bpm) {
            self.tempo_map.insert(index, place);
        }
        self.last = timeline.playing.then_some((place, frame));
        Some(seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_follow_a_tempo_change_a_loop_and_a_jump() {
        let mut clock = SongClock::default();
        // One frame a second. The tempo halves at quarter 8, which is 4 s into the song.
        for (frame, quarters, tempo, seconds) in [
            (0, 4.0, 120.0, 2.0),
            (2, 8.0, 60.0, 4.0),
            (5, 11.0, 60.0, 7.0),
            (6, 2.0, 120.0, 1.0),
            (7, 20.0, 60.0, 16.0),
        ] {
            let timeline = Timeline::playing(quarters, tempo, (4, 4));
            assert_eq!(clock.seconds(frame, &timeline, 1.0), Some(seconds));
        }
        clock.end_render(8);
        let other_song = Timeline::playing(12.0, 90.0, (4, 4));
        assert_eq!(clock.seconds(0, &other_song, 1.0), Some(8.0));
    }
}
