//! Peak meters for the input and the output.

use egui::{Align2, Rect, pos2, remap_clamp, vec2};

use super::layout::{centred, columns};
use super::surface::Surface;
use super::theme;

const FLOOR_DB: f32 = -60.0;
const CEILING_DB: f32 = 6.0;
const FALL_DB_PER_SECOND: f32 = 36.0;
const HOLD_SECONDS: f32 = 1.5;

/// The levels of the left and right channels, and their recent peak.
#[derive(Clone, Copy)]
pub struct Meter {
    levels_db: [f32; 2],
    held_db: f32,
    held_seconds: f32,
}

impl Meter {
    pub const SILENT: Self = Self {
        levels_db: [FLOOR_DB; 2],
        held_db: FLOOR_DB,
        held_seconds: 0.0,
    };

    /// Takes the `peaks` of the last `seconds`, and says whether the meter shows anything.
    pub fn update(&mut self, peaks: [f32; 2], seconds: f32) -> bool {
        for (level_db, peak) in self.levels_db.iter_mut().zip(peaks) {
            let fallen_db = (*level_db - FALL_DB_PER_SECOND * seconds).max(FLOOR_DB);
            *level_db = fallen_db.max(20.0 * peak.log10());
        }
        let highest_db = self.levels_db[0].max(self.levels_db[1]);
        self.held_seconds += seconds;
        if highest_db >= self.held_db || self.held_seconds > HOLD_SECONDS {
            (self.held_db, self.held_seconds) = (highest_db, 0.0);
        }
        self.held_db > FLOOR_DB
    }
}

/// The input's meter on the left and the output's on the right, with their scale between them.
pub fn show(surface: &Surface, rect: Rect, meters: &[Meter; 2]) {
    let bars = Rect::from_x_y_ranges(rect.x_range(), rect.top() + 18.0..=rect.bottom() - 28.0);
    let height = |db| remap_clamp(db, FLOOR_DB..=CEILING_DB, bars.bottom()..=bars.top());
    for db in [0, -6, -12, -24, -36, -48, -60] {
        let at = pos2(bars.center().x, height(db as f32));
        surface.text(
            at,
            Align2::CENTER_CENTER,
            &db.to_string(),
            theme::SMALL,
            theme::FAINT,
        );
    }

    let sides = [
        (
            "In",
            theme::INPUT,
            "The input's peak level in dBFS, left and right.",
        ),
        (
            "Out",
            theme::OUTPUT,
            "The output's peak level in dBFS, left and right.",
        ),
    ];
    let cells = columns(bars, [1.0; 2], 0.0).map(|cell| centred(cell, 26.0));
    for ((cell, meter), (name, colour, hint)) in cells.into_iter().zip(meters).zip(sides) {
        for (bar, level_db) in columns(cell, [1.0; 2], 2.0)
            .into_iter()
            .zip(meter.levels_db)
        {
            surface.fill(bar, 2.0, theme::WELL);
            if level_db > FLOOR_DB {
                surface.fill(bar.with_min_y(height(level_db.min(0.0))), 2.0, colour);
            }
            if level_db > 0.0 {
                let over = bar.with_min_y(height(level_db)).with_max_y(height(0.0));
                surface.fill(over, 0.0, theme::WARNING);
            }
        }
        let ink = if meter.held_db > 0.0 {
            theme::WARNING
        } else {
            theme::TEXT
        };
        let reading = if meter.held_db > FLOOR_DB {
            let y = height(meter.held_db);
            surface.rule(pos2(cell.left(), y), pos2(cell.right(), y), ink);
            format!("{:.1}", meter.held_db)
        } else {
            "-∞".to_owned()
        };
        surface.text(
            cell.center_top() - vec2(0.0, 10.0),
            Align2::CENTER_CENTER,
            &reading,
            theme::BODY,
            ink,
        );
        surface.text(
            cell.center_bottom() + vec2(0.0, 10.0),
            Align2::CENTER_CENTER,
            name,
            theme::BODY,
            theme::LABEL,
        );
        surface.describe(cell, name, &reading, hint);
    }
}
