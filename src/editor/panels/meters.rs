//! Peak meters for the input and the output.

use egui::{Align2, Rect, pos2, remap_clamp, vec2};

use crate::editor::layout::{centred, columns};
use crate::editor::monitor::{FLOOR_DB, Meter};
use crate::editor::surface::Surface;
use crate::editor::theme;

const CEILING_DB: f32 = 6.0;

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
