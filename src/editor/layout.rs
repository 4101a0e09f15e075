//! Where everything goes, in layout units: points at the smallest size.

use std::array;

use egui::{Rect, Vec2, pos2, vec2};

pub const SMALLEST: Vec2 = vec2(960.0, 600.0);
pub const DEFAULT: Vec2 = vec2(1104.0, 690.0);
pub const LARGEST: Vec2 = vec2(1920.0, 1200.0);

const GAP: f32 = 8.0;
const HEADER_HEIGHT: f32 = 40.0;
const STRIP_HEIGHT: f32 = 70.0;
const CONTROLS_HEIGHT: f32 = 222.0;

/// The editor's panels.
pub struct Layout {
    /// Points to the layout unit.
    pub unit: f32,
    pub window: Rect,
    pub header: Rect,
    /// The plot and the tape strip together, which the Pattern view fills.
    pub displays: Rect,
    pub plot: Rect,
    pub strip: Rect,
    pub output: Rect,
    pub tape: Rect,
    pub bridge: Rect,
    pub filter: Rect,
}

impl Layout {
    /// Everything grows with the window's tighter side. Spare width spreads the panels, and spare
    /// height goes to the plot.
    pub fn new(size: Vec2) -> Self {
        // Whole steps of 5 % keep a resize from rasterising the font at every size on the way.
        let fit = (size / SMALLEST).min_elem();
        let unit = ((fit * 20.0 + 0.01).floor() / 20.0).max(0.5);
        let window = Rect::from_min_size(pos2(0.0, 0.0), (size / unit).max(SMALLEST));

        let inner = window.shrink2(vec2(GAP, 0.0));
        let (header, body) = inner.split_top_bottom_at_y(HEADER_HEIGHT);
        let controls_top = body.bottom() - GAP - CONTROLS_HEIGHT;
        let controls = band(body, controls_top - body.top(), CONTROLS_HEIGHT);
        let [tape, bridge, filter] = columns(controls, [552.0, 224.0, 152.0], GAP);

        let displays = body.with_max_y(controls_top - GAP);
        let left = displays.with_max_x(bridge.right());
        let strip = left.with_min_y(left.bottom() - STRIP_HEIGHT);
        Self {
            unit,
            window,
            header,
            displays: left,
            plot: left.with_max_y(strip.top() - GAP),
            strip,
            output: displays.with_min_x(filter.left()),
            tape,
            bridge,
            filter,
        }
    }
}

/// Cuts `rect` into columns whose widths are in the proportion of `weights`.
pub fn columns<const N: usize>(rect: Rect, weights: [f32; N], gap: f32) -> [Rect; N] {
    let scale = (rect.width() - gap * (N - 1) as f32) / weights.iter().sum::<f32>();
    array::from_fn(|index| {
        let left = rect.left() + weights[..index].iter().sum::<f32>() * scale + gap * index as f32;
        Rect::from_x_y_ranges(left..=left + weights[index] * scale, rect.y_range())
    })
}

/// The full width of `rect`, from `top` below its top edge.
pub fn band(rect: Rect, top: f32, height: f32) -> Rect {
    Rect::from_min_size(rect.min + vec2(0.0, top), vec2(rect.width(), height))
}

/// The middle `width` of `rect`.
pub fn centred(rect: Rect, width: f32) -> Rect {
    Rect::from_center_size(rect.center(), vec2(width, rect.height()))
}
