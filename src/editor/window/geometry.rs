//! A window's size and scale, which can be asked for and set before there is a window.
//!
//! The state stores the size in points. Hosts count in pixels, except on macOS, where they count
//! in points too and the scale is always 1.

use std::ops::RangeInclusive;
use std::sync::Arc;

use egui::{Vec2, vec2};
use nice_plug::editor::dpi::NativeSize;

use crate::editor::layout::{DEFAULT, LARGEST, SMALLEST};
use crate::lock;
use crate::params::PolespinParams;

/// A size as the host counts it.
pub(crate) type Size = NativeSize<u32>;

const SCALES: RangeInclusive<f64> = 0.25..=8.0;

/// The sides that a window can have. Graphics drivers draw on nothing larger.
const SIDES: RangeInclusive<u32> = 1..=16_384;

pub struct Geometry {
    params: Arc<PolespinParams>,
    /// Overrides the system's.
    host_scale: Option<f64>,
    system_scale: f64,
    /// What the host's window has, as far as we know.
    size: Size,
    /// The size in points that the host has yet to be asked for.
    wanted: Option<Vec2>,
    /// The state's size when it was last seen: if it differs now, a state has been loaded.
    seen: Vec2,
}

impl Geometry {
    pub fn new(params: Arc<PolespinParams>, system_scale: f64) -> Self {
        let points = stored(&params);
        Self {
            params,
            host_scale: None,
            system_scale,
            size: scaled(points, system_scale),
            wanted: None,
            seen: points,
        }
    }

    pub fn scale(&self) -> f64 {
        self.host_scale.unwrap_or(self.system_scale)
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// The nearest size within the editor's limits.
    pub fn limit(&self, size: Size) -> Size {
        let [least, most] = [SMALLEST, LARGEST].map(|points| scaled(points, self.scale()));
        Size::new(
            size.width.clamp(least.width, most.width),
            size.height.clamp(least.height, most.height),
        )
    }

    /// Takes a size that the host has given its window, within our limits or not.
    /// Returns whether a window can have it.
    pub fn set_size(&mut self, size: Size) -> bool {
        let possible = SIDES.contains(&size.width) && SIDES.contains(&size.height);
        if possible && size != self.size {
            self.size = size;
            // A window under the limits is nobody's choice: GTK starts each at one pixel.
            let points = self.points().min(LARGEST);
            if points == points.max(SMALLEST) && points != stored(&self.params) {
                self.seen = points;
                *lock(&self.params.editor_size) = Some((self.seen.x as u32, self.seen.y as u32));
            }
        }
        possible
    }

    /// Returns whether the scale is taken.
    pub fn set_host_scale(&mut self, scale: f64) -> bool {
        let taken = SCALES.contains(&scale) && !cfg!(target_os = "macos");
        if taken {
            self.host_scale = Some(scale);
            self.want_stored_size();
        }
        taken
    }

    pub fn set_system_scale(&mut self, scale: f64) {
        if std::mem::replace(&mut self.system_scale, scale) != scale {
            self.want_stored_size();
        }
    }

    pub fn want(&mut self, points: Vec2) {
        self.wanted = Some(points);
    }

    pub fn want_stored_size(&mut self) {
        self.seen = stored(&self.params);
        self.want(self.seen);
    }

    /// Wants the size of a state that has been loaded since the last look.
    pub fn follow_state(&mut self) {
        if self.seen != stored(&self.params) {
            self.want_stored_size();
        }
    }

    /// The size to ask for, unless the window has it already.
    pub fn take_wanted(&mut self) -> Option<Size> {
        let points = self.wanted.take()?;
        let size = scaled(points, self.scale());
        (points != self.points() && size != self.size).then_some(size)
    }

    /// Takes the state's size without asking, for a window that has yet to open.
    pub fn adopt_stored_size(&mut self) {
        self.want_stored_size();
        self.size = self.take_wanted().unwrap_or(self.size);
    }

    fn points(&self) -> Vec2 {
        (vec2(self.size.width as f32, self.size.height as f32) / self.scale() as f32).round()
    }
}

fn stored(params: &PolespinParams) -> Vec2 {
    lock(&params.editor_size).map_or(DEFAULT, |(width, height)| {
        vec2(width as f32, height as f32).clamp(SMALLEST, LARGEST)
    })
}

fn scaled(points: Vec2, scale: f64) -> Size {
    let side = |points: f32| (f64::from(points) * scale).round() as u32;
    Size::new(side(points.x), side(points.y))
}
