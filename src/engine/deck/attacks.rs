//! Marks the places on the tape where a sound sets in, so that splices can keep clear of them.

use std::ops::Range;

use super::tape::Tape;

/// The cells that a new one is compared with. At 2 to 3 ms each they span a period of the lowest
/// notes, whose single pulses are not attacks.
const MEMORY: usize = 12;

/// How many times the energy of the loudest of those cells makes an attack.
const RISE: f32 = 3.0;

/// The mean square, -66 dBFS, under which nothing counts.
const FLOOR: f32 = 2.5e-7;

const LANES: usize = 8;

pub struct Attacks {
    cell_frames: i64,
    /// A ring with one mark for each cell of the tape.
    marks: Vec<bool>,
    cells: i64,
    /// A ring of the last cells' energies: of the signal, for kicks, and of its steps, for hats.
    energies: [[f32; 2]; MEMORY],
    cell: Vec<f32>,
}

impl Attacks {
    /// `cell_frames` is a multiple of 8.
    pub fn new(tape: &Tape, cell_frames: usize) -> Self {
        Self {
            cell_frames: cell_frames as i64,
            marks: vec![false; (tape.capacity() as usize).div_ceil(cell_frames)],
            cells: 0,
            energies: [[0.0; 2]; MEMORY],
            cell: vec![0.0; (cell_frames + 1) * tape.channels()],
        }
    }

    pub fn reset(&mut self) {
        self.cells = 0;
        self.energies = [[0.0; 2]; MEMORY];
    }

    /// Looks at the next cell if all of it has been recorded.
    pub fn follow(&mut self, tape: &Tape) {
        let start = self.cells * self.cell_frames;
        if tape.live() < start + self.cell_frames {
            return;
        }
        // One frame early, so that every frame of the cell has one before it.
        tape.read(start - 1, &mut self.cell);
        let energy = energies(&self.cell[tape.channels()..], &self.cell);
        let floor = FLOOR * (self.cell_frames as usize * tape.channels()) as f32;
        let rises = |band: usize| {
            let stands_out = |old: &[f32; 2]| energy[band] > RISE * old[band];
            energy[band] > floor && self.energies.iter().all(stands_out)
        };
        let slot = self.cells as usize % self.marks.len();
        self.marks[slot] = rises(0) || rises(1);
        self.energies[self.cells as usize % MEMORY] = energy;
        self.cells += 1;
    }

    /// The stretches that hold an attack and touch these frames, in order.
    pub fn within(&self, frames: Range<i64>) -> impl DoubleEndedIterator<Item = Range<i64>> {
        let oldest = (self.cells - self.marks.len() as i64).max(0);
        let first = (frames.start / self.cell_frames).max(oldest);
        let end = (frames.end / self.cell_frames + 2).min(self.cells);
        (first..end)
            .filter(|&cell| self.marks[cell as usize % self.marks.len()])
            // The very start of an attack may lie in the cell before the one that shows it.
            .map(|cell| (cell - 1) * self.cell_frames..(cell + 1) * self.cell_frames)
    }
}

/// The energy of `later`, and of its difference from `earlier`.
fn energies(later: &[f32], earlier: &[f32]) -> [f32; 2] {
    let [mut plain, mut steps] = [[0.0; LANES]; 2];
    let groups = later.as_chunks::<LANES>().0.iter();
    for (later, earlier) in groups.zip(earlier.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            let step = later[lane] - earlier[lane];
            plain[lane] += later[lane] * later[lane];
            steps[lane] += step * step;
        }
    }
    [plain.iter().sum(), steps.iter().sum()]
}
