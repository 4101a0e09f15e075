//! Where the song is in the pattern that is shown.

use super::axes::Metre;
use super::draft::Draft;
use crate::engine::PatternView;
use crate::engine::settings::NoteLength;

#[derive(Clone, Copy)]
pub struct Playback {
    /// The time in the pattern, 0 to 1.
    pub phase: f64,
    pub length_frames: f64,
    /// Whether the pattern is playing. If not, `phase` is where it would be if locked to the bar.
    pub plays: bool,
}

impl Playback {
    /// `None` while `slot` is in charge but waits for a hit, and before the song has a tempo.
    pub fn of(view: PatternView, slot: usize, metre: Metre, draft: &Draft) -> Option<Self> {
        if view.slot == Some(slot) {
            return view.phase.map(|phase| Self {
                phase,
                length_frames: view.length_frames,
                plays: true,
            });
        }
        let quarters = match draft.pattern.length() {
            NoteLength::Quarters(_) => view.song_quarters.rem_euclid(metre.bar),
            NoteLength::Bars(_) => view.song_quarters,
        };
        (view.frames_per_quarter > 0.0).then(|| Self {
            phase: (quarters / metre.length).rem_euclid(1.0),
            length_frames: metre.length * view.frames_per_quarter,
            plays: false,
        })
    }
}
