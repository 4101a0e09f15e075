//! Finds where a sound sets in, from its energy in several bands.
//!
//! The tape is measured in steps of under a millisecond, four to a cell. A hit is a cell's worth of
//! steps that holds far more energy, in any band, than each of the cells some way before it.

use std::array;
use std::f64::consts::{PI, SQRT_2};

use super::{Length, SampleRate};
use crate::engine::loops::short_sum;
use crate::engine::settings::MAX_CHANNELS;

pub const STEPS_PER_CELL: usize = 4;

/// The whole signal, its steps from frame to frame, and the four of [`Filters`].
const BANDS: usize = 6;
const LOW_BAND: usize = 2;
type Energies = [f32; BANDS];

/// A lowpass for kicks, and highpasses that shed ever more of the bass and the chords.
const EDGES_HZ: [f64; 4] = [120.0, 250.0, 750.0, 2200.0];

/// How late the lowpass shows a kick.
const LOW_DELAY_MS: f64 = 1.5;

/// The least share of the whole signal's energy at which a band counts. Narrow bands swing widely
/// even in steady noise.
const LEAST_SHARES: Energies = [0.0, 0.0, 0.4, 0.04, 0.008, 0.002];

/// The cells that are compared with. At 2 to 3 ms each they span a period of the lowest notes,
/// whose single pulses are not hits.
const MEMORY: usize = 12;

/// How many times the energy of the loudest of those cells makes a hit.
const RISE: f32 = 3.0;

/// The mean square, -70 dBFS, that anything quieter counts as.
const FLOOR: f32 = 1e-7;

/// The steps after a hit in which a further rise belongs to it. After the first few, a much steeper
/// one is a hit of its own: a drum just after a syllable.
const REFRACTORY_STEPS: usize = 8 * STEPS_PER_CELL;
const DEAF_STEPS: usize = 3 * STEPS_PER_CELL;
const STEEP_RISE: f32 = 6.0;

/// How many steps a hit may have begun before it shows.
const RECENT_STEPS: usize = 2 * STEPS_PER_CELL;

/// The filters run on so many means of each step.
const MEANS_PER_STEP: usize = 8;

/// Four second-order Butterworth filters side by side.
#[derive(Clone, Copy)]
struct Filters {
    /// Of the input now and two samples ago, of that between, and of the last two outputs.
    coefficients: [[f32; 4]; 4],
    state: [[f32; 4]; 2],
}

impl Filters {
    fn new(rate: f64) -> Self {
        let designs: [[f64; 4]; 4] = array::from_fn(|band| {
            let k = (PI * (EDGES_HZ[band] / rate).min(0.4)).tan();
            let (outer, inner) = if band == 0 { (k * k, 2.0) } else { (1.0, -2.0) };
            let feedback = [2.0 * (k * k - 1.0), 1.0 - SQRT_2 * k + k * k];
            [outer, outer * inner, feedback[0], feedback[1]].map(|x| x / (1.0 + SQRT_2 * k + k * k))
        });
        Self {
            coefficients: array::from_fn(|term| designs.map(|design| design[term] as f32)),
            state: [[0.0; 4]; 2],
        }
    }

    /// The mean square of each filter's output.
    fn energies(&mut self, input: &[f32]) -> [f32; 4] {
        let ([b0, b1, a1, a2], [mut s1, mut s2]) = (self.coefficients, self.state);
        let mut sums = [0.0; 4];
        for &x in input {
            for band in 0..4 {
                let y = b0[band] * x + s1[band];
                s1[band] = (b1[band] * x + s2[band]) - a1[band] * y;
                s2[band] = b0[band] * x - a2[band] * y;
                sums[band] += y * y;
            }
        }
        // A tail is cut off long before its square is a denormal.
        self.state = [s1, s2].map(|state| state.map(|x| if x.abs() < 1e-9 { 0.0 } else { x }));
        sums.map(|sum| sum / input.len() as f32)
    }
}

/// What a step has shown.
#[derive(Default)]
pub struct Finding {
    /// A hit began this long before the step's end.
    pub onset: Option<Length>,
    /// At the end of a cell: whether the sound rose in it, and the highest energy of it and of those
    /// in memory.
    pub cell: Option<(bool, f32)>,
}

#[derive(Clone, Copy)]
pub struct Detector {
    step: Length,
    low_delay: Length,
    means: usize,
    filters: Filters,
    /// The last frame that was taken in.
    last: [f32; MAX_CHANNELS],
    /// A ring of the last steps' mean squares.
    steps: [Energies; RECENT_STEPS],
    /// For each of the last cells, and for this one, the highest energies of any cell's worth of
    /// steps that ends in it. A pulse then counts whole also where it straddles two cells.
    cells: [Energies; MEMORY],
    cell: Energies,
    /// The highest energies in memory but for the last cell, into which a slow rise may reach.
    before: Energies,
    count: usize,
    steps_since_hit: usize,
}

fn larger(a: Energies, b: &Energies) -> Energies {
    array::from_fn(|band| if a[band] > b[band] { a[band] } else { b[band] })
}

/// Fills `means` from equal parts of the samples. Returns the mean square of the samples, and of
/// their steps from frame to frame. `last` is the frame before them, and becomes their last.
#[inline(always)]
fn sums(samples: &[f32], last: &mut [f32], means: &mut [f32]) -> [f32; 2] {
    let (first, later) = samples.split_at(last.len());
    let (earlier, end) = samples.split_at(later.len());
    let step = |x: f32, y: f32| (x - y) * (x - y);
    let whole = short_sum(samples, samples, |x, _| x * x);
    let steps = short_sum(later, earlier, step) + short_sum(first, last, step);
    last.copy_from_slice(end);
    let part = samples.len() / means.len();
    for (mean, part) in means.iter_mut().zip(samples.chunks_exact(part)) {
        *mean = short_sum(part, part, |x, _| x) / part.len() as f32;
    }
    [whole, steps].map(|sum| sum / samples.len() as f32)
}

impl Detector {
    /// For steps of a power of two frames.
    pub fn new(rate: SampleRate, step: Length) -> Self {
        let means = MEANS_PER_STEP.min(step.count());
        Self {
            step,
            low_delay: rate.ms(LOW_DELAY_MS),
            means,
            filters: Filters::new(rate.0 * means as f64 / step.frames()),
            last: [0.0; MAX_CHANNELS],
            steps: [[0.0; BANDS]; RECENT_STEPS],
            cells: [[0.0; BANDS]; MEMORY],
            cell: [0.0; BANDS],
            before: [FLOOR; BANDS],
            count: 0,
            steps_since_hit: REFRACTORY_STEPS,
        }
    }

    /// Takes in the next step's interleaved frames.
    pub fn take(&mut self, samples: &[f32], channels: usize) -> Finding {
        self.steps[self.count % RECENT_STEPS] = self.measure(samples, channels);
        self.count += 1;
        let mut window = [0.0; BANDS];
        for step in (1..=STEPS_PER_CELL).map(|back| self.step_back(back)) {
            window = array::from_fn(|band| window[band] + step[band] / STEPS_PER_CELL as f32);
        }
        self.cell = larger(self.cell, &window);
        self.steps_since_hit = self.steps_since_hit.saturating_add(1);
        let onset = self.onset(&window);
        if onset.is_some() {
            self.steps_since_hit = 0;
        }
        let is_cell_end = self.count.is_multiple_of(STEPS_PER_CELL);
        Finding {
            onset,
            cell: is_cell_end.then(|| self.end_cell()),
        }
    }

    fn step_back(&self, steps: usize) -> &Energies {
        &self.steps[(self.count + RECENT_STEPS - steps) % RECENT_STEPS]
    }

    fn measure(&mut self, samples: &[f32], channels: usize) -> Energies {
        let mut means = [0.0; MEANS_PER_STEP];
        let last = &mut self.last[..channels];
        // A copy for stereo at the usual rates, where every length is known.
        let ([whole, steps], count) = match <&[f32; 8 * MEANS_PER_STEP]>::try_from(samples) {
            Ok(samples) if channels == 2 => {
                (sums(samples, &mut last[..2], &mut means), MEANS_PER_STEP)
            }
            _ => (sums(samples, last, &mut means[..self.means]), self.means),
        };
        let [low, a, b, c] = self.filters.energies(&means[..count]);
        [whole, steps, low, a, b, c]
    }

    fn onset(&self, window: &Energies) -> Option<Length> {
        let (rise, is_settled) = match self.steps_since_hit {
            ..DEAF_STEPS => return None,
            DEAF_STEPS..REFRACTORY_STEPS => (STEEP_RISE, false),
            _ => (RISE, true),
        };
        let rises = |&band: &usize| {
            window[band] > rise * self.before[band]
                && window[band] > LEAST_SHARES[band] * self.before[0]
        };
        let age = |band: usize| {
            // Single steps of noise swing widely, so one must also hold a part of the hit.
            let least = 1.5 * self.before[band] + 0.1 * window[band];
            let is_up = |&back: &usize| self.step_back(back)[band] > least;
            let steps = (2..=RECENT_STEPS).take_while(is_up).count() + 1;
            self.step * steps as i64 + self.low_delay * i64::from(band == LOW_BAND)
        };
        // The lowpass blurs, so it tells the time only of a hit with no treble. That shows late in
        // the whole signal, under whatever else is playing.
        let is_bright = (1..BANDS).any(|band| band != LOW_BAND && rises(&band));
        let is_low =
            rises(&LOW_BAND) || (rises(&0) && window[LOW_BAND] > rise * self.before[LOW_BAND]);
        let counts = |&band: &usize| match band {
            LOW_BAND => is_low && is_settled && !is_bright,
            _ => rises(&band),
        };
        (0..BANDS).filter(counts).map(age).max()
    }

    fn end_cell(&mut self) -> (bool, f32) {
        let cell = std::mem::take(&mut self.cell);
        let slot = self.count / STEPS_PER_CELL % MEMORY;
        let last = self.cells[(slot + MEMORY - 1) % MEMORY];
        let memory = larger(self.before, &last);
        self.cells[slot] = [0.0; BANDS];
        self.before = self.cells.iter().fold([FLOOR; BANDS], larger);
        self.cells[slot] = cell;
        let has_risen = cell[0] > RISE * memory[0] || cell[1] > RISE * memory[1];
        (has_risen, memory[0].max(cell[0]))
    }
}
