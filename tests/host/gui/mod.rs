//! The entry points of the editor in both formats, with no window. `tests/window` has real ones.
//!
//! Only on Linux, where the editor is offered without a display. Elsewhere that takes a graphics
//! driver.
#![cfg(target_os = "linux")]

mod clap;
mod frame;
mod view;

use self::frame::Size;

/// The default size, at scales that hosts give.
const SIZES: [(f32, Size); 4] = [
    (2.0, (2208, 1380)),
    (1.25, (1380, 863)),
    (1.0, (1104, 690)),
    (1.5, (1656, 1035)),
];

const IMPOSSIBLE_SCALES: [f32; 5] = [0.0, -1.0, 1e9, f32::INFINITY, f32::NAN];

/// What is asked for and what is allowed, at a scale of 2.
const LIMITS: [(Size, Size); 4] = [
    ((0, 0), (1920, 1200)),
    ((2001, 1303), (2001, 1303)),
    ((100, 9000), (1920, 2400)),
    ((i32::MAX as u32, i32::MAX as u32), (3840, 2400)),
];
