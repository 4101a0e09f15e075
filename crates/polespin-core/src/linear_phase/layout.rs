//! Moves tracks between an interleaved block and the rows that the kernel reads.

use crate::kernel::lanes::Lane;

/// The rows that are filled or emptied together, few enough to stay in the first-level cache.
const TILE_ROWS: usize = 128;

/// One side of a block. Tracks are counted stretch by stretch, and within one channel by channel.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub channels: usize,
    pub tracks: usize,
    pub stretch_frames: usize,
    /// The frames before and after a stretch that its tracks take in too.
    pub margin: usize,
}

impl Layout {
    /// The frames of a stretch with its margins.
    pub fn rows(self) -> usize {
        self.stretch_frames + 2 * self.margin
    }

    pub fn block_samples(self) -> usize {
        self.tracks * self.stretch_frames + 2 * self.margin * self.channels
    }

    /// Copies the tracks from `first_track` on into the lanes of `rows`.
    pub fn gather<E: Lane>(self, first_track: usize, block: &[E], rows: &mut [E]) {
        match self.channels {
            1 => self.gather_whole_rows::<E, 1>(block, rows),
            2 => self.gather_whole_rows::<E, 2>(block, rows),
            _ => self.for_each_run::<E>(first_track, |run| {
                let (from, to) = (&block[run.in_block..], &mut rows[run.in_rows..]);
                let strides = (self.channels, E::LONG_LANES);
                match run.width {
                    2 => copy::<E, 2, false>(from, to, strides, run.frames),
                    _ => copy::<E, 1, false>(from, to, strides, run.frames),
                }
            }),
        }
    }

    /// For mono and stereo, whose tracks fill exactly one row. Stores to one cache line are fastest.
    fn gather_whole_rows<E: Lane, const CHANNELS: usize>(self, block: &[E], rows: &mut [E]) {
        let (frames, count) = (block.as_chunks::<CHANNELS>().0, self.rows());
        let stretch = |index: usize| {
            &frames[index % (E::LONG_LANES / CHANNELS) * self.stretch_frames..][..count]
        };
        // Room for the most that there can be: mono in `f32`.
        let stretches: [_; f32::LONG_LANES] = std::array::from_fn(stretch);
        for (frame, row) in (0..count).zip(rows.chunks_exact_mut(E::LONG_LANES)) {
            for (cell, stretch) in row.as_chunks_mut().0.iter_mut().zip(&stretches) {
                *cell = stretch[frame];
            }
        }
    }

    /// The way back. Tracks with margins overlap, so they are added to `block`.
    pub fn scatter<E: Lane>(self, first_track: usize, rows: &[E], block: &mut [E]) {
        self.for_each_run::<E>(first_track, |run| {
            let (from, to) = (&rows[run.in_rows..], &mut block[run.in_block..]);
            let strides = (E::LONG_LANES, self.channels);
            // Stereo's strides are constants, so its loop is unrolled and has no checks.
            match (run.width, self.margin) {
                (2, 0) if self.channels == 2 => {
                    copy::<E, 2, false>(from, to, (E::LONG_LANES, 2), run.frames)
                }
                (2, _) if self.channels == 2 => {
                    copy::<E, 2, true>(from, to, (E::LONG_LANES, 2), run.frames)
                }
                (2, 0) => copy::<E, 2, false>(from, to, strides, run.frames),
                (2, _) => copy::<E, 2, true>(from, to, strides, run.frames),
                (_, 0) => copy::<E, 1, false>(from, to, strides, run.frames),
                _ => copy::<E, 1, true>(from, to, strides, run.frames),
            }
        });
    }

    /// Copies the two margins around the end of the last stretch to those around the first's start.
    pub fn move_margins_to_front<E: Lane>(self, block: &mut [E]) {
        let start = self.tracks * self.stretch_frames;
        block.copy_within(start..start + 2 * self.margin * self.channels, 0);
    }

    #[inline(always)]
    fn for_each_run<E: Lane>(self, first_track: usize, mut visit: impl FnMut(Run)) {
        let rows = self.rows();
        let lanes = E::LONG_LANES.min(self.tracks - first_track);
        let width = 2 - self.channels % 2;
        for row in (0..rows).step_by(TILE_ROWS) {
            let (mut stretch, mut channel) =
                (first_track / self.channels, first_track % self.channels);
            for lane in (0..lanes).step_by(width) {
                visit(Run {
                    in_block: (stretch * self.stretch_frames + row) * self.channels + channel,
                    in_rows: row * E::LONG_LANES + lane,
                    width,
                    frames: TILE_ROWS.min(rows - row),
                });
                channel += width;
                if channel == self.channels {
                    (stretch, channel) = (stretch + 1, 0);
                }
            }
        }
    }
}

/// Some frames of one track, or of two that are neighbours in the block as well as in the rows.
struct Run {
    in_block: usize,
    in_rows: usize,
    width: usize,
    frames: usize,
}

/// Copies or adds `WIDTH` samples `frames` times, stepping through each side by its stride.
#[inline(always)]
fn copy<E: Lane, const WIDTH: usize, const ADD: bool>(
    from: &[E],
    to: &mut [E],
    (from_stride, to_stride): (usize, usize),
    frames: usize,
) {
    let one = |from: &[E], to: &mut [E]| {
        let (from, to) = (&from[..WIDTH], &mut to[..WIDTH]);
        if ADD {
            to.iter_mut().zip(from).for_each(|(to, from)| *to += *from);
        } else {
            to.copy_from_slice(from);
        }
    };
    // The last frame may end less than a stride before its buffer does.
    let (from, last_from) = from.split_at((frames - 1) * from_stride);
    let (to, last_to) = to.split_at_mut((frames - 1) * to_stride);
    for (from, to) in from
        .chunks_exact(from_stride)
        .zip(to.chunks_exact_mut(to_stride))
    {
        one(from, to);
    }
    one(last_from, last_to);
}
