//! The places on the tape where a sound sets in, so that the head can keep them whole and in time.

use std::ops::Range;

use super::detector::{Detector, STEPS_PER_CELL};
use super::{Length, Place, SampleRate, Tape};

/// How many times the energy is heard as a step up in level, and down.
const LOUDER: f32 = 2.0;
const QUIETER: f32 = 4.0;

/// The most cells by which a hit is found after its onset.
const LATEST_CELLS: i64 = 4;

/// A few milliseconds of tape.
#[derive(Clone, Copy, Default)]
struct Cell {
    is_attack: bool,
    /// The onset of the hit that was found in this cell, in frames from its start.
    onset: Option<i16>,
    /// The highest energy of this cell and the dozen before it.
    envelope: f32,
}

pub struct Hits {
    cell: Length,
    /// A ring as long as the tape.
    cells: Vec<Cell>,
    /// The end of what has been looked at.
    end: Place,
    newest: Place,
    detector: Detector,
    fresh: Detector,
}

impl Hits {
    /// A cell is a power of two frames. The tape is a whole number of them, so that none wraps.
    pub fn new(rate: SampleRate, capacity: Length, cell: Length) -> Self {
        let fresh = Detector::new(rate, cell / STEPS_PER_CELL as i64);
        Self {
            cell,
            cells: vec![Cell::default(); capacity.count().div_ceil(cell.count())],
            end: Place(0),
            newest: Place::LONG_AGO,
            detector: fresh,
            fresh,
        }
    }

    pub fn reset(&mut self) {
        (self.end, self.newest, self.detector) = (Place(0), Place::LONG_AGO, self.fresh);
    }

    /// The tape is looked at in steps of this length.
    pub fn step(&self) -> Length {
        self.cell / STEPS_PER_CELL as i64
    }

    /// Looks at each whole step that has been recorded since the last call. Returns whether that
    /// has found a hit.
    pub fn follow(&mut self, tape: &Tape) -> bool {
        let (step, newest) = (self.step(), self.newest);
        while self.end + step <= tape.end() {
            let [samples, _] = tape.runs(self.end..self.end + step);
            let finding = self.detector.take(samples, tape.channels());
            let start = Place(self.end.0 & !(self.cell.0 - 1));
            let slot = self.slot(self.number(start));
            let cell = &mut self.cells[slot];
            if self.end == start {
                *cell = Cell::default();
            }
            self.end += step;
            if let Some(age) = finding.onset {
                self.newest = self.end - age;
                (cell.is_attack, cell.onset) = (true, Some((self.newest - start).0 as i16));
            }
            if let Some((has_risen, envelope)) = finding.cell {
                (cell.is_attack, cell.envelope) = (cell.is_attack | has_risen, envelope);
            }
        }
        self.newest != newest
    }

    /// The first frames of the hits that begin in these frames, in order.
    pub fn onsets(&self, frames: Range<Place>) -> impl DoubleEndedIterator<Item = Place> {
        let end = frames.end.min(self.newest + Length(1)) + self.cell * LATEST_CELLS;
        (self.cells(frames.start..end))
            .filter_map(|(start, cell)| Some(start + Length(cell.onset?.into())))
            .filter(move |onset| frames.contains(onset))
    }

    /// A hit, or a much louder one that follows it within `masking`.
    pub fn loudest_from(&self, onset: Place, masking: Length) -> Place {
        let brief = self.cell * 2;
        let energy = |frames: Range<Place>| {
            (self.cells(frames)).fold(0.0, |most, (_, cell)| cell.envelope.max(most))
        };
        self.onsets(onset..onset + masking)
            .fold(onset, |loudest, later| {
                // The envelope at the later hit still holds the earlier one's peak, so the earlier
                // one is measured up to there.
                let earlier = loudest..(later - brief).max(loudest + brief);
                if energy(later..later + brief) > LOUDER * energy(earlier) {
                    later
                } else {
                    loudest
                }
            })
    }

    /// The stretches in which the sound rises and that touch these frames, in order.
    pub fn attacks(&self, frames: Range<Place>) -> impl DoubleEndedIterator<Item = Range<Place>> {
        // The very start of an attack may lie in the cell before the one that shows it.
        self.cells(frames.start..frames.end + self.cell)
            .filter(|(_, cell)| cell.is_attack)
            .map(|(start, _)| start - self.cell..start + self.cell)
    }

    /// Where, in these frames, the sound was last much louder or quieter than at their end.
    pub fn last_unlike(&self, frames: Range<Place>) -> Option<Place> {
        let is_whole = |&(start, _): &(Place, Cell)| start + self.cell <= self.end;
        let mut cells = self.cells(frames).filter(is_whole);
        let (_, last) = cells.next_back()?;
        let alike = last.envelope / QUIETER..LOUDER * last.envelope;
        let unlike = cells.rfind(|(_, cell)| !alike.contains(&cell.envelope));
        unlike.map(|(start, _)| start + self.cell)
    }

    /// The known cells that touch these frames, each with its first frame.
    fn cells(&self, frames: Range<Place>) -> impl DoubleEndedIterator<Item = (Place, Cell)> {
        let count = self.number(self.end - Length(1)) + 1;
        let first = (self.number(frames.start)).max((count - self.cells.len() as i64).max(0));
        let end = (self.number(frames.end) + 1).min(count);
        (first..end).map(|number| (Place(number * self.cell.0), self.cells[self.slot(number)]))
    }

    fn number(&self, place: Place) -> i64 {
        place.0 >> self.cell.0.trailing_zeros()
    }

    fn slot(&self, number: i64) -> usize {
        number as usize % self.cells.len()
    }
}

#[cfg(test)]
impl Hits {
    /// Half a minute of even sound at 48 kHz, with hits at these frames.
    pub fn with_onsets(onsets: &[i64]) -> Self {
        let mut hits = Self::new(SampleRate(48_000.0), Length(1_440_000), Length(128));
        hits.cells.iter_mut().for_each(|cell| cell.envelope = 1.0);
        for &onset in onsets {
            let cell = &mut hits.cells[onset as usize / 128];
            (cell.is_attack, cell.onset) = (true, Some((onset % 128) as i16));
            hits.newest = Place(onset);
        }
        hits.end = Place(1_440_000);
        hits
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn hits_in(mut sound: impl FnMut(f64) -> f64) -> Hits {
        let mut tape = Tape::new(1 << 18, 1);
        let mut hits = Hits::new(SampleRate(48_000.0), tape.capacity(), Length(128));
        let samples = (0..240_000).map(|frame| sound(f64::from(frame) / 48e3) as f32);
        tape.record(&samples.collect::<Vec<_>>());
        hits.follow(&tape);
        hits
    }

    fn onsets(sound: impl FnMut(f64) -> f64) -> Vec<i64> {
        let hits = hits_in(sound);
        let found = hits.onsets(Place(4800)..hits.end);
        found.map(|place| place.0).collect()
    }

    #[test]
    fn steady_sounds_hold_no_hit() {
        let mut random = fastrand::Rng::with_seed(1);
        assert_eq!(onsets(|_| random.f64() - 0.5), [0; 0]);
        assert_eq!(onsets(|time| (41.2 * time).fract() - 0.5), [0; 0]);
        let chord = |time: f64| [220.0, 277.2, 329.6].map(|hz| (TAU * hz * time).sin());
        assert_eq!(onsets(|time| 0.2 * chord(time).iter().sum::<f64>()), [0; 0]);
    }

    #[test]
    fn plucks_and_kicks_are_found_in_a_mix() {
        for (hz, decay, level, bed_hz, most_frames) in [
            (1000.0, 0.008, 0.3, 55.0, 32),
            (400.0, 0.02, 0.2, 55.0, 96),
            (5000.0, 0.004, 0.2, 440.0, 32),
            (55.0, 0.04, 0.4, 660.0, 144),
        ] {
            let mut random = fastrand::Rng::with_seed(2);
            let found = onsets(|time| {
                let age = time % 0.4703;
                level * (TAU * hz * age).sin() * (-age / decay).exp()
                    + 0.3 * (TAU * bed_hz * time).sin()
                    + 0.06 * (random.f64() - 0.5)
            });
            assert_eq!(found.len(), 10, "{hz} Hz: {found:?}");
            for (onset, number) in found.into_iter().zip(1..) {
                let error = onset - (f64::from(number) * 0.4703 * 48e3) as i64;
                assert!(error.abs() <= most_frames, "{hz} Hz: {error} frames off");
            }
        }
    }

    #[test]
    fn a_tick_outweighs_the_note_that_swells_before_it_only_if_it_is_much_louder() {
        for (level, louder) in [(0.05, 0), (0.9, 1)] {
            let hits = hits_in(|time| {
                let swell = ((time - 1.0) / 0.025).clamp(0.0, 1.0).sqrt();
                let is_tick = (1.035..1.045).contains(&time);
                0.3 * swell * (TAU * 440.0 * time).sin()
                    + f64::from(is_tick) * level * (TAU * 6000.0 * time).sin()
            });
            let found: Vec<Place> = hits.onsets(Place(0)..hits.end).collect();
            assert_eq!(found.len(), 2, "{level}: {found:?}");
            let loudest = hits.loudest_from(found[0], Length(2160));
            assert_eq!(loudest, found[louder], "{level}");
        }
    }
}
