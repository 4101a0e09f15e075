//! Marks the places on the tape where a sound sets in, so that splices can keep clear of them.

use std::ops::Range;

use crate::engine::deck::tape::loops::sum_over;
use crate::engine::deck::tape::ring::Tape;

/// The cells that a new one is compared with. At 2 to 3 ms each they span a period of the lowest
/// notes, whose single pulses are not attacks.
const MEMORY: usize = 12;

/// How many times the energy of the loudest of those cells makes an attack.
const RISE: f32 = 3.0;

/// How many times the energy is heard as a step up in level, and down.
const LOUDER: f32 = 2.0;
const QUIETER: f32 = 4.0;

/// The mean square, -70 dBFS, that anything quieter counts as.
const FLOOR: f32 = 1e-7;

/// A few milliseconds of tape.
#[derive(Clone, Copy, Default)]
struct Cell {
    is_attack: bool,
    /// The highest energy of this cell and those in memory.
    envelope: f32,
}

pub struct Hits {
    cell_frames: i64,
    /// A ring as long as the tape, and the cells that have been put into it.
    cells: Vec<Cell>,
    count: i64,
    /// A ring of the last cells' energies: of the signal, for kicks, and of its steps, for hats.
    energies: [[f32; 2]; MEMORY],
}

impl Hits {
    /// The tape's length is a multiple of `cell_frames`, so that no cell wraps round.
    pub fn new(tape: &Tape, cell_frames: usize) -> Self {
        Self {
            cell_frames: cell_frames as i64,
            cells: vec![Cell::default(); (tape.capacity() as usize).div_ceil(cell_frames)],
            count: 0,
            energies: [[0.0; 2]; MEMORY],
        }
    }

    pub fn reset(&mut self) {
        self.count = 0;
        self.energies = [[0.0; 2]; MEMORY];
    }

    /// Looks at the next cell if all of it has been recorded.
    pub fn follow(&mut self, tape: &Tape) {
        let start = self.count * self.cell_frames;
        if tape.live() < start + self.cell_frames {
            return;
        }
        let [samples, _] = tape.runs(start..start + self.cell_frames);
        let later = &samples[tape.channels()..];
        let energy = [
            sum_over(samples, samples, |x, _| x * x),
            sum_over(later, &samples[..later.len()], |x, y| (x - y) * (x - y)),
        ]
        .map(|energy| energy as f32);
        let floor = FLOOR * (self.cell_frames as usize * tape.channels()) as f32;
        let before = (self.energies.iter()).fold([floor; 2], |most, old| {
            [most[0].max(old[0]), most[1].max(old[1])]
        });
        let slot = self.count as usize % self.cells.len();
        self.cells[slot] = Cell {
            is_attack: energy[0] > RISE * before[0] || energy[1] > RISE * before[1],
            envelope: before[0].max(energy[0]),
        };
        self.energies[self.count as usize % MEMORY] = energy;
        self.count += 1;
    }

    /// The stretches that hold an attack and touch these frames, in order.
    pub fn within(&self, frames: Range<i64>) -> impl DoubleEndedIterator<Item = Range<i64>> {
        // The very start of an attack may lie in the cell before the one that shows it.
        self.cells(frames.start..frames.end + self.cell_frames)
            .filter(|(_, cell)| cell.is_attack)
            .map(|(start, _)| start - self.cell_frames..start + self.cell_frames)
    }

    /// Where, in these frames, the sound was last much louder or quieter than at their end.
    pub fn last_unlike(&self, frames: Range<i64>) -> Option<i64> {
        let mut cells = self.cells(frames);
        let (_, last) = cells.next_back()?;
        let alike = last.envelope / QUIETER..LOUDER * last.envelope;
        let unlike = cells.rfind(|(_, cell)| !alike.contains(&cell.envelope));
        unlike.map(|(start, _)| start + self.cell_frames)
    }

    /// The known cells that touch these frames, each with its first frame.
    fn cells(&self, frames: Range<i64>) -> impl DoubleEndedIterator<Item = (i64, Cell)> {
        let oldest = (self.count - self.cells.len() as i64).max(0);
        let first = (frames.start / self.cell_frames).max(oldest);
        let end = (frames.end / self.cell_frames + 1).min(self.count);
        (first..end).map(|number| {
            let cell = self.cells[number as usize % self.cells.len()];
            (number * self.cell_frames, cell)
        })
    }
}
