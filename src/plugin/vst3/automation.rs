//! VST3 automation: points are the ends of straight segments, and steps on a switch or a list.
//!
//! The engine takes one set of values for each call, so a segment is played as short steps.
//! They fall on a grid that does not move with the blocks.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use atomic_float::AtomicF32;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use super::echoes::{Echoes, ROUNDING};
use crate::plugin::values::{Block, Value, Values, numeric_id};

/// Room for a queue for every parameter.
const MOST_LANES: usize = 64;

/// How a parameter's segments are cut into steps.
#[derive(Clone, Copy)]
struct Stepping {
    most_frames: u64,
    /// The largest change of position that one step may make.
    most_change: f64,
    /// The point whose value a step holds, from 0 at its first frame to 1 at its last.
    held_at: f64,
}

impl Stepping {
    /// The engine smooths every continuous control over far more than one of these steps.
    const USUAL: Self = Self {
        most_frames: 16,
        most_change: f64::INFINITY,
        held_at: 0.5,
    };

    /// Within half a cent of its six octaves.
    const RATIO: Self = Self {
        most_change: 1.0 / 14_400.0,
        ..Self::USUAL
    };

    /// The engine draws its own line towards each value, whose slope is heard as pitch. Longer
    /// steps would bend that, and the value of a step's middle would make it early.
    const SCRUB: Self = Self {
        most_frames: 8,
        held_at: 0.0,
        ..Self::USUAL
    };
}

#[derive(Clone, Copy)]
struct Point {
    frame: i64,
    position: f64,
}

fn read_point(queue: ComRef<'_, IParamValueQueue>, index: i32) -> Option<Point> {
    let (mut frame, mut position) = (0, 0.0);
    // SAFETY: the queue is alive, and both pointers are places for the answer.
    let result = unsafe { queue.getPoint(index, &mut frame, &mut position) };
    (result == kResultOk && position.is_finite()).then(|| Point {
        frame: frame.max(0).into(),
        position: position.clamp(0.0, 1.0),
    })
}

/// One parameter's way through its points in a block.
struct Lane<'a> {
    value: &'a Value,
    queue: ComRef<'a, IParamValueQueue>,
    unread: std::ops::Range<i32>,
    from: Point,
    to: Option<Point>,
    stepping: Stepping,
    due: Option<usize>,
}

impl Lane<'_> {
    fn read_point(&mut self) -> Option<Point> {
        self.unread.find_map(|index| read_point(self.queue, index))
    }

    /// Moves on to a frame, and returns the position to hold from there. `clock` is the block's
    /// first frame. `passed` gets each position that the automation has brought.
    fn reach(&mut self, frame: usize, clock: u64, mut passed: impl FnMut(f64)) -> f64 {
        let now = i64::try_from(frame).unwrap_or(i64::MAX);
        while let Some(point) = self.to.filter(|point| point.frame <= now) {
            passed(point.position);
            (self.from, self.to) = (point, self.read_point());
        }
        self.due = self.to.map(|to| to.frame as usize);
        let is_ramp = |to: &Point| self.value.steps.is_none() && to.position != self.from.position;
        let Some(to) = self.to.filter(is_ramp) else {
            return self.from.position;
        };
        let slope = (to.position - self.from.position) / (to.frame - self.from.frame) as f64;
        let frames = (self.stepping.most_change / slope.abs()) as u64;
        let step = 1 << frames.clamp(1, self.stepping.most_frames).ilog2();
        let next = frame + (step - (clock + frame as u64) % step) as usize;
        let next = next.min(to.frame as usize);
        self.due = Some(next);
        let held = frame as f64 + self.stepping.held_at * (next - 1 - frame) as f64;
        let position = self.from.position + slope * (held - self.from.frame as f64);
        passed(position);
        position
    }
}

/// What lasts from block to block. All but `new` is real-time safe.
pub(super) struct Automation {
    /// Each parameter's position on the last frame played, or NaN.
    last: Vec<AtomicF32>,
    /// The frames played.
    clock: AtomicU64,
    ratio_id: u32,
    scrub_id: u32,
}

impl Automation {
    pub fn new(values: &Values) -> Self {
        debug_assert!(values.all().len() <= MOST_LANES);
        Self {
            last: values.all().iter().map(|_| f32::NAN.into()).collect(),
            clock: AtomicU64::new(0),
            ratio_id: numeric_id("ratio"),
            scrub_id: numeric_id("scrub"),
        }
    }

    pub fn forget(&self) {
        self.clock.store(0, Relaxed);
        for last in &self.last {
            last.store(f32::NAN, Relaxed);
        }
    }

    /// Where a parameter's first segment begins: at its value, unless that is only the block's last
    /// point, which the host has shown it ahead of time.
    fn start(&self, value: &Value, end: Option<Point>) -> f64 {
        let (now, last) = (
            value.position().into(),
            self.last[value.index].load(Relaxed),
        );
        let is_shown_ahead = end.is_some_and(|end| f64::abs(end.position - now) <= ROUNDING);
        if is_shown_ahead && !last.is_nan() {
            last.into()
        } else {
            now
        }
    }

    /// The lanes of the next block.
    pub fn begin<'a>(
        &'a self,
        changes: Option<ComRef<'a, IParameterChanges>>,
        values: &'a Values,
        echoes: &'a Echoes,
    ) -> Lanes<'a> {
        let mut lanes = Lanes {
            automation: self,
            echoes,
            lanes: [const { None }; MOST_LANES],
            clock: self.clock.load(Relaxed),
        };
        let Some(changes) = changes else {
            return lanes;
        };
        // SAFETY: each index is in range, and the host's queues are valid as long as its list.
        let found = (0..unsafe { changes.getParameterCount() }).filter_map(|index| unsafe {
            let queue = ComRef::from_raw(changes.getParameterData(index))?;
            Some((
                values.find(queue.getParameterId())?,
                Some(queue.getPointCount()).filter(|&count| count > 0)?,
                queue,
            ))
        });
        let made = found.filter_map(|(value, count, queue)| {
            let position = self.start(value, read_point(queue, count - 1));
            let mut lane = Lane {
                value,
                queue,
                unread: 0..count,
                from: Point {
                    frame: -1,
                    position,
                },
                to: None,
                stepping: match value.id {
                    id if id == self.ratio_id => Stepping::RATIO,
                    id if id == self.scrub_id => Stepping::SCRUB,
                    _ => Stepping::USUAL,
                },
                due: Some(0),
            };
            lane.to = Some(lane.read_point()?);
            Some(lane)
        });
        for (place, lane) in lanes.lanes.iter_mut().zip(made) {
            *place = Some(lane);
        }
        lanes
    }
}

/// The automation of one block.
pub(super) struct Lanes<'a> {
    automation: &'a Automation,
    echoes: &'a Echoes,
    /// Those in use come first.
    lanes: [Option<Lane<'a>>; MOST_LANES],
    clock: u64,
}

impl Lanes<'_> {
    /// Sets all that is due by a frame, and returns the next frame at which more is.
    pub fn apply(&mut self, frame: usize, block: &Block<'_>) -> Option<usize> {
        let lanes = self.lanes.iter_mut().map_while(Option::as_mut);
        let dues = lanes.filter_map(|lane| {
            if lane.due? <= frame {
                let value = lane.value;
                let position =
                    lane.reach(frame, self.clock, |point| self.echoes.note(value, point));
                // A value from a state may lie between two positions, and is left as it is.
                if block.is_held || position as f32 != value.position() {
                    block.set(value, position as f32);
                }
            }
            lane.due
        });
        dues.min()
    }

    /// Called once all points have been applied.
    pub fn end(&self, frames: usize, block: &Block<'_>) {
        self.automation.clock.fetch_add(frames as u64, Relaxed);
        for (last, value) in self.automation.last.iter().zip(block.values.all()) {
            last.store(
                if block.is_held {
                    f32::NAN
                } else {
                    value.position()
                },
                Relaxed,
            );
        }
    }
}
