//! Which pattern plays, and when each of its cycles begins. Times are the song's counts.

use crate::engine::deck::song::{Change, Song};
use crate::engine::deck::tape::{Hits, Length, Place, SampleRate};
use crate::engine::settings::{NoteLength, PatternStart};

/// A hit that follows another more closely does not start the pattern again.
const HIT_SPACING_MS: f64 = 40.0;

/// A slot, and the press of a key that chose it: a second press is a new choice.
pub type Choice = Option<(usize, u32)>;

/// One pass through a pattern, or the wait for one.
#[derive(Clone, Copy, Debug)]
pub struct Cycle {
    pub start: Option<f64>,
    pub end: f64,
}

#[derive(Default)]
pub struct Sequencer {
    playing: Choice,
    since: f64,
    /// A choice that has not taken over yet, when it was made, and when it will.
    waiting: Option<(Choice, f64, f64)>,
    /// The hit that last started the pattern, and its count.
    hit: Option<(Place, f64)>,
}

impl Sequencer {
    pub fn slot(&self) -> Option<usize> {
        self.playing.map(|(slot, _)| slot)
    }

    pub fn is_idle(&self) -> bool {
        self.playing.is_none() && self.waiting.is_none()
    }

    /// A waiting choice looks for its line anew after a jump, and a start is as after a reset.
    pub fn follow_song(&mut self, change: Change, count: f64) {
        if change.has_started {
            (self.since, self.hit) = (count, None);
        }
        if let Some((_, asked, _)) = self.waiting.as_mut().filter(|_| change.has_jumped) {
            *asked = count;
        }
    }

    /// Takes in what the controls ask for.
    pub fn choose(&mut self, choice: Choice, wait: Option<NoteLength>, song: &Song, count: f64) {
        let earlier = self.waiting.filter(|&(waiting, ..)| waiting == choice);
        let asked = earlier.map_or(count, |(_, asked, _)| asked);
        // Hosts round the frame of a line either way.
        let earliest = asked - 1.5 / song.frames_per_quarter();
        let due = wait.map_or(asked, |note| song.period_at(earliest, note).end);
        self.waiting = (choice != self.playing).then_some((choice, asked, due));
    }

    /// When a waiting choice takes over.
    pub fn due(&self) -> Option<f64> {
        self.waiting.map(|(.., due)| due)
    }

    /// Lets a waiting choice take over if its time has come.
    pub fn advance(&mut self, count: f64) {
        if let Some((choice, _, due)) = self.waiting.take_if(|&mut (.., due)| due <= count) {
            (self.playing, self.since, self.hit) = (choice, due, None);
        }
    }

    /// The cycle that a time lies in, for a pattern of this length.
    pub fn cycle(
        &mut self,
        start: PatternStart,
        length: NoteLength,
        song: &Song,
        hits: &Hits,
        rate: SampleRate,
        time: f64,
    ) -> Cycle {
        let (count, quarters) = (song.count_at(time), song.quarters_of(length));
        let (start, end) = match start {
            PatternStart::Song => {
                let period = song.period_at(count, length);
                (Some(period.start), period.end)
            }
            PatternStart::Now => {
                let start = self.since + ((count - self.since) / quarters).floor() * quarters;
                (Some(start), start + quarters)
            }
            PatternStart::Hit => {
                let next = self.follow_hits(song, hits, rate, time);
                let next = next.map_or(f64::INFINITY, |hit| song.count_at(hit.position()));
                let start =
                    (self.hit.map(|(_, start)| start)).filter(|start| count < start + quarters);
                (
                    start,
                    start.map_or(next, |start| next.min(start + quarters)),
                )
            }
        };
        Cycle { start, end }
    }

    /// Takes up a hit that has just come, and returns the next if it has been recorded.
    fn follow_hits(
        &mut self,
        song: &Song,
        hits: &Hits,
        rate: SampleRate,
        time: f64,
    ) -> Option<Place> {
        let (spacing, end) = (
            rate.ms(HIT_SPACING_MS),
            Place(time.floor() as i64) + Length(1),
        );
        let free_from =
            |hit: Option<(Place, f64)>| hit.map_or(Place::LONG_AGO, |(at, _)| at + spacing);
        if let Some(hit) = hits
            .onsets(free_from(self.hit).max(end - spacing)..end)
            .next()
        {
            self.hit = Some((hit, song.count_at(hit.position())));
        }
        hits.onsets(free_from(self.hit).max(end)..end + spacing)
            .next()
    }
}
