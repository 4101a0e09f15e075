//! One period of taps, for a ratio whose period is short. Loading them is cheaper than updating.

mod group;
mod loops;

use std::sync::Arc;

use fearless_simd::Level;
use num_complex::Complex64;

use super::{Basis, Phase, Steady, set_taps};
use crate::filter::Branch;
use crate::kernel::lanes::{Aligned, LANES, Lane, Pair};
use crate::kernel::state::State;
use crate::kernel::{self, Chunk, Form, bank_lanes};
use loops::Work;

/// The most bytes of taps. With all that goes with them, that is under 32 KB: a first-level cache.
pub(crate) const KEPT_BYTES: usize = 30_976;

/// A very short period is kept several times over, so that the loops seldom start again.
const LEAST_ROWS: usize = 96;

/// The taps of a stream's frames, from its first on. Frames are those of the faster side.
struct Taps<E> {
    /// The phase before the first frame.
    start: u64,
    /// Bank by bank: a row of feedback, and then a row for each frame.
    rows: Aligned<E>,
    /// What the recursion holds after the last kept frame.
    last: Box<[Pair]>,
}

/// A stream's use of a kept period, which its clones share.
///
/// In `f64`, two thirds of a period are worth keeping, and the recursion does the rest.
#[derive(Clone)]
pub(crate) struct Kept<E> {
    taps: Arc<Taps<E>>,
    /// The frames after which the taps repeat.
    pub period: usize,
    /// The frames that are kept.
    pub frames: usize,
    /// The down form's last two outputs, where the loops hold them apart from the state.
    outputs: State<E>,
}

/// The numbers in a row of `bank`.
fn row_len<E: Lane>(branches: usize, bank: usize) -> usize {
    2 * bank_lanes::<E>(branches, bank)
}

impl<E: Lane> Kept<E> {
    /// Keeps the taps from `steady`'s phase on, unless too few of `period` frames fit.
    pub fn new(steady: &Steady, branches: &[Branch], period: u64, channels: usize) -> Option<Self> {
        // More channels share the recursion's taps, which beats going through two at a time.
        if channels > 2 && !E::IS_SINGLE {
            return None;
        }
        let banks = steady.constants.len();
        let lens = (0..banks).map(|bank| row_len::<E>(branches.len(), bank));
        let frame_len: usize = lens.sum();
        // One row is the feedback's.
        let room = (KEPT_BYTES / (frame_len * size_of::<E>())).saturating_sub(1);
        let longest = if E::IS_SINGLE { room } else { room * 3 / 2 };
        if steady.timing.basis != Basis::Direct || period > longest as u64 {
            return None;
        }
        let period = period as usize * (LEAST_ROWS.min(room) / period as usize).max(1);
        let frames = period.min(room);
        let mut kept = Self {
            taps: Arc::new(Taps {
                start: 0,
                rows: Aligned::zeros((1 + frames) * frame_len),
                last: vec![Pair::default(); banks].into(),
            }),
            period,
            frames,
            outputs: Self::state(branches.len(), channels),
        };
        kept.refit(steady, branches);
        Some(kept)
    }

    /// A state for [`run`](Self::run). More than one channel come in twos.
    pub fn state(branches: usize, channels: usize) -> State<E> {
        State::new(branches, channels.next_multiple_of(channels.min(2)))
    }

    /// Clears what it holds of the stream, and says whether the taps are for one from `phase`.
    pub fn restart(&mut self, phase: Phase) -> bool {
        self.outputs.clear();
        self.taps.start == phase.now
    }

    /// Computes the taps of a stream that starts at `steady`'s phase, unless they are shared.
    pub fn refit(&mut self, steady: &Steady, branches: &[Branch]) {
        let Some(taps) = Arc::get_mut(&mut self.taps) else {
            return;
        };
        let (timing, mut phase) = (steady.timing, steady.phase);
        taps.start = phase.now;
        let rows = 1 + self.frames;
        for (index, branch) in branches.iter().enumerate() {
            let (bank, lane) = (index / LANES, index % LANES);
            let len = row_len::<E>(branches.len(), bank);
            let places = match E::IS_SINGLE && self.outputs.channels > 1 {
                true => (2 * lane, 2 * lane + 1),
                false => (lane, len / 2 + lane),
            };
            let values =
                std::iter::once(timing.feedback(branch)).chain(timing.taps_from(branch, phase));
            let bank = taps.rows[bank * rows * 2 * LANES..].chunks_exact_mut(len);
            for (row, Complex64 { re, im }) in bank.take(rows).zip(values) {
                (row[places.0], row[places.1]) = (E::from_f64(re), E::from_f64(im));
            }
        }
        for _ in 0..self.frames {
            phase.advance();
        }
        set_taps(timing, branches, phase, &mut taps.last);
    }

    pub fn tidy(&mut self, level: Level) {
        kernel::tidy(level, &mut self.outputs);
    }

    /// Converts a chunk whose first frame is kept frame `first`, and moves `steady`'s phase on.
    ///
    /// More than two channels go through two at a time, in `spare`.
    #[inline]
    pub fn run(
        &mut self,
        level: Level,
        (steady, first): (&mut Steady, usize),
        (state, channels): (&mut State<E>, usize),
        chunk: Chunk<'_, E>,
        spare: &mut [E],
    ) {
        let (start, rows) = (steady.phase, 1 + self.frames);
        let mut run = |channel: usize, is_stereo: bool, input: &[E], output: &mut [E]| {
            let mut add = false;
            // A half-empty bank has the least time to spare for adding, so it goes first.
            for bank in (0..steady.constants.len()).rev() {
                let (len, pair) = (
                    row_len::<E>(state.branches, bank),
                    bank * state.channels + channel,
                );
                let work = Work {
                    rows: &self.taps.rows[bank * rows * 2 * LANES..][..rows * len],
                    first,
                    phase: start,
                    states: &mut state.pairs[pair..],
                    outputs: &mut self.outputs.pairs[pair..],
                    chunk: Chunk { input, output, add },
                };
                steady.phase.now = work.run(level, steady.timing.form, len, is_stereo);
                add = true;
            }
        };
        if const { !E::IS_SINGLE } || channels <= 2 {
            return run(0, channels == 2, chunk.input, chunk.output);
        }
        let (read, made) = (chunk.input.len() / channels, chunk.output.len() / channels);
        let (input, output) = spare[..2 * (read + made)].split_at_mut(2 * read);
        for channel in (0..channels).step_by(2) {
            // An odd last channel goes with the one before it once more.
            let first = channel.min(channels - 2);
            let frames = chunk.input.chunks_exact(channels);
            for (pair, frame) in input.as_chunks_mut::<2>().0.iter_mut().zip(frames) {
                pair.copy_from_slice(&frame[first..][..2]);
            }
            run(channel, true, input, output);
            let frames = chunk.output.chunks_exact_mut(channels);
            for (pair, frame) in output.as_chunks::<2>().0.iter().zip(frames) {
                frame[first..][..2].copy_from_slice(pair);
            }
        }
    }
}

impl Kept<f64> {
    /// Lets the recursion go on from the last kept frame.
    pub fn hand_over(&mut self, steady: &mut Steady, state: &mut State) {
        steady.resume(&self.taps.last);
        if steady.timing.form == Form::Up {
            return;
        }
        let states = state.pairs.chunks_exact_mut(state.channels);
        let outputs = self.outputs.pairs.chunks_exact_mut(state.channels);
        for ((states, outputs), constants) in states.zip(outputs).zip(&steady.constants) {
            let [near, far] = constants.feedback.0;
            for (Pair([first, second]), outputs) in states.iter_mut().zip(outputs) {
                let Pair([last, before]) = std::mem::take(outputs);
                for lane in 0..LANES {
                    first[lane] += near[lane] * last[lane] + far[lane] * before[lane];
                    second[lane] += far[lane] * last[lane];
                }
            }
        }
    }
}
