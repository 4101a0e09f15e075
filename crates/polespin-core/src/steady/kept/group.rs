//! One bank's states for one or two channels, in registers, and the steps of a group of frames.

use fearless_simd::prelude::*;

use crate::kernel::lanes::{LANES, Lane, Pair};
use crate::kernel::register::Register;
use crate::kernel::section::{kicked, tick_down, tick_up};

/// The most registers for one number of each branch and channel: stereo `f64` in 32 bytes.
const MAX_STRIPS: usize = 4;

/// Runs `$body` for each index below `$count`, which is at most 4, with no loop that the compiler
/// might keep.
macro_rules! unrolled {
    ($index:ident in $count:expr => $body:block) => {
        unrolled!($index, $count, $body, 0 1 2 3)
    };
    ($index:ident, $count:expr, $body:block, $($value:literal)*) => {$(
        if const { $value < $count } {
            let $index: usize = $value;
            $body
        }
    )*};
}
pub(super) use unrolled;

/// A strip is the branches of one register: in `f64` of one channel, in `f32` of both.
pub(super) struct Group<'a, S: Simd, R: Register<S>, const ROW: usize, const CHANNELS: usize> {
    simd: S,
    /// Frames in turn read the feedback by references of their own. The compiler then cannot keep
    /// it in registers that the states need.
    feedback_rows: [&'a [R::Element; ROW]; 2],
    feedback: [[R; 2]; MAX_STRIPS],
    states: [[R; 2]; MAX_STRIPS],
    /// The down form's last two outputs. With them, `states` hold only what the input has added
    /// since, so no input frame waits for the recursion, or rounds its far larger numbers.
    outputs: [[R; 2]; MAX_STRIPS],
}

/// One row of coefficients, by two references that the compiler cannot tell are the same. Each
/// load then has one use, and x86 doubles the numbers of a paired row as it loads them.
pub(super) type Row<'a, E, const ROW: usize> = (&'a [E; ROW], &'a [E; ROW]);

impl<'a, S, E, R, const ROW: usize, const CHANNELS: usize> Group<'a, S, R, ROW, CHANNELS>
where
    S: Simd,
    E: Lane,
    R: Register<S, Element = E>,
{
    /// Whether two channels share each register.
    const IS_PAIRED: bool = E::IS_SINGLE && CHANNELS == 2;
    /// The strips that hold the same branches.
    const SIDES: usize = if Self::IS_PAIRED { 1 } else { CHANNELS };
    /// The registers of one side.
    const PARTS: usize = if Self::IS_PAIRED { ROW } else { ROW / 2 } / R::LEN;
    const STRIPS: usize = Self::PARTS * Self::SIDES;
    /// Whether the feedback and the outputs fit in registers too.
    const HAS_ROOM: bool = Self::STRIPS <= 2;
    /// The frames whose lanes are summed together.
    pub const FRAMES: usize = 4 / Self::SIDES;

    #[inline(always)]
    pub fn load(
        simd: S,
        feedback_rows: [&'a [E; ROW]; 2],
        states: &[Pair<E>],
        outputs: Option<&[Pair<E>]>,
    ) -> Self {
        let zeros = [[R::splat(simd, E::default()); 2]; MAX_STRIPS];
        let mut group = Self {
            simd,
            feedback_rows,
            feedback: zeros,
            states: zeros,
            outputs: zeros,
        };
        unrolled!(strip in Self::STRIPS => {
            group.feedback[strip] = Self::coefficients(simd, feedback_rows.into(), strip);
            for which in 0..2 {
                let (pair, range) = Self::place(strip, which);
                let load = |pairs: &[Pair<E>]| R::from_slice(simd, &pairs[pair].0.as_flattened()[range.clone()]);
                group.states[strip][which] = load(states);
                if let (true, Some(outputs)) = (Self::HAS_ROOM, outputs) {
                    group.outputs[strip][which] = load(outputs);
                }
            }
        });
        group
    }

    #[inline(always)]
    pub fn store(&self, states: &mut [Pair<E>], mut outputs: Option<&mut [Pair<E>]>) {
        unrolled!(strip in Self::STRIPS => {
            for which in 0..2 {
                let (pair, range) = Self::place(strip, which);
                self.states[strip][which].store_slice(&mut states[pair].0.as_flattened_mut()[range.clone()]);
                if let (true, Some(outputs)) = (Self::HAS_ROOM, &mut outputs) {
                    self.outputs[strip][which].store_slice(&mut outputs[pair].0.as_flattened_mut()[range]);
                }
            }
        });
    }

    /// Where in memory a strip's first or second number lies. If paired, each fills a `Pair`.
    #[inline(always)]
    fn place(strip: usize, which: usize) -> (usize, std::ops::Range<usize>) {
        let start = strip / Self::SIDES * R::LEN;
        match Self::IS_PAIRED {
            true => (which, start..start + R::LEN),
            false => (
                strip % Self::SIDES,
                which * LANES + start..which * LANES + start + R::LEN,
            ),
        }
    }

    /// A strip's two coefficients. A row has them branch by branch if paired, and otherwise all of
    /// the first before the second.
    #[inline(always)]
    fn coefficients(simd: S, (row, twin): Row<'_, E, ROW>, strip: usize) -> [R; 2] {
        let start = strip / Self::SIDES * R::LEN;
        let first = R::from_slice(simd, &row[start..][..R::LEN]);
        if Self::IS_PAIRED {
            let same = R::from_slice(simd, &twin[start..][..R::LEN]);
            return [first.doubled(simd)[0], same.doubled(simd)[1]];
        }
        [
            first,
            R::from_slice(simd, &row[ROW / 2 + start..][..R::LEN]),
        ]
    }

    #[inline(always)]
    pub fn no_sums(&self) -> [R; 4] {
        [R::splat(self.simd, E::default()); 4]
    }

    #[inline(always)]
    fn feedback(&self, strip: usize, frame: usize) -> [R; 2] {
        if Self::HAS_ROOM {
            return self.feedback[strip];
        }
        let row = self.feedback_rows[frame % 2];
        Self::coefficients(self.simd, (row, row), strip)
    }

    #[inline(always)]
    fn input(&self, strip: usize, input: &[E; CHANNELS]) -> R {
        R::splat_cell(self.simd, &input[strip % Self::SIDES..])
    }

    /// The up form's tick, before frame `frame` of the group.
    #[inline(always)]
    pub fn tick_up(&mut self, frame: usize, input: &[E; CHANNELS]) {
        unrolled!(strip in Self::STRIPS => {
            let (feedback, input) = (self.feedback(strip, frame), self.input(strip, input));
            self.states[strip] = tick_up::<S, R, true>(self.states[strip], feedback, input);
        });
    }

    /// The up form's output for frame `frame` of the group, whose lanes are still to be summed.
    #[inline(always)]
    pub fn tap(&self, frame: usize, row: Row<'_, E, ROW>, group: &mut [R; 4]) {
        let mut sums = [R::splat(self.simd, E::default()); 2];
        unrolled!(strip in Self::STRIPS => {
            let [a, b] = Self::coefficients(self.simd, row, strip);
            let [first, second] = self.states[strip];
            let sum = &mut sums[strip % Self::SIDES];
            let older = if strip < Self::SIDES { second * b } else { second.mul_add(b, *sum) };
            *sum = first.mul_add(a, older);
        });
        group[frame * Self::SIDES..][..Self::SIDES].copy_from_slice(&sums[..Self::SIDES]);
    }

    /// Adds an input frame in the down form.
    #[inline(always)]
    pub fn kick(&mut self, row: Row<'_, E, ROW>, input: &[E; CHANNELS]) {
        unrolled!(strip in Self::STRIPS => {
            let taps = Self::coefficients(self.simd, row, strip);
            self.states[strip] = kicked(self.states[strip], taps, self.input(strip, input));
        });
    }

    /// The down form's tick, whose output is frame `frame` of the group.
    #[inline(always)]
    pub fn tick_down(&mut self, frame: usize, group: &mut [R; 4]) {
        let mut sums = [R::splat(self.simd, E::default()); 2];
        unrolled!(strip in Self::STRIPS => {
            let ([first, second], feedback) = (self.states[strip], self.feedback(strip, frame));
            let output = if Self::HAS_ROOM {
                self.states[strip] = [second, R::splat(self.simd, E::default())];
                self.outputs[strip] = tick_up::<S, R, true>(self.outputs[strip], feedback, first);
                self.outputs[strip][0]
            } else {
                self.states[strip] = tick_down::<S, R, true>([first, second], feedback);
                first
            };
            let sum = &mut sums[strip % Self::SIDES];
            *sum = if strip < Self::SIDES { output } else { *sum + output };
        });
        group[frame * Self::SIDES..][..Self::SIDES].copy_from_slice(&sums[..Self::SIDES]);
    }

    /// Writes a whole group's frames: on top of `output` if `add`.
    #[inline(always)]
    pub fn emit(&self, sums: [R; 4], output: &mut [[E; CHANNELS]], add: bool) {
        let (mut cells, output) = (R::sum_four(self.simd, sums), output.as_flattened_mut());
        if E::IS_SINGLE && CHANNELS == 1 {
            let samples = cells.unzip_low(cells) + cells.unzip_high(cells);
            return output.copy_from_slice(&samples.as_slice()[..4]);
        }
        if !E::IS_SINGLE && add {
            std::hint::cold_path();
            cells += R::Sums::from_slice(self.simd, output);
        }
        cells.store_slice(output);
    }

    /// Writes only the first frame of a group.
    #[inline(always)]
    pub fn emit_first(&self, sums: [R; 4], output: &mut [E; CHANNELS], add: bool) {
        let mut cells = R::sum_four(self.simd, sums);
        if E::IS_SINGLE && CHANNELS == 1 {
            cells = cells.unzip_low(cells) + cells.unzip_high(cells);
        }
        if !E::IS_SINGLE && add {
            std::hint::cold_path();
            return (output.iter_mut().zip(cells.as_slice())).for_each(|(to, sum)| *to += *sum);
        }
        output.copy_from_slice(&cells.as_slice()[..CHANNELS]);
    }
}
