//! A pattern with its selected points, and every edit that can be made to it. Nothing is drawn here.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::engine::pattern::{MAX_LAG, MAX_POINTS, Pattern, PatternError, Point};
use crate::engine::settings::NoteLength;
use crate::patterns::tidy;

/// An edit that would leave no valid pattern fails with the reason, and changes nothing.
pub type Outcome = Result<(), PatternError>;

/// The first and the last point do not move in time, and no three points share a time.
#[derive(Clone, PartialEq)]
pub struct Draft {
    pub pattern: Pattern,
    /// Indices of points.
    pub selection: BTreeSet<usize>,
}

pub fn point(time: f64, lag: f64) -> Point {
    Point {
        time,
        lag,
        bend: 0.0,
    }
}

impl Draft {
    /// A pattern from a file may lack a point at either end, or have points that an edge hides.
    /// Those are added and removed, which changes no lag.
    pub fn new(pattern: Pattern) -> Self {
        let mut points = pattern.points().to_vec();
        for at in (2..points.len()).rev() {
            if points[at - 2].time == points[at].time {
                points.remove(at - 1);
            }
        }
        if points.len() < MAX_POINTS && points.first().is_none_or(|first| first.time > 0.0) {
            points.insert(0, point(0.0, points.first().map_or(0.0, |first| first.lag)));
        }
        if points.len() < MAX_POINTS && points.last().is_some_and(|last| last.time < 1.0) {
            points.push(point(1.0, pattern.lag_at(1.0)));
        }
        Self {
            pattern: Pattern::new(pattern.length(), points).unwrap_or(pattern),
            selection: BTreeSet::new(),
        }
    }

    pub fn points(&self) -> &[Point] {
        self.pattern.points()
    }

    pub fn select(&mut self, indices: impl IntoIterator<Item = usize>) {
        self.selection = indices.into_iter().collect();
    }

    fn set_points(&mut self, points: Vec<Point>) -> Outcome {
        self.pattern = Pattern::new(self.pattern.length(), points)?;
        Ok(())
    }

    /// Stretches the drawing over another length, which keeps its speeds.
    pub fn set_length(&mut self, length: NoteLength) -> Outcome {
        self.pattern = Pattern::new(length, self.points().to_vec())?;
        Ok(())
    }

    /// Leaves a flat line at live.
    pub fn clear(&mut self) -> Outcome {
        self.selection.clear();
        self.set_points(vec![point(0.0, 0.0), point(1.0, 0.0)])
    }

    /// Adds a point and selects it. At the time of another it makes a vertical edge, of which it
    /// is the first point if `before`. At an end or an existing edge, a point moves there instead.
    pub fn add(&mut self, time: f64, lag: f64, before: bool) -> Outcome {
        let mut points = self.points().to_vec();
        let first = points.partition_point(|point| point.time < time);
        let end = points.partition_point(|point| point.time <= time);
        let is_taken = end - first > 1 || time == 0.0 || time == 1.0;
        let index = if let Some(same) = (first..end).find(|&at| points[at].lag == lag) {
            same
        } else if is_taken && first < end {
            let index = if before { first } else { end - 1 };
            points[index].lag = lag;
            index
        } else {
            let index = if before { first } else { end };
            points.insert(index, point(time, lag));
            if index == end && first < end {
                // The segment to the right keeps its bend.
                points[index].bend = std::mem::take(&mut points[first].bend);
            }
            index
        };
        self.set_points(points)?;
        self.select([index]);
        Ok(())
    }

    /// Selects the point at `time`, first adding one that leaves the line as it is.
    pub fn add_on_line(&mut self, time: f64) -> Outcome {
        let mut points = self.points().to_vec();
        split(&mut points, time);
        let index = points.partition_point(|point| point.time <= time);
        self.set_points(points)?;
        self.select([index.saturating_sub(1)]);
        Ok(())
    }

    /// Removes the selected points, and selects the one before them. An end goes back to live.
    pub fn remove_selected(&mut self) -> Outcome {
        let last = self.points().len() - 1;
        let kept = self.points().iter().enumerate().filter_map(|(at, &old)| {
            if !self.selection.contains(&at) {
                Some(old)
            } else {
                (at == 0 || at == last).then(|| point(old.time, 0.0))
            }
        });
        self.set_points(kept.collect())?;
        self.select(self.selection.first().map(|at| at.saturating_sub(1)));
        Ok(())
    }

    /// Moves the selected points together, as far as their neighbours and the edges allow.
    /// Where they would come to lie on a vertical edge, they stop `time_step` short of it.
    pub fn move_selected(&mut self, by_time: f64, by_lag: f64, time_step: f64) -> Outcome {
        let points = self.points().to_vec();
        let slides = |at: usize| at > 0 && at + 1 < points.len() && self.selection.contains(&at);
        let (mut by_time, mut by_lag) = (by_time, by_lag);
        for &at in &self.selection {
            let Point { time, lag, .. } = points[at];
            by_lag = by_lag.clamp(-lag, MAX_LAG - lag);
            if slides(at) && !slides(at - 1) {
                by_time = by_time.max(points[at - 1].time - time);
            }
            if slides(at) && !slides(at + 1) {
                by_time = by_time.min(points[at + 1].time - time);
            }
        }
        let moved = |by_time: f64| {
            let mut moved = points.clone();
            for &at in &self.selection {
                if by_lag != 0.0 {
                    moved[at].lag = tidy(moved[at].lag + by_lag).clamp(0.0, MAX_LAG);
                }
                if by_time != 0.0 && slides(at) {
                    moved[at].time = tidy(moved[at].time + by_time);
                }
            }
            // Rounding must neither cross a neighbour nor leave a sliver beside it.
            for at in self.selection.iter().copied().filter(|&at| slides(at)) {
                for beside in [at - 1, at + 1].into_iter().filter(|&at| !slides(at)) {
                    if (moved[at].time - points[beside].time).abs() < 1e-6 {
                        moved[at].time = points[beside].time;
                    }
                }
            }
            moved
        };
        let short = (by_time.abs() - time_step).max(0.0).copysign(by_time);
        let has_room = |points: &Vec<Point>| points.windows(3).all(|w| w[0].time < w[2].time);
        let points = [by_time, short].into_iter().map(moved).find(has_room);
        self.set_points(points.unwrap_or_else(|| moved(0.0)))
    }

    /// Bends the segment that starts at point `index`, so that its lag at `time` grows `by` so
    /// much, or as much as it can. Close to straight, it is straight.
    pub fn bend(&mut self, index: usize, time: f64, by: f64) -> Outcome {
        let mut points = self.points().to_vec();
        let (from, to) = (points[index], points[index + 1]);
        // Near an end the line hardly moves, and the pointer would have too much leverage.
        let along = ((time - from.time) / (to.time - from.time)).clamp(0.25, 0.75);
        let lag_per_bend = (from.lag - to.lag) * along * (1.0 - along);
        let bend = (100.0 * (from.bend + by / lag_per_bend).clamp(-1.0, 1.0)).round() / 100.0;
        points[index].bend = if bend.abs() < 0.05 { 0.0 } else { bend };
        self.set_points(points)
    }

    /// Bends each sloping segment that starts at a selected point: towards more lag if `by` is
    /// positive.
    pub fn bend_selected(&mut self, by: f64) -> Outcome {
        let mut points = self.points().to_vec();
        for &at in self.selection.iter().filter(|&&at| self.slopes(at)) {
            let by = by * (points[at].lag - points[at + 1].lag).signum();
            points[at].bend = tidy(points[at].bend + by).clamp(-1.0, 1.0);
        }
        self.set_points(points)
    }

    /// Makes the segment that starts at point `index` straight.
    pub fn straighten(&mut self, index: usize) -> Outcome {
        let mut points = self.points().to_vec();
        points[index].bend = 0.0;
        self.set_points(points)
    }

    /// Whether a segment that can be bent starts at this point: one neither flat nor vertical.
    pub fn slopes(&self, index: usize) -> bool {
        let ends = self.points().get(index..=index + 1);
        ends.is_some_and(|ends| ends[0].time < ends[1].time && ends[0].lag != ends[1].lag)
    }

    /// Whether a vertical edge starts at this point.
    pub fn is_edge(&self, index: usize) -> bool {
        let ends = self.points().get(index..=index + 1);
        ends.is_some_and(|ends| ends[0].time == ends[1].time)
    }

    /// Makes the pattern flat at `lag` over `times`, with a vertical edge at either side.
    pub fn paint(&mut self, times: RangeInclusive<f64>, lag: f64) -> Outcome {
        let ((start, end), mut points) = (times.into_inner(), self.points().to_vec());
        split(&mut points, start);
        split(&mut points, end);
        // The old line keeps the point at which it arrives, and the one from which it leaves.
        let first = points.partition_point(|point| point.time < start) + usize::from(start > 0.0);
        let after = points.partition_point(|point| point.time <= end) - usize::from(end < 1.0);
        if start > 0.0 {
            points[first - 1].bend = 0.0;
        }
        points.splice(first..after, [point(start, lag), point(end, lag)]);

        // Points that the step made needless go: a double, or one in the middle of a flat run.
        let mut at = 1;
        while at < points.len() {
            let (before, this) = (points[at - 1], points[at]);
            let is_level = (start..=end).contains(&this.time) && before.lag == this.lag;
            if is_level && before.time == this.time {
                points.remove(at - 1);
            } else if is_level && points.get(at + 1).is_some_and(|next| next.lag == this.lag) {
                points.remove(at);
            } else {
                at += 1;
            }
        }
        self.set_points(points)?;
        self.selection.clear();
        Ok(())
    }
}

/// Makes sure that there is a point at `time`. A bent segment is cut in two of the same parabola.
fn split(points: &mut Vec<Point>, time: f64) {
    let next = points.partition_point(|point| point.time <= time);
    let (from, to) = (next.checked_sub(1).map(|at| points[at]), points.get(next));
    let added = match (from, to.copied()) {
        (Some(from), _) if from.time == time => return,
        (Some(from), Some(to)) => {
            let (along, bend) = ((time - from.time) / (to.time - from.time), from.bend);
            let factor = 1.0 + bend * (along - 1.0);
            points[next - 1].bend = tidy(bend * along / factor);
            Point {
                time,
                lag: tidy(from.lag + (to.lag - from.lag) * along * factor),
                bend: tidy(bend * (1.0 - along) / (1.0 + bend * along)),
            }
        }
        (from, to) => point(time, from.or(to).map_or(0.0, |only| only.lag)),
    };
    points.insert(next, added);
}

#[cfg(test)]
mod tests;
